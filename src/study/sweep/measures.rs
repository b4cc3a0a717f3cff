//! What a sweep measures on each day, under each rule.

use crate::market::{Rule, Totals};
use crate::study::Sample;
use crate::study::conflict::widest_conflict;
use crate::world::Day;

pub(super) struct Measure {
    pub name: &'static str,
    pub unit: &'static str,
    /// Absent where the measure is undefined.
    pub read: fn(&Outcome) -> Option<f64>,
}

const DOLLARS: &str = "$/day";
const MWH: &str = "MWh/day";
/// A measure in this unit is 0 or 1 on each day.
const SHARE: &str = "share of days";

const fn measure(name: &'static str, unit: &'static str, read: fn(&Outcome) -> Option<f64>) -> Measure {
    Measure { name, unit, read }
}

/// A tally keeps them in this order, so a new one goes last.
pub(super) const MEASURES: [Measure; 21] = [
    measure("loc", DOLLARS, |day| day.totals.generators.loc),
    measure("make_whole", DOLLARS, |day| Some(day.totals.generators.make_whole)),
    measure("uplift", DOLLARS, |day| Some(day.totals.generators.uplift)),
    measure("operator_surplus", DOLLARS, |day| Some(day.totals.operator_surplus())),
    measure("congestion_surplus", DOLLARS, |day| Some(day.totals.congestion_surplus)),
    measure("ramping_surplus", DOLLARS, |day| Some(day.totals.ramping_surplus)),
    measure("consumer_payment", DOLLARS, |day| Some(day.totals.consumer_payment)),
    measure("consumer_payment_with_uplift", DOLLARS, |day| {
        Some(day.totals.consumer_payment + day.totals.generators.uplift)
    }),
    measure("generator_profit", DOLLARS, |day| Some(day.totals.generator_profit)),
    measure("discriminatory_payment", DOLLARS, |day| Some(day.totals.discriminatory_payment)),
    measure("price_volatility", "$/MWh", |day| day.price_volatility),
    measure("production_cost", DOLLARS, |day| Some(day.costs.production)),
    measure("excess_production_cost", DOLLARS, |day| Some(day.costs.production - day.optimum?.production)),
    measure("excess_total_cost", DOLLARS, |day| Some(day.costs.total - day.optimum?.total)),
    measure("theorem_2_share", SHARE, |day| Some(f64::from(day.has_conflict))),
    measure("shortage_mwh", MWH, |day| Some(day.totals.shortage_mwh)),
    measure("surplus_mwh", MWH, |day| Some(day.totals.surplus_mwh)),
    measure("deviation_mwh", MWH, |day| Some(day.totals.generators.deviation_mwh)),
    measure("forward", DOLLARS, |day| Some(day.totals.generators.forward)),
    measure("consumer_cost", DOLLARS, |day| Some(day.totals.consumer_cost())),
    measure("consumer_cost_over_first_rule", DOLLARS, |day| Some(day.totals.consumer_cost() - day.first_rule_cost)),
];

/// One cell under one rule, in the order of [`MEASURES`]. An earlier release's lack the last few.
pub(super) type Samples = Vec<Sample>;

/// Absent where the measure is undefined on every day.
pub(super) fn sample<'a>(samples: &'a Samples, name: &str) -> Option<&'a Sample> {
    let (_, sample) = MEASURES.iter().zip(samples).find(|(measure, _)| measure.name == name)?;
    (sample.count > 0).then_some(sample)
}

/// How far the mean's 95% interval reaches to each side.
pub(super) fn margin(sample: &Sample) -> Option<f64> {
    sample.interval().map(|(low, high)| (high - low) / 2.0)
}

impl Measure {
    pub fn is_share(&self) -> bool {
        self.unit == SHARE
    }

    /// The 95% interval of the mean: Wilson's for a share, and Student's otherwise.
    pub fn interval(&self, sample: &Sample) -> Option<(f64, f64)> {
        const Z: f64 = 1.959_963_984_540_054;
        if !self.is_share() || sample.count < 2 {
            return sample.interval();
        }
        let (share, pull) = (sample.mean, Z * Z / sample.count as f64);
        let (centre, reach) = (share + pull / 2.0, (pull * (share * (1.0 - share) + pull / 4.0)).sqrt());
        Some(((centre - reach) / (1.0 + pull), (centre + reach) / (1.0 + pull)))
    }
}

/// One day under one rule.
pub(super) struct Outcome {
    totals: Totals,
    costs: Costs,
    /// The costs of the one-shot dispatch of truthful offers.
    optimum: Option<Costs>,
    price_volatility: Option<f64>,
    has_conflict: bool,
    /// What consumers bear on the same day under the sweep's first rule.
    first_rule_cost: f64,
}

impl Outcome {
    /// The day's first call fills in `first_rule_cost`.
    pub fn of(day: Day<'_>, rule: Rule, optimum: Option<Costs>, first_rule_cost: &mut Option<f64>) -> Self {
        let totals = day.totals(rule);
        let units: Vec<_> = day.deliveries().map(|unit| (unit.offer, unit.delivered_mw)).collect();
        Self {
            totals,
            first_rule_cost: *first_rule_cost.get_or_insert(totals.consumer_cost()),
            costs: Costs::of(day),
            optimum,
            price_volatility: price_volatility(day, rule),
            has_conflict: widest_conflict(&units, day.scenario().network.buses.len()).is_some(),
        }
    }
}

/// The true cost of a day, in $.
#[derive(Clone, Copy)]
pub(super) struct Costs {
    production: f64,
    /// Less the value to flexible loads, and with shortage and surplus at their prices.
    /// A missed instruction adds to those at its bus.
    total: f64,
}

impl Costs {
    pub fn of(day: Day<'_>) -> Self {
        let market = &day.scenario().market;
        let (mut production, mut load_value) = (0.0, 0.0);
        let mut slack_mw = day.log().slack_mw.values().to_vec();
        for unit in day.deliveries() {
            let at_bus = &mut slack_mw[unit.offer.bus.index() * market.intervals..];
            for (at, ((slack, instruction), &mw)) in
                at_bus.iter_mut().zip(unit.dispatch_mw).zip(unit.delivered_mw).enumerate()
            {
                match unit.truth.is_flexible_load() {
                    true => load_value -= unit.true_cost(at),
                    false => production += unit.true_cost(at),
                }
                *slack += instruction - mw;
            }
        }
        let priced = |&mw: &f64| mw * if mw > 0.0 { market.shortage_price } else { market.surplus_price };
        let slack: f64 = slack_mw.iter().map(priced).sum();
        Self { production: market.hours() * production, total: market.hours() * (production - load_value + slack) }
    }
}

/// The standard deviation of a bus's price through the day, averaged over buses by their demand.
fn price_volatility(day: Day<'_>, rule: Rule) -> Option<f64> {
    let (mut weighted, mut weights) = (0.0, 0.0);
    for bus in 0..day.scenario().network.buses.len() {
        let weight: f64 = day.log().demand_mw.row(bus.into()).iter().map(|mw| mw.max(0.0)).sum();
        weighted += weight * day.prices(rule).bus.row(bus.into()).iter().copied().collect::<Sample>().deviation()?;
        weights += weight;
    }
    (weights > 0.0).then(|| weighted / weights)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_gets_wilsons_interval_even_when_every_day_agrees() {
        let share = MEASURES.iter().find(|measure| measure.is_share()).unwrap();
        for (hits, wanted) in [(8, (0.490_16, 0.943_32)), (10, (0.722_47, 1.0)), (0, (0.0, 0.277_53))] {
            let (low, high) = share.interval(&(0..10).map(|day| f64::from(day < hits)).collect()).unwrap();
            assert!((low - wanted.0).abs() < 1e-5 && (high - wanted.1).abs() < 1e-5, "{hits}: {low} {high}");
        }
    }
}
