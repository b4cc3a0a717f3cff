//! A sweep's jobs, its table and its conclusion.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Grid;
use super::headline::Headline;
use super::measures::{MEASURES, Samples, margin, sample};
use crate::error::Result;
use crate::market::Rule;
use crate::solver::Method;
use crate::study::words::{Precision, counted};
use crate::study::{Cell, ColumnKind, Conclusion, DayJobs, Lab, Plan, Sample, Sink, Summary, Table};

/// The measures of the summary, with their headings, and the most rows that it holds.
const SHOWN: [(&str, &str); 6] = [
    ("consumer_cost", "consumer cost"),
    ("loc", "LOC"),
    ("uplift", "uplift"),
    ("operator_surplus", "operator surplus"),
    ("generator_profit", "generator profit"),
    ("theorem_2_share", "Theorem 2 days"),
];
const MAX_SHOWN_ROWS: usize = 24;
const MISHAPS: [(&str, &str); 3] = [
    ("shortage_mwh", "Demand went unserved"),
    ("surplus_mwh", "Surplus was spilled"),
    ("deviation_mwh", "Units missed their instructions"),
];

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SweepPlan {
    rules: Vec<Rule>,
    solver: Method,
    #[serde(rename = "vary")]
    pub(super) grid: Grid,
    #[serde(flatten)]
    days: DayJobs,
    /// Over all cells, on one day.
    dispatches: u64,
    #[serde(default, rename = "skip_one_shot", skip_serializing_if = "std::ops::Not::not")]
    pub(super) skips_one_shot: bool,
    #[serde(skip)]
    table: OnceLock<&'static Table>,
}

impl SweepPlan {
    pub(super) fn new(lab: &Lab, grid: Grid, days: DayJobs, dispatches: u64, skips_one_shot: bool) -> Self {
        Self {
            rules: lab.rules.clone(),
            solver: lab.method,
            grid,
            days,
            dispatches,
            skips_one_shot,
            table: OnceLock::new(),
        }
    }

    /// The cell and the days of a job.
    pub(super) fn work_of(&self, job: usize) -> (usize, RangeInclusive<u64>) {
        (job / self.days.count(), self.days.of(job % self.days.count()))
    }

    /// The varied keys are among its columns, so it is made once and kept for the life of the process.
    fn table(&self) -> &'static Table {
        self.table.get_or_init(|| {
            let keys = self.grid.axes.iter().map(|axis| &*axis.key.clone().leak());
            let rest = ["rule", "measure", "unit", "mean", "low", "high", "days"];
            let columns: Vec<&str> = ["cell"].into_iter().chain(keys).chain(rest).collect();
            let kind = |column: &&str| match *column {
                "cell" | "days" => ColumnKind::Count,
                "rule" | "measure" | "unit" => ColumnKind::Text,
                _ => ColumnKind::Number,
            };
            let kinds: Vec<ColumnKind> = columns.iter().map(kind).collect();
            Box::leak(Box::new(Table { file: "sweep.csv", columns: columns.leak(), kinds: kinds.leak() }))
        })
    }

    fn write(&self, cell: usize, rule: Rule, samples: &Samples, sink: &mut dyn Sink) {
        let number = |value: &str| value.parse().ok().filter(|number: &f64| number.is_finite());
        let values: Vec<_> = self.grid.settings(cell).map(|(_, value)| (value, number(value))).collect();
        let rule = rule.to_string();
        for (measure, sample) in MEASURES.iter().zip(samples) {
            let mut row = vec![Cell::from(cell + 1)];
            row.extend(values.iter().map(|(text, number)| match number {
                Some(_) => Cell::Exact(number.as_slice()),
                None => Cell::Text(text),
            }));
            let (low, high) = measure.interval(sample).unzip();
            row.extend([rule.as_str(), measure.name, measure.unit].map(Cell::Text));
            row.extend([(sample.count > 0).then_some(sample.mean), low, high].map(Cell::from));
            row.push(sample.count.into());
            sink.row(self.table(), &row);
        }
    }

    /// `cells` are the first few, each by rule.
    fn summary(&self, cells: &[Vec<Samples>]) -> Summary {
        let part = match self.grid.cells() {
            all if all > cells.len() => format!(" in the first {} of {all} cells", cells.len()),
            _ => String::new(),
        };
        let precisions = SHOWN.map(|(name, _)| {
            let column = || cells.iter().flatten().filter_map(|samples| sample(samples, name));
            Precision::of(column().map(|sample| sample.mean), column().filter_map(margin))
        });
        let mut rows = Vec::new();
        for (cell, by_rule) in cells.iter().enumerate() {
            for (rule, samples) in self.rules.iter().zip(by_rule) {
                let figures = SHOWN.iter().zip(&precisions).map(|((name, _), precision)| match sample(samples, name) {
                    Some(share) if name.ends_with("_share") => format!("{:.0}%", 100.0 * share.mean),
                    Some(sample) => precision.show(sample.mean),
                    None => "-".into(),
                });
                let settings = self.grid.settings(cell).map(|(_, value)| value.into());
                rows.push(settings.chain([rule.to_string()]).chain(figures).collect());
            }
        }
        let keys = self.grid.axes.iter().map(|axis| axis.key.as_str());
        let header = keys.chain(["rule"]).chain(SHOWN.map(|(_, heading)| heading)).map(String::from).collect();
        Summary { title: format!("Mean $ per day{part}"), header, rows }
    }
}

impl Plan for SweepPlan {
    const COMMAND: &'static str = "sweep";
    /// By rule.
    type Tally = Vec<Samples>;

    fn jobs(&self) -> usize {
        self.grid.cells() * self.days.count()
    }

    fn market_days(&self) -> u64 {
        self.days.days * self.dispatches
    }

    fn tables(&self) -> Vec<&'static Table> {
        vec![self.table()]
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let (cells, shown_cells) = (self.grid.cells(), (MAX_SHOWN_ROWS / self.rules.len()).max(1));
        let mut shown = Vec::new();
        let mut headline = Headline::new(self.rules.len());
        let mut troubled_cells = [0; MISHAPS.len()];
        let mut earlier_cells = 0;
        for cell in 0..cells {
            let mut by_rule = vec![vec![Sample::default(); MEASURES.len()]; self.rules.len()];
            for tally in (&mut *tallies).take(self.days.count()) {
                for (sums, samples) in by_rule.iter_mut().zip(tally) {
                    // A measure that some of the cell's days lack is left out, not averaged over the rest.
                    sums.truncate(samples.len());
                    sums.iter_mut().zip(samples).for_each(|(sum, more)| sum.merge(more));
                }
            }
            self.rules.iter().zip(&by_rule).for_each(|(&rule, samples)| self.write(cell, rule, samples, sink));
            headline.add(&by_rule);
            earlier_cells += u64::from(by_rule.iter().any(|samples| samples.len() < MEASURES.len()));
            for ((name, _), count) in MISHAPS.iter().zip(&mut troubled_cells) {
                *count +=
                    u64::from(by_rule.iter().filter_map(|samples| sample(samples, name)).any(|mwh| mwh.mean > 0.0));
            }
            shown.extend((cell < shown_cells).then_some(by_rule));
        }
        let warn = |((name, what), count): (&(&str, &str), u64)| {
            (count > 0).then(|| format!("{what} in {} of {cells}. See {name} in sweep.csv.", counted(count, "cell")))
        };
        let incomplete = (earlier_cells > 0).then(|| {
            format!(
                "An earlier version played days of {}, so sweep.csv lacks consumer_cost and forward there. \
                 Run the sweep afresh to get them.",
                counted(earlier_cells, "cell")
            )
        });
        Ok(Conclusion {
            headline: headline.text(&self.rules, cells, self.days.days),
            tables: vec![self.summary(&shown)],
            details: vec![
                "On a Theorem 2 day, two units at one bus are free to move and offer different prices, so no uniform \
                 price leaves both without a lost opportunity cost (LOC). sweep.csv holds every cell and measure, \
                 with 95% intervals."
                    .into(),
            ],
            warnings: MISHAPS.iter().zip(troubled_cells).filter_map(warn).chain(incomplete).collect(),
            ..Conclusion::default()
        })
    }
}
