//! Plain Clarabel, as a careful script would use it: the yardstick for speed.

use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus};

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

/// What Clarabel found of a window's least cost, in $/h.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PlainCost {
    pub cost: f64,
    /// Its duality gap, if it stalled. The least cost may then be this much lower.
    pub stalled_at: Option<f64>,
}

impl PlainCost {
    /// How far `cost` lies outside what Clarabel found, as a share of itself.
    pub fn gap_to(self, cost: f64) -> f64 {
        let excess = self.cost - cost;
        (excess - excess.max(0.0).min(self.stalled_at.unwrap_or(0.0))).abs() / cost.abs().max(1.0)
    }
}

impl PlainClarabel {
    pub fn new(network: &Network) -> Result<Self> {
        Ok(Self { grid: Grid::new(network)?, last: None, stopwatch: Stopwatch::default() })
    }

    pub fn solve(&mut self, window: &Window) -> Result<PlainCost> {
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
        let found = &solver.solution;
        let duality_gap = (found.obj_val - found.obj_val_dual).max(0.0);
        let cost = PlainCost {
            cost: formulation.cost(window, &found.x),
            stalled_at: (found.status != SolverStatus::Solved).then_some(duality_gap),
        };
        self.last = Some((formulation.programme, solver));
        Ok(cost)
    }
}

#[cfg(test)]
mod tests {
    use super::PlainCost;

    #[test]
    fn only_a_stall_excuses_a_lower_cost_and_only_within_its_duality_gap() {
        let solved = PlainCost { cost: 110.0, stalled_at: None };
        assert_eq!(solved.gap_to(100.0), 0.1);
        let stalled = PlainCost { stalled_at: Some(20.0), ..solved };
        assert_eq!([80.0, 100.0, 125.0].map(|cost| stalled.gap_to(cost)), [0.125, 0.0, 0.12]);
        assert!(PlainCost { cost: f64::NAN, ..stalled }.gap_to(100.0).is_nan());
    }
}
