//! A nearly optimal point of a programme, from Clarabel's interior-point method.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::programme::{Point, Programme};

/// Clarabel's last iterate, and why it stopped there.
pub(super) fn solve(programme: &Programme, stop: &Arc<AtomicBool>) -> (Point, SolverStatus) {
    // Clarabel takes `A·x + s = b`, with `s` zero in the programme's rows and not negative in a row for each bound.
    let mut targets = programme.targets.clone();
    let mut matrix = Columns::default();
    let mut hessian = Columns::default();
    let mut costs = Vec::new();
    let mut point = programme.origin();
    let mut kept = Vec::new();
    for (index, variable) in programme.variables.iter().enumerate() {
        if variable.low == variable.high {
            point.values[index] = variable.low;
            programme.subtract(index, variable.low, &mut targets);
            continue;
        }
        let mut column = programme.column(index).to_vec();
        column.sort_unstable_by_key(|&(row, _)| row);
        for (sign, bound) in [(-1.0, variable.low), (1.0, variable.high)] {
            if bound.is_finite() {
                column.push((targets.len(), sign));
                targets.push(sign * bound);
            }
        }
        matrix.push(column);
        hessian.push((variable.curvature > 0.0).then_some((kept.len(), variable.curvature)));
        costs.push(variable.cost);
        kept.push(index);
    }
    let rows = programme.targets.len();
    let cones = [SupportedConeT::ZeroConeT(rows), SupportedConeT::NonnegativeConeT(targets.len() - rows)];
    let accuracy = 1e-8;
    // The proximal method supplies the last digits, so Clarabel need not refine its steps.
    let settings = DefaultSettings {
        verbose: false,
        iterative_refinement_enable: false,
        equilibrate_enable: true,
        tol_gap_abs: accuracy,
        tol_gap_rel: accuracy,
        tol_feas: accuracy,
        ..DefaultSettings::default()
    };
    let (hessian, matrix) = (hessian.into_matrix(kept.len()), matrix.into_matrix(targets.len()));
    let Ok(mut solver) = DefaultSolver::new(&hessian, &costs, &matrix, &targets, &cones, settings) else {
        return (point, SolverStatus::Unsolved);
    };
    let stop = Arc::clone(stop);
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| stop.load(Ordering::Relaxed));
    solver.solve();

    let found = &solver.solution;
    // Where there is no optimum, the iterate is a certificate of that.
    let is_iterate = !matches!(
        found.status,
        SolverStatus::PrimalInfeasible
            | SolverStatus::AlmostPrimalInfeasible
            | SolverStatus::DualInfeasible
            | SolverStatus::AlmostDualInfeasible
    );
    if is_iterate && found.x.iter().chain(&found.z).all(|value| value.is_finite()) {
        kept.iter().zip(&found.x).for_each(|(&index, &value)| point.values[index] = value);
        point.duals.iter_mut().zip(&found.z).for_each(|(dual, z)| *dual = -z);
    }
    (point, found.status)
}

/// A sparse matrix, built column by column.
#[derive(Default)]
pub(super) struct Columns {
    ends: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl Columns {
    /// `entries` are in the order of their rows.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (row, value) in entries {
            self.rows.push(row);
            self.values.push(value);
        }
        self.ends.push(self.rows.len());
    }

    pub fn into_matrix(mut self, rows: usize) -> CscMatrix<f64> {
        self.ends.insert(0, 0);
        CscMatrix::new(rows, self.ends.len() - 1, self.ends, self.rows, self.values)
    }
}
