//! A nearly optimal point of a programme, by Mehrotra's predictor-corrector method on the normal equations.
//!
//! Those are a fraction of the size of Clarabel's system, so this is the quick start after a hand-over.
//! It proves nothing. Where it stalls, or its point cannot be made exact, Clarabel is asked.

use std::sync::atomic::{AtomicBool, Ordering};

use super::normal_equations::NormalEquations;
use super::programme::{Point, Programme, Variable};
use crate::solver::problem::tolerance::{largest_size, max};

/// Fifteen to forty are usual.
const MOST_ITERATIONS: usize = 80;
/// The mean product of a gap and its price at the start and at the end, in MW times the largest cost.
const FIRST_PRODUCT: f64 = 300.0;
const LAST_PRODUCT: f64 = 1e-11;
/// A variable starts this many MW inside its bounds, where it has the room.
const FIRST_GAP: f64 = 300.0;
/// How closely the rows and the reduced costs must be met. The proximal method supplies the rest.
const MOST_ERROR: f64 = 1e-2;
/// A step goes this share of the way to the nearest bound.
const STEP_SHARE: f64 = 0.995;
/// ρ and δ, for a largest cost of 1. They keep Newton's system regular with free variables and dependent rows.
const PRIMAL_WEIGHT: f64 = 1e-11;
const DUAL_WEIGHT: f64 = 1e-5;
/// ρ is at least what a bound this many MW away would add, or free variables would swamp the rest in early steps.
const FARTHEST_GAP: f64 = 1e4;

/// One finite bound of a variable that is not fixed.
#[derive(Debug, Clone, Copy)]
struct Bound {
    variable: usize,
    /// +1 for a low bound, and −1 for a high one.
    sign: f64,
    /// The variable's distance from the bound, and the bound's price. Both stay above zero.
    gap: f64,
    price: f64,
    /// The change in `gap·price` that the step aims for.
    aim: f64,
    gap_step: f64,
    price_step: f64,
}

#[derive(Debug, Clone, Copy)]
struct Lengths {
    primal: f64,
    dual: f64,
}

struct Method<'a> {
    programme: &'a Programme,
    largest_cost: f64,
    equations: NormalEquations<'a>,
    point: Point,
    step: Point,
    bounds: Vec<Bound>,
    /// `targets − A·x`.
    residuals: Vec<f64>,
    /// By variable: its bounds' prices less its reduced cost.
    gains: Vec<f64>,
    /// Newton's `W`, which is zero for a fixed variable.
    weights: Vec<f64>,
}

/// Absent if the method stalls or is stopped.
pub(super) fn solve(programme: &Programme, stop: &AtomicBool) -> Option<Point> {
    let mut method = Method::new(programme);
    let last_product = LAST_PRODUCT * method.largest_cost;
    for _ in 0..MOST_ITERATIONS {
        // 1. Stop once the optimality conditions nearly hold.
        method.find_residuals();
        let product = method.mean_product(Lengths { primal: 0.0, dual: 0.0 });
        let error = max(largest_size(&method.residuals), largest_size(&method.gains));
        if product <= last_product && error <= MOST_ERROR {
            return Some(method.point);
        }
        if !(product + error).is_finite() || stop.load(Ordering::Relaxed) {
            break;
        }
        method.factorise(product);

        // 2. Predict: the step that would take every product to zero.
        method.bounds.iter_mut().for_each(|bound| bound.aim = -bound.gap * bound.price);
        let lengths = method.find_step();

        // 3. Correct for that step's curvature, and keep to the centre as far as it fell short.
        let centre = product * (method.mean_product(lengths) / product).powi(3);
        method.bounds.iter_mut().for_each(|bound| bound.aim += centre - bound.gap_step * bound.price_step);
        let lengths = method.find_step();
        method.advance(Lengths { primal: STEP_SHARE * lengths.primal, dual: STEP_SHARE * lengths.dual });
    }
    None
}

impl<'a> Method<'a> {
    /// Starts well inside the bounds, with every product of a gap and its price equal.
    fn new(programme: &'a Programme) -> Self {
        let mut point = programme.origin();
        let mut bounds = Vec::new();
        let largest_cost = programme.variables.iter().map(|variable| variable.cost.abs()).fold(1.0, max);
        for (index, (variable, value)) in programme.variables.iter().zip(&mut point.values).enumerate() {
            let Variable { low, high, .. } = *variable;
            let inset = ((high - low) / 2.0).min(FIRST_GAP);
            *value = (high - inset).min(0.0).max(low + inset);
            for (sign, gap) in [(1.0, *value - low), (-1.0, high - *value)] {
                if gap.is_finite() && !is_fixed(variable) {
                    let price = FIRST_PRODUCT * largest_cost / gap;
                    bounds.push(Bound { variable: index, sign, gap, price, aim: 0.0, gap_step: 0.0, price_step: 0.0 });
                }
            }
        }
        Self {
            programme,
            largest_cost,
            equations: NormalEquations::new(programme),
            step: programme.origin(),
            bounds,
            residuals: Vec::new(),
            gains: point.values.clone(),
            weights: point.values.clone(),
            point,
        }
    }

    fn find_residuals(&mut self) {
        let programme = self.programme;
        self.residuals.clone_from(&programme.targets);
        for (index, (variable, gain)) in programme.variables.iter().zip(&mut self.gains).enumerate() {
            programme.subtract(index, self.point.values[index], &mut self.residuals);
            *gain = if is_fixed(variable) { 0.0 } else { -programme.reduced_cost(index, &self.point) };
        }
        self.bounds.iter().for_each(|bound| self.gains[bound.variable] += bound.sign * bound.price);
    }

    /// The mean of `gap·price` after a step of these lengths.
    fn mean_product(&self, Lengths { primal, dual }: Lengths) -> f64 {
        let product = |bound: &Bound| (bound.gap + primal * bound.gap_step) * (bound.price + dual * bound.price_step);
        self.bounds.iter().map(product).sum::<f64>() / self.bounds.len().max(1) as f64
    }

    fn factorise(&mut self, product: f64) {
        let primal_weight = max(PRIMAL_WEIGHT * self.largest_cost, product / FARTHEST_GAP.powi(2));
        for (weight, variable) in self.weights.iter_mut().zip(&self.programme.variables) {
            *weight = if is_fixed(variable) { f64::INFINITY } else { variable.curvature + primal_weight };
        }
        self.bounds.iter().for_each(|bound| self.weights[bound.variable] += bound.price / bound.gap);
        self.weights.iter_mut().for_each(|weight| *weight = weight.recip());
        self.equations.factorise(&self.weights, DUAL_WEIGHT / self.largest_cost);
    }

    /// Newton's step toward the bounds' aims, and how much of it keeps the gaps and the prices above zero.
    fn find_step(&mut self) -> Lengths {
        let Point { values, duals } = &mut self.step;
        values.copy_from_slice(&self.gains);
        self.bounds.iter().for_each(|bound| values[bound.variable] += bound.sign * bound.aim / bound.gap);
        duals.copy_from_slice(&self.residuals);
        for (index, (value, weight)) in values.iter().zip(&self.weights).enumerate() {
            self.programme.subtract(index, value * weight, duals);
        }
        self.equations.solve(duals);
        for (index, (value, weight)) in values.iter_mut().zip(&self.weights).enumerate() {
            *value = weight * (*value + self.programme.price(index, duals));
        }
        let (mut gap_fall, mut price_fall) = (1.0, 1.0);
        for bound in &mut self.bounds {
            bound.gap_step = bound.sign * values[bound.variable];
            bound.price_step = (bound.aim - bound.price * bound.gap_step) / bound.gap;
            gap_fall = max(gap_fall, -bound.gap_step / bound.gap);
            price_fall = max(price_fall, -bound.price_step / bound.price);
        }
        Lengths { primal: gap_fall.recip(), dual: price_fall.recip() }
    }

    fn advance(&mut self, Lengths { primal, dual }: Lengths) {
        self.point.values.iter_mut().zip(&self.step.values).for_each(|(value, step)| *value += primal * step);
        self.point.duals.iter_mut().zip(&self.step.duals).for_each(|(value, step)| *value += dual * step);
        for bound in &mut self.bounds {
            bound.gap += primal * bound.gap_step;
            bound.price += dual * bound.price_step;
        }
    }
}

/// A range this narrow has no inside to speak of.
fn is_fixed(variable: &Variable) -> bool {
    variable.high - variable.low < 1e-6
}
