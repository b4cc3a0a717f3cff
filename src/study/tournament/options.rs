//! What a user chooses for `tournament`.

use serde::{Deserialize, Serialize};

use super::entrants::field;
use super::plan::TournamentLog;
use super::play::Tournament;
use super::setup::{CheckedOptions, DEFAULT_BUDGET, DEFAULT_ENTRANTS, MAX_REPETITIONS, set_up};
use crate::error::Result;
use crate::model::limits::{MAX_DAYS, MAX_MARKET_DAYS};
use crate::study::Lab;
use crate::study::options::{check_count, check_range};

/// Ranks bidding strategies under each rule, and sees where play settles.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TournamentOptions {
    /// The agents whose bidding the entrants take over. If empty, up to three to whom a lie matters most.
    pub seats: Vec<String>,
    /// Built-in agents, agent files or registered kinds of strategy, or `all` for every built-in. Truthful always enters.
    pub entrants: Vec<String>,
    /// Scored days in each match: by default 20, or each demand sample once if nothing is random or learns.
    pub days: Option<u64>,
    /// Unscored days before those, for strategies that remember.
    pub warm_up: u64,
    /// Independent repetitions, for the confidence intervals.
    pub repetitions: u64,
    /// The most market days to play. If every lineup would take more, a balanced sample is played.
    pub budget: u64,
    /// Whose daily profit and bid to log.
    pub log: Option<TournamentLog>,
}

impl Default for TournamentOptions {
    fn default() -> Self {
        Self {
            seats: Vec::new(),
            entrants: DEFAULT_ENTRANTS.split(',').map(String::from).collect(),
            days: None,
            warm_up: 100,
            repetitions: 5,
            budget: DEFAULT_BUDGET,
            log: None,
        }
    }
}

impl TournamentOptions {
    pub(crate) fn prepare(&self, lab: Lab) -> Result<Tournament> {
        let Self { days, warm_up, repetitions, budget, log, .. } = *self;
        check_count("days", days)?;
        check_range("warm-up", warm_up, 0..=MAX_DAYS as u64)?;
        check_range("repetitions", repetitions, 1..=MAX_REPETITIONS)?;
        check_range("budget", budget, 1..=MAX_MARKET_DAYS)?;
        let entrants = field(&lab, &self.entrants)?;
        set_up(&lab, CheckedOptions { seats: self.seats.clone(), entrants, days, warm_up, repetitions, budget, log })
    }
}
