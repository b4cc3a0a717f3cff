//! `truebid respond`.

use clap::Args;

use super::Outcome;
use super::destination::Destination;
use super::market::{MarketFlags, agent_names, count};
use super::search::{SearchFlags, search_days};
use crate::error::{Error, Result};
use crate::strategy::Registry;
use crate::study::respond::{Calendar, Respond, Task, read_bid};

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
    /// Score this bid in place of a search, as in adder=1,ramp_share=0.5 or adder=0:5:0
    #[arg(long = "try", value_name = "BID", conflicts_with_all = ["search", "budget", "search_days"])]
    bid: Option<String>,
    /// Days on which the gain is measured, where days differ [default: 60]
    #[arg(long, value_name = "N", value_parser = count)]
    days: Option<u64>,
    /// Other days, which the search sees [default: 20]
    #[arg(long, value_name = "N", value_parser = search_days())]
    search_days: Option<u64>,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let (lab, inputs) = self.market.open(registry)?;
        // Not left to clap, which cannot list the scenario's agents.
        let missing =
            || Error::input(format!("say who may lie, with --agent. Use one of: {}", agent_names(&lab.scenario)));
        let name = self.agent.as_ref().ok_or_else(missing)?;
        let agent = lab.scenario.agent_named(name).map_err(|error| error.at("--agent"))?;
        let calendar = Calendar::new(lab.is_random(&[agent])?, &lab, (self.days, self.search_days));
        let task = match &self.bid {
            Some(text) => Task::Try(
                read_bid(text, lab.scenario.market.intervals).map_err(|error| error.at(format!("--try {text}")))?,
            ),
            None => {
                let space = self.search.space(&lab, agent)?;
                Task::Search { budget: self.search.budget(&lab, &space, calendar.search.count), space }
            }
        };
        let views = self.search.views(&lab)?;
        self.destination.run(&Respond::new(lab, agent, views, calendar, task)?, &inputs)
    }
}
