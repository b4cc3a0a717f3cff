//! Where finished jobs go.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::solver::SolverCounts;
use crate::study::{Sink, Table};

/// One job's rows, held by the thread that plays it.
pub(crate) trait Batch: Sink + Send {
    fn new(tables: &[&'static Table]) -> Self;

    /// Starts on `job`, which may keep its checkpoints in `folder`.
    fn begin(&mut self, _job: usize, _folder: &Path) {}

    fn bytes(&self) -> usize;

    fn clear(&mut self);

    /// Fails if any row was bad, since a sink cannot fail on the spot.
    fn check(&self) -> Result<()>;
}

pub(crate) struct FinishedJob<B> {
    pub rows: B,
    /// A line of JSON.
    pub tally: Vec<u8>,
    pub solver: SolverCounts,
    /// What a new worker needs to take the next job at once.
    pub state: Option<String>,
}

/// Takes jobs in order, one at a time.
pub(crate) trait Recorder: Send {
    type Batch: Batch;

    /// The state that a job of an earlier attempt left, if any.
    fn state(&self) -> Option<String> {
        None
    }

    /// Where long jobs may save themselves part-way.
    fn job_folder(&self) -> Option<PathBuf> {
        None
    }

    fn record(&mut self, job: &FinishedJob<Self::Batch>) -> Result<()>;

    /// No more jobs are waiting, which makes this a good time to save.
    fn pause(&mut self) -> Result<()> {
        Ok(())
    }
}
