//! Plain Clarabel, as a careful script would use it: the yardstick for speed.

use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver};

use super::formulation::Formulation;
use super::programme::Programme;
use super::stopwatch::Stopwatch;
use crate::error::{Error, Result};
use crate::model::Network;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::window::Window;

/// One solve per window, in the sparse angle form, updated in place, with no polish or selection.
pub(crate) struct PlainClarabel {
    grid: Grid,
    last: Option<(Programme, DefaultSolver<f64>)>,
    /// Spent in solving alone. Building and updating the problem are free.
    pub stopwatch: Stopwatch,
}

impl PlainClarabel {
    pub fn new(network: &Network) -> Result<Self> {
        Ok(Self { grid: Grid::new(network)?, last: None, stopwatch: Stopwatch::default() })
    }

    /// The window's least cost in $/h.
    pub fn solve(&mut self, window: &Window) -> Result<f64> {
        let formulation = Formulation::new(window, &self.grid);
        let programme = &formulation.programme;
        let mut solver = match self.last.take() {
            Some((last, mut solver)) if last.has_matrices_of(programme) => {
                let updated = solver.update_q(&programme.cost).and_then(|()| solver.update_b(&programme.targets()));
                updated.map_err(|error| Error::failure(format!("Clarabel refused an update: {error}")))?;
                solver
            }
            _ => programme
                .solver(DefaultSettings { presolve_enable: false, ..Default::default() })
                .map_err(|failure| Error::failure(failure.to_string()))?,
        };
        self.stopwatch.time(|| solver.solve());
        let cost = formulation.cost(window, &solver.solution.x);
        self.last = Some((formulation.programme, solver));
        Ok(cost)
    }
}
