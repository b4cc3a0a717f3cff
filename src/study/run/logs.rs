//! The four logs of a played day.

use serde::{Deserialize, Serialize};

use crate::market::{Rule, Totals};
use crate::model::{Flows, IntervalId};
use crate::study::{Sink, record};
use crate::world::Day;

/// A step this close to a declared ramp limit is at it.
const AT_LIMIT_MW: f64 = 1e-6;

/// Which tables `run` writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RunLog {
    /// `intervals`, `buses`, `profits` and `market`.
    Intervals,
    /// Only `profits` and `market`.
    Days,
    /// All four, and each window's forecast and plan in `plans`.
    Windows,
}

record! {
    IntervalRow in "intervals.csv" {
        rule: &'a str, day: u64, interval: usize, agent: &'a str, generator: &'a str, bus: &'a str,
        dispatch_mw: f64, delivered_mw: f64, lmp: f64, price: f64, revenue: f64, cost: f64,
        /// `up` or `down` where the step into this interval is at the declared limit.
        ramp_limit: Option<&'a str>,
        charge_mw: Option<f64>, discharge_mw: Option<f64>, stored_mwh: Option<f64>, charge_price: Option<f64>,
        /// Whether a battery both charges and discharges.
        split: Option<bool>,
    }
}

record! {
    BusRow in "buses.csv" {
        rule: &'a str, day: u64, interval: usize, bus: &'a str, demand_mw: f64, price: f64, shortage_mw: f64,
        surplus_mw: f64, lmp: f64, ramp_up_price: Option<f64>, ramp_down_price: Option<f64>,
    }
}

record! {
    ProfitRow in "profits.csv" {
        rule: &'a str, day: u64, agent: &'a str, generator: &'a str, energy_mwh: f64, revenue: f64, cost: f64,
        loc: Option<f64>, make_whole: f64, uplift: f64, penalty: f64, profit: f64, deviation_mwh: f64,
        forward: f64, mitigated: bool,
    }
}

record! {
    MarketRow in "market.csv" {
        rule: &'a str, day: u64, consumer_payment: f64, generator_revenue: f64, uplift: f64, operator_surplus: f64,
        production_cost: f64, shortage_mwh: f64, surplus_mwh: f64, penalty: f64, loc: Option<f64>, make_whole: f64,
        congestion_surplus: f64, ramping_surplus: f64, forward: f64, consumer_cost: f64,
    }
}

/// One day under one rule, ready to be written down.
pub(crate) struct DayLog<'a> {
    pub rule: Rule,
    pub number: u64,
    pub day: Day<'a>,
}

impl DayLog<'_> {
    pub fn write_intervals(&self, sink: &mut dyn Sink) {
        let (scenario, prices, log) = (self.day.scenario(), self.day.prices(self.rule), self.day.log());
        let (rule, hours, intervals) = (self.rule.to_string(), scenario.market.hours(), scenario.market.intervals);
        let mut side_income = vec![0.0; intervals];
        for (unit, delivery) in scenario.generators.iter().zip(self.day.deliveries()) {
            side_income.fill(0.0);
            delivery.side_income(prices, prices).for_each(|(interval, income)| side_income[interval.index()] += income);
            let mut before = delivery.offer.initial_mw;
            for (at, (&dispatch_mw, &delivered_mw)) in
                delivery.dispatch_mw.iter().zip(delivery.delivered_mw).enumerate()
            {
                let price = prices.unit.row(delivery.unit)[at];
                let ramp = delivery.offer.ramp(IntervalId::new(at));
                let ramp_limit = match before.replace(delivered_mw).map(|before| dispatch_mw - before) {
                    Some(step) if step >= ramp.up - AT_LIMIT_MW => Some("up"),
                    Some(step) if -step >= ramp.down - AT_LIMIT_MW => Some("down"),
                    _ => None,
                };
                let flows = delivery.battery.map(|battery| battery.flows[at]);
                IntervalRow {
                    rule: &rule,
                    day: self.number,
                    interval: at + 1,
                    agent: &scenario.agents[unit.agent].name,
                    generator: &unit.name,
                    bus: &scenario.network.buses[unit.bus],
                    dispatch_mw,
                    delivered_mw,
                    lmp: log.lmp.row(unit.bus)[at],
                    price,
                    revenue: hours * (delivery.sales(prices, at) + side_income[at]),
                    cost: hours * delivery.true_cost(at),
                    ramp_limit,
                    charge_mw: flows.map(|flows| flows.charge_mw),
                    discharge_mw: flows.map(|flows| flows.discharge_mw),
                    stored_mwh: delivery.battery.map(|battery| battery.stored_mwh[at]),
                    charge_price: flows.map(|_| prices.charge.row(delivery.unit)[at]),
                    split: flows.map(Flows::is_split),
                }
                .write(sink);
            }
        }
        for at in 0..intervals {
            let product = prices.ramp_products.get(at);
            for (index, bus) in scenario.network.buses.iter_enumerated() {
                BusRow {
                    rule: &rule,
                    day: self.number,
                    interval: at + 1,
                    bus,
                    demand_mw: log.demand_mw.row(index)[at],
                    price: prices.bus.row(index)[at],
                    shortage_mw: log.slack_mw.row(index)[at].max(0.0),
                    surplus_mw: (-log.slack_mw.row(index)[at]).max(0.0),
                    lmp: log.lmp.row(index)[at],
                    ramp_up_price: product.map(|product| product.up),
                    ramp_down_price: product.map(|product| product.down),
                }
                .write(sink);
            }
        }
    }

    pub fn write_day(&self, totals: &Totals, sink: &mut dyn Sink) {
        let (scenario, rule) = (self.day.scenario(), self.rule.to_string());
        for (index, unit) in scenario.generators.iter_enumerated() {
            let account = self.day.account(self.rule, index);
            ProfitRow {
                rule: &rule,
                day: self.number,
                agent: &scenario.agents[unit.agent].name,
                generator: &unit.name,
                energy_mwh: account.energy_mwh,
                revenue: account.revenue,
                cost: account.cost,
                loc: account.loc,
                make_whole: account.make_whole,
                uplift: account.uplift,
                penalty: account.penalty,
                profit: account.profit(),
                deviation_mwh: account.deviation_mwh,
                forward: account.forward,
                mitigated: self.day.is_mitigated(index),
            }
            .write(sink);
        }
        MarketRow {
            rule: &rule,
            day: self.number,
            consumer_payment: totals.consumer_payment,
            generator_revenue: totals.generators.revenue,
            uplift: totals.generators.uplift,
            operator_surplus: totals.operator_surplus(),
            production_cost: totals.generators.cost,
            shortage_mwh: totals.shortage_mwh,
            surplus_mwh: totals.surplus_mwh,
            penalty: totals.generators.penalty,
            loc: totals.generators.loc,
            make_whole: totals.generators.make_whole,
            congestion_surplus: totals.congestion_surplus,
            ramping_surplus: totals.ramping_surplus,
            forward: totals.generators.forward,
            consumer_cost: totals.consumer_cost(),
        }
        .write(sink);
    }
}
