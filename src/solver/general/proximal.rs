//! An exact optimum of a programme, by the proximal method of multipliers (Rockafellar, 1976).
//!
//! Each round finds the saddle point of the Lagrangian plus `ρ/2·|Δx|² − δ/2·|Δy|²`, where Δ is the
//! move from the last round's point. That saddle is unique however degenerate the programme is.
//! Given Δy, each variable's best move is a clipped ratio, so Newton's method runs on Δy alone.
//! ρ and δ then shrink, until the point meets the optimality conditions to rounding.

use std::sync::atomic::{AtomicBool, Ordering};

use super::line_search::LineSearch;
use super::normal_equations::NormalEquations;
use super::programme::{Point, Programme};
use crate::solver::problem::tolerance::{largest_size, max, min};

/// The least `ρ·δ`. Newton's system has a condition number of about its reciprocal.
const LEAST_PRODUCT: f64 = 1e-13;
/// A reduced cost is zero within this share of the prices that make it up.
pub(super) const PRICE_ROUNDING: f64 = 1e-13;
/// A nearly flat offer turns that rounding into millionths of a MW, so past this share of it one more round is tried.
const CLOSE: f64 = 0.03;

#[derive(Debug, Clone, Copy)]
pub(super) struct Settings {
    /// How closely each row must be met. All together may be off by ten times as much.
    pub residual: f64,
    /// The least size that a price is taken to have, for [`PRICE_ROUNDING`].
    pub price_scale: f64,
    /// ρ in the first round.
    pub primal_weight: f64,
    /// δ in the first round.
    pub dual_weight: f64,
    /// The most Newton steps and rounds to take.
    pub steps: usize,
}

/// Moves `point` to an optimum. Returns whether it got there before its steps ran out or it was stopped.
pub(super) fn converge(programme: &Programme, point: &mut Point, settings: Settings, stop: &AtomicBool) -> bool {
    for (value, variable) in point.values.iter_mut().zip(&programme.variables) {
        *value = min(max(*value, variable.low), variable.high);
    }
    let mut method = Method {
        programme,
        settings,
        equations: NormalEquations::new(programme),
        line_search: LineSearch::default(),
        residuals: Vec::new(),
        moves: Vec::new(),
        factorised: Vec::new(),
    };
    let mut accepted = None;
    for round in 0.. {
        let errors = method.centre_on(point);
        let is_met = errors.primal <= 1.0 && errors.dual <= 1.0;
        if is_met && (errors.dual <= CLOSE || accepted.is_some()) {
            return true;
        }
        if accepted.is_some() {
            break;
        }
        accepted = is_met.then(|| point.clone());
        if round > 0 {
            method.reweigh(errors);
        }
        if !method.find_saddle(point, stop) {
            break;
        }
    }
    accepted.map(|accepted| *point = accepted).is_some()
}

/// How far a point is from each kind of optimality condition, as a multiple of what is allowed.
#[derive(Debug, Clone, Copy)]
struct Errors {
    primal: f64,
    dual: f64,
}

/// One variable within a round. Working in moves keeps rounding in proportion to them.
#[derive(Debug, Clone, Copy)]
struct Move {
    /// The best move at the current Δy, if the variable had no bounds.
    wanted: f64,
    least: f64,
    most: f64,
    /// How `wanted` grows with the variable's price: `1/(curvature + ρ)`.
    rate: f64,
}

impl Move {
    #[inline]
    fn taken(&self) -> f64 {
        min(max(self.wanted, self.least), self.most)
    }

    /// Its entry in Newton's `W`.
    #[inline]
    fn weight(&self) -> f64 {
        if self.least <= self.wanted && self.wanted <= self.most && self.least < self.most { self.rate } else { 0.0 }
    }
}

struct Method<'a> {
    programme: &'a Programme,
    /// With the current ρ and δ, and the steps that are left.
    settings: Settings,
    equations: NormalEquations<'a>,
    line_search: LineSearch,
    /// `targets − A·x` at the round's centre.
    residuals: Vec<f64>,
    moves: Vec<Move>,
    /// The `W` of the current factors. Empty once δ has changed.
    factorised: Vec<f64>,
}

impl Method<'_> {
    /// Starts a round at `point`. Each move's `wanted` is left as minus the reduced cost.
    fn centre_on(&mut self, point: &Point) -> Errors {
        let programme = self.programme;
        self.residuals.clone_from(&programme.targets);
        self.moves.clear();
        let mut dual = 0.0;
        for (index, (variable, &value)) in programme.variables.iter().zip(&point.values).enumerate() {
            programme.subtract(index, value, &mut self.residuals);
            let gain = -programme.reduced_cost(index, point);
            let (least, most) = (variable.low - value, variable.high - value);
            if (if gain > 0.0 { most } else { least }) != 0.0 {
                let size = max(programme.price_size(index, &point.duals), self.settings.price_scale);
                dual = max(dual, gain.abs() / (PRICE_ROUNDING * size));
            }
            self.moves.push(Move { wanted: gain, least, most, rate: 0.0 });
        }
        Errors { primal: self.primal_error(&self.residuals), dual }
    }

    /// NaN if any residual is.
    fn primal_error(&self, residuals: &[f64]) -> f64 {
        let total: f64 = residuals.iter().map(|residual| residual.abs()).sum();
        max(largest_size(residuals), total / 10.0) / self.settings.residual
    }

    /// A smaller ρ lets values travel further in a round, and a smaller δ lets duals.
    fn reweigh(&mut self, errors: Errors) {
        let Settings { primal_weight, dual_weight, .. } = &mut self.settings;
        let shrink = 1e-3;
        *primal_weight *= if errors.dual > 1.0 { shrink } else { 1.0 };
        *dual_weight *= if errors.primal > 1.0 { shrink } else { 1.0 };
        // At the least product, the side with the smaller error gives way.
        let excess = max(LEAST_PRODUCT / (*primal_weight * *dual_weight), 1.0);
        if errors.dual > errors.primal {
            *dual_weight *= excess;
        } else {
            *primal_weight *= excess;
        }
        self.factorised.clear();
    }

    /// Moves `point` to the round's saddle point.
    fn find_saddle(&mut self, point: &mut Point, stop: &AtomicBool) -> bool {
        let programme = self.programme;
        let Settings { primal_weight, dual_weight, .. } = self.settings;
        for (step, variable) in self.moves.iter_mut().zip(&programme.variables) {
            step.rate = (variable.curvature + primal_weight).recip();
            step.wanted *= step.rate;
        }
        let mut dual_moves = vec![0.0; self.residuals.len()];
        let mut gradient = Vec::new();
        loop {
            // 1. The gradient in Δy is what the rows still lack.
            gradient.clear();
            gradient.extend(self.residuals.iter().zip(&dual_moves).map(|(lack, moved)| lack - dual_weight * moved));
            let mut travelled = 0.0;
            for (index, taken) in self.moves.iter().map(Move::taken).enumerate().filter(|&(_, taken)| taken != 0.0) {
                programme.subtract(index, taken, &mut gradient);
                travelled += primal_weight * taken * taken;
            }
            if self.settings.steps == 0 || stop.load(Ordering::Relaxed) {
                return false;
            }
            self.settings.steps -= 1;

            // 2. An error that is small beside the round's move does not spoil convergence.
            travelled += dual_weight * dot(&dual_moves, &dual_moves);
            if dot(&gradient, &gradient) <= 0.25 * dual_weight * travelled || self.primal_error(&gradient) <= 0.1 {
                break;
            }

            // 3. Newton's step, for the variables that are now between their bounds.
            self.step(&gradient, &mut dual_moves);
        }
        for ((value, step), variable) in point.values.iter_mut().zip(&self.moves).zip(&programme.variables) {
            *value = match step.wanted {
                wanted if wanted <= step.least => variable.low,
                wanted if wanted >= step.most => variable.high,
                wanted => *value + wanted,
            };
        }
        point.duals.iter_mut().zip(&dual_moves).for_each(|(dual, moved)| *dual += moved);
        true
    }

    fn step(&mut self, gradient: &[f64], dual_moves: &mut [f64]) {
        let dual_weight = self.settings.dual_weight;
        if self.factorised.is_empty() || !self.moves.iter().map(Move::weight).eq(self.factorised.iter().copied()) {
            self.factorised.clear();
            self.factorised.extend(self.moves.iter().map(Move::weight));
            self.equations.factorise(&self.factorised, dual_weight);
        }
        let mut direction = gradient.to_vec();
        self.equations.solve(&mut direction);

        let prices: Vec<f64> = (0..self.moves.len()).map(|index| self.programme.price(index, &direction)).collect();
        self.line_search.reset(dual_weight * dot(&direction, &direction));
        for (step, &price) in self.moves.iter().zip(&prices).filter(|(_, price)| **price != 0.0) {
            let speed = price * step.rate;
            let ends = ((step.least - step.wanted) / speed, (step.most - step.wanted) / speed);
            self.line_search.add(ends, price * speed);
        }
        let length = self.line_search.best_length(dot(gradient, &direction));
        self.moves.iter_mut().zip(&prices).for_each(|(step, price)| step.wanted += length * price * step.rate);
        dual_moves.iter_mut().zip(&direction).for_each(|(moved, change)| *moved += length * change);
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
