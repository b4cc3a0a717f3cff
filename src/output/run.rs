//! Running a study into a result folder.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::finish::{self, Finished};
use super::journal::Journal;
use super::logs::{self, Logs};
use super::manifest::{Inputs, Manifest};
use super::schedule::Schedule;
use super::shard::Shard;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::model::limits::{MAX_MARKET_DAYS, MAX_THREADS};
use crate::study::{Plan, Study};

/// How to run a study. Of these, only `shard` affects the bytes written.
#[derive(Debug, Clone)]
pub(crate) struct RunOptions {
    pub out: PathBuf,
    pub overwrite: bool,
    pub resume: bool,
    pub shard: Option<Shard>,
    pub threads: usize,
    /// Whether to draw a progress bar when standard error is a terminal.
    pub progress: bool,
    /// Once set, no further job starts.
    pub stop: Arc<AtomicBool>,
}

/// Plays `study`, or one shard of it, and publishes the result at `options.out`.
pub(crate) fn run_study<S: Study>(study: &S, inputs: &Inputs, options: &RunOptions) -> Result<Finished> {
    check_limits(study.plan(), options)?;
    let manifest = Manifest::new(study.plan(), inputs, options.shard)?;
    let workspace = Workspace::claim(&options.out)?;
    if options.resume
        && let Some(finished) = already_finished(&workspace, &manifest, options.overwrite)?
    {
        return Ok(finished);
    }
    let tables = logs::tables_of(study.plan());
    let logs = Logs::new(&workspace, &tables, options.shard.is_some());
    finish::check_out(&workspace, &tables, options.shard.is_some(), options.overwrite)?;
    let (manifest, journal) = if options.resume && workspace.has_progress() {
        // The stored manifest keeps the input paths that an unbroken run would have recorded.
        let begun = Journal::study(&workspace)?;
        refuse_changes(&workspace, &manifest, &begun)?;
        (begun, Journal::resume(&workspace, logs)?)
    } else {
        workspace.protect_progress(options.overwrite)?;
        let journal = Journal::begin(&workspace, &manifest, logs)?;
        (manifest, journal)
    };
    complete(study, manifest, journal, &workspace, options).map_err(|error| explain(error, &workspace, options))
}

fn check_limits(plan: &impl Plan, options: &RunOptions) -> Result<()> {
    if plan.market_days() > MAX_MARKET_DAYS {
        return Err(Error::input(format!(
            "this study would play up to {} market days, and the limit is {MAX_MARKET_DAYS}. \
             Ask for fewer days, rules, agents or settings",
            plan.market_days()
        )));
    }
    if !(1..=MAX_THREADS).contains(&options.threads) {
        return Err(Error::input(format!("--threads is {}. Use 1 to {MAX_THREADS}", options.threads)));
    }
    Ok(())
}

/// The stored result, if `--out` already holds this very study, intact.
fn already_finished(workspace: &Workspace, wanted: &Manifest, overwrite: bool) -> Result<Option<Finished>> {
    let Ok(stored) = Manifest::read(workspace.out()) else { return Ok(None) };
    let same = refuse_changes(workspace, wanted, &stored).and_then(|()| {
        let intact = stored.files.iter().try_for_each(|file| file.check(workspace.out()));
        intact.map_err(|error| error.followed_by("Add --overwrite to run the study again"))
    });
    match same {
        Ok(()) => Ok(Some(stored.into())),
        Err(_) if overwrite || workspace.has_progress() => Ok(None),
        Err(error) => Err(error),
    }
}

fn refuse_changes(workspace: &Workspace, wanted: &Manifest, stored: &Manifest) -> Result<()> {
    wanted.difference_from(stored).map_or(Ok(()), |difference| {
        Err(Error::input(format!(
            "cannot resume {}, because the study has changed: {difference}. Repeat the original command, \
             choose another --out, or start again with --overwrite in place of --resume",
            workspace.out().display()
        )))
    })
}

fn complete<S: Study>(
    study: &S,
    mut manifest: Manifest,
    mut journal: Journal,
    workspace: &Workspace,
    options: &RunOptions,
) -> Result<Finished> {
    // The stack that a main thread usually has, since solvers are tested on one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).stack_size(8 << 20).build();
    let pool = pool.map_err(|error| Error::failure(format!("cannot start {} threads: {error}", options.threads)))?;
    let plan = study.plan();
    let jobs = options.shard.map_or(0..plan.jobs(), |shard| shard.range(plan.jobs()));
    let bar = if options.progress { progress_bar(journal.jobs, jobs.len()) } else { ProgressBar::hidden() };
    let schedule = Schedule { study, tables: &logs::tables_of(plan), stop: &options.stop, bar: &bar };
    let played = schedule.play(&pool, jobs.start + journal.jobs..jobs.end, &mut journal);
    played.and(journal.checkpoint())?;
    if journal.jobs < jobs.len() {
        return Err(Error::failure(format!("stopped after {} of {} jobs", journal.jobs, jobs.len())));
    }
    manifest.solver = journal.solver;
    pool.install(|| finish::finish(plan, manifest, &mut journal.logs, workspace, options.overwrite))
}

/// A bar on standard error, which indicatif hides unless that is a terminal.
fn progress_bar(done: usize, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template(if total > 1 {
        "{spinner} {wide_bar} {human_pos}/{human_len}, {eta} left"
    } else {
        "{spinner} {elapsed}"
    });
    let bar = ProgressBar::new(total as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_position(done as u64)
        .with_finish(ProgressFinish::AndClear);
    bar.reset_eta();
    // A study of few jobs would otherwise look frozen.
    bar.enable_steady_tick(std::time::Duration::from_millis(200));
    bar
}

/// Adds what the user can do next.
fn explain(mut error: Error, workspace: &Workspace, options: &RunOptions) -> Error {
    if let Some(evidence) = error.evidence() {
        let advice = match workspace.save(evidence) {
            Ok(path) => format!("The window is saved in {0}, and `truebid replay {0}` solves it again", path.display()),
            Err(why) => format!("The window could not be saved for replay: {why}"),
        };
        error = error.followed_by(advice);
    }
    if workspace.has_progress() || options.stop.load(Ordering::Relaxed) {
        error = error.followed_by("Finished jobs are kept: repeat the command with --resume to continue");
    }
    error
}
