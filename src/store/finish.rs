//! From the last job to a published folder: the conclusion, the report and the manifest.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::disk::{self, cannot};
use super::logs::{self, Logs};
use super::manifest::{FileRecord, Manifest};
use super::names::{MANIFEST, REPORT, TALLIES};
use super::rows::Rows;
use super::swap::Swap;
use super::workspace::Workspace;
use super::{files, json};
use crate::error::Result;
use crate::runner::{AnyPlan, Batch};
use crate::study::{Cell, Conclusion, Sink, Table};

/// Draws the report of the result that has just been written to a folder.
pub(crate) type Draw = fn(&Path, &Manifest) -> Result<String>;

/// Refuses, before any work, an `--out` that could not be published to.
pub(super) fn check_out(workspace: &Workspace, tables: &[&Table], is_shard: bool, overwrite: bool) -> Result<()> {
    let names = tables.iter().map(|table| table.file).chain([if is_shard { TALLIES } else { REPORT }, MANIFEST]);
    let swap = Swap { outgoing: workspace.replaceable_result(overwrite)?, incoming: names.map(String::from).collect() };
    swap.check(workspace.out())
}

/// Completes and publishes a draft whose `logs` hold all of its jobs.
pub(super) fn finish(
    plan: &dyn AnyPlan,
    mut manifest: Manifest,
    logs: &mut Logs,
    draft: &Draft<'_>,
) -> Result<Manifest> {
    if manifest.shard.is_some() {
        manifest.files = logs::close(logs.all())?;
        manifest.reseal()?;
    } else {
        manifest.conclusion = Some(conclude(plan, logs)?);
        manifest.files = logs::close(logs.tables.iter_mut())?;
    }
    draft.publish(manifest)
}

/// A result on its way to `--out`.
pub(super) struct Draft<'a> {
    pub workspace: &'a Workspace,
    pub overwrite: bool,
    pub draw: Draw,
}

impl Draft<'_> {
    /// Adds the conclusion's files, the report and the manifest to the tables that `manifest` lists.
    pub fn publish(&self, mut manifest: Manifest) -> Result<Manifest> {
        let workspace = self.workspace;
        let folder = workspace.draft();
        if let Some(conclusion) = &manifest.conclusion {
            manifest.files.extend(files::write_into(&folder, &conclusion.files)?);
            manifest.files.push(FileRecord { path: REPORT.into(), sha256: None });
            disk::write_whole(&folder.join(REPORT), (self.draw)(&folder, &manifest)?.as_bytes())?;
        }
        // The folder may have changed while the study ran.
        let published = workspace.replaceable_result(self.overwrite).and_then(|outgoing| {
            disk::write_whole(&folder.join(MANIFEST), &json::readable(&manifest)?)?;
            workspace.publish(&Swap { outgoing, incoming: manifest.file_names() })
        });
        if published.is_err() && !workspace.is_swapping() {
            [MANIFEST, REPORT].iter().try_for_each(|name| disk::remove(&folder.join(name))).ok();
        }
        published.map(|()| manifest)
    }
}

fn conclude(plan: &dyn AnyPlan, logs: &mut Logs) -> Result<Conclusion> {
    logs.all().try_for_each(|log| log.open().map(drop))?;
    logs::close([&mut logs.tallies].into_iter())?;
    let path = &logs.tallies.path;
    let mut lines = BufReader::new(File::open(path).map_err(cannot("read", path))?).lines();
    let mut sink = Summaries { rows: Rows::new(&plan.distinct_tables()), logs, written: Ok(()) };
    let conclusion = plan.conclude_from(&mut lines, &mut sink)?;
    sink.written?;
    sink.logs.append(&sink.rows)?;
    Ok(conclusion)
}

/// Passes the conclusion's rows on to the logs, without holding many.
struct Summaries<'a> {
    rows: Rows,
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
