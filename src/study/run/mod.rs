//! `run`: plays days and logs them.

mod logs;
mod options;
mod study;

pub use options::{RunLog, RunOptions};
pub(crate) use study::{Run, RunPlan};
