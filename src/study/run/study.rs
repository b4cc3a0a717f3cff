//! The jobs of `run`, and its conclusion.

use serde::{Deserialize, Serialize};

use super::logs::{BusRow, DayLog, IntervalRow, MarketRow, ProfitRow};
use crate::error::Result;
use crate::market::{Rule, Totals};
use crate::solver::{Method, SolverCounts};
use crate::study::size::{LongFile, announce, mean_length};
use crate::study::words::{amount, counted, dollars, grouped, listed};
use crate::study::{Conclusion, DayJobs, Lab, Plan, Played, Season, Sink, Study, Summary, Table};

pub(crate) struct Run {
    lab: Lab,
    remembers: bool,
    plan: RunPlan,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RunPlan {
    rules: Vec<Rule>,
    solver: Method,
    #[serde(flatten)]
    days: DayJobs,
    logs_intervals: bool,
    dispatches: u64,
}

/// Sums over days, under one rule.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct RuleTally {
    /// In the order of `COLUMNS`.
    money: [f64; 6],
    /// Shortage, surplus and deviation: MWh, and days with any.
    mishaps: [(f64, u64); 3],
}

const COLUMNS: [&str; 6] =
    ["consumers pay", "generator revenue", "uplift", "operator surplus", "production cost", "generator profit"];
const UPLIFT: usize = 2;
const MISHAPS: [(&str, &str); 3] = [
    ("of demand went unserved", "shortage_mw in buses.csv or shortage_mwh in market.csv"),
    ("of surplus was spilled", "surplus_mw in buses.csv or surplus_mwh in market.csv"),
    ("of instructions were missed by units that overstated their ramps", "deviation_mwh in profits.csv"),
];

impl RuleTally {
    fn of(totals: &Totals) -> Self {
        let fleet = &totals.generators;
        Self {
            money: [
                totals.consumer_payment,
                fleet.revenue,
                fleet.uplift,
                totals.operator_surplus(),
                fleet.cost,
                fleet.profit(),
            ],
            mishaps: [totals.shortage_mwh, totals.surplus_mwh, fleet.deviation_mwh]
                .map(|mwh| (mwh, u64::from(mwh > 0.0))),
        }
    }

    fn add(&mut self, other: &Self) {
        self.money.iter_mut().zip(other.money).for_each(|(sum, more)| *sum += more);
        self.mishaps.iter_mut().zip(other.mishaps).for_each(|(sum, more)| *sum = (sum.0 + more.0, sum.1 + more.1));
    }
}

impl Run {
    pub fn new(lab: Lab, days: u64, logs_intervals: bool) -> Result<Self> {
        let lineups = lab.outline(&lab.strategies())?;
        let (rules, days) = (lab.rules.clone(), DayJobs::new(days, lab.days_per_job()));
        let plan = RunPlan { rules, solver: lab.method, days, logs_intervals, dispatches: lineups.len() as u64 };
        let run = Self { lab, remembers: lineups[0].remembers, plan };
        run.announce_size();
        Ok(run)
    }

    fn announce_size(&self) {
        let scenario = &self.lab.scenario;
        let days = self.plan.days.days as f64 * self.plan.rules.len() as f64;
        let intervals = days * scenario.market.intervals as f64;
        let units = scenario.generators.len() as f64;
        // Besides the rule's name, a unit's row has its own and its agent's.
        let rule = 6.0;
        let unit = rule + 2.0 * mean_length(scenario.generators.iter().map(|unit| unit.name()));
        let bus = mean_length(scenario.network.buses.iter().map(String::as_str));
        let buses = scenario.network.buses.len() as f64;
        let mut files = vec![
            LongFile { table: IntervalRow::TABLE, rows: intervals * units, text_bytes: unit + bus },
            LongFile { table: BusRow::TABLE, rows: intervals * buses, text_bytes: rule + bus },
            LongFile { table: ProfitRow::TABLE, rows: days * units, text_bytes: unit },
            LongFile { table: MarketRow::TABLE, rows: days, text_bytes: rule },
        ];
        files.retain(|file| self.plan.tables().contains(&file.table));
        let remedy = if files.len() > 2 { "--log days leaves out the files by interval." } else { "" };
        announce(&self.lab, &files, remedy);
    }
}

impl Study for Run {
    type Plan = RunPlan;
    type Worker = Season;

    fn plan(&self) -> &RunPlan {
        &self.plan
    }

    fn worker(&self) -> Result<Season> {
        Season::new(&self.lab, &self.lab.lineups(&self.lab.strategies())?)
    }

    fn is_sequential(&self) -> bool {
        self.remembers
    }

    fn save(&self, season: &Season) -> Option<String> {
        self.remembers.then(|| season.save())?
    }

    fn restore(&self, season: &mut Season, saved: &str) -> Result<()> {
        season.restore(saved)
    }

    fn play(&self, season: &mut Season, job: usize, sink: &mut dyn Sink) -> Result<Played<RunPlan>> {
        let (mut tally, mut solver) = (vec![RuleTally::default(); self.plan.rules.len()], SolverCounts::default());
        for number in self.plan.days.of(job) {
            solver += season.play(number)?;
            for ((rule, day), tally) in season.days().zip(&mut tally) {
                let (log, totals) = (DayLog { rule, number, day }, day.totals(rule));
                if self.plan.logs_intervals {
                    log.write_intervals(sink);
                }
                log.write_day(&totals, sink);
                tally.add(&RuleTally::of(&totals));
            }
        }
        Ok(Played { tally, solver })
    }
}

impl Plan for RunPlan {
    const COMMAND: &'static str = "run";
    type Tally = Vec<RuleTally>;

    fn jobs(&self) -> usize {
        self.days.count()
    }

    fn market_days(&self) -> u64 {
        self.days.days * self.dispatches
    }

    fn tables(&self) -> Vec<&'static Table> {
        let by_interval = [IntervalRow::TABLE, BusRow::TABLE].into_iter().filter(|_| self.logs_intervals);
        by_interval.chain([ProfitRow::TABLE, MarketRow::TABLE]).collect()
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, _: &mut dyn Sink) -> Result<Conclusion> {
        let mut sums = vec![RuleTally::default(); self.rules.len()];
        tallies.for_each(|tally| sums.iter_mut().zip(&tally).for_each(|(sum, more)| sum.add(more)));
        let days = self.days.days;
        let by_rule =
            || self.rules.iter().zip(&sums).map(|(rule, sum)| (rule, sum.money.map(|money| money / days as f64)));
        let table = Summary {
            title: format!("Mean $ per day over {}", counted(days, "day")),
            header: std::iter::once("rule").chain(COLUMNS).map(String::from).collect(),
            rows: by_rule()
                .map(|(rule, means)| std::iter::once(rule.to_string()).chain(means.map(amount)).collect())
                .collect(),
        };
        let describe = |(rule, means): (&Rule, [f64; 6])| {
            let uplift = if means[UPLIFT] < 0.005 { "no".into() } else { format!("{} of", dollars(means[UPLIFT])) };
            format!("{} under {rule} ({uplift} uplift)", dollars(means[5]))
        };
        let profits: Vec<String> = by_rule().map(describe).collect();
        let headline =
            format!("Over {}, the generators' mean daily profit is {}.", counted(days, "day"), listed(&profits));
        Ok(Conclusion { headline, tables: vec![table], warnings: self.warnings(&sums), ..Conclusion::default() })
    }
}

impl RunPlan {
    fn warnings(&self, sums: &[RuleTally]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (index, (what, place)) in MISHAPS.into_iter().enumerate() {
            for (first, sum) in sums.iter().enumerate() {
                let (mwh, days) = sum.mishaps[index];
                let alike = |other: &RuleTally| other.mishaps[index] == (mwh, days);
                if days > 0 && !sums[..first].iter().any(alike) {
                    let rules: Vec<String> = self
                        .rules
                        .iter()
                        .zip(sums)
                        .filter(|(_, sum)| alike(sum))
                        .map(|(rule, _)| rule.to_string())
                        .collect();
                    let (mwh, days) = (grouped(mwh, 2), counted(days, "day"));
                    warnings.push(format!("{mwh} MWh {what} on {days} under {}. See {place}.", listed(&rules)));
                }
            }
        }
        warnings
    }
}
