//! `run`: plays days and logs them.

mod logs;
mod options;
mod plans;
mod study;
mod tally;

pub use logs::RunLog;
pub use options::RunOptions;
pub(crate) use study::{Run, RunPlan};
