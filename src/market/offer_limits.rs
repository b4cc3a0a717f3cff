//! The rulebook's limits on an offer, and the points at which offers are tested.

use crate::model::{Bid, Generator, IntervalId, Offer, Rulebook};

/// A marginal offer at one end of a cost step, in $/MWh.
#[derive(Clone, Copy)]
pub(super) struct TestedPoint {
    pub true_cost: f64,
    pub offered: f64,
    pub is_charging: bool,
}

/// Both ends of each cost step within the declared limits, in every interval in which the offer may differ.
pub(super) fn tested_points(unit: &Generator, offer: &Offer) -> impl Iterator<Item = TestedPoint> {
    let lengths = [&offer.adder, &offer.min_mw, &offer.capacity_mw].map(|series| series.values().len());
    let intervals = IntervalId::all(lengths.into_iter().fold(1, usize::max));
    intervals.flat_map(move |interval| {
        let (min, max) = offer.limits(interval);
        let steps = &unit.cost.steps;
        // A step that only touches a limit is not offered, unless the limits leave no room at all.
        let last = steps.partition_point(|step| step.up_to_mw < max);
        let first = steps.partition_point(|step| step.up_to_mw <= min).min(last);
        // A battery always makes both a bid and an offer.
        let (first, last) = if unit.is_battery() { (0, 1) } else { (first, last) };
        (first..=last).flat_map(move |step| {
            let from_mw = if step == first { min } else { steps[step - 1].up_to_mw };
            [from_mw, steps[step].up_to_mw.min(max)].map(|mw| TestedPoint {
                true_cost: unit.cost.marginal_on(step, mw),
                offered: offer.cost.marginal_on(step, mw) + offer.adder.at(interval),
                is_charging: unit.is_battery() && step == 0,
            })
        })
    })
}

impl Rulebook {
    /// What the offer limits leave of one unit's bid.
    pub fn limited(&self, unit: &Generator, bid: &Bid, hours: f64) -> Bid {
        let limits = &self.offers;
        let bid = bid.clone().with_shares_at_least(limits.least_ramp_share, limits.least_capacity_share);
        if limits.cap.or(limits.floor).is_none() || !bid.changes_prices() {
            return bid;
        }
        let largest_factor = |TestedPoint { true_cost, offered, .. }| {
            let lowest = limits.floor.map_or(f64::NEG_INFINITY, |floor| floor.min(true_cost));
            let highest = limits.cap.map_or(f64::INFINITY, |cap| cap.max(true_cost));
            let allowed = offered.clamp(lowest, highest);
            if allowed == offered { 1.0 } else { (allowed - true_cost) / (offered - true_cost) }
        };
        let offer = Offer::new(unit, &bid, hours);
        bid.with_prices_scaled(tested_points(unit, &offer).map(largest_factor).fold(1.0, f64::min))
    }
}
