//! The sums that `run` keeps of its days, and what it says of them.

use serde::{Deserialize, Serialize};

use crate::market::{Rule, Totals};
use crate::study::words::{counted, dollars, grouped, listed};
use crate::study::{Conclusion, Summary};
use crate::world::Day;

/// Sums over days, under one rule.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RuleTally {
    /// In the order of `PAYMENTS`.
    money: [f64; 6],
    /// Shortage, surplus and deviation: MWh, and days with any.
    mishaps: [(f64, u64); 3],
    forward: f64,
    /// Absent under a scheme without a price, and in results that did not record it.
    loc: Option<f64>,
    /// Days of a unit.
    mitigated: u64,
    /// Intervals in which a battery both charged and discharged.
    splits: u64,
}

const PAYMENTS: [&str; 6] =
    ["consumers pay", "generator revenue", "uplift", "operator surplus", "production cost", "generator profit"];
const MISHAPS: [(&str, &str); 3] = [
    ("of demand went unserved", "shortage_mw in buses.csv or shortage_mwh in market.csv"),
    ("of surplus was spilled", "surplus_mw in buses.csv or surplus_mwh in market.csv"),
    ("of instructions were missed by units that overstated their ramps", "deviation_mwh in profits.csv"),
];

impl RuleTally {
    /// Of no days.
    pub(super) fn empty() -> Self {
        Self { loc: Some(0.0), ..Self::default() }
    }

    pub(super) fn of(day: Day<'_>, totals: &Totals) -> Self {
        let (fleet, units) = (&totals.generators, &day.scenario().generators);
        let batteries =
            units.keys().filter(|&unit| units[unit].is_battery()).filter_map(|unit| day.delivery(unit).battery);
        Self {
            money: [
                totals.consumer_payment,
                fleet.revenue,
                fleet.uplift,
                totals.operator_surplus(),
                fleet.cost,
                totals.generator_profit,
            ],
            mishaps: [totals.shortage_mwh, totals.surplus_mwh, fleet.deviation_mwh]
                .map(|mwh| (mwh, u64::from(mwh > 0.0))),
            forward: fleet.forward,
            loc: fleet.loc,
            mitigated: units.keys().filter(|&unit| day.is_mitigated(unit)).count() as u64,
            splits: batteries.flat_map(|log| &log.flows).filter(|flows| flows.is_split()).count() as u64,
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.money.iter_mut().zip(other.money).for_each(|(sum, more)| *sum += more);
        self.mishaps.iter_mut().zip(other.mishaps).for_each(|(sum, more)| *sum = (sum.0 + more.0, sum.1 + more.1));
        self.forward += other.forward;
        self.loc = self.loc.zip(other.loc).map(|(sum, more)| sum + more);
        self.mitigated += other.mitigated;
        self.splits += other.splits;
    }

    fn consumer_cost(&self) -> f64 {
        let [consumer_payment, _, _, operator_surplus, ..] = self.money;
        consumer_payment + self.forward - operator_surplus
    }
}

/// A whole run.
pub(super) struct Sums<'a> {
    pub rules: &'a [Rule],
    pub by_rule: &'a [RuleTally],
    pub days: u64,
}

impl Sums<'_> {
    pub fn conclusion(&self) -> Conclusion {
        let payments = PAYMENTS.iter().enumerate().map(|(at, name)| self.column(name, |sum| Some(sum.money[at])));
        let mut burdens = vec![
            self.column("consumer cost", |sum| Some(sum.consumer_cost())),
            self.column("lost opportunity cost (LOC)", |sum| sum.loc),
        ];
        if self.by_rule.iter().any(|sum| sum.forward != 0.0) {
            burdens.push(self.column("paid on forward sales", |sum| Some(sum.forward)));
        }
        let tables = vec![
            self.table(format!("Mean $ per day over {}", counted(self.days, "day")), payments.collect()),
            self.table("Consumers also bear the operator's deficit, and get its surplus".into(), burdens),
        ];
        let mitigated = |sum: &RuleTally| {
            (sum.mitigated > 0)
                .then(|| format!("The monitor reset {} to true prices", counted(sum.mitigated, "daily offer")))
        };
        let details = self.remarks(mitigated, "mitigated in profits.csv");
        Conclusion { headline: self.headline(), tables, details, warnings: self.warnings(), ..Conclusion::default() }
    }

    fn headline(&self) -> String {
        let by_rule = |figure: fn(&RuleTally) -> Option<f64>| -> Vec<String> {
            let figures = self.rules.iter().zip(self.by_rule).filter_map(|(rule, sum)| Some((rule, figure(sum)?)));
            figures.map(|(rule, sum)| format!("{} under {rule}", dollars(sum / self.days as f64))).collect()
        };
        let (costs, locs) = (by_rule(|sum| Some(sum.consumer_cost())), by_rule(|sum| sum.loc));
        let mut text =
            format!("Over {}, the mean daily cost to consumers is {}.", counted(self.days, "day"), listed(&costs));
        if !locs.is_empty() {
            text += &format!(" Before uplift, the units' lost opportunity cost is {}.", listed(&locs));
        }
        text
    }

    /// Its heading, then each rule's daily mean, with cents only where all are small.
    fn column(&self, heading: &str, figure: impl Fn(&RuleTally) -> Option<f64>) -> Vec<String> {
        let means: Vec<_> = self.by_rule.iter().map(|sum| Some(figure(sum)? / self.days as f64)).collect();
        let decimals = if means.iter().flatten().any(|mean| mean.abs() >= 10_000.0) { 0 } else { 2 };
        let cells = means.into_iter().map(|mean| mean.map_or("-".into(), |mean| grouped(mean, decimals)));
        std::iter::once(heading.into()).chain(cells).collect()
    }

    fn table(&self, title: String, columns: Vec<Vec<String>>) -> Summary {
        let row = |first: String, at: usize| {
            std::iter::once(first).chain(columns.iter().map(|cells| cells[at].clone())).collect()
        };
        let rows = self.rules.iter().enumerate().map(|(at, rule)| row(rule.to_string(), at + 1)).collect();
        Summary { title, header: row("rule".into(), 0), rows }
    }

    fn warnings(&self) -> Vec<String> {
        let mishaps = MISHAPS.into_iter().enumerate().flat_map(|(at, (what, place))| {
            let describe = |sum: &RuleTally| {
                let (mwh, days) = sum.mishaps[at];
                (days > 0).then(|| format!("{} MWh {what} on {}", grouped(mwh, 2), counted(days, "day")))
            };
            self.remarks(describe, place)
        });
        let splits = |sum: &RuleTally| {
            (sum.splits > 0)
                .then(|| format!("A battery both charged and discharged in {}", counted(sum.splits, "interval")))
        };
        mishaps.chain(self.remarks(splits, "split in intervals.csv")).collect()
    }

    /// A sentence for each thing that `describe` says, with the rules that it says it of.
    fn remarks(&self, describe: impl Fn(&RuleTally) -> Option<String>, place: &str) -> Vec<String> {
        let mut said = indexmap::IndexMap::<String, Vec<String>>::new();
        for (rule, sum) in self.rules.iter().zip(self.by_rule) {
            if let Some(text) = describe(sum) {
                said.entry(text).or_default().push(rule.to_string());
            }
        }
        said.into_iter().map(|(text, rules)| format!("{text} under {}. See {place}.", listed(&rules))).collect()
    }
}
