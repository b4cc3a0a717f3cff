//! An optimum of a programme, and the first two priorities of the canonical solution.
//!
//! Each priority is a programme on the same rows, in moves away from the optimum in hand. Not
//! moving is then exactly feasible, whatever rounding that optimum holds.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clarabel::solver::SolverStatus;

use super::programme::{Point, Programme, Variable};
use super::proximal::{PRICE_ROUNDING, Settings, converge};
use super::{clarabel_start, mehrotra};
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::tolerance::{PowerTolerance, PriceTolerance};

/// The Newton steps that a priority may take before an interior point is found for a better start.
const UNAIDED_STEPS: usize = 70;
/// Newton's method finds about one binding limit in a step, so it is not tried on ties with more freedom than this.
const UNAIDED_FREEDOM: usize = 60;
/// The steps allowed from Mehrotra's point, and from Clarabel's, which is the last resort. A dozen are usual.
const QUICK_STEPS: usize = 200;
const AIDED_STEPS: usize = 3_000;
/// The least size of a price, in $/MWh, as in [`PriceTolerance`].
const PRICE_SCALE: f64 = 100.0;
/// The rounding in a price above this would show in the eighth decimal of the others.
const HUGE_PRICE: f64 = 3e4;

/// Where the proximal method gets a nearly optimal point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Start {
    /// Mehrotra's method, and Clarabel where that leads nowhere.
    Mehrotra,
    /// Clarabel alone, which can also tell that there is no feasible point.
    #[default]
    Clarabel,
}

/// What every programme of one solve shares.
#[derive(Debug, Default)]
pub(crate) struct Controls {
    pub start: Start,
    /// Once this is set, a solve ends with [`Failure::Stopped`] within one factorisation.
    pub stop: Arc<AtomicBool>,
}

pub(super) struct Optimum<'a> {
    programme: &'a Programme,
    tolerance: PowerTolerance,
    controls: &'a Controls,
    pub point: Point,
    /// Exactly zero where they are zero but for rounding, or for a tie.
    pub reduced_costs: Vec<f64>,
}

impl<'a> Optimum<'a> {
    pub fn find(programme: &'a Programme, tolerance: PowerTolerance, controls: &'a Controls) -> Result<Self, Failure> {
        let point = solve_from_interior(programme, Self::settings(tolerance), controls, Stage::Search)?;
        let mut optimum = Self { programme, tolerance, controls, point, reduced_costs: Vec::new() };
        optimum.read_reduced_costs();
        // Where a dual has no limit, an interior point can leave it in the millions, and its rounding
        // in every price. Smaller duals are as optimal, and can be polished further.
        if optimum.price_scale() > HUGE_PRICE {
            optimum.discriminate_least()?;
            let mut point = optimum.point.clone();
            if converge(programme, &mut point, Self::settings(tolerance), &controls.stop) {
                optimum.point = point;
                optimum.read_reduced_costs();
            }
        }
        Ok(optimum)
    }

    fn settings(tolerance: PowerTolerance) -> Settings {
        Settings {
            residual: tolerance.residual,
            price_scale: PRICE_SCALE,
            primal_weight: 1e-3,
            dual_weight: 1e-3,
            steps: AIDED_STEPS,
        }
    }

    fn read_reduced_costs(&mut self) {
        let Self { programme, point, .. } = &*self;
        let reduced_cost = |(index, variable): (usize, &Variable)| {
            let tie = PriceTolerance::new(&[variable.gradient(point.values[index])]).tie;
            let rounding = 2.0 * PRICE_ROUNDING * programme.price_size(index, &point.duals);
            Some(programme.reduced_cost(index, point)).filter(|cost| cost.abs() > tie.max(rounding)).unwrap_or(0.0)
        };
        self.reduced_costs = programme.variables.iter().enumerate().map(reduced_cost).collect();
    }

    /// The size of the prices whose squares count.
    fn price_scale(&self) -> f64 {
        let prices = self.programme.variables.iter().zip(&self.reduced_costs);
        prices.filter(|(variable, _)| variable.is_price_squared).map(|(_, cost)| cost.abs()).fold(PRICE_SCALE, f64::max)
    }

    /// The first priority: among optima, the one with the least `Σ tie_weight·x²`.
    ///
    /// Any optimal duals mark out all optima: only a variable with no curvature and no reduced cost may move.
    /// Returns the duals of this second programme.
    pub fn share_ties(&mut self) -> Result<Vec<f64>, Failure> {
        let mut face = self.programme.emptied();
        let mut sources = Vec::new();
        for (index, (variable, &value)) in self.programme.variables.iter().zip(&self.point.values).enumerate() {
            if variable.curvature == 0.0 && self.reduced_costs[index] == 0.0 && variable.low < variable.high {
                let room = Variable::between(variable.low - value, variable.high - value);
                let moved = Variable { cost: variable.tie_weight * value, curvature: variable.tie_weight, ..room };
                face.add_variable(moved, self.programme.column(index));
                sources.push(index);
            }
        }
        let settings = Settings {
            residual: self.tolerance.residual,
            price_scale: 10.0,
            primal_weight: 1e-4,
            dual_weight: 1e-7,
            steps: if face.least_freedom() > UNAIDED_FREEDOM { 0 } else { UNAIDED_STEPS },
        };
        // At duals of zero every output would drop to a bound, and come back one in a step. Start from
        // the optimum without bounds, which is the answer wherever the dispatch is unique.
        let mut unbounded = face.clone();
        for variable in &mut unbounded.variables {
            (variable.low, variable.high) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        let mut start = face.origin();
        converge(&unbounded, &mut start, settings, &self.controls.stop);
        let moves = solve_from(start, &face, settings, self.controls, Stage::Ties)?;
        for (index, moved) in sources.into_iter().zip(moves.values) {
            let variable = &self.programme.variables[index];
            self.point.values[index] = (self.point.values[index] + moved).clamp(variable.low, variable.high);
        }
        Ok(moves.duals)
    }

    /// The second priority: among optimal duals, the one with the least sum of squared prices.
    ///
    /// That problem's dual has the programme's own shape. Each variable may leave the bound that it
    /// is at, for its reduced cost. One whose price is squared may also pass that bound, for half the
    /// square of the distance. The duals of this cone of moves are the change to make.
    pub fn discriminate_least(&mut self) -> Result<(), Failure> {
        let (programme, tight) = (self.programme, self.tolerance.tight);
        let mut cone = programme.emptied();
        let mut price_ranges = Vec::new();
        for (index, (variable, &value)) in programme.variables.iter().zip(&self.point.values).enumerate() {
            let cost = self.reduced_costs[index];
            let leaving = Variable { cost, ..variable.moves_from(value, tight) };
            let opposite = |reach: f64| if reach == 0.0 { f64::INFINITY } else { 0.0 };
            let passing = Variable::between(-opposite(leaving.low), opposite(leaving.high));
            if leaving.low < leaving.high {
                cone.add_variable(leaving, programme.column(index));
            }
            if passing.low < passing.high && variable.is_price_squared {
                cone.add_variable(Variable { cost, curvature: 1.0, ..passing }, programme.column(index));
            }
            // A bound's price is minus the distance by which it would be passed.
            let range = (-passing.high, -passing.low);
            price_ranges.push(range);
        }
        let settings = Settings {
            residual: 10.0 * PRICE_ROUNDING * self.price_scale(),
            price_scale: PRICE_SCALE,
            primal_weight: 1e-6,
            dual_weight: 1e-3,
            steps: UNAIDED_STEPS,
        };
        let changes = solve_from(cone.origin(), &cone, settings, self.controls, Stage::Prices)?.duals;
        self.point.duals.iter_mut().zip(&changes).for_each(|(dual, change)| *dual += change);
        let tie = PriceTolerance::new(&[]).tie;
        for (index, (cost, (low, high))) in self.reduced_costs.iter_mut().zip(price_ranges).enumerate() {
            let changed = (*cost - programme.price(index, &changes)).clamp(low, high);
            *cost = if changed.abs() > tie { changed } else { 0.0 };
        }
        Ok(())
    }
}

fn solve_from(
    mut point: Point,
    programme: &Programme,
    settings: Settings,
    controls: &Controls,
    stage: Stage,
) -> Result<Point, Failure> {
    if converge(programme, &mut point, settings, &controls.stop) {
        return Ok(point);
    }
    solve_from_interior(programme, Settings { steps: AIDED_STEPS, ..settings }, controls, stage).map_err(|failure| {
        // The origin is feasible, whatever Clarabel says.
        if failure == Failure::Infeasible { Failure::NotConverged(stage) } else { failure }
    })
}

fn solve_from_interior(
    programme: &Programme,
    settings: Settings,
    controls: &Controls,
    stage: Stage,
) -> Result<Point, Failure> {
    let stop = &controls.stop;
    if controls.start == Start::Mehrotra
        && let Some(mut point) = mehrotra::solve(programme, stop)
        && converge(programme, &mut point, Settings { steps: QUICK_STEPS, ..settings }, stop)
    {
        return Ok(point);
    }
    let is_stopped = || stop.load(Ordering::Relaxed);
    if is_stopped() {
        return Err(Failure::Stopped);
    }
    let (mut point, status) = clarabel_start::solve(programme, stop);
    // Even a stalled iterate is a good start, and only the optimality conditions decide.
    let steps = if status == SolverStatus::PrimalInfeasible { UNAIDED_STEPS } else { settings.steps };
    if converge(programme, &mut point, Settings { steps, ..settings }, stop) {
        return Ok(point);
    }
    Err(match status {
        _ if is_stopped() => Failure::Stopped,
        SolverStatus::Solved => Failure::NotConverged(stage),
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Failure::Infeasible,
        status => Failure::Clarabel(status),
    })
}
