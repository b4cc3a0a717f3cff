//! `truebid tournament`.

use clap::{Args, value_parser};

use super::destination::Destination;
use super::market::{MarketFlags, count};
use super::{Outcome, slips, terminal};
use crate::error::{Error, Result};
use crate::input::{builtin_agents, load_agent};
use crate::model::StrategySpec;
use crate::model::limits::{MAX_DAYS, MAX_MARKET_DAYS};
use crate::strategy::Registry;
use crate::study::Lab;
use crate::study::tournament::{DEFAULT_BUDGET, DEFAULT_ENTRANTS, Detail, MAX_REPETITIONS, Options, Tournament};

/// Rank bidding strategies under each rule, and see where play settles
#[derive(Args)]
#[command(after_help = "Example:\n  truebid tournament duck-3 --seats coal,peaker --entrants truthful,markup,bandit")]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// The agents whose bidding the entrants take over [default: up to three whose output moves most]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    seats: Vec<String>,
    /// Built-in agents or agent files, or `all` for every built-in. Truthful always enters
    #[arg(long, value_name = "NAMES", value_delimiter = ',', default_value = DEFAULT_ENTRANTS)]
    entrants: Vec<String>,
    /// Scored days in each match [default: 20, or each demand sample once if nothing is random or learns]
    #[arg(long, value_name = "N", value_parser = count)]
    days: Option<u64>,
    /// Unscored days before those, for strategies that remember
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u64).range(..=MAX_DAYS as u64))]
    warm_up: u64,
    /// Independent repetitions, for the confidence intervals. One is played if nothing is random
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u64).range(1..=MAX_REPETITIONS))]
    repetitions: u64,
    /// The most market days to play. If every lineup would take more, a balanced sample is played
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    #[arg(value_parser = value_parser!(u64).range(1..=MAX_MARKET_DAYS))]
    budget: u64,
    /// Whose daily profit and bid to log [default: agents, or seats if that passes a million rows]
    #[arg(long, value_enum)]
    log: Option<Detail>,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let Self { seats, days, warm_up, repetitions, budget, log, .. } = self;
        let (lab, inputs) = self.market.open(registry)?;
        let entrants = load_entrants(&self.entrants, &lab).map_err(|error| error.at("--entrants"))?;
        let options = Options { seats, entrants, days, warm_up, repetitions, budget, log };
        self.destination.run(&Tournament::new(lab, options)?, &inputs)
    }
}

fn load_entrants(sources: &[String], lab: &Lab) -> Result<Vec<StrategySpec>> {
    let builtins: Vec<&str> = builtin_agents().iter().map(|agent| agent.name).collect();
    let sources: Vec<&str> = sources.iter().map(String::as_str).collect();
    sources
        .iter()
        .filter_map(|name| slips::unused_edit(name, &builtin_agents()))
        .for_each(|slip| terminal::warn(&slip));
    let expanded = sources.iter().flat_map(|source| match *source {
        "all" => builtins.iter().copied().filter(|builtin| !sources.contains(builtin)).collect(),
        one => vec![one],
    });
    let mut loaded: Vec<(&str, StrategySpec)> = Vec::new();
    for source in expanded {
        let spec = load_agent(source, lab.scenario.market.intervals, &lab.registry)?;
        if let Some((earlier, _)) = loaded.iter().find(|(_, other)| other.name == spec.name) {
            return Err(Error::input(format!(
                "{earlier} and {source} would both be called \"{}\". Enter each once, and give each file its own name",
                spec.name
            )));
        }
        loaded.push((source, spec));
    }
    Ok(loaded.into_iter().map(|(_, spec)| spec).collect())
}
