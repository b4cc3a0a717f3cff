//! One device's ramp prices Δ, given its schedule and its bus's prices.
//!
//! Each interval needs `price + Δ_next − Δ` among the prices that support its output. An interval
//! strictly inside a step allows one such price, and so ties its two Δs into a *run*. A run that
//! holds a slack ramp is fixed by it; any other run can shift as a whole.

use std::ops::Range;

use crate::solver::linalg::dense::{Terms, evaluate, zeroed};
use crate::solver::linalg::least_squares::LeastSquares;
use crate::solver::problem::tolerance::{max, min};
use crate::solver::problem::window::{IntervalOffer, Window};

/// What optimality asks of one offer.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Support {
    /// The range of the device's own price.
    pub low: f64,
    pub high: f64,
    /// Whether the ramp into the offer is at its upward or downward limit.
    pub rises_fully: bool,
    pub falls_fully: bool,
}

impl Support {
    pub const ANY_PRICE: Self =
        Self { low: f64::NEG_INFINITY, high: f64::INFINITY, rises_fully: false, falls_fully: false };

    /// For an offer that reaches `mw` by `step`, which is NaN where nothing came before.
    #[inline(always)]
    pub fn of(window: &Window, offer: &IntervalOffer, step: f64, mw: f64, tight: f64) -> Self {
        let (low, high) = window.supporting_prices(offer, mw, tight);
        Self { low, high, rises_fully: step >= offer.up - tight, falls_fully: -step >= offer.down - tight }
    }

    #[inline]
    pub fn is_marginal(&self) -> bool {
        self.low == self.high
    }

    #[inline]
    pub fn is_ramping(&self) -> bool {
        self.rises_fully | self.falls_fully
    }

    /// The range of Δ.
    #[inline]
    pub fn ramp_price(&self) -> (f64, f64) {
        (if self.falls_fully { f64::NEG_INFINITY } else { 0.0 }, if self.rises_fully { f64::INFINITY } else { 0.0 })
    }
}

/// The supports of one device's offers at `output`.
#[inline]
pub(crate) fn supports(window: &Window, device: usize, output: &[f64], tight: f64) -> impl Iterator<Item = Support> {
    let span = window.span(device);
    let mut before = window.devices[device].start.unwrap_or(f64::NAN);
    window.offers[span.clone()]
        .iter()
        .zip(&output[span])
        .map(move |(offer, &mw)| Support::of(window, offer, mw - std::mem::replace(&mut before, mw), mw, tight))
}

/// Whether a binding ramp leads into an interval or out of it.
#[inline]
pub(crate) fn touches_ramp(supports: &[Support], at: usize) -> bool {
    supports[at].is_ramping() || supports.get(at + 1).is_some_and(Support::is_ramping)
}

/// Ramps that marginal intervals tie together.
#[derive(Debug, Clone)]
struct Run {
    ramps: Range<usize>,
    /// Whether the ramp before or after it is slack and tied to it.
    is_fixed_before: bool,
    is_fixed_after: bool,
}

impl Run {
    fn can_shift(&self) -> bool {
        !self.is_fixed_before && !self.is_fixed_after
    }

    /// Sets `ramp_prices` so that `Δ − Δ_next = gap(interval)` along the run. One that can shift
    /// starts at zero.
    #[inline]
    fn accumulate(&self, gap: impl Fn(usize) -> f64, ramp_prices: &mut [f64]) {
        let mut value = 0.0;
        if self.is_fixed_after {
            for at in self.ramps.clone().rev() {
                value += gap(at);
                ramp_prices[at] = value;
            }
            return;
        }
        for at in self.ramps.clone() {
            if at > self.ramps.start || self.is_fixed_before {
                value -= gap(at - 1);
            }
            ramp_prices[at] = value;
        }
    }
}

/// The runs of binding ramps in a device.
#[inline]
fn runs(supports: &[Support]) -> impl Iterator<Item = Run> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + supports[end..].iter().position(Support::is_ramping)?;
        end = start + 1;
        while end < supports.len() && supports[end].is_ramping() && supports[end - 1].is_marginal() {
            end += 1;
        }
        Some(Run {
            ramps: start..end,
            is_fixed_before: start > 0 && supports[start - 1].is_marginal(),
            is_fixed_after: supports[end - 1].is_marginal(),
        })
    })
}

/// Sets the least ramp prices that fit `prices`, where each run can be settled on its own.
/// Returns false if two runs that can shift are neighbours.
#[inline]
pub(crate) fn settle_separately(supports: &[Support], prices: &[f64], ramp_prices: &mut [f64]) -> bool {
    let mut can_shift = false;
    for run in runs(supports) {
        run.accumulate(|at| prices[at] - supports[at].low, ramp_prices);
        can_shift |= run.can_shift();
    }
    if !can_shift {
        return true;
    }
    let mut shifted_up_to = usize::MAX;
    for Run { ramps, .. } in runs(supports).filter(Run::can_shift) {
        if std::mem::replace(&mut shifted_up_to, ramps.end) == ramps.start {
            return false;
        }
        let own_price = |at: usize| prices[at] + ramp_prices.get(at + 1).unwrap_or(&0.0) - ramp_prices[at];
        let last = ramps.end - 1;
        let (mut low, mut high) = (own_price(last) - supports[last].high, own_price(last) - supports[last].low);
        if let Some(before) = ramps.start.checked_sub(1) {
            low = max(low, supports[before].low - own_price(before));
            high = min(high, supports[before].high - own_price(before));
        }
        for at in ramps.clone() {
            let (floor, ceiling) = supports[at].ramp_price();
            (low, high) = (max(low, floor - ramp_prices[at]), min(high, ceiling - ramp_prices[at]));
        }
        let centre = -ramp_prices[ramps.clone()].iter().sum::<f64>() / ramps.len() as f64;
        let shift = min(max(centre, low), high);
        ramp_prices[ramps].iter_mut().for_each(|price| *price += shift);
    }
    true
}

/// One device's ramp prices, as affine forms in the variables of a least-squares problem.
#[derive(Debug, Default)]
pub(crate) struct RampForms {
    /// By interval, and one more that stays zero.
    constants: Vec<f64>,
    terms: Vec<Vec<(usize, f64)>>,
    own_terms: Vec<(usize, f64)>,
}

impl RampForms {
    /// Adds the device's squares and ranges, with a new variable for each run that can shift.
    /// `moves(interval)` says how its bus's price depends on the others. Returns how many there then are.
    pub fn add_to<'a>(
        &mut self,
        problem: &mut LeastSquares,
        supports: &[Support],
        prices: &[f64],
        moves: impl Fn(usize) -> &'a Terms,
    ) -> usize {
        zeroed(&mut self.constants, supports.len() + 1);
        self.terms.resize_with(supports.len() + 1, Vec::new);
        self.terms.iter_mut().for_each(Vec::clear);
        for run in runs(supports) {
            run.accumulate(|at| prices[at] - supports[at].low, &mut self.constants);
            // The terms build up along the run as the constants do.
            let sum = &mut self.own_terms;
            sum.clear();
            sum.extend(run.can_shift().then(|| (problem.add_variable(), 1.0)));
            for step in 0..run.ramps.len() {
                let at = if run.is_fixed_after { run.ramps.end - 1 - step } else { run.ramps.start + step };
                if run.is_fixed_after {
                    sum.extend_from_slice(moves(at));
                } else if step > 0 || run.is_fixed_before {
                    sum.extend(negated(moves(at - 1)));
                }
                let (low, high) = supports[at].ramp_price();
                problem.add_square(self.constants[at], sum);
                problem.add_range(self.constants[at], sum, low, high);
                self.terms[at].clone_from(sum);
            }
        }
        for at in (0..supports.len()).filter(|&at| !supports[at].is_marginal() && touches_ramp(supports, at)) {
            self.own_terms.clear();
            self.own_terms.extend(moves(at).iter().chain(&self.terms[at + 1]).copied().chain(negated(&self.terms[at])));
            let own_price = prices[at] + self.constants[at + 1] - self.constants[at];
            problem.add_range(own_price, &self.own_terms, supports[at].low, supports[at].high);
        }
        problem.variable_count()
    }

    pub fn evaluate(&self, point: &[f64], ramp_prices: &mut [f64]) {
        for (at, price) in ramp_prices.iter_mut().enumerate() {
            *price = self.constants[at] + evaluate(&self.terms[at], point);
        }
    }
}

fn negated(terms: &Terms) -> impl Iterator<Item = (usize, f64)> {
    terms.iter().map(|&(variable, value)| (variable, -value))
}
