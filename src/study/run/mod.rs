//! `run`: plays days and logs them.

mod logs;
mod options;
mod plans;
mod study;
mod tally;

pub use options::{RunLog, RunOptions};
pub(crate) use study::{Run, RunPlan};
