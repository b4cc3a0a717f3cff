//! Taking over a study that an earlier release left unfinished.

use std::fs::File;

use super::columns::append_widened;
use super::disk::{self, cannot};
use super::journal::Journal;
use super::logs::Logs;
use super::manifest::Manifest;
use super::names::{CHECKPOINTS, STUDY, TALLIES};
use super::workspace::Workspace;
use crate::error::Result;
use crate::runner::AnyPlan;
use crate::study::Table;

/// A checkpoint lists its logs by position, so reading one takes the tables of its release: these, for 0.1.0.
const FIRST_TABLES: &str = "alpha_rank buses cases curves days gains intervals leaderboard learning market matches \
                            outcomes payoffs profits pure_equilibria regret repetitions response_days responses \
                            rounds scoreboard seats settled surface sweep verdicts";

/// What an earlier release's manifest would say, had this one been asked for the same jobs.
pub(super) fn restated(earlier: &Manifest, plan: &dyn AnyPlan, wanted: &Manifest) -> Manifest {
    let plan = plan.reread(&earlier.plan).unwrap_or_else(|| earlier.plan.clone());
    Manifest { version: wanted.version.clone(), plan, ..earlier.clone() }
}

/// Turns the work that `begun` describes into this release's, where both would play the same jobs.
/// Otherwise it moves that work out of the way, and returns a warning that says so.
pub(super) fn take_over(
    workspace: &Workspace,
    begun: &Manifest,
    plan: &dyn AnyPlan,
    wanted: &Manifest,
) -> Result<Option<String>> {
    // 1. Set the work aside whole, so that a kill from here on loses none of it.
    let aside = Workspace::claim(&workspace.file(&begun.version))?;
    aside.start_afresh()?;
    disk::remove(&aside.draft())?;
    let files = [STUDY, TALLIES, CHECKPOINTS].map(|name| (workspace.file(name), aside.file(name)));
    for (from, to) in [(workspace.draft(), aside.draft())].iter().chain(&files) {
        if disk::is_taken(from) {
            disk::rename(from, to).map_err(cannot("move", from))?;
        }
    }
    let restated = restated(begun, plan, wanted);
    if let Some(difference) = wanted.difference_from(&restated) {
        return Ok(Some(format!(
            "truebid {} began this study with other jobs ({difference}), so it starts again. \
             That version can still finish its own, with --resume --out {}",
            begun.version,
            aside.out().display()
        )));
    }

    // 2. Wind it back to its last sound checkpoint.
    let tables = plan.distinct_tables();
    let was_written =
        |table: &&Table| FIRST_TABLES.split(' ').any(|stem| table.file.strip_suffix(".csv") == Some(stem));
    let old_tables: Vec<&Table> = tables.iter().copied().filter(was_written).collect();
    let is_shard = begun.shard.is_some();
    let mut old = Journal::resume(&aside, Logs::new(&aside, &old_tables, is_shard))?;

    // 3. Copy its jobs, with the columns that have been added since.
    let mut new = Journal::begin(workspace, &restated, Logs::new(workspace, &tables, is_shard))?;
    for from in old.logs.all().filter(|log| log.written.bytes > 0) {
        let source = File::open(&from.path).map_err(cannot("read", &from.path))?;
        match new.logs.tables.iter_mut().find(|log| log.name == from.name) {
            Some(table) => append_widened(source, &from.path, table)?,
            None => disk::stream(source, &from.path, |piece| new.logs.tallies.append(piece))?,
        }
    }
    new.jobs = old.jobs;
    new.solver = old.solver;
    new.checkpoint()?;
    drop(old);
    aside.start_afresh().map(|()| None)
}
