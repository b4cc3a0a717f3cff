//! The dense system behind each step: which way to move the prices, or the marginal blocks.

use std::ops::Range;

use crate::solver::linalg::echelon::{Echelon, add_scaled, dot, fit, zeroed};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::Rows;
use crate::solver::problem::tolerance::largest_size;

/// A free block with a flat offer. It fixes one combination of prices, and any output suits it.
#[derive(Debug, Clone)]
pub(crate) struct FlatBlock {
    pub device: usize,
    pub span: Range<usize>,
}

pub(crate) enum Move {
    /// The prices should follow `Direction::prices`.
    Prices,
    /// The prices are right for these blocks, which should move by `Direction::outputs`.
    Outputs,
}

#[derive(Debug, Default)]
pub(crate) struct Direction {
    /// One change per row.
    pub prices: Vec<f64>,
    /// One change per flat block.
    pub outputs: Vec<f64>,
    /// The independent flat blocks, in the order of their devices.
    pub flat: Vec<FlatBlock>,
    /// How many flat blocks repeat the others. With any, the dispatch is not unique.
    pub repeats: usize,
    fixed: Echelon,
    /// How each row's supply answers each row's price, through the curved blocks. Empty without any.
    response: Vec<f64>,
    column: Vec<f64>,
    open: Vec<usize>,
    reduced: Vec<f64>,
    target: Vec<f64>,
    order: Vec<usize>,
    is_done: Vec<bool>,
}

impl Direction {
    pub fn reset(&mut self, rows: usize) {
        self.fixed.reset(rows);
        self.flat.clear();
        self.response.clear();
        self.repeats = 0;
    }

    #[inline]
    pub fn add_flat(&mut self, rows: &Rows, grid: &Grid, bus: usize, block: FlatBlock) {
        if self.flat.len() < rows.all.len() && rows.fix(grid, bus, block.span.clone(), &mut self.fixed) {
            self.flat.push(block);
        } else {
            self.repeats += 1;
        }
    }

    #[inline]
    pub fn add_curved(&mut self, rows: &Rows, grid: &Grid, bus: usize, span: Range<usize>, curvature: f64) {
        let size = rows.all.len();
        self.response.resize(size * size, 0.0);
        let within = rows.within(span);
        self.column.clear();
        self.column.extend(rows.all[within.clone()].iter().map(|row| row.weight(grid, bus)));
        let give = curvature.recip();
        for (row, weight) in within.clone().zip(&self.column) {
            add_scaled(&mut self.response[row * size..][within.clone()], weight * give, &self.column);
        }
    }

    /// Chooses the move that reduces `residual`, the unmet part of each row.
    pub fn choose(&mut self, residual: &[f64], tolerance: f64) -> Move {
        self.prices.clear();
        self.prices.extend_from_slice(residual);
        self.outputs.clear();
        self.fixed.reduce(&mut self.prices, |amount| self.outputs.push(amount));
        if largest_size(&self.prices) <= tolerance {
            self.fixed.in_original_terms(&mut self.outputs);
            return Move::Outputs;
        }
        if !self.response.is_empty() {
            self.use_curvature(tolerance);
        }
        self.fixed.complete(&mut self.prices);
        Move::Prices
    }

    /// The devices of the flat blocks, each once.
    #[inline]
    pub fn flat_devices(&self) -> impl Iterator<Item = usize> {
        self.flat.chunk_by(|a, b| a.device == b.device).map(|blocks| blocks[0].device)
    }

    /// A change of prices that raises what each flat block earns per MW by its entry of `gaps`.
    pub fn closing(&self, gaps: Vec<f64>) -> Vec<f64> {
        self.fixed.with_products(gaps)
    }

    /// Splits `residual` into its least-squares fit by the flat blocks, in `outputs`, and the rest, in `prices`.
    pub fn choose_steepest(&mut self, residual: &[f64], fill: impl Fn(&FlatBlock, &mut [f64])) {
        let mut columns = vec![vec![0.0; residual.len()]; self.flat.len()];
        self.flat.iter().zip(&mut columns).for_each(|(block, column)| fill(block, column));
        self.prices.copy_from_slice(residual);
        self.outputs = fit(columns, &mut self.prices);
        self.fixed.make_orthogonal(&mut self.prices);
    }

    /// Turns the gradient in `prices` into Newton's step, or into a ray that no curved block feels.
    fn use_curvature(&mut self, tolerance: f64) {
        let negligible = 1e-13 * largest_size(&self.response);
        self.project_response();
        let size = self.open.len();
        self.target.clear();
        self.target.extend(self.open.iter().map(|&row| self.prices[row]));
        self.order.clear();
        self.is_done.clear();
        self.is_done.resize(size, false);
        loop {
            let (mut pivot, mut lead) = (size, negligible);
            for at in (0..size).filter(|&at| !self.is_done[at]) {
                if self.reduced[at * size + at] > lead {
                    (pivot, lead) = (at, self.reduced[at * size + at]);
                }
            }
            if pivot == size {
                break;
            }
            self.is_done[pivot] = true;
            self.order.push(pivot);
            self.column.clear();
            self.column.extend_from_slice(&self.reduced[pivot * size..][..size]);
            for at in (0..size).filter(|&at| !self.is_done[at] && self.column[at] != 0.0) {
                let factor = -self.column[at] / lead;
                add_scaled(&mut self.reduced[at * size..][..size], factor, &self.column);
                self.target[at] += factor * self.target[pivot];
            }
        }

        let is_ray = (0..size).any(|at| !self.is_done[at] && self.target[at].abs() > tolerance);
        zeroed(&mut self.column, size);
        for at in (0..size).filter(|&at| is_ray && !self.is_done[at]) {
            self.column[at] = self.target[at];
        }
        for &pivot in self.order.iter().rev() {
            let row = &self.reduced[pivot * size..][..size];
            let target = if is_ray { 0.0 } else { self.target[pivot] };
            self.column[pivot] = (target - dot(row, &self.column)) / row[pivot];
        }
        for (&row, &change) in self.open.iter().zip(&self.column) {
            self.prices[row] = change;
        }
    }

    /// Restricts the response to the price moves that the flat blocks leave open.
    fn project_response(&mut self) {
        let size = self.prices.len();
        self.open.clear();
        self.open.extend(self.fixed.free_positions());
        if self.fixed.rank() == 0 {
            std::mem::swap(&mut self.reduced, &mut self.response);
            return;
        }
        self.response.chunks_mut(size).for_each(|row| self.fixed.reduce(row, |_| {}));
        self.reduced.clear();
        for &open in &self.open {
            self.column.clear();
            self.column.extend(self.response[open..].iter().step_by(size));
            self.fixed.reduce(&mut self.column, |_| {});
            self.reduced.extend(self.open.iter().map(|&row| self.column[row]));
        }
    }
}
