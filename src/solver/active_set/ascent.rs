//! An exact active-set method that climbs the dual of a window.
//!
//! Every device always holds its best schedule at the current prices, so only the constraints
//! between devices are unmet. Each step moves those constraints' prices, passing any number of
//! devices' pivots on the way, or moves the flat blocks that set them. A line's or a battery's
//! limit joins the working set only once it is broken.

use super::basis::Basis;
use super::broken_limits::{BrokenLimits, Dispatch};
use super::constraint::Constraint;
use super::constraints::FEW_CONSTRAINTS;
use super::line_search::{LineSearch, Outset, Stop, Stride};
use super::output_step::OutputStep;
use super::progress::{Progress, Remedy};
use super::schedules::Schedules;
use super::split::BatteryLimits;
use super::working_set::WorkingSet;
use crate::solver::budget::Budget;
use crate::solver::linalg::dense::dot;
use crate::solver::linalg::factors::{ColumnId, Direction};
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::tolerance::{DRIFT, PowerTolerance, PriceTolerance, largest_size, max};
use crate::solver::problem::window::Window;

/// What every stage of one solve works with.
pub(crate) struct Context<'a> {
    pub grid: &'a mut Grid,
    pub batteries: &'a [BatteryLimits],
    pub tolerance: PowerTolerance,
    pub budget: &'a mut Budget,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Optimal,
    /// So many offers tie that the window should be smoothed first.
    Tied,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnTies {
    GiveUp,
    GoOn,
}

#[derive(Debug, Default)]
pub(crate) struct Ascent {
    pub schedules: Schedules,
    pub working: WorkingSet,
    search: LineSearch,
    outputs: OutputStep,
    /// By row: the direction in which the prices move.
    changes: Vec<f64>,
    /// Limits let go during a stall.
    released: Vec<Constraint>,
    broken: BrokenLimits,
    /// Since the search began.
    pub(super) steps: usize,
    progress: Progress,
}

impl Ascent {
    /// Starts from the prices of `constraints`, with every device at a schedule near
    /// `guess(device, interval)` that is its best, to within `slack` $/MWh or rounding.
    pub fn begin(
        &mut self,
        window: &Window,
        context: &mut Context<'_>,
        constraints: &[Constraint],
        guess: impl Fn(usize, usize) -> f64,
        slack: f64,
    ) -> Result<(), Failure> {
        let schedules = &mut self.schedules;
        self.working.reset(window, context.grid, context.batteries, constraints);
        self.working.constraints.site_prices(window, context.grid, &mut schedules.prices);
        schedules.start(window, guess, max(slack, PriceTolerance::new(&schedules.prices).stationary))?;
        self.working.constraints.measure(window, context.grid, schedules);
        self.search.reset(window);
        self.steps = 0;
        context.budget.spend(100 * window.offers.len())
    }

    /// Begins from where it stands, on the same window or one with other offers.
    pub fn restart(&mut self, window: &Window, context: &mut Context<'_>, slack: f64) -> Result<(), Failure> {
        let outputs: Vec<f64> = self.schedules.outputs().collect();
        self.begin(window, context, &self.constraints(), |device, at| outputs[device * window.len + at], slack)
    }

    /// Climbs again from where it stands, with every sum worked out afresh.
    pub fn refine(&mut self, window: &Window, context: &mut Context<'_>) -> Result<(), Failure> {
        self.restart(window, context, 0.0)?;
        self.climb(window, context, OnTies::GoOn).map(drop)
    }

    /// The same, for a window with flat offers: at prices a rounding away from theirs, every tied
    /// unit would otherwise run to one of its limits.
    pub fn resume(&mut self, window: &Window, context: &mut Context<'_>) -> Result<(), Failure> {
        self.restart(window, context, PriceTolerance::new(&self.schedules.prices).settled())?;
        self.climb(window, context, OnTies::GoOn).map(drop)
    }

    /// Whether every line has more than `room_mw` to spare at the optimum.
    pub fn leaves_room(&self, room_mw: f64) -> bool {
        self.broken.largest_overload_mw < -room_mw
    }

    /// The working set's constraints, in order.
    pub fn constraints(&self) -> Vec<Constraint> {
        let mut constraints: Vec<Constraint> = self.working.constraints.iter().map(|(_, &each)| each).collect();
        constraints.sort_unstable_by_key(Constraint::order);
        constraints
    }

    pub fn climb(&mut self, window: &Window, context: &mut Context<'_>, on_ties: OnTies) -> Result<Outcome, Failure> {
        let mut tolerance = context.tolerance.residual;
        let mut ties_met = 0;
        let mut refinements = 0;

        self.progress = Progress::default();
        self.released.clear();
        loop {
            // 1. Read the blocks that the last step changed.
            self.steps += 1;

            let changes = self.working.update(window, context.grid, &mut self.schedules, context.budget)?;
            let operations = self.working.factors.take_operations() + self.working.constraints.take_operations();
            context.budget.spend(1_000 + operations)?;
            let size = self.working.constraints.count() + self.released.len();
            let is_stalled = self.progress.steps_in_place > 40 + 2 * size + 2 * window.len * window.batteries.len();
            ties_met += self.working.factors.dependent_count();
            if on_ties == OnTies::GiveUp && self.is_slowed_by_ties(window, ties_met, size) {
                return Ok(Outcome::Tied);
            }

            // 2. Move the prices if the flat blocks cannot meet the constraints, and otherwise those blocks.
            let WorkingSet { factors, constraints, .. } = &mut self.working;
            let direction =
                factors.direction(&constraints.residuals, tolerance, size <= FEW_CONSTRAINTS, &mut self.changes);
            match self.progress.note(direction, changes, factors.ray_count()) {
                Remedy::None => {}
                Remedy::Refactorise => {
                    factors.invalidate();
                    continue;
                }
                Remedy::RetestRays => {
                    factors.retest_rays();
                    continue;
                }
            }
            let is_met = match direction {
                _ if is_stalled => self.step_in_stall(window, context, direction)?,
                Direction::None => {
                    self.plan_outputs(window, context, None)?;
                    self.outputs.take(window, &mut self.schedules, &mut self.working, context.tolerance.residual)
                }
                Direction::Ray | Direction::Newton => {
                    let stride = if self.progress.is_circling { Stride::Short } else { Stride::Long };
                    self.move_prices(window, context, stride)?
                }
            };
            if !is_met {
                continue;
            }

            // 3. Add the limits that the dispatch breaks.
            if self.add_broken_limits(window, context)? {
                continue;
            }

            // 4. Stop, unless the residuals show that rounding has built up.
            let constraints = &mut self.working.constraints;
            match constraints.has_only_balances(window) {
                true => constraints.update_residuals(window, context.grid, &mut self.schedules),
                false => constraints.measure(window, context.grid, &mut self.schedules),
            }
            if refinements == 3 || largest_size(&constraints.residuals) <= 3.0 * context.tolerance.residual {
                // With many ties the basis is an arbitrary one, and could magnify the rounding.
                if self.steps > 50 && !self.has_many_ties(window) {
                    self.correct_prices(window, context)?;
                }
                return Ok(Outcome::Optimal);
            }
            refinements += 1;
            tolerance *= 0.3;
            if refinements > 1 {
                self.working.factors.invalidate();
            }
        }
    }

    /// A battery that is idle between two equal prices ties with itself, which costs few steps.
    pub fn has_many_ties(&self, window: &Window) -> bool {
        let usual = 8 + self.working.constraints.count() / 4 + 2 * window.len * window.batteries.len();
        self.working.factors.dependent_count() > usual
    }

    fn is_slowed_by_ties(&self, window: &Window, ties_met: usize, size: usize) -> bool {
        self.steps > 5 && ties_met > 50 + 20 * size && self.has_many_ties(window)
            || self.progress.steps_in_place > 30 + size / 2 + 2 * window.len * window.batteries.len()
    }

    /// Plans how the flat blocks make up the residuals, or only `part` of them.
    fn plan_outputs(
        &mut self,
        window: &Window,
        context: &mut Context<'_>,
        part: Option<&[f64]>,
    ) -> Result<(), Failure> {
        let residuals = std::mem::take(&mut self.working.constraints.residuals);
        let target = part.unwrap_or(&residuals);
        let operations =
            self.outputs.plan(window, &mut self.schedules, &mut self.working, target, context.tolerance.residual);
        self.working.constraints.residuals = residuals;
        context.budget.spend(operations)
    }

    /// A slower step that cannot go round in circles. The flat blocks first come as near as they can
    /// to the residuals, in least squares. What is left is then the steepest way up for the prices.
    fn step_in_stall(
        &mut self,
        window: &Window,
        context: &mut Context<'_>,
        direction: Direction,
    ) -> Result<bool, Failure> {
        let mut part = self.working.constraints.residuals.clone();
        if direction != Direction::None {
            self.working.factors.project(&part, &mut self.changes);
            part.iter_mut().zip(&self.changes).for_each(|(residual, left)| *residual -= left);
        }
        self.plan_outputs(window, context, Some(&part))?;
        let Self { outputs, schedules, working, released, .. } = self;
        let went_all_the_way =
            outputs.take_together(window, context.grid, schedules, working, released, context.tolerance.residual);
        if direction == Direction::None || !went_all_the_way {
            return Ok(went_all_the_way);
        }
        working.constraints.update_residuals(window, context.grid, schedules);
        self.move_prices(window, context, Stride::Stalled)
    }

    /// Moves the prices along `changes`. Returns whether the constraints are as nearly met as they can be.
    fn move_prices(&mut self, window: &Window, context: &mut Context<'_>, stride: Stride) -> Result<bool, Failure> {
        // 1. A limit's price may fall to zero, and no further.
        let changes = &self.changes;
        let constraints = &mut self.working.constraints;
        let scale = largest_size(changes);
        let mut limit = f64::INFINITY;
        let mut spent_row = 0;
        for (row, constraint) in constraints.iter().filter(|(_, constraint)| !constraint.is_equality) {
            if constraint.side * changes[row] < -DRIFT * scale && max(-constraint.price / changes[row], 0.0) < limit {
                (limit, spent_row) = (max(-constraint.price / changes[row], 0.0), row);
            }
        }

        // 2. Go as far as pays.
        let (time, stop) = if limit == 0.0 {
            (0.0, Stop::Limit)
        } else {
            self.search.reach = constraints.spread(window, context.grid, changes, &mut self.search.rates);
            let outset = Outset { slope: dot(changes, &constraints.residuals), limit, scale, stride };
            let ending = self.search.run(window, &mut self.schedules, &self.working, outset, context.budget)?;
            if self.search.drift > DRIFT * scale && self.working.factors.updates() > Some(0) {
                self.working.factors.invalidate();
            }
            ending
        };
        let mut largest_price = 0.0;
        for (row, constraint) in self.working.constraints.iter_mut() {
            constraint.price += time * changes[row];
            largest_price = max(largest_price, constraint.price.abs());
        }
        if stop == Stop::Peak || time * scale > PriceTolerance::new(&[largest_price]).tie {
            self.progress.note_move();
            self.released.clear();
        }

        match stop {
            Stop::Limit => {
                let spent = self.working.remove_constraint(window, spent_row).filter(|_| stride == Stride::Stalled);
                self.released.extend(spent.map(|constraint| Constraint { price: 0.0, ..constraint }));
            }
            Stop::Unbounded if largest_size(&self.working.constraints.residuals) <= context.tolerance.tight => {
                return Ok(true);
            }
            // Old factors may have made it up.
            Stop::Unbounded if self.working.factors.updates() > Some(0) => self.working.factors.invalidate(),
            Stop::Unbounded => return Err(Failure::Infeasible),
            Stop::Kink | Stop::Peak => {}
        }
        match self.steps > 2_000 + 600 * self.working.constraints.extent() + 10 * window.offers.len() {
            true => Err(Failure::NotConverged(Stage::Search)),
            false => Ok(false),
        }
    }

    /// Returns whether there were any.
    fn add_broken_limits(&mut self, window: &Window, context: &mut Context<'_>) -> Result<bool, Failure> {
        if context.grid.lines.is_empty() && context.batteries.is_empty() {
            return Ok(false);
        }
        let tolerance = 10.0 * context.tolerance.residual;
        let dispatch = Dispatch { window, schedules: &self.schedules, held: &self.working.constraints, tolerance };
        self.broken.find(&dispatch, context.grid, context.batteries);
        context.budget.spend(40 * window.len * (context.grid.network.lines.len() + context.batteries.len()))?;
        for &limit in &self.broken.found {
            self.released.retain(|released| !released.is_same_as(&limit));
            self.working.add_constraint(window, context.grid, &mut self.schedules, limit);
            context.budget.spend(self.working.factors.take_operations())?;
        }
        Ok(!self.broken.found.is_empty())
    }

    /// Moves the prices back onto the offers of the flat blocks, from which rounding or smoothing has taken them.
    pub(super) fn correct_prices(&mut self, window: &Window, context: &mut Context<'_>) -> Result<(), Failure> {
        let schedules = &mut self.schedules;
        self.working.update(window, context.grid, schedules, context.budget)?;
        self.working.constraints.site_prices(window, context.grid, &mut schedules.prices);
        let WorkingSet { factors, blocks, .. } = &mut self.working;
        let shortfall = |column: ColumnId| {
            let block = &blocks[column.index()];
            let prices = schedules.sites[block.device].of(window, &schedules.prices);
            -Basis::new(window, block.device, &mut schedules.variables).gain(block.span.clone(), prices)
        };
        factors.with_products(shortfall, &mut self.changes);
        self.working.constraints.move_prices(&self.changes);
        self.working.constraints.site_prices(window, context.grid, &mut schedules.prices);
        Ok(())
    }
}
