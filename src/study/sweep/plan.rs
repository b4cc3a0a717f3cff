//! A sweep's jobs, its table and its conclusion.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Grid;
use super::measures::MEASURES;
use crate::error::Result;
use crate::market::Rule;
use crate::solver::Method;
use crate::study::words::{amount, counted, dollars, listed};
use crate::study::{Cell, ColumnKind, Conclusion, DayJobs, Lab, Plan, Sample, Sink, Summary, Table};

/// In the order of `MEASURES`.
type Samples = [Sample; MEASURES.len()];

/// The measures of the summary, with their headings, and the most rows that it holds.
const SHOWN: [(&str, &str); 5] = [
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
    #[serde(skip)]
    table: OnceLock<&'static Table>,
}

impl SweepPlan {
    pub(super) fn new(lab: &Lab, grid: Grid, days: DayJobs, dispatches: u64) -> Self {
        Self { rules: lab.rules.clone(), solver: lab.method, grid, days, dispatches, table: OnceLock::new() }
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

    fn summary_row(&self, cell: usize, rule: Rule, samples: &Samples) -> Vec<String> {
        let shown = SHOWN.map(|(name, _)| match mean(samples, name) {
            Some(share) if name.ends_with("_share") => format!("{:.1}%", 100.0 * share),
            mean => mean.map_or("-".into(), amount),
        });
        self.grid.settings(cell).map(|(_, value)| value.into()).chain([rule.to_string()]).chain(shown).collect()
    }

    /// `ranges` holds each rule's least and greatest mean uplift.
    fn headline(&self, ranges: &[(f64, f64)]) -> String {
        let describe = |(rule, &(least, most)): (&Rule, &(f64, f64))| match (dollars(least), dollars(most)) {
            (least, most) if least == most => format!("{least} under {rule}"),
            (least, most) => format!("{least} to {most} under {rule}"),
        };
        let uplifts: Vec<String> = self.rules.iter().zip(ranges).map(describe).collect();
        let (cells, days) = (counted(self.grid.cells() as u64, "cell"), counted(self.days.days, "day"));
        format!("Over {cells} of {days}, the mean daily uplift is {}.", listed(&uplifts))
    }
}

fn mean(samples: &Samples, name: &str) -> Option<f64> {
    let (_, sample) = MEASURES.iter().zip(samples).find(|(measure, _)| measure.name == name)?;
    (sample.count > 0).then_some(sample.mean)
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
        let (mut rows, mut uplifts) = (Vec::new(), vec![(f64::MAX, f64::MIN); self.rules.len()]);
        let mut troubled_cells = [0; MISHAPS.len()];
        for cell in 0..cells {
            let mut by_rule = vec![Samples::default(); self.rules.len()];
            for tally in (&mut *tallies).take(self.days.count()) {
                by_rule.iter_mut().flatten().zip(tally.into_iter().flatten()).for_each(|(sum, more)| sum.merge(more));
            }
            for ((&rule, samples), (least, most)) in self.rules.iter().zip(&by_rule).zip(&mut uplifts) {
                self.write(cell, rule, samples, sink);
                rows.extend((cell < shown_cells).then(|| self.summary_row(cell, rule, samples)));
                let uplift = mean(samples, "uplift").unwrap_or_default();
                (*least, *most) = (least.min(uplift), most.max(uplift));
            }
            for ((name, _), count) in MISHAPS.iter().zip(&mut troubled_cells) {
                *count += u64::from(by_rule.iter().any(|samples| mean(samples, name) > Some(0.0)));
            }
        }
        let part =
            if cells > shown_cells { format!(" in the first {shown_cells} of {cells} cells") } else { "".into() };
        let keys = self.grid.axes.iter().map(|axis| axis.key.as_str());
        let header = keys.chain(["rule"]).chain(SHOWN.map(|(_, heading)| heading)).map(String::from).collect();
        let warn = |((name, what), count): (&(&str, &str), u64)| {
            (count > 0).then(|| format!("{what} in {} of {cells}. See {name} in sweep.csv.", counted(count, "cell")))
        };
        Ok(Conclusion {
            headline: self.headline(&uplifts),
            tables: vec![Summary { title: format!("Mean $ per day{part}"), header, rows }],
            details: vec![
                "On a Theorem 2 day, two units at one bus are free to move and offer different prices, so no uniform \
                 price leaves both without a lost opportunity cost (LOC). sweep.csv holds every cell and measure, \
                 with 95% intervals."
                    .into(),
            ],
            warnings: MISHAPS.iter().zip(troubled_cells).filter_map(warn).collect(),
            ..Conclusion::default()
        })
    }
}
