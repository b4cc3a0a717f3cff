//! What a user chooses for `tournament`.

use serde::{Deserialize, Serialize};

use super::setup::{DEFAULT_BUDGET, DEFAULT_ENTRANTS, MAX_REPETITIONS, Options};
use super::{Tournament, TournamentLog};
use crate::error::{Error, Result};
use crate::input::{agent_warnings, builtin_agents, load_agent};
use crate::model::StrategySpec;
use crate::model::limits::{MAX_DAYS, MAX_MARKET_DAYS};
use crate::study::Lab;
use crate::study::options::{check_count, check_range};

/// Ranks bidding strategies under each rule, and sees where play settles.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TournamentOptions {
    /// The agents whose bidding the entrants take over. If empty, the study chooses.
    pub seats: Vec<String>,
    /// Built-in agents or agent files, or `all` for every built-in. Truthful always enters.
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
        let entrants = load_entrants(&self.entrants, &lab).map_err(|error| error.at("--entrants"))?;
        Tournament::new(lab, Options { seats: self.seats.clone(), entrants, days, warm_up, repetitions, budget, log })
    }
}

fn load_entrants(sources: &[String], lab: &Lab) -> Result<Vec<StrategySpec>> {
    let builtins: Vec<&str> = builtin_agents().iter().map(|agent| agent.name).collect();
    let sources: Vec<&str> = sources.iter().map(String::as_str).collect();
    sources.iter().flat_map(|name| agent_warnings(name)).for_each(|warning| lab.warn(warning));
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
