//! What a user chooses for `run`.

use serde::{Deserialize, Serialize};

use super::Run;
use crate::error::Result;
use crate::study::Lab;
use crate::study::options::check_count;

/// Plays days, and logs dispatch, prices and profits under each rule.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RunOptions {
    /// Days to play.
    pub days: u64,
    /// How much to log.
    pub log: RunLog,
}

/// Which tables `run` writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RunLog {
    /// `intervals`, `buses`, `profits` and `market`.
    Intervals,
    /// Only `profits` and `market`.
    Days,
    /// All four, and each window's forecast and plan in `plans`.
    Windows,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { days: 1, log: RunLog::Intervals }
    }
}

impl RunOptions {
    pub(crate) fn prepare(&self, lab: Lab) -> Result<Run> {
        check_count("days", self.days)?;
        Run::new(lab, self.days, self.log)
    }
}
