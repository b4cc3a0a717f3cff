//! `truebid tournament`.

use clap::Args;

use super::choice::choice;
use super::destination::Destination;
use super::market::MarketFlags;
use super::outcome::Outcome;
use crate::{Registry, Result, TournamentLog, TournamentOptions};

/// Rank bidding strategies under each rule, and see where play settles
#[derive(Args)]
#[command(after_help = "Example:\n  truebid tournament duck-3 --seats coal,peaker --entrants truthful,markup,bandit")]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// The agents whose bidding the entrants take over [default: up to three to whom a lie matters most]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    seats: Vec<String>,
    /// Built-in agents or agent files, or `all` for every built-in. Truthful always enters
    #[arg(long, value_name = "NAMES", value_delimiter = ',', default_values_t = TournamentOptions::default().entrants)]
    entrants: Vec<String>,
    /// Scored days in each match [default: 20, or each demand sample once if nothing is random or learns]
    #[arg(long, value_name = "N")]
    days: Option<u64>,
    /// Unscored days before those, for strategies that remember
    #[arg(long, value_name = "N", default_value_t = TournamentOptions::default().warm_up)]
    warm_up: u64,
    /// Independent repetitions, for the confidence intervals. One is played if nothing is random
    #[arg(long, value_name = "N", default_value_t = TournamentOptions::default().repetitions)]
    repetitions: u64,
    /// The most market days to play. If every lineup would take more, a balanced sample is played
    #[arg(long, value_name = "N", default_value_t = TournamentOptions::default().budget)]
    budget: u64,
    /// Whose daily profit and bid to log [default: agents, or seats if that passes a million rows]
    #[arg(long, value_parser = choice::<TournamentLog>([
        ("none", "No days.csv"),
        ("seats", "The seated agents, on scored days"),
        ("agents", "Every agent, on scored days"),
        ("all", "Every agent, on warm-up days too"),
    ]))]
    log: Option<TournamentLog>,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let Self { seats, entrants, days, warm_up, repetitions, budget, log, .. } = self;
        let options = TournamentOptions { seats, entrants, days, warm_up, repetitions, budget, log };
        self.destination.run(self.market.experiment(registry), options)
    }
}
