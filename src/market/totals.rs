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
    /// All units' accounts, added up. A flexible load is a consumer, so its energy, revenue and cost are left out.
    pub generators: Account,
    /// Of generators and batteries.
    pub generator_profit: f64,
    /// With what flexible loads pay.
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
        let mut loads = Account::default();
        let accounts = units.map(|(delivery, account)| {
            let (bus_prices, own_prices) = (prices.bus.row(delivery.offer.bus), prices.unit.row(delivery.unit));
            let outputs = delivery.dispatch_mw.iter().zip(delivery.delivered_mw);
            let mut trade = |price_gap: f64, mw: f64| {
                withheld += price_gap * mw;
                off_price += (price_gap * mw).abs();
            };
            for (at, ((bus_price, own_price), (instruction, &mw))) in
                bus_prices.iter().zip(own_prices).zip(outputs).enumerate()
            {
                at_bus_prices += bus_price * instruction;
                match delivery.battery.map(|log| log.flows[at]) {
                    None => trade(bus_price - own_price, mw),
                    Some(flows) => {
                        trade(bus_price - own_price, flows.discharge_mw);
                        trade(bus_price - prices.charge.row(delivery.unit)[at], -flows.charge_mw);
                    }
                }
            }
            if !prices.ramp_products.is_empty() {
                withheld -= delivery.side_income(prices, prices).map(|(_, award)| award).sum::<f64>();
            }
            if !delivery.truth.is_flexible_load() {
                return account;
            }
            loads = [loads, account].into_iter().sum();
            Account { energy_mwh: 0.0, revenue: 0.0, cost: 0.0, ..account }
        });
        let generators: Account = accounts.sum();
        let (shortage_mwh, surplus_mwh) = log.slack_mwh(hours);
        let forward_congestion: f64 = prices.side.iter().map(|market| market.congestion_surplus).sum();
        let side_payments: f64 = prices.side.iter().map(|market| market.demand_pays).sum();
        Self {
            generators,
            generator_profit: generators.profit() - Account { revenue: 0.0, cost: 0.0, ..loads }.profit(),
            consumer_payment: hours * (paid + side_payments) - loads.revenue,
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
