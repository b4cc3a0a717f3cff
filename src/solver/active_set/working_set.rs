//! The priced constraints and the free blocks, as the rows and columns of one linear system.

use super::basis::{block_at, block_start};
use super::constraint::Constraint;
use super::constraints::Constraints;
use super::schedules::{Schedules, Stretch};
use super::split::BatteryLimits;
use crate::solver::budget::Budget;
use crate::solver::linalg::factors::{ColumnId, Factors};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::window::Window;

/// The factors take eight bytes times this squared. A larger system goes to the general path.
const MOST_ROWS: usize = 4_000;

const NO_COLUMN: ColumnId = ColumnId(u32::MAX);

#[derive(Debug, Default)]
pub(crate) struct WorkingSet {
    pub constraints: Constraints,
    pub factors: Factors,
    /// By column: its free block.
    pub blocks: Vec<Stretch>,
    /// By offer: the column of the free block that it lies in.
    columns: Vec<ColumnId>,
    entering: Vec<Entering>,
    leaving: Vec<ColumnId>,
}

#[derive(Debug)]
struct Entering {
    block: Stretch,
    curvature: f64,
}

impl WorkingSet {
    /// Starts with `constraints` and no blocks.
    pub fn reset(&mut self, window: &Window, grid: &mut Grid, batteries: &[BatteryLimits], constraints: &[Constraint]) {
        self.constraints.reset(window, grid, batteries, constraints);
        self.factors.reset();
        // A solve that was cut short may have left some.
        self.entering.clear();
        self.leaving.clear();
        self.blocks.clear();
        self.columns.clear();
        self.columns.resize(window.offers.len(), NO_COLUMN);
    }

    #[inline]
    pub fn block(&self, column: ColumnId) -> &Stretch {
        &self.blocks[column.index()]
    }

    /// The column of exactly this block, if it has one.
    #[inline]
    pub fn column_of(&self, window: &Window, block: &Stretch) -> Option<ColumnId> {
        let column = self.columns[block.device * window.len + block.span.start];
        self.blocks.get(column.index()).is_some_and(|held| held.span == block.span).then_some(column)
    }

    /// Reads the blocks that have pivoted, and leaves the factors and the residuals ready for a
    /// step. Returns how many columns came or went.
    pub fn update(
        &mut self,
        window: &Window,
        grid: &Grid,
        schedules: &mut Schedules,
        budget: &mut Budget,
    ) -> Result<usize, Failure> {
        // 1. Compare the blocks with the columns.
        while let Some(stretch) = schedules.pivoted.pop() {
            self.compare(window, schedules, stretch);
        }

        // 2. Many changes cost more than a fresh start, and a long run of them gathers rounding.
        let rows = self.constraints.count();
        let changes = self.entering.len() + self.leaving.len();
        if changes > 2 + rows / 8 || self.factors.updates().is_some_and(|updates| updates > 100 + 4 * rows) {
            self.factors.invalidate();
        }

        // 3. In this order the system passes through the fewest singular states.
        self.add_blocks(window, grid, schedules, true);
        while let Some(column) = self.leaving.pop() {
            self.factors.remove_column(column);
            budget.spend(self.factors.take_operations())?;
        }
        self.add_blocks(window, grid, schedules, false);
        self.entering.clear();
        self.factors.retry_dependent();

        if self.factors.updates().is_none() {
            let extent = self.constraints.extent();
            if extent > MOST_ROWS {
                return Err(Failure::OverBudget);
            }
            let room = if self.constraints.has_only_balances(window) { 0 } else { 3 + extent / 8 };
            self.factors.factorise(extent + room, self.constraints.iter().map(|(row, _)| row), budget)?;
            self.constraints.residuals.resize(self.factors.width(), 0.0);
        }
        self.constraints.update_residuals(window, grid, schedules);
        Ok(changes)
    }

    /// Notes the columns that no longer match the blocks in and beside `stretch`, and the free blocks
    /// that have none. A step reports each device at most once.
    #[inline]
    fn compare(&mut self, window: &Window, schedules: &Schedules, Stretch { device, span }: Stretch) {
        let variables = &schedules.variables[window.span(device)];
        let first_offer = device * window.len;
        let mut start = block_start(variables, span.start.saturating_sub(1));
        while start < window.len.min(span.end + 1) {
            let block = block_at(variables, start);
            start = block.span.end;
            let stretch = Stretch { device, span: block.span };
            if block.pin.is_none() && self.column_of(window, &stretch).is_some() {
                continue;
            }
            for at in stretch.span.clone() {
                let column = self.columns[first_offer + at];
                if let Some(held) = self.blocks.get(column.index()) {
                    self.columns[first_offer..][held.span.clone()].fill(NO_COLUMN);
                    self.leaving.push(column);
                }
            }
            if block.pin.is_none() {
                self.entering.push(Entering { block: stretch, curvature: block.curvature });
            }
        }
    }

    /// Gives a column to the entering blocks that are curved, or to those that are flat.
    #[inline(always)]
    fn add_blocks(&mut self, window: &Window, grid: &Grid, schedules: &Schedules, curved: bool) {
        for Entering { block, curvature } in self.entering.iter().filter(|each| (each.curvature > 0.0) == curved) {
            let site = schedules.sites[block.device];
            let fill = |terms: &mut Vec<_>| self.constraints.column(window, grid, site, block, terms);
            let column = self.factors.add_column(*curvature, fill);
            match self.blocks.get_mut(column.index()) {
                Some(slot) => slot.clone_from(block),
                None => self.blocks.push(block.clone()),
            }
            self.columns[block.device * window.len..][block.span.clone()].fill(column);
        }
    }

    pub fn add_constraint(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        schedules: &mut Schedules,
        constraint: Constraint,
    ) {
        match self.constraints.has_only_balances(window) {
            true => self.constraints.measure(window, grid, schedules),
            false => self.constraints.update_residuals(window, grid, schedules),
        }
        let row = self.constraints.insert(window, grid, constraint);
        let residual = self.constraints.residual(&constraint, window, grid, schedules);
        let residuals = &mut self.constraints.residuals;
        residuals.resize(residuals.len().max(row + 1), 0.0);
        residuals[row] = residual;
        self.factors.add_row(row, |column| {
            let block = &self.blocks[column.index()];
            self.constraints.weight(&constraint, window, grid, schedules.sites[block.device], block)
        });
    }

    pub fn remove_constraint(&mut self, window: &Window, row: usize) -> Option<Constraint> {
        let constraint = self.constraints.remove(window, row)?;
        // An energy limit reaches every interval up to its own, and the others only their own.
        let may_touch = |column: ColumnId| self.blocks[column.index()].span.start <= constraint.interval;
        self.factors.remove_row(row, may_touch);
        Some(constraint)
    }
}
