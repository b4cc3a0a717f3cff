//! A sparse quadratic programme, in the form that Clarabel takes.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, SolverStatus, SupportedConeT};

use crate::solver::problem::failure::Failure;

/// `minimise ½·Σ curvature·x² + Σ cost·x` subject to linear equations and upper bounds.
#[derive(Debug, Clone, Default)]
pub(crate) struct Programme {
    pub curvature: Vec<f64>,
    pub cost: Vec<f64>,
    equations: Constraints,
    bounds: Constraints,
}

#[derive(Debug, Clone, Default)]
struct Constraints {
    entries: Vec<(usize, usize, f64)>,
    targets: Vec<f64>,
}

impl Constraints {
    fn add(&mut self, terms: &[(usize, f64)], target: f64) {
        let row = self.targets.len();
        self.entries.extend(terms.iter().map(|&(variable, value)| (row, variable, value)));
        self.targets.push(target);
    }
}

impl Programme {
    pub fn variable(&mut self, curvature: f64, cost: f64) -> usize {
        self.curvature.push(curvature);
        self.cost.push(cost);
        self.cost.len() - 1
    }

    pub fn equal(&mut self, terms: &[(usize, f64)], target: f64) {
        self.equations.add(terms, target);
    }

    /// Keeps `terms` in `[low, high]`.
    pub fn between(&mut self, terms: &[(usize, f64)], low: f64, high: f64) {
        let negated: Vec<_> = terms.iter().map(|&(variable, value)| (variable, -value)).collect();
        if low.is_finite() {
            self.bounds.add(&negated, -low);
        }
        if high.is_finite() {
            self.bounds.add(terms, high);
        }
    }

    pub fn targets(&self) -> Vec<f64> {
        [&self.equations.targets[..], &self.bounds.targets].concat()
    }

    /// Whether the two differ only in their costs and targets.
    pub fn has_matrices_of(&self, other: &Self) -> bool {
        (&self.curvature, &self.equations.entries, &self.bounds.entries)
            == (&other.curvature, &other.equations.entries, &other.bounds.entries)
    }

    pub fn solver(&self, settings: DefaultSettings<f64>) -> Result<DefaultSolver<f64>, Failure> {
        let (size, equations, bounds) = (self.cost.len(), self.equations.targets.len(), self.bounds.targets.len());
        let curved: Vec<usize> = (0..size).filter(|&at| self.curvature[at] != 0.0).collect();
        let curvature = curved.iter().map(|&at| self.curvature[at]).collect();
        let hessian = CscMatrix::new_from_triplets(size, size, curved.clone(), curved, curvature);
        let shifted = self.bounds.entries.iter().map(|&(row, column, value)| (equations + row, column, value));
        let (rows, columns, values) = self.equations.entries.iter().copied().chain(shifted).collect();
        let matrix = CscMatrix::new_from_triplets(equations + bounds, size, rows, columns, values);
        let cones = [SupportedConeT::ZeroConeT(equations), SupportedConeT::NonnegativeConeT(bounds)];
        let settings = DefaultSettings { verbose: false, ..settings };
        DefaultSolver::new(&hessian, &self.cost, &matrix, &self.targets(), &cones, settings)
            .map_err(|_| Failure::Clarabel(SolverStatus::Unsolved))
    }

    /// The optimal values, or the last iterate's.
    #[cfg(test)]
    pub fn solve(&self, accuracy: f64) -> Vec<f64> {
        let settings =
            DefaultSettings { tol_gap_abs: accuracy, tol_gap_rel: accuracy, tol_feas: accuracy, ..Default::default() };
        let mut solver = self.solver(settings).unwrap();
        clarabel::solver::IPSolver::solve(&mut solver);
        solver.solution.x
    }
}
