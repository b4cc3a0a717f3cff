//! From a nearly optimal answer to a start for the exact search.
//!
//! At prices that are only nearly right, every tied unit would run to one of its limits. So the
//! prices are first moved onto the offers of the blocks that are nearly marginal.

use super::ascent::Ascent;
use super::basis::Basis;
use super::direction::FlatBlock;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::window::{IntervalOffer, Window};

/// How far the smoothed offers rise over a unit's size, in $/MWh.
const SMOOTHING: f64 = 1e-4;
/// A start's prices are at most about this wrong, in $/MWh.
const NEARLY: f64 = 5.0 * SMOOTHING;

/// The window with a slight slope on every flat offer. Tied units then move together, where the
/// exact search would move them one by one.
pub(crate) fn smooth(window: &Window, smoothed: &mut Window) {
    smoothed.clone_from(window);
    for IntervalOffer { curvature, size, min, max, .. } in &mut smoothed.offers {
        let size = if size.is_finite() { *size } else { *max - *min };
        *curvature = curvature.max(SMOOTHING / size.max(1e-3));
    }
}

impl Ascent {
    /// Corrects the prices in `rows`, and puts every device at its best schedule near `guess`.
    pub(crate) fn cross_over(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        guess: impl Fn(usize, usize) -> f64,
    ) -> Result<(), Failure> {
        self.begin(window, grid, guess, NEARLY)?;
        self.measure(window, grid);
        let force = |block: &FlatBlock| {
            let prices = &self.fleet.prices[window.devices[block.device].bus * window.len..];
            -Basis::new(window, block.device, &mut self.fleet.nodes).force(block.span.clone(), prices)
        };
        let gaps: Vec<f64> = self.direction.flat.iter().map(force).collect();
        for (row, change) in self.rows.all.iter_mut().zip(self.direction.closing(gaps)) {
            row.price += change;
            if !row.is_equality && row.side * row.price < 0.0 {
                row.price = 0.0;
            }
        }
        Ok(())
    }
}
