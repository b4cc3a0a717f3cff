//! The result folder's guarantees, tried on a toy study.

mod faults;
mod folders;
mod formats;
mod memory;
mod resuming;
mod shards;
mod threads;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use serde::{Deserialize, Serialize};
use serde_json::json;
use tempfile::{TempDir, tempdir};

use super::*;
use crate::error::{Error, Result};
use crate::runner::{AnyPlan, Runner, Shard};
use crate::solver::SolverCounts;
use crate::study::{ColumnKind, Conclusion, Plan, Played, Sink, Study, Summary, Table, record};
use crate::world::Control;

record!(Step in "steps.csv" { job: usize, name: &'a str, value: f64 });
record!(Total in "total.csv" { name: &'a str, value: f64 });
const UNUSED: &Table =
    &Table { file: "unused.csv", columns: &["a", "b"], kinds: &[ColumnKind::Text, ColumnKind::Number] };

#[derive(Serialize, Deserialize)]
struct ToyPlan {
    jobs: usize,
}

impl Plan for ToyPlan {
    const COMMAND: &'static str = "toy";
    type Tally = f64;

    fn jobs(&self) -> usize {
        self.jobs
    }

    fn market_days(&self) -> u64 {
        self.jobs as u64
    }

    fn tables(&self) -> Vec<&'static Table> {
        vec![Step::TABLE, Total::TABLE, UNUSED]
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = f64>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let value: f64 = tallies.sum();
        Total { name: "sum", value }.write(sink);
        Ok(Conclusion {
            headline: format!("The sum is {value}"),
            tables: vec![Summary { title: "T".into(), header: vec!["h".into()], rows: vec![vec!["<script>".into()]] }],
            files: vec![("witness/case.toml".into(), format!("jobs = {}\n", self.jobs))],
            ..Conclusion::default()
        })
    }
}

type Hook<'a> = Box<dyn Fn(usize, &mut dyn Sink) -> Result<()> + Send + Sync + 'a>;

struct Toy<'a> {
    plan: ToyPlan,
    /// Called at the start of each job.
    hook: Hook<'a>,
    sequential: bool,
    workers: AtomicUsize,
    plays: AtomicUsize,
}

fn toy<'a>(jobs: usize) -> Toy<'a> {
    hooked(jobs, |_, _| Ok(()))
}

fn hooked<'a>(jobs: usize, hook: impl Fn(usize, &mut dyn Sink) -> Result<()> + Send + Sync + 'a) -> Toy<'a> {
    Toy { plan: ToyPlan { jobs }, hook: Box::new(hook), sequential: false, workers: 0.into(), plays: 0.into() }
}

fn failing_at<'a>(jobs: usize, bad: usize) -> Toy<'a> {
    hooked(jobs, move |job, _| if job == bad { Err(Error::failure("broken")) } else { Ok(()) })
}

impl Study for Toy<'_> {
    type Plan = ToyPlan;
    type Worker = ();

    fn plan(&self) -> &ToyPlan {
        &self.plan
    }

    fn worker(&self) -> Result<()> {
        self.workers.fetch_add(1, SeqCst);
        Ok(())
    }

    fn is_sequential(&self) -> bool {
        self.sequential
    }

    fn play(&self, (): &mut (), job: usize, sink: &mut dyn Sink) -> Result<Played<ToyPlan>> {
        self.plays.fetch_add(1, SeqCst);
        (self.hook)(job, sink)?;
        let value = 1.0 / (job as f64 + 3.0);
        for _ in 0..job % 3 {
            Step { job, name: "=a,\nb", value }.write(sink);
        }
        Ok(Played { tally: value, solver: SolverCounts { windows: 24, fallbacks: job as u64 % 2 } })
    }
}

fn inputs() -> Inputs {
    Inputs {
        scenario_name: "duck".into(),
        scenario: json!({ "market": { "window": 4 }, "mw": [[0.1, 1e-9], [1.0 / 3.0, 4.0]] }),
        files: vec![("duck.toml".into(), "ab".into())],
        seed: u64::MAX,
    }
}

#[derive(Clone)]
struct RunOptions {
    out: PathBuf,
    overwrite: bool,
    resume: bool,
    shard: Option<Shard>,
    threads: usize,
    control: Arc<Control>,
}

fn to(out: &Path) -> RunOptions {
    RunOptions { out: out.into(), overwrite: false, resume: false, shard: None, threads: 2, control: Arc::default() }
}

fn overwriting(out: &Path) -> RunOptions {
    RunOptions { overwrite: true, ..to(out) }
}

fn resuming(out: &Path) -> RunOptions {
    RunOptions { resume: true, ..to(out) }
}

fn run(study: &Toy<'_>, options: RunOptions) -> Result<Manifest> {
    run_with(study, &inputs(), &options)
}

fn run_with(study: &Toy<'_>, inputs: &Inputs, options: &RunOptions) -> Result<Manifest> {
    let RunOptions { out, overwrite, resume, shard, threads, control } = options.clone();
    let folder = Folder { path: out, overwrite, resume, shard };
    run_into_folder(&Runner::new(threads, control)?, study, inputs, &folder, crate::report::draw_fresh)
}

fn merge_toys(shards: &[PathBuf], out: &Path, overwrite: bool) -> Result<Manifest> {
    let read_plan = |manifest: &Manifest| Ok(Box::new(manifest.typed_plan::<ToyPlan>()?) as Box<dyn AnyPlan>);
    merge(shards, out, overwrite, read_plan, crate::report::draw_fresh)
}

/// A temporary folder, and the unused `out` and `out.partial` in it.
fn scratch() -> (TempDir, PathBuf, PathBuf) {
    let home = tempdir().unwrap();
    let (out, partial) = (home.path().join("out"), home.path().join("out.partial"));
    (home, out, partial)
}

type Contents = BTreeMap<PathBuf, String>;

fn contents(folder: &Path) -> Contents {
    let mut files = Contents::new();
    for entry in fs::read_dir(folder).unwrap().map(std::result::Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(contents(&entry.path()).into_iter().map(|(path, text)| (name.join(path), text)));
        } else {
            files.insert(name, fs::read_to_string(entry.path()).unwrap());
        }
    }
    files
}

/// What one thread writes when nothing goes wrong.
fn unbroken(jobs: usize) -> Contents {
    let (_home, out, _) = scratch();
    run(&toy(jobs), RunOptions { threads: 1, ..to(&out) }).unwrap();
    contents(&out)
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let error = result.unwrap_err();
    assert!(error.is_bad_input() && error.to_string().contains(words), "{error:?}");
}

#[track_caller]
fn assert_failed<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let error = result.unwrap_err();
    assert!(!error.is_bad_input() && error.to_string().contains(words), "{error:?}");
}
