//! A battery's day: what it did, and what it could have earned at its two prices.

use crate::model::{Flows, IntervalId, Offer, Storage};
use crate::solver::{BatteryOffer, BatterySchedule};

/// By interval.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BatteryLog {
    pub flows: Vec<Flows>,
    /// At the interval's end.
    pub stored_mwh: Vec<f64>,
}

impl BatteryLog {
    pub fn new(intervals: usize) -> Self {
        Self { flows: vec![Flows::default(); intervals], stored_mwh: vec![0.0; intervals] }
    }
}

/// A battery's offer beside the prices that it faces through a day. Money is in $/h, summed over intervals.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BatteryTrade<'a> {
    pub offer: &'a Offer,
    pub discharge_prices: &'a [f64],
    pub charge_prices: &'a [f64],
}

impl BatteryTrade<'_> {
    /// The offer less the prices, so that its cost is minus the offered surplus.
    pub fn net_offer(&self, at: usize) -> BatteryOffer {
        let interval = IntervalId::new(at);
        let (min, max) = self.offer.limits(interval);
        let (bid, offer) = self.offer.marginal_range(interval, 0.0, 0.0);
        BatteryOffer {
            charge_mw: -min,
            discharge_mw: max,
            bid: bid - self.charge_prices[at],
            offer: offer - self.discharge_prices[at],
            slope: 2.0 * self.offer.cost.quadratic,
        }
    }

    /// How much more offered surplus than `flows` each interval's own best would earn, whatever the store holds.
    pub fn interval_regret(&self, flows: &[Flows]) -> f64 {
        let regret = |(at, &flows): (usize, &Flows)| {
            let offer = self.net_offer(at);
            offer.cost(flows) - offer.cost(offer.cheapest_flows())
        };
        flows.iter().enumerate().map(regret).sum()
    }

    /// How much more the best schedule within `storage` earns.
    pub fn regret(&self, storage: &Storage, hours: f64, flows: &[Flows], search: &mut BatterySchedule) -> f64 {
        let offers = (0..flows.len()).map(|at| self.net_offer(at));
        let earned: f64 = offers.clone().zip(flows).map(|(offer, &flows)| -offer.cost(flows)).sum();
        search.best_surplus(storage, hours, offers) - earned
    }
}
