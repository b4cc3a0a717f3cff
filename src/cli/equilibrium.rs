//! `truebid equilibrium`.

use clap::Args;

use super::destination::Destination;
use super::market::MarketFlags;
use super::outcome::Outcome;
use super::search::SearchFlags;
use crate::{EquilibriumOptions, Registry, Result};

/// Let agents take turns at their best response, until none gains or play goes round
#[derive(Args)]
#[command(after_help = "Example:\n  truebid equilibrium price-taker --agents G2,G3 --search adder=0..10:0.5")]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// Who responds, in this order [default: all, or the three largest of more than eight]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    agents: Vec<String>,
    #[command(flatten)]
    search: SearchFlags,
    /// The gain that an agent ignores: $ per day, or a percentage of its profit and at least a cent
    #[arg(long, value_name = "GAIN", default_value_t = EquilibriumOptions::default().tolerance)]
    tolerance: String,
    /// The most rounds, each a turn for every agent [default: 12, or as few as 2 in a large game without --budget]
    #[arg(long, value_name = "N")]
    rounds: Option<u64>,
    /// Days that every search sees, where days differ [default: 10, or as few as 3 in a large game without --budget]
    #[arg(long, value_name = "N")]
    days: Option<u64>,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let Self { agents, tolerance, rounds, days, search: SearchFlags { stance, search, budget }, .. } = self;
        let options = EquilibriumOptions { agents, stance, search, budget, tolerance, rounds, days };
        self.destination.run(self.market.experiment(registry), options)
    }
}
