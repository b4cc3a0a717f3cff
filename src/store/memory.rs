//! Running a study into memory.

use std::io::BufRead;

use super::kept::KeptColumn;
use super::manifest::{Inputs, Manifest};
use super::rows::check_row;
use super::stored::Stored;
use super::table::ResultTable;
use crate::error::{Error, Result};
use crate::runner::{AnyStudy, Batch, FinishedJob, Recorder, Runner};
use crate::solver::SolverCounts;
use crate::study::{Cell, Sink, Table};

pub(crate) fn run_in_memory(runner: &Runner, study: &dyn AnyStudy, inputs: &Inputs) -> Result<Stored> {
    let plan = study.any_plan();
    let tables = plan.distinct_tables();
    let mut memory = Memory {
        tables: tables.iter().map(|table| ResultTable::empty(table)).collect(),
        tallies: Vec::new(),
        solver: SolverCounts::default(),
    };
    runner.play(study, 0..plan.job_count(), &mut memory)?;
    let mut summaries = Cells::new(&tables);
    let conclusion = runner.install(|| plan.conclude_from(&mut memory.tallies.lines(), &mut summaries))?;
    summaries.check()?;
    memory.append(&summaries)?;
    let manifest =
        Manifest { solver: memory.solver, conclusion: Some(conclusion), ..Manifest::new(plan, inputs, None)? };
    Ok(Stored { manifest, tables: memory.tables })
}

struct Memory {
    tables: Vec<ResultTable>,
    tallies: Vec<u8>,
    solver: SolverCounts,
}

impl Memory {
    fn append(&mut self, rows: &Cells) -> Result<()> {
        for (table, more) in self.tables.iter_mut().zip(&rows.by_table) {
            table.kept.iter_mut().zip(more).try_for_each(|(column, more)| column.append(more)).map_err(|_| {
                Error::failure(format!("{} does not fit in memory. Log less, or run into a folder", table.name()))
            })?;
        }
        Ok(())
    }
}

impl Recorder for Memory {
    type Batch = Cells;

    fn record(&mut self, job: &FinishedJob<Cells>) -> Result<()> {
        self.tallies.extend_from_slice(&job.tally);
        self.solver += job.solver;
        self.append(&job.rows)
    }
}

struct Cells {
    tables: Vec<&'static Table>,
    by_table: Vec<Vec<KeptColumn>>,
    /// The first bad row.
    fault: Option<Error>,
}

impl Batch for Cells {
    fn new(tables: &[&'static Table]) -> Self {
        Self {
            tables: tables.to_vec(),
            by_table: tables.iter().map(|table| ResultTable::empty(table).kept).collect(),
            fault: None,
        }
    }

    fn bytes(&self) -> usize {
        self.by_table.iter().flatten().map(KeptColumn::bytes).sum()
    }

    fn clear(&mut self) {
        self.by_table.iter_mut().flatten().for_each(KeptColumn::clear);
    }

    fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
    }
}

impl Sink for Cells {
    fn row(&mut self, table: &'static Table, row: &[Cell<'_>]) {
        match check_row(&self.tables, table, row) {
            Err(error) => _ = self.fault.get_or_insert(error),
            Ok(index) => self.by_table[index].iter_mut().zip(row).for_each(|(column, &cell)| column.push(cell)),
        }
    }
}
