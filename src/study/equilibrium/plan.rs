//! All that is fixed before the first round.

use serde::{Deserialize, Serialize};

use super::tolerance::Tolerance;
use crate::model::AgentId;
use crate::solver::Method;
use crate::study::respond::{Days, Space, View};
use crate::study::shortage::ShortagePrice;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Player {
    pub agent: AgentId,
    pub name: String,
    pub space: Space,
    pub budget: usize,
}

/// There is one job for each view.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct EquilibriumPlan {
    pub players: Vec<Player>,
    pub views: Vec<View>,
    pub days: Days,
    /// Whether those days are all that there are.
    pub is_exact: bool,
    pub tolerance: Tolerance,
    pub rounds: u64,
    pub solver: Method,
    /// Absent from the plans of results that did not measure what consumers bear.
    #[serde(default)]
    pub shortage: Option<ShortagePrice>,
}

/// The most searches in one game. Every player searches at the start and after each round, to measure
/// exploitability, and on its turn, where the first player's search is already made.
pub(super) fn most_searches(players: usize, rounds: u64) -> u64 {
    players as u64 + rounds * (2 * players as u64 - 1)
}
