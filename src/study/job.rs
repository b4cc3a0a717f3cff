//! The shape of every study: numbered jobs, then a conclusion drawn from their tallies.
//!
//! A job's rows and tally depend on its number alone. That is what lets threads, shards and
//! resumed runs all give the same bytes.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Sink, Table};
use crate::error::Result;
use crate::solver::SolverCounts;

pub(crate) trait Study: Sync {
    type Plan: Plan;
    /// What one thread keeps between jobs. It may save time, but never changes a job's result.
    type Worker: Send;

    fn plan(&self) -> &Self::Plan;

    fn worker(&self) -> Result<Self::Worker>;

    /// Whether each job builds on the one before, so that one worker should take them all in
    /// order. A worker asked for a later job catches up by itself.
    fn is_sequential(&self) -> bool {
        false
    }

    /// What a sequential study's worker has built up, so that a resumed one need not catch up.
    fn save(&self, _worker: &Self::Worker) -> Option<String> {
        None
    }

    /// Gives a new worker what [`save`](Self::save) returned after some job.
    fn restore(&self, _worker: &mut Self::Worker, _saved: &str) -> Result<()> {
        Ok(())
    }

    fn play(&self, worker: &mut Self::Worker, job: usize, sink: &mut dyn Sink) -> Result<Played<Self::Plan>>;
}

/// A study's options and layout. The manifest holds it, so shards merge without the scenario.
pub(crate) trait Plan: Serialize + DeserializeOwned + Sync {
    /// The subcommand.
    const COMMAND: &'static str;
    /// The little that the conclusion needs from each job. Its numbers are finite.
    type Tally: Serialize + DeserializeOwned + Send;

    fn jobs(&self) -> usize;

    /// The most market days that the jobs will play.
    fn market_days(&self) -> u64;

    /// Every table that the jobs or the conclusion write. Each exists even if it gets no rows.
    fn tables(&self) -> Vec<&'static Table>;

    /// Folds the tallies of all jobs, which arrive in order, and writes the summary rows.
    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, sink: &mut dyn Sink) -> Result<Conclusion>;
}

/// What one job leaves besides its rows.
pub(crate) struct Played<P: Plan> {
    pub tally: P::Tally,
    pub solver: SolverCounts,
}

/// What a study found, for the terminal, the manifest and the report.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Conclusion {
    /// The finding in a sentence or two.
    pub headline: String,
    /// The main figures, formatted for reading.
    pub tables: Vec<Summary>,
    /// Further findings, a short paragraph each.
    pub details: Vec<String>,
    /// What to know before relying on the figures.
    pub warnings: Vec<String>,
    /// Whether a theorem was violated where its assumptions hold.
    pub violated: bool,
    /// Files to keep in the result folder, by relative path, such as witness scenarios.
    #[serde(skip)]
    pub files: Vec<(String, String)>,
}

/// A small table of formatted text.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// What it shows, and in which unit.
    pub title: String,
    /// A heading for each column.
    pub header: Vec<String>,
    /// A cell for each column in each row.
    pub rows: Vec<Vec<String>>,
}

/// Days 1 to `days`, cut into jobs.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct DayJobs {
    pub days: u64,
    days_per_job: u64,
}

impl DayJobs {
    pub fn new(days: u64, days_per_job: u64) -> Self {
        Self { days, days_per_job }
    }

    pub fn count(self) -> usize {
        self.days.div_ceil(self.days_per_job.max(1)) as usize
    }

    pub fn of(self, job: usize) -> std::ops::RangeInclusive<u64> {
        let before = job as u64 * self.days_per_job;
        before + 1..=(before + self.days_per_job).min(self.days)
    }
}
