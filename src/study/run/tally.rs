//! The sums that `run` keeps of its days, and what it says of them.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::market::{Rule, Totals};
use crate::study::words::{Precision, counted, grouped, listed};
use crate::study::{Conclusion, Summary};
use crate::world::Day;

/// Sums over days, under one rule.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RuleTally {
    /// Consumer payment, revenue, uplift, operator surplus, production cost and profit, as saved results hold them.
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

/// A figure in $, summed over the days.
type Figure = fn(&RuleTally) -> Option<f64>;

const CONSUMER_COST: Figure = |sum| Some(sum.money[0] + sum.forward - sum.money[3]);
const LOC: Figure = |sum| sum.loc;
const COLUMNS: [(&str, Figure); 6] = [
    ("consumer cost", CONSUMER_COST),
    ("uplift", |sum| Some(sum.money[2])),
    ("LOC", LOC),
    ("operator surplus", |sum| Some(sum.money[3])),
    ("production cost", |sum| Some(sum.money[4])),
    ("generator profit", |sum| Some(sum.money[5])),
];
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
}

/// A whole run.
pub(super) struct Sums<'a> {
    pub rules: &'a [Rule],
    pub by_rule: &'a [RuleTally],
    pub days: u64,
}

impl Sums<'_> {
    pub fn conclusion(&self) -> Conclusion {
        let mitigated = |sum: &RuleTally| {
            (sum.mitigated > 0)
                .then(|| format!("The monitor reset {} to true prices", counted(sum.mitigated, "daily offer")))
        };
        let details = self.remarks(mitigated, "mitigated in profits.csv");
        Conclusion {
            headline: self.headline(),
            tables: vec![self.table()],
            details,
            warnings: self.warnings(),
            ..Conclusion::default()
        }
    }

    fn headline(&self) -> String {
        let mut text = format!("Consumers bear {}.", self.by_rule_in_words(CONSUMER_COST).unwrap_or_default());
        if let Some(loc) = self.by_rule_in_words(LOC) {
            text += &format!(" Before uplift, the units' lost opportunity cost (LOC) is {loc}.");
        }
        text
    }

    /// As in `$250 a day under lmp and $0 under tlmp`. Absent if no rule has the figure.
    fn by_rule_in_words(&self, figure: Figure) -> Option<String> {
        let groups = self.rules_by(self.means(figure));
        let phrases = groups.iter().enumerate().map(|(at, (mean, rules))| {
            let rules = match rules.len() {
                2 if self.rules.len() == 2 => "both rules".into(),
                count @ 3.. if count == self.rules.len() => "every rule".into(),
                _ => rules.join(" or "),
            };
            let mean = mean.strip_prefix('-').map_or_else(|| format!("${mean}"), |size| format!("-${size}"));
            format!("{mean}{} under {rules}", if at == 0 { " a day" } else { "" })
        });
        Some(listed(&phrases.collect::<Vec<_>>())).filter(|text| !text.is_empty())
    }

    /// Each rule's daily mean, all to one precision.
    fn means(&self, figure: Figure) -> Vec<Option<String>> {
        let means: Vec<_> = self.by_rule.iter().map(|sum| Some(figure(sum)? / self.days as f64)).collect();
        let precision = Precision::of(means.iter().flatten().copied(), []);
        means.into_iter().map(|mean| mean.map(|mean| precision.show(mean))).collect()
    }

    fn table(&self) -> Summary {
        let columns = COLUMNS.map(|(_, figure)| self.means(figure));
        let row = |(at, rule): (usize, &Rule)| {
            let cells = columns.iter().map(|means| means[at].clone().unwrap_or_else(|| "-".into()));
            std::iter::once(rule.to_string()).chain(cells).collect()
        };
        Summary {
            title: format!("Mean $ per day over {}", counted(self.days, "day")),
            header: std::iter::once("rule").chain(COLUMNS.map(|(name, _)| name)).map(String::from).collect(),
            rows: self.rules.iter().enumerate().map(row).collect(),
        }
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
        let said = self.rules_by(self.by_rule.iter().map(describe));
        said.into_iter().map(|(text, rules)| format!("{text} under {}. See {place}.", listed(&rules))).collect()
    }

    /// Groups the rules by their `texts`, and leaves out those without one.
    fn rules_by(&self, texts: impl IntoIterator<Item = Option<String>>) -> IndexMap<String, Vec<String>> {
        let mut groups = IndexMap::<String, Vec<String>>::new();
        for (rule, text) in self.rules.iter().zip(texts) {
            if let Some(text) = text {
                groups.entry(text).or_default().push(rule.to_string());
            }
        }
        groups
    }
}
