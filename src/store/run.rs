//! Running a study into a result folder.

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use super::finish::{self, Draft, Draw};
use super::journal::Journal;
use super::logs::Logs;
use super::manifest::{Inputs, Manifest};
use super::upgrade;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::runner::{AnyPlan, AnyStudy, Recorder, Runner, Shard};
use crate::world::Message;

/// The folder that a study is written to as it runs, with checkpoints.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Folder {
    /// Where the result goes. Until it is whole, the work lies beside it in `PATH.partial`.
    pub path: PathBuf,
    /// Whether to replace an earlier truebid result there.
    pub overwrite: bool,
    /// Whether to continue an unfinished study there.
    pub resume: bool,
    /// The only part to play, for [`merge`](crate::merge) to join with the others.
    pub shard: Option<Shard>,
}

impl Folder {
    /// A new or empty folder, for a whole study.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), overwrite: false, resume: false, shard: None }
    }
}

/// Plays `study`, or one shard of it, and publishes the result.
pub(crate) fn run_into_folder(
    runner: &Runner,
    study: &dyn AnyStudy,
    inputs: &Inputs,
    options: &Folder,
    draw: Draw,
) -> Result<Manifest> {
    let manifest = Manifest::new(study.any_plan(), inputs, options.shard)?;
    let workspace = Workspace::claim(&options.path)?;
    if options.resume
        && let Some(finished) = already_finished(&workspace, study.any_plan(), &manifest, options.overwrite)?
    {
        return Ok(finished);
    }
    let tables = study.any_plan().distinct_tables();
    let logs = Logs::new(&workspace, &tables, options.shard.is_some());
    finish::check_out(&workspace, &tables, options.shard.is_some(), options.overwrite)?;
    if options.resume && workspace.has_progress() {
        let begun = Journal::study(&workspace)?;
        if begun.is_from_earlier_release() {
            // Only the plan may differ, since a release may lay out the same options as other jobs.
            let rest = Manifest { version: manifest.version.clone(), plan: manifest.plan.clone(), ..begun.clone() };
            refuse_changes(&workspace, &manifest, &rest)?;
            if let Some(warning) = upgrade::take_over(&workspace, &begun, study.any_plan(), &manifest)? {
                runner.control.tell(Message::Warning(warning));
            }
        }
    }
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
    let draft = Draft { workspace: &workspace, overwrite: options.overwrite, draw };
    complete(runner, study, manifest, journal, &draft).map_err(|error| explain(error, &workspace))
}

/// The stored result, if `--out` already holds this very study, intact.
fn already_finished(
    workspace: &Workspace,
    plan: &dyn AnyPlan,
    wanted: &Manifest,
    overwrite: bool,
) -> Result<Option<Manifest>> {
    let Ok(stored) = Manifest::read(workspace.out()) else { return Ok(None) };
    let restated = stored.is_from_earlier_release().then(|| upgrade::restated(&stored, plan, wanted));
    let same = refuse_changes(workspace, wanted, restated.as_ref().unwrap_or(&stored)).and_then(|()| {
        let intact = stored.files.iter().try_for_each(|file| file.check(workspace.out()));
        intact.map_err(|error| error.followed_by("Add --overwrite to run the study again"))
    });
    match same {
        Ok(()) => Ok(Some(stored)),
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

fn complete(
    runner: &Runner,
    study: &dyn AnyStudy,
    mut manifest: Manifest,
    mut journal: Journal,
    draft: &Draft<'_>,
) -> Result<Manifest> {
    let plan = study.any_plan();
    let jobs = manifest.shard.map_or(0..plan.job_count(), |shard| shard.range(plan.job_count()));
    runner.control.jobs_done.store(journal.jobs, Ordering::Relaxed);
    runner.control.jobs_resumed.store(journal.jobs, Ordering::Relaxed);
    if let Some(warning) = replay_warning(&manifest, &journal).filter(|_| study.needs_one_worker()) {
        runner.control.tell(Message::Warning(warning.into()));
    }
    let played = runner.play(study, jobs.start + journal.jobs..jobs.end, &mut journal);
    let saved = journal.checkpoint();
    match played {
        Err(error) if error.is_cancelled() => {
            saved?;
            Err(Error::cancelled(format!("stopped after {} of {} jobs", journal.jobs, jobs.len())))
        }
        played => {
            played.and(saved)?;
            manifest.solver = journal.solver;
            runner.install(|| finish::finish(plan, manifest, &mut journal.logs, draft))
        }
    }
}

/// Why a study whose days build on each other must play some of them twice.
fn replay_warning(manifest: &Manifest, journal: &Journal) -> Option<&'static str> {
    if journal.jobs > 0 && journal.state().is_none() {
        return Some("what the strategies had learned was not saved, so the finished days are first replayed");
    }
    manifest.shard.filter(|shard| shard.count() > 1).map(|_| {
        "a strategy here learns from earlier days, so days cannot be sharded: each shard first replays all \
         days before its own, and the last takes as long as the whole study. Use one process with --resume, \
         or give each machine its own --rules or --seed"
    })
}

/// Adds what the user can do next.
fn explain(mut error: Error, workspace: &Workspace) -> Error {
    if let Some(evidence) = error.evidence() {
        let advice = match workspace.save(evidence) {
            Ok(path) => format!("The window is saved in {0}, and `truebid replay {0}` solves it again", path.display()),
            Err(why) => format!("The window could not be saved for replay: {why}"),
        };
        error = error.followed_by(advice);
    }
    if workspace.has_progress() || error.is_cancelled() {
        error = error.followed_by("Finished jobs are kept: repeat the command with --resume to continue");
    }
    error
}
