//! `truebid respond`.

use clap::Args;

use super::destination::Destination;
use super::market::MarketFlags;
use super::outcome::Outcome;
use super::search::{DayFlags, SearchFlags};
use crate::{Registry, RespondOptions, Result};

/// Search for one agent's most profitable lie, or score a given one
#[derive(Args)]
#[command(override_usage = "truebid respond [OPTIONS] --agent <NAME> <SCENARIO>")]
#[command(after_help = "Examples:
  truebid respond price-taker --agent G3 --search adder=-10..10
  truebid respond ramp-withholding --agent G2 --try ramp_share=0.5")]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// Who may lie: an owner, or a generator without one (required)
    #[arg(long, value_name = "NAME")]
    agent: Option<String>,
    #[command(flatten)]
    search: SearchFlags,
    /// Score this bid in place of a search, as in adder=1,ramp_share=0.5, adder=0:5:0 or UNIT.capacity_share=0
    #[arg(long = "try", value_name = "BID", conflicts_with_all = ["search", "budget", "search_days"])]
    bid: Option<String>,
    #[command(flatten)]
    days: DayFlags,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let SearchFlags { stance, search, budget } = self.search;
        let DayFlags { days, search_days } = self.days;
        let options = RespondOptions { agent: self.agent, stance, search, budget, r#try: self.bid, days, search_days };
        self.destination.run(self.market.experiment(registry), options)
    }
}
