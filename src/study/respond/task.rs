//! What `respond` is asked to do.

use serde::{Deserialize, Serialize};

use super::Space;
use crate::model::Bid;

/// Find the best bid, or score a given one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Task {
    Search { space: Space, budget: usize },
    Try(Bid),
}
