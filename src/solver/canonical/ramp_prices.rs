//! One device's ramp prices Δ, given its schedule and its bus's prices.
//!
//! Each interval needs `price + Δ_next − Δ` among the prices that support its output. An interval
//! strictly inside a step allows one such price, and so ties its two Δs into a *run*. A run that
//! holds a slack ramp is fixed by it; any other run can shift as a whole.

use std::ops::Range;

use crate::solver::problem::tolerance::{max, min};
use crate::solver::problem::window::{IntervalOffer, Window};

/// What optimality asks of one offer.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Support {
    /// The range of the device's own price.
    pub price: (f64, f64),
    /// Whether the ramp into the offer is at its upward or downward limit.
    pub rises_fully: bool,
    pub falls_fully: bool,
}

impl Support {
    /// For an offer that reaches `mw` by `step`, which is NaN where nothing came before.
    #[inline(always)]
    pub fn of(window: &Window, offer: &IntervalOffer, step: f64, mw: f64, tight: f64) -> Self {
        Self {
            price: window.supporting_prices(offer, mw, tight),
            rises_fully: step >= offer.up - tight,
            falls_fully: -step >= offer.down - tight,
        }
    }

    #[inline]
    pub fn is_marginal(&self) -> bool {
        self.price.0 == self.price.1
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

/// Ramps that marginal intervals tie together.
#[derive(Debug, Clone)]
pub(crate) struct Run {
    pub ramps: Range<usize>,
    /// Whether the ramp before or after it is slack and tied to it.
    pub is_fixed_before: bool,
    pub is_fixed_after: bool,
}

impl Run {
    pub fn can_shift(&self) -> bool {
        !self.is_fixed_before && !self.is_fixed_after
    }

    /// Sets `ramp_prices` so that `Δ − Δ_next = gap(interval)` along the run. One that can shift
    /// starts at zero.
    #[inline]
    pub fn accumulate(&self, gap: impl Fn(usize) -> f64, ramp_prices: &mut [f64]) {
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
pub(crate) fn runs(supports: &[Support]) -> impl Iterator<Item = Run> {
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
        run.accumulate(|at| prices[at] - supports[at].price.0, ramp_prices);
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
        let (mut low, mut high) = (own_price(last) - supports[last].price.1, own_price(last) - supports[last].price.0);
        if let Some(before) = ramps.start.checked_sub(1) {
            low = max(low, supports[before].price.0 - own_price(before));
            high = min(high, supports[before].price.1 - own_price(before));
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
