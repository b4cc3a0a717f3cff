//! The steps of one solve on the general path.

use super::cycles::Cycles;
use super::energy_price;
use super::formulation::Formulation;
use super::selection::{Controls, Optimum};
use super::sensitivity::{self, DemandShift};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::reserve::ReserveWindow;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::tolerance::PowerTolerance;
use crate::solver::problem::window::Window;

/// What a caller needs of the canonical solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// All of it.
    Dispatch,
    /// Its prices, with any optimal dispatch: they do not depend on which.
    Prices,
}

/// Solves windows on one network. No answer depends on an earlier one.
#[derive(Debug, Default)]
pub(crate) struct General {
    pub controls: Controls,
    /// Found on first use, since most solvers never need this path.
    cycles: Option<Cycles>,
}

impl General {
    /// Writes the canonical solution, which the caller still has to check.
    pub fn solve(&mut self, window: &Window, grid: &Grid, goal: Goal, solution: &mut Solution) -> Result<(), Failure> {
        self.solve_with(window, None, grid, goal, solution)
    }

    /// The same for an interval with ramping awards.
    pub fn solve_reserve(
        &mut self,
        reserve: &ReserveWindow,
        grid: &Grid,
        solution: &mut Solution,
    ) -> Result<(), Failure> {
        // The window folds the ramp from the last output into its limits. That ramp's price is one
        // of the squares, so it gets a row of its own, and the levels get the unit's own limits back.
        let mut window = reserve.window.clone();
        for (levels, own) in window.offers.chunks_mut(window.len).zip(&reserve.plain.offers) {
            levels.iter_mut().for_each(|level| (level.min, level.max) = (own.min, own.max));
        }
        self.solve_with(&window, Some(&reserve.plain), grid, Goal::Dispatch, solution)
    }

    /// By interval: the change in the canonical dispatch's offered cost for each MW of `shift`, in $/MWh.
    pub fn cost_slopes(&mut self, window: &Window, grid: &Grid, shift: DemandShift) -> Result<Vec<f64>, Failure> {
        let cycles = self.cycles.get_or_insert_with(|| Cycles::new(&grid.network));
        let formulation = Formulation::new(window, None, grid, cycles, PowerTolerance::new(window.scale_mw()).tight);
        sensitivity::cost_slopes(window, &formulation, shift, &self.controls)
    }

    fn solve_with(
        &mut self,
        window: &Window,
        plain: Option<&Window>,
        grid: &Grid,
        goal: Goal,
        solution: &mut Solution,
    ) -> Result<(), Failure> {
        let tolerance = PowerTolerance::new(window.scale_mw());
        let cycles = self.cycles.get_or_insert_with(|| Cycles::new(&grid.network));
        let formulation = Formulation::new(window, plain, grid, cycles, tolerance.tight);

        // 1. Any optimum, exactly.
        let mut optimum = Optimum::find(&formulation.programme, tolerance, &self.controls)?;
        // 2. The dispatch that shares ties in proportion.
        if goal == Goal::Dispatch {
            optimum.share_ties()?;
        }
        // 3. The prices that discriminate least.
        optimum.discriminate_least()?;
        formulation.read(grid, &optimum.point, &optimum.reduced_costs, tolerance.tight, solution);
        // 4. The lowest price of energy.
        energy_price::settle(window, &formulation.start_prices(&optimum.reduced_costs), tolerance.tight, solution);
        Ok(())
    }
}
