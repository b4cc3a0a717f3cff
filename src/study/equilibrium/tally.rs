//! What one game hands to the conclusion.

use serde::{Deserialize, Serialize};

use crate::model::Bid;

/// Where one view's play ended.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct GameResult {
    pub ending: Ending,
    pub rounds: usize,
    /// By player.
    pub positions: Vec<PlayerState>,
    pub market: MeanDay,
    pub truthful: MeanDay,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Ending {
    Converged,
    /// The bids came back after this many rounds.
    Cycle(usize),
    /// Profits came back, while the offers of these players moved by tiny steps.
    Undercutting(Vec<usize>),
    BudgetSpent,
}

impl Ending {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Cycle(_) => "cycle",
            Self::Undercutting(_) => "undercutting",
            Self::BudgetSpent => "budget-spent",
        }
    }
}

/// One player's position, with everyone's bids held.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct PlayerState {
    pub bid: Bid,
    pub profit: f64,
    /// The best reply that a search found, which may be `bid`.
    pub reply: Bid,
    pub open_gain: f64,
    pub tolerance: f64,
}

impl PlayerState {
    pub fn wants_to_move(&self) -> bool {
        self.open_gain > self.tolerance
    }
}

pub(super) fn exploitability(round: &[PlayerState]) -> f64 {
    round.iter().map(|position| position.open_gain).fold(0.0, f64::max)
}

/// The whole market's mean day, at the prices that the bids bring about.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct MeanDay {
    pub consumer_payment: f64,
    pub production_cost: f64,
    pub shortage_mwh: f64,
    #[serde(default)]
    pub consumer_cost: Option<f64>,
}

impl GameResult {
    pub fn added_shortage_mwh(&self) -> f64 {
        Some(self.market.shortage_mwh - self.truthful.shortage_mwh).filter(|mwh| *mwh > 1e-6).unwrap_or(0.0)
    }
}
