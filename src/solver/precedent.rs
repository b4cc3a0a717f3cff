//! A solved window, and the test of whether its canonical solution also solves a slightly different one.
//!
//! The dispatch and each of the three priorities is a convex problem, so a solution stays canonical while
//! it stays feasible and the constraints that bind at it stay the same.

use super::problem::solution::Solution;
use super::problem::tolerance::{PowerTolerance, PriceTolerance};
use super::problem::window::Window;

/// A limit or a price this many tolerances away is clearly not met.
const CLEAR: f64 = 10.0;

/// How a unit's offer differs from the one that it made in the precedent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OfferChange {
    None,
    RampLimits,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Limit {
    Binds,
    Slack,
    /// Broken, or too near to call.
    Unclear,
}

/// The limits on one step, up and down.
type RampStatus = [Limit; 2];

pub(crate) struct Precedent {
    pub solution: Solution,
    /// By unit.
    starts: Vec<Option<f64>>,
    is_pinned: Vec<bool>,
    /// By unit, then by interval.
    ramps: Vec<RampStatus>,
    power: PowerTolerance,
    price_margin: f64,
}

impl Precedent {
    /// `starts` has one for each unit, as [`Window::fill`] took them.
    pub fn new(window: &Window, solution: &Solution, starts: &[Option<f64>]) -> Self {
        let mut precedent = Self {
            solution: solution.clone(),
            starts: starts.to_vec(),
            is_pinned: Vec::new(),
            ramps: Vec::new(),
            power: PowerTolerance::new(window.scale_mw()),
            price_margin: CLEAR * PriceTolerance::new(&solution.prices).check,
        };
        precedent.is_pinned = (0..starts.len()).map(|unit| precedent.pins(window, unit)).collect();
        precedent.ramps = (0..starts.len()).flat_map(|unit| precedent.ramp_status(window, unit)).collect();
        precedent
    }

    /// Whether the solution is also that of `window`, which differs only in its `starts` and by `changes` to offers.
    pub fn holds_for(&self, window: &Window, starts: &[Option<f64>], changes: &[OfferChange]) -> bool {
        changes.iter().enumerate().all(|(unit, &change)| {
            if change == OfferChange::None && starts[unit] == self.starts[unit] {
                return true;
            }
            if window.devices[unit].is_battery {
                return false;
            }
            let is_clear = |status: RampStatus| !status.contains(&Limit::Unclear);
            let stays_pinned =
                || self.is_pinned[unit] && self.pins(window, unit) && self.ramp_status(window, unit).all(is_clear);
            let binds_alike = || {
                let mut statuses = self.ramp_status(window, unit).zip(&self.ramps[window.span(unit)]);
                statuses.all(|(now, then)| now == *then && is_clear(now))
            };
            change != OfferChange::Other && binds_alike() || stays_pinned()
        })
    }

    /// Whether the bus's prices alone hold the unit at a limit or a step's edge throughout. It then shapes no price.
    fn pins(&self, window: &Window, unit: usize) -> bool {
        let (solution, rounding) = (&self.solution, self.power.residual);
        window.offers[window.span(unit)].iter().enumerate().all(|(at, offer)| {
            let mw = solution.output(unit, at);
            let price = solution.lmp(window.devices[unit].bus, at);
            let (low, high) = window.supporting_prices(offer, mw, rounding);
            (offer.min - rounding..=offer.max + rounding).contains(&mw)
                && (low + self.price_margin..high - self.price_margin).contains(&price)
                && solution.ramp_price(unit, at) == 0.0
        })
    }

    fn ramp_status(&self, window: &Window, unit: usize) -> impl Iterator<Item = RampStatus> {
        let status = |room: f64| match room {
            _ if room > CLEAR * self.power.tight => Limit::Slack,
            _ if room.abs() <= self.power.residual => Limit::Binds,
            _ => Limit::Unclear,
        };
        let mut before = window.devices[unit].start;
        window.offers[window.span(unit)].iter().zip(&self.solution.output[window.span(unit)]).map(
            move |(offer, &mw)| {
                let step = before.replace(mw).map(|before| mw - before);
                step.map_or([Limit::Slack; 2], |step| [offer.up - step, offer.down + step].map(status))
            },
        )
    }
}
