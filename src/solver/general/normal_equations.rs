//! Newton's system for the duals, `A·W·Aᵀ + δ·I`, where `W` is diagonal and zero for a variable at a bound.

use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use super::interior::Columns;
use super::programme::Programme;

/// With a unit diagonal, a pivot below this is rounding noise, and is replaced by the next.
const LEAST_PIVOT: f64 = 1e-15;
const REPLACED_PIVOT: f64 = 1e-13;

pub(super) struct NormalEquations<'a> {
    programme: &'a Programme,
    /// `A`, row by row: each variable with its coefficient.
    entries: Vec<(usize, f64)>,
    starts: Vec<usize>,
    /// The rows are scaled to give a unit diagonal.
    scales: Vec<f64>,
    factors: Option<QDLDLFactorisation<f64>>,
    /// The size of the factors when their ordering was chosen.
    ordered_size: usize,
}

impl<'a> NormalEquations<'a> {
    pub fn new(programme: &'a Programme) -> Self {
        let columns = || (0..programme.variables.len()).map(|variable| (variable, programme.column(variable)));
        let mut starts = vec![0; programme.targets.len() + 1];
        columns().flat_map(|(_, column)| column).for_each(|&(row, _)| starts[row] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut entries = vec![(0, 0.0); starts[programme.targets.len()]];
        for (variable, column) in columns() {
            for &(row, coefficient) in column {
                starts[row] -= 1;
                entries[starts[row]] = (variable, coefficient);
            }
        }
        Self { programme, entries, starts, scales: Vec::new(), factors: None, ordered_size: 0 }
    }

    pub fn factorise(&mut self, weights: &[f64], diagonal: f64) {
        let rows = self.programme.targets.len();
        let mut upper = Columns::default();
        let mut sums = vec![0.0; rows];
        let mut touched = Vec::new();
        self.scales.clear();
        for row in 0..rows {
            sums[row] = diagonal;
            touched.push(row);
            for &(variable, coefficient) in &self.entries[self.starts[row]..self.starts[row + 1]] {
                let weight = coefficient * weights[variable];
                if weight == 0.0 {
                    continue;
                }
                for &(other, coefficient) in self.programme.column(variable).iter().filter(|entry| entry.0 <= row) {
                    if sums[other] == 0.0 {
                        touched.push(other);
                    }
                    sums[other] += weight * coefficient;
                }
            }
            touched.sort_unstable();
            touched.dedup();
            self.scales.push(sums[row].sqrt().recip());
            let scales = &self.scales;
            upper.push(
                touched.drain(..).map(|other| (other, std::mem::take(&mut sums[other]) * scales[other] * scales[row])),
            );
        }

        // Choosing an ordering costs several factorisations, so the last one serves until it fills in.
        let perm = self.factors.take().filter(|last| last.nnzL() <= 2 * self.ordered_size).map(|last| last.perm);
        let is_reordered = perm.is_none();
        let settings =
            QDLDLSettings { perm, regularize_eps: LEAST_PIVOT, regularize_delta: REPLACED_PIVOT, ..Default::default() };
        self.factors = QDLDLFactorisation::new(&upper.into_matrix(rows), Some(settings)).ok();
        if is_reordered {
            self.ordered_size = rows + self.factors.as_ref().map_or(0, QDLDLFactorisation::nnzL);
        }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&mut self, values: &mut [f64]) {
        let scale = |values: &mut [f64]| values.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value *= scale);
        scale(values);
        if let Some(factors) = &mut self.factors {
            factors.solve(values);
        }
        scale(values);
    }
}
