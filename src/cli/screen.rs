//! `truebid screen`.

use clap::Args;

use super::destination::Destination;
use super::market::MarketFlags;
use super::outcome::Outcome;
use super::search::{DayFlags, SearchFlags};
use crate::{Registry, Result, ScreenOptions};

/// Search for every agent's most profitable lie, and rank the agents
#[derive(Args)]
#[command(after_help = "Examples:
  truebid screen one-zone
  truebid screen five-zones --rulebook typical --agents Metro,Harbour --stance price-maker")]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// Who may lie, one at a time, joined by commas [default: every agent]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    agents: Vec<String>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    days: DayFlags,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let SearchFlags { stance, search, budget } = self.search;
        let DayFlags { days, search_days } = self.days;
        let options = ScreenOptions { agents: self.agents, stance, search, budget, days, search_days };
        self.destination.run(self.market.experiment(registry), options)
    }
}
