//! Joins the two paths: the fast one goes first, and hands over to the general one if it fails.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::budget::Budget;
use super::counts::SolverCounts;
use super::fast_path::{FastPath, Task};
use super::general::{DemandShift, General, Goal, Start};
use super::problem::check::check;
use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::problem::reserve::ReserveWindow;
use super::problem::saved::SavedWindow;
use super::problem::solution::Solution;
use super::problem::tolerance::PowerTolerance;
use super::problem::window::Window;
use crate::error::{Error, Result};
use crate::model::Network;

/// How each window is solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// The fast active-set path, with the general path as the fallback.
    #[default]
    Auto,
    /// The general path on every window: Clarabel, with a polish and a canonical selection of its own.
    Clarabel,
}

/// Solves windows on one network. Each is a good guess for the next.
pub(crate) struct Solver {
    method: Method,
    grid: Grid,
    fast: FastPath,
    pub(super) budget: Budget,
    general: General,
    solution: Solution,
    counts: SolverCounts,
    /// Why the fast path last handed over.
    pub(super) last_handover: Option<Failure>,
}

impl Solver {
    pub fn new(network: &Network, method: Method) -> Result<Self> {
        Ok(Self {
            method,
            grid: Grid::new(network)?,
            fast: FastPath::default(),
            budget: Budget::default(),
            general: General::default(),
            solution: Solution::default(),
            counts: SolverCounts::default(),
            last_handover: None,
        })
    }

    /// Once `stop` is set, a solve under way ends as cancelled.
    pub fn watch(&mut self, stop: &Arc<AtomicBool>) {
        self.budget.stop = Arc::clone(stop);
        self.general.controls.stop = Arc::clone(stop);
    }

    /// Drops the last answer, so that not even the rounding of the next depends on it.
    pub fn forget(&mut self) {
        self.solution.output.clear();
        self.fast.forget();
        self.budget.reset();
    }

    /// Starts the next solve from another solver's answer.
    pub fn start_from(&mut self, solution: &Solution) {
        self.solution.copy_from(solution);
        self.fast.forget();
        self.budget.reset();
    }

    /// The work done since the last call.
    pub fn take_counts(&mut self) -> SolverCounts {
        std::mem::take(&mut self.counts)
    }

    /// The last window's answer.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The canonical solution. A failure carries the window, for replay.
    pub fn solve(&mut self, window: &Window) -> Result<&Solution> {
        self.run(Task::Dispatch(window))
    }

    /// The canonical prices, with any optimal dispatch: they do not depend on which.
    pub fn solve_for_prices(&mut self, window: &Window) -> Result<&Solution> {
        self.run(Task::Prices(window))
    }

    /// The canonical solution of an interval with ramping awards.
    pub fn solve_with_awards(&mut self, reserve: &ReserveWindow) -> Result<&Solution> {
        self.run(Task::Awards(reserve))
    }

    pub fn method(&self) -> Method {
        self.method
    }

    /// By interval: the exact change in the canonical dispatch's offered cost for each MW of `shift`.
    pub fn cost_slopes(&mut self, window: &Window, shift: DemandShift) -> Result<Vec<f64>> {
        self.general.controls.start = Start::Clarabel;
        self.general.cost_slopes(window, &self.grid, shift).map_err(|failure| match failure {
            Failure::Stopped => Error::cancelled("stopped"),
            _ => Error::failure(format!("the window's cost has no known slope in demand: {failure}"))
                .with_evidence(SavedWindow::evidence(&self.grid.network, window)),
        })
    }

    fn run(&mut self, task: Task<'_>) -> Result<&Solution> {
        self.counts.windows += 1;
        let mut handover = None;
        if self.method == Method::Auto {
            let renewed = self.budget.renew(task.window(), &self.grid, self.solution.output.is_empty());
            match renewed.and_then(|()| self.fast.solve(task, &mut self.grid, &mut self.budget, &mut self.solution)) {
                Ok(()) => return Ok(&self.solution),
                Err(failure) => handover = Some(failure),
            }
            self.fast.forget();
            self.counts.fallbacks += 1;
            self.last_handover = handover;
        }
        let outcome = if self.budget.is_stopped() { Err(Failure::Stopped) } else { self.run_general(task) };
        let Err(failure) = outcome else { return Ok(&self.solution) };
        self.forget();
        if failure == Failure::Stopped {
            return Err(Error::cancelled("stopped"));
        }
        let earlier = handover.map_or(String::new(), |earlier| format!(" (and on the fast path, {earlier})"));
        let evidence = SavedWindow::evidence(&self.grid.network, task.window());
        Err(Error::failure(format!("the window has no checked solution: {failure}{earlier}")).with_evidence(evidence))
    }

    fn run_general(&mut self, task: Task<'_>) -> Result<(), Failure> {
        // Rounding differs with the start, so an answer that fails from the quick one gets a second chance.
        if self.method == Method::Auto && self.run_general_from(Start::Mehrotra, task).is_ok() {
            return Ok(());
        }
        self.run_general_from(Start::Clarabel, task)
    }

    fn run_general_from(&mut self, start: Start, task: Task<'_>) -> Result<(), Failure> {
        let Self { general, grid, solution, .. } = self;
        general.controls.start = start;
        match task {
            Task::Dispatch(window) => general.solve(window, grid, Goal::Dispatch, solution),
            Task::Prices(window) => general.solve(window, grid, Goal::Prices, solution),
            Task::Awards(reserve) => general.solve_reserve(reserve, grid, solution),
        }?;
        let window = task.window();
        check(window, grid, PowerTolerance::new(window.scale_mw()).tight, solution, &mut Vec::new())
    }
}
