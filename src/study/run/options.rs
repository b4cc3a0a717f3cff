//! What a user chooses for `run`.

use serde::{Deserialize, Serialize};

use super::{Run, RunLog};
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
