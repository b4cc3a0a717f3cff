//! What a user chooses for `sweep`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::markets::{Load, Markets};
use super::{Grid, Sweep};
use crate::error::Result;
use crate::study::Lab;
use crate::study::options::check_count;
use crate::world::Control;

/// Compares rules over a grid of settings, on the same days in every cell.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Scenario keys, each with its values, as in `market.window=2,4`. At least one.
    pub vary: Vec<String>,
    /// Days to play in each cell.
    pub days: u64,
    /// Leaves out the one-shot optimum of each day, and so the two `excess_` measures.
    pub skip_one_shot: bool,
}

impl Default for SweepOptions {
    fn default() -> Self {
        Self { vary: Vec::new(), days: 100, skip_one_shot: false }
    }
}

impl SweepOptions {
    pub(crate) fn markets(&self, load: Load, control: &Arc<Control>) -> Result<Markets> {
        Ok(Markets::new(Grid::parse(&self.vary)?, load, Arc::clone(control)))
    }

    /// `lab` gives all but the market.
    pub(crate) fn prepare(&self, lab: Lab, markets: Markets) -> Result<Sweep> {
        check_count("days", self.days)?;
        Sweep::new(lab, markets, self.days, self.skip_one_shot)
    }
}
