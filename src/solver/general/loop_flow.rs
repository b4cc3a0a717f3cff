//! Phase shifters that no dispatch can live with.
//!
//! Without them every window is feasible, since each bus can balance itself by shortage and surplus.

use super::path::{General, Goal};
use crate::model::{LineId, MarketDesign, Network};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::window::Window;

/// A set of shifters that together overload a line whatever the dispatch, none of them needlessly. Usually empty.
///
/// `supply_mw` is the most that each bus could ever send out.
pub(crate) fn impossible_shifters(network: &Network, supply_mw: &[f64]) -> Vec<LineId> {
    let mut shifters: Vec<LineId> =
        network.lines.iter_enumerated().filter(|(_, line)| line.shift_mw != 0.0).map(|(id, _)| id).collect();
    if shifters.is_empty() || !is_impossible(network, supply_mw) {
        return Vec::new();
    }
    let mut network = network.clone();
    shifters.retain(|&line| {
        let shift_mw = std::mem::take(&mut network.lines[line].shift_mw);
        let is_needed = !is_impossible(&network, supply_mw);
        if is_needed {
            network.lines[line].shift_mw = shift_mw;
        }
        is_needed
    });
    shifters
}

fn is_impossible(network: &Network, supply_mw: &[f64]) -> bool {
    let Ok(grid) = Grid::new(network) else { return false };
    if grid.lines.iter().all(|line| line.idle_flow.abs() <= line.limit) {
        return false;
    }
    // Each bus is given all of its supply, and may spill any amount.
    let demand: Vec<f64> = supply_mw.iter().map(|mw| -mw).collect();
    let mut window = Window::default();
    window.reset(0, demand.len(), &demand);
    window.fill(&MarketDesign::new(1), &[], &[]);
    General::default().solve(&window, &grid, Goal::Prices, &mut Solution::default()) == Err(Failure::Infeasible)
}
