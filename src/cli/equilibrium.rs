//! `truebid equilibrium`.

use clap::{Args, value_parser};

use super::destination::Destination;
use super::market::{MarketFlags, distinct};
use super::search::{SearchFlags, search_days};
use super::{Outcome, terminal};
use crate::error::Result;
use crate::strategy::Registry;
use crate::study::Lab;
use crate::study::equilibrium::{Equilibrium, Player, Tolerance};
use crate::study::respond::Calendar;
use crate::study::words::listed;

/// With more agents than this, only the largest few play unless `--agents` says otherwise.
const MOST_DEFAULT_PLAYERS: usize = 8;
const LARGEST_FEW: usize = 3;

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
    #[arg(long, value_name = "GAIN", default_value = "0.1%")]
    tolerance: Tolerance,
    /// The most rounds, each a turn for every agent
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = value_parser!(u64).range(1..=10_000))]
    rounds: u64,
    /// Days that every search sees, where days differ [default: 10]
    #[arg(long, value_name = "N", value_parser = search_days())]
    days: Option<u64>,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let (lab, inputs) = self.market.open(registry)?;
        let agents = self.players(&lab)?;
        let days = Calendar::one_set(lab.is_random(&agents)?, &lab, self.days);
        let player = |&agent: &usize| {
            let space = self.search.space(&lab, agent)?;
            let name = lab.scenario.agents[agent].name.clone();
            Ok(Player { agent, name, budget: self.search.budget(&lab, &space, days.0.count), space })
        };
        let (players, views) = (agents.iter().map(player).collect::<Result<_>>()?, self.search.views(&lab)?);
        self.destination.run(&Equilibrium::new(lab, players, views, days, (self.tolerance, self.rounds)), &inputs)
    }

    fn players(&self, lab: &Lab) -> Result<Vec<usize>> {
        let scenario = &lab.scenario;
        if !self.agents.is_empty() {
            let named = distinct(&self.agents).into_iter().map(|name| scenario.agent_named(&name));
            return named.collect::<Result<_>>().map_err(|error| error.at("--agents"));
        }
        let mut agents: Vec<usize> = (0..scenario.agents.len()).collect();
        if agents.len() > MOST_DEFAULT_PLAYERS {
            let size = |agent: usize| {
                scenario.agents[agent].units.iter().map(|&unit| scenario.generators[unit].capacity_mw()).sum::<f64>()
            };
            let name = |agent: usize| &scenario.agents[agent].name;
            agents.sort_by(|&a, &b| size(b).total_cmp(&size(a)).then(name(a).cmp(name(b))));
            agents.truncate(LARGEST_FEW);
            let names = listed(&agents.iter().map(|&agent| name(agent).clone()).collect::<Vec<_>>());
            terminal::warn(&format!("only the largest agents respond: {names}. Choose others with --agents"));
        }
        Ok(agents)
    }
}
