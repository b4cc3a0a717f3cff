//! Plays a study's jobs on threads, into any recorder, with progress and cancelling.

mod any_study;
mod recorder;
mod schedule;
mod shard;
mod supervise;

pub(crate) use any_study::{AnyPlan, AnyStudy};
pub(crate) use recorder::{Batch, FinishedJob, Recorder};
#[cfg(test)]
pub(crate) use schedule::JOBS_AHEAD;
pub(crate) use schedule::Runner;
pub use shard::Shard;
pub use supervise::Progress;
pub(crate) use supervise::supervise;
