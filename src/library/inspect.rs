//! What a program may ask of a scenario, a bid or a registry before it uses one.

use crate::error::{Error, Result};
use crate::input::builtin_agents;
use crate::model::{Bid, Generator, IntervalId, Scenario};
use crate::strategy::Registry;

impl Scenario {
    /// The file's stem, or the built-in's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many intervals are settled each day.
    pub fn intervals(&self) -> usize {
        self.market.intervals
    }

    /// The length of one interval.
    pub fn interval_hours(&self) -> f64 {
        self.market.hours()
    }

    /// Those who bid: owners, and units without one.
    pub fn agent_names(&self) -> impl Iterator<Item = &str> {
        self.agents.iter().map(|agent| agent.name.as_str())
    }

    /// The name of each bus.
    pub fn bus_names(&self) -> impl Iterator<Item = &str> {
        self.network.buses.iter().map(String::as_str)
    }

    /// The agent that bids one of this scenario's units.
    pub fn agent_of(&self, unit: &Generator) -> &str {
        &self.agents[unit.agent].name
    }

    /// The bus that one of this scenario's units is at.
    pub fn bus_of(&self, unit: &Generator) -> &str {
        &self.network.buses[unit.bus]
    }

    /// The public profile of total demand in each settled interval of `day`, counted from 1.
    pub fn demand_mw(&self, day: u64) -> impl Iterator<Item = f64> {
        let profile = self.demand.profile(day);
        IntervalId::all(self.market.intervals).map(|interval| profile.total(interval))
    }
}

impl Bid {
    /// Refuses a parameter that is out of its range.
    pub fn validate(&self) -> Result<()> {
        self.check().map_err(|reason| Error::input(format!("cannot bid {reason}")))
    }
}

impl Registry {
    /// Whether `name` already stands for something among a tournament's entrants.
    pub fn has_strategy(&self, name: &str) -> bool {
        name == "all"
            || self.kinds().any(|kind| kind.name == name)
            || builtin_agents().iter().any(|agent| agent.name == name)
    }
}
