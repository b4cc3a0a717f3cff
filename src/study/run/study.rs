//! The jobs of `run`, and its conclusion.

use serde::{Deserialize, Serialize};

use super::RunLog;
use super::logs::{BusRow, DayLog, IntervalRow, MarketRow, ProfitRow};
use super::plans::{PlanRow, write_plans};
use super::tally::{RuleTally, Sums};
use crate::error::{Error, Result};
use crate::market::{Clearing, Rule};
use crate::model::WindowLength;
use crate::model::limits::MAX_DAY_ROWS;
use crate::solver::{Method, SolverCounts};
use crate::study::size::{LongFile, announce, mean_length};
use crate::study::words::grouped;
use crate::study::{Conclusion, DayJobs, Lab, Plan, Played, Season, Sink, Study, Table};
use crate::world::memory;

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
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    logs_windows: bool,
}

impl Run {
    pub fn new(lab: Lab, days: u64, log: RunLog) -> Result<Self> {
        let lineups = lab.outline(&lab.strategies())?;
        let (rules, days) = (lab.rules.clone(), DayJobs::new(days, lab.days_per_job()));
        let plan = RunPlan {
            rules,
            solver: lab.method,
            days,
            logs_intervals: log != RunLog::Days,
            dispatches: lineups.len() as u64,
            logs_windows: log == RunLog::Windows,
        };
        lineups.iter().try_for_each(|lineup| memory::check(&lab.scenario, &lineup.rules))?;
        let run = Self { lab, remembers: lineups[0].remembers, plan };
        run.check_size()?;
        Ok(run)
    }

    /// Says how large the logs will be, and refuses a day whose rows would not fit in memory.
    fn check_size(&self) -> Result<()> {
        let scenario = &self.lab.scenario;
        let days = self.plan.days.days as f64 * self.plan.rules.len() as f64;
        let intervals = days * scenario.market.intervals as f64;
        let units = scenario.generators.len() as f64;
        // Besides the rule's name, a unit's row has its own and its agent's.
        let rule = 6.0;
        let unit = rule + 2.0 * mean_length(scenario.generators.iter().map(|unit| unit.name()));
        let bus = mean_length(scenario.network.buses.iter().map(String::as_str));
        let buses = scenario.network.buses.len() as f64;
        let window = match scenario.market.window {
            WindowLength::Rolling(length) => length.min(scenario.demand.profile(1).intervals()) as f64,
            WindowLength::OneShot => 1.0,
        };
        let mut files = vec![
            LongFile { table: PlanRow::TABLE, rows: intervals * window * units, text_bytes: (rule + unit) / 2.0 },
            LongFile { table: IntervalRow::TABLE, rows: intervals * units, text_bytes: unit + bus },
            LongFile { table: BusRow::TABLE, rows: intervals * buses, text_bytes: rule + bus },
            LongFile { table: ProfitRow::TABLE, rows: days * units, text_bytes: unit },
            LongFile { table: MarketRow::TABLE, rows: days, text_bytes: rule },
        ];
        files.retain(|file| self.plan.tables().contains(&file.table));
        let remedy = if files.len() > 2 { "--log days leaves out the files by interval." } else { "" };
        let rows_a_day = files.iter().map(|file| file.rows).sum::<f64>() / self.plan.days.days as f64;
        if rows_a_day > MAX_DAY_ROWS as f64 {
            let [rows, limit] = [rows_a_day, MAX_DAY_ROWS as f64].map(|rows| grouped(rows, 0));
            return Err(Error::input(format!(
                "one day would log {rows} rows, but the limit is {limit}. Use --log days, or cut the demand into \
                 shorter days"
            )));
        }
        announce(&self.lab, &files, remedy);
        Ok(())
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
        let (mut tally, mut solver) = (vec![RuleTally::empty(); self.plan.rules.len()], SolverCounts::default());
        for number in self.plan.days.of(job) {
            let mut log_plans = |rules: &[Rule], clearing: &Clearing<'_>| {
                write_plans(&self.lab.scenario, number, rules, clearing, sink);
            };
            solver += season.play_watching(number, self.plan.logs_windows.then_some(&mut log_plans))?;
            for ((rule, day), tally) in season.days().zip(&mut tally) {
                let (log, totals) = (DayLog { rule, number, day }, day.totals(rule));
                if self.plan.logs_intervals {
                    log.write_intervals(sink);
                }
                log.write_day(&totals, sink);
                tally.add(&RuleTally::of(day, &totals));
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
        by_interval
            .chain([ProfitRow::TABLE, MarketRow::TABLE])
            .chain(self.logs_windows.then_some(PlanRow::TABLE))
            .collect()
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, _: &mut dyn Sink) -> Result<Conclusion> {
        let mut sums = vec![RuleTally::empty(); self.rules.len()];
        tallies.for_each(|tally| sums.iter_mut().zip(&tally).for_each(|(sum, more)| sum.add(more)));
        Ok(Sums { rules: &self.rules, by_rule: &sums, days: self.days.days }.conclusion())
    }
}
