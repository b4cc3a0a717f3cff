//! The whole market's day under one rule.

use super::{Account, Clearing, Delivery, Prices};
use crate::model::{BusId, ByInterval};

/// What the dispatch did at each bus through a day, whatever the rule.
#[derive(Debug, Clone, Default)]
pub(crate) struct DispatchLog {
    pub demand_mw: ByInterval<BusId>,
    pub lmp: ByInterval<BusId>,
    /// Shortage less surplus.
    pub slack_mw: ByInterval<BusId>,
}

/// A slack this small is the solver's rounding.
const UNUSED_MW: f64 = 1e-7;

impl DispatchLog {
    pub fn new(buses: usize, intervals: usize) -> Self {
        let blank = ByInterval::new(buses, intervals);
        Self { demand_mw: blank.clone(), lmp: blank.clone(), slack_mw: blank }
    }

    #[inline]
    pub fn note(&mut self, clearing: &Clearing<'_>) {
        let Clearing { interval, binding, .. } = *clearing;
        self.demand_mw.set(interval, |bus| clearing.demand(bus, binding));
        self.lmp.set(interval, |bus| clearing.lmp(bus));
        self.slack_mw
            .set(interval, |bus| Some(clearing.slack(bus, binding)).filter(|mw| mw.abs() > UNUSED_MW).unwrap_or(0.0));
    }

    /// Shortage and surplus in MWh.
    pub fn slack_mwh(&self, hours: f64) -> (f64, f64) {
        let total = |sign: f64| hours * self.slack_mw.values().iter().map(|mw| (sign * mw).max(0.0)).sum::<f64>();
        (total(1.0), total(-1.0))
    }
}

/// Money in $.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Totals {
    /// All generators' accounts, added up.
    pub generators: Account,
    pub consumer_payment: f64,
    pub shortage_mwh: f64,
    pub surplus_mwh: f64,
    /// The part of the operator's surplus that comes from price differences between buses.
    pub congestion_surplus: f64,
    /// The part that comes from paying units other than their bus's price, or for ramping room.
    pub ramping_surplus: f64,
    /// Uplift, plus the size of every payment away from the bus's price.
    pub discriminatory_payment: f64,
}

impl Totals {
    pub fn of<'a>(
        hours: f64,
        log: &DispatchLog,
        prices: &Prices,
        units: impl Iterator<Item = (Delivery<'a>, Account)>,
    ) -> Self {
        let (mut paid, mut spilled) = (0.0, 0.0);
        for ((price, demand), slack) in
            prices.bus.values().iter().zip(log.demand_mw.values()).zip(log.slack_mw.values())
        {
            paid += price * (demand - slack.max(0.0));
            spilled -= price * slack.min(0.0);
        }
        let (mut at_bus_prices, mut withheld, mut off_price) = (0.0, 0.0, 0.0);
        let accounts = units.map(|(delivery, account)| {
            let (bus_prices, own_prices) = (prices.bus.row(delivery.offer.bus), prices.unit.row(delivery.unit));
            let outputs = delivery.dispatch_mw.iter().zip(delivery.delivered_mw);
            for ((bus_price, own_price), (instruction, mw)) in bus_prices.iter().zip(own_prices).zip(outputs) {
                at_bus_prices += bus_price * instruction;
                withheld += (bus_price - own_price) * mw;
                off_price += ((bus_price - own_price) * mw).abs();
            }
            if !prices.ramp_products.is_empty() {
                withheld -= delivery.side_income(prices, prices).map(|(_, award)| award).sum::<f64>();
            }
            account
        });
        let generators: Account = accounts.sum();
        let (shortage_mwh, surplus_mwh) = log.slack_mwh(hours);
        let forward_congestion: f64 = prices.side.iter().map(|market| market.congestion_surplus).sum();
        Self {
            generators,
            consumer_payment: hours * (paid + prices.side.iter().map(|market| market.demand_pays).sum::<f64>()),
            shortage_mwh,
            surplus_mwh,
            congestion_surplus: hours * (paid + spilled - at_bus_prices + forward_congestion),
            ramping_surplus: hours * withheld,
            discriminatory_payment: generators.uplift + hours * off_price,
        }
    }

    /// What consumers bear in the end. The operator breaks even, so its surplus is theirs, and its deficit too.
    pub fn consumer_cost(&self) -> f64 {
        self.consumer_payment + self.generators.forward - self.operator_surplus()
    }

    pub fn operator_surplus(&self) -> f64 {
        self.consumer_payment - self.generators.revenue - self.generators.uplift + self.generators.penalty
    }
}
