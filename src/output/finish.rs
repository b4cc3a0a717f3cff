//! From the last job to a published folder: the conclusion, the report and the manifest.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::disk::{self, cannot};
use super::logs::{self, Logs, TALLIES};
use super::manifest::{FileRecord, MANIFEST, Manifest};
use super::report::{self, REPORT};
use super::rows::Rows;
use super::schedule::without_panic;
use super::swap::Swap;
use super::workspace::Workspace;
use super::{files, json};
use crate::error::{Error, Result};
use crate::solver::SolverCounts;
use crate::study::{Cell, Conclusion, Plan, Sink, Table};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Finished {
    /// Absent for a shard.
    pub conclusion: Option<Conclusion>,
    pub solver: SolverCounts,
}

impl From<Manifest> for Finished {
    fn from(manifest: Manifest) -> Self {
        Self { conclusion: manifest.conclusion, solver: manifest.solver }
    }
}

/// Refuses, before any work, an `--out` that could not be published to.
pub(super) fn check_out(workspace: &Workspace, tables: &[&Table], is_shard: bool, overwrite: bool) -> Result<()> {
    let names = tables.iter().map(|table| table.file).chain([if is_shard { TALLIES } else { REPORT }, MANIFEST]);
    let swap = Swap { outgoing: workspace.replaceable_result(overwrite)?, incoming: names.map(String::from).collect() };
    swap.check(workspace.out())
}

/// Completes and publishes a draft whose `logs` hold all of its jobs.
pub(super) fn finish<P: Plan>(
    plan: &P,
    mut manifest: Manifest,
    logs: &mut Logs,
    workspace: &Workspace,
    overwrite: bool,
) -> Result<Finished> {
    let draft = workspace.draft();
    if manifest.shard.is_some() {
        manifest.files = logs::close(logs.all())?;
        manifest.reseal()?;
    } else {
        let conclusion = conclude(plan, logs)?;
        manifest.files = logs::close(logs.tables.iter_mut())?;
        manifest.files.extend(files::write_into(&draft, &conclusion.files)?);
        manifest.files.push(FileRecord { path: REPORT.into(), sha256: None });
        manifest.conclusion = Some(conclusion);
        report::write(&draft, &manifest)?;
    }
    // The folder may have changed while the study ran.
    let published = workspace.replaceable_result(overwrite).and_then(|outgoing| {
        disk::write_whole(&draft.join(MANIFEST), &json::readable(&manifest)?)?;
        workspace.publish(&Swap { outgoing, incoming: manifest.file_names() })
    });
    if published.is_err() && !workspace.is_swapping() {
        [MANIFEST, REPORT].iter().try_for_each(|name| disk::remove(&draft.join(name))).ok();
    }
    published.map(|()| manifest.into())
}

fn conclude<P: Plan>(plan: &P, logs: &mut Logs) -> Result<Conclusion> {
    logs.all().try_for_each(|log| log.open().map(drop))?;
    logs::close([&mut logs.tallies].into_iter())?;
    let (path, tables) = (logs.tallies.path.clone(), logs::tables_of(plan));
    let mut sink = Summaries { rows: Rows::new(&tables), logs, written: Ok(()) };
    let conclusion = fold_tallies(plan, &path, &mut sink)?;
    sink.written?;
    sink.logs.append(&sink.rows)?;
    Ok(conclusion)
}

/// Streams the tallies at `path` through the plan. Its conclusion counts only if every one was sound.
pub(super) fn fold_tallies<P: Plan>(plan: &P, path: &Path, sink: &mut dyn Sink) -> Result<Conclusion> {
    let lines = BufReader::new(File::open(path).map_err(cannot("read", path))?).lines();
    let mut fault = None;
    let mut count = 0;
    let mut tallies = lines
        .map(|line| Ok(serde_json::from_str::<P::Tally>(&line?)?))
        .map_while(|tally: std::io::Result<_>| tally.map_err(|error| fault = Some(error)).ok())
        .inspect(|_| count += 1)
        .fuse();
    let conclusion = without_panic(|| plan.conclude(&mut tallies, sink));
    tallies.for_each(drop);
    match fault {
        Some(error) => Err(cannot("read", path)(error)),
        None if count != plan.jobs() => {
            Err(Error::failure(format!("{} holds {count} jobs, not {}", path.display(), plan.jobs())))
        }
        None => conclusion,
    }
}

/// Passes the conclusion's rows on to the logs, without holding many.
struct Summaries<'a> {
    rows: Rows<'a>,
    logs: &'a mut Logs,
    written: Result<()>,
}

impl Sink for Summaries<'_> {
    fn row(&mut self, table: &'static Table, cells: &[Cell<'_>]) {
        if self.written.is_ok() {
            self.rows.row(table, cells);
            if self.rows.bytes() >= 1 << 16 {
                self.written = self.logs.append(&self.rows);
                self.rows.clear();
            }
        }
    }
}
