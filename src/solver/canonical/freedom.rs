//! The *moves*: changes of the balance and line prices that keep every marginal block marginal.

use std::ops::Range;

use crate::solver::budget::Budget;
use crate::solver::linalg::dense::{Terms, add_scaled, evaluate, zeroed};
use crate::solver::linalg::forms::Forms;
use crate::solver::linalg::least_squares::LeastSquares;
use crate::solver::linalg::null_space::NullSpace;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::{Row, Rows};
use crate::solver::problem::tolerance::NOISE;
use crate::solver::problem::window::Window;

#[derive(Debug, Default)]
pub(crate) struct Freedom {
    moves: NullSpace,
    /// A marginal block's column, while it is put together.
    column: Vec<(usize, f64)>,
    /// How each row's price depends on the moves.
    by_row: Forms,
    /// How each bus's does, interval by interval.
    by_bus: Forms,
    buses: usize,
    entries: Vec<Entry>,
    shifts: Vec<f64>,
}

/// One move's change to one row's price.
#[derive(Debug, Clone, Copy)]
struct Entry {
    row: usize,
    variable: usize,
    change: f64,
}

impl Freedom {
    /// Starts with every row's price free, unless `is_fixed(row)`.
    pub fn reset(&mut self, rows: &Rows, is_fixed: impl Fn(usize) -> bool) {
        self.moves.reset(rows.all.len(), (0..rows.all.len()).filter(|&row| !is_fixed(row)));
        self.column.clear();
    }

    /// The number of moves.
    pub fn count(&self) -> usize {
        self.moves.dimension()
    }

    /// Adds `factor` times the prices at `bus` in some intervals to the sum that [`Self::fix`] will hold.
    #[inline]
    pub fn include(&mut self, grid: &Grid, rows: &Rows, bus: usize, intervals: Range<usize>, factor: f64) {
        self.column.extend(rows.within(intervals).map(|row| (row, factor * rows.all[row].weight(grid, bus))));
    }

    /// Keeps only the moves that leave the included sum as it is.
    pub fn fix(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        let operations = self.moves.restrict(&self.column);
        self.column.clear();
        budget.spend(operations)
    }

    /// Works out what the moves that are left do to each row and bus.
    pub fn spread(&mut self, window: &Window, grid: &Grid, rows: &Rows) {
        self.entries.clear();
        for variable in 0..self.count() {
            self.entries.extend(self.moves.entries(variable).map(|(row, change)| Entry { row, variable, change }));
        }
        self.entries.sort_unstable_by_key(|entry| (entry.row, entry.variable));
        self.by_row.clear();
        let mut rest = &self.entries[..];
        for row in 0..rows.all.len() {
            let (own, later) = rest.split_at(rest.partition_point(|entry| entry.row == row));
            self.by_row.push(0.0, own.iter().map(|entry| (entry.variable, entry.change)));
            rest = later;
        }

        self.buses = window.buses;
        self.by_bus.clear();
        self.entries.sort_unstable_by_key(|entry| (rows.all[entry.row].interval, entry.variable, entry.row));
        let mut rest = &self.entries[..];
        for interval in 0..window.len {
            let (own, later) = rest.split_at(rest.partition_point(|entry| rows.all[entry.row].interval == interval));
            rest = later;
            let moves = || own.chunk_by(|a, b| a.variable == b.variable);
            zeroed(&mut self.shifts, moves().count() * window.buses);
            for (entries, shifts) in moves().zip(self.shifts.chunks_mut(window.buses)) {
                for entry in entries {
                    match rows.all[entry.row].line {
                        None => shifts.iter_mut().for_each(|shift| *shift += entry.change),
                        Some(line) => add_scaled(shifts, -entry.change, grid.factors(line)),
                    }
                }
            }
            let variables: Vec<usize> = moves().map(|entries| entries[0].variable).collect();
            for bus in 0..window.buses {
                let terms = variables
                    .iter()
                    .enumerate()
                    .map(|(at, &variable)| (variable, self.shifts[at * window.buses + bus]));
                self.by_bus.push(0.0, terms.filter(|term| term.1.abs() > NOISE));
            }
        }
    }

    /// How a bus's price depends on the moves.
    #[inline]
    pub fn at(&self, bus: usize, interval: usize) -> &Terms {
        self.by_bus.terms(interval * self.buses + bus)
    }

    /// Starts a problem with one variable per move, which knows the lines' squares and signs.
    pub fn begin(&self, problem: &mut LeastSquares, rows: &[Row]) {
        problem.reset(self.count());
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.line.is_some()) {
            let terms = self.by_row.terms(index);
            problem.add_square(row.price, terms);
            match row.is_equality {
                true => {}
                false if row.side > 0.0 => problem.add_range(row.price, terms, 0.0, f64::INFINITY),
                false => problem.add_range(row.price, terms, f64::NEG_INFINITY, 0.0),
            }
        }
    }

    pub fn apply(&self, point: &[f64], rows: &mut [Row]) {
        rows.iter_mut().enumerate().for_each(|(index, row)| row.price += evaluate(self.by_row.terms(index), point));
    }
}
