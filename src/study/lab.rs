//! What every study starts from, and how its strategies take their seats.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::{AgentId, Bid, Scenario, StrategySpec, TiSlice, TiVec};
use crate::solver::Method;
use crate::strategy::{BestResponse, Registry, Strategy};
use crate::world::{Control, Date, Engine, Message, Simulation};

#[derive(Clone)]
pub(crate) struct Lab {
    pub scenario: Arc<Scenario>,
    pub registry: Registry,
    /// Never empty, and none twice.
    pub rules: Vec<Rule>,
    pub seed: u64,
    pub method: Method,
    pub control: Arc<Control>,
    pub standing_bids: Arc<StandingBids>,
}

/// The bids that `best-response` strategies have searched for in one scenario and seed, by seat, rule and settings.
pub(crate) type StandingBids = Mutex<BTreeMap<String, Arc<Mutex<Option<Bid>>>>>;

/// A strategy for every agent, and the rules under which they all lead to one dispatch.
#[derive(Debug, Clone)]
pub(crate) struct Lineup {
    pub rules: Vec<Rule>,
    pub strategies: TiVec<AgentId, StrategySpec>,
    /// Whether any of them remembers, so that days must be played in order.
    pub remembers: bool,
}

impl Lab {
    /// The default registry, seed and solver.
    pub fn new(scenario: Scenario, rules: &[Rule]) -> Self {
        Self {
            scenario: Arc::new(scenario),
            registry: Registry::default(),
            rules: rules.to_vec(),
            seed: 1,
            method: Method::Auto,
            control: Arc::default(),
            standing_bids: Arc::default(),
        }
    }

    /// The same settings on another market.
    pub fn on(&self, scenario: Scenario) -> Self {
        Self { scenario: Arc::new(scenario), standing_bids: Arc::default(), ..self.clone() }
    }

    /// The same market under other rules.
    pub fn under(&self, rules: &[Rule]) -> Self {
        Self { rules: rules.to_vec(), ..self.clone() }
    }

    pub fn date(&self, day: u64) -> Date {
        Date { seed: self.seed, day }
    }

    /// The strategies that the scenario names.
    pub fn strategies(&self) -> TiVec<AgentId, StrategySpec> {
        self.scenario.agents.iter().map(|agent| agent.strategy.clone()).collect()
    }

    pub fn build(&self, spec: &StrategySpec) -> Result<Box<dyn Strategy>> {
        let built = self.registry.build(spec, self.scenario.market.intervals);
        built.map_err(|error| Error::input(error.message).at(format!("strategy {}", spec.name)))
    }

    pub fn check_stop(&self) -> Result<()> {
        self.control.check()
    }

    /// Warns the user now. A warning about the result belongs in its conclusion.
    pub fn warn(&self, text: impl Into<String>) {
        self.control.tell(Message::Warning(text.into()));
    }

    /// Tells the user something now, unless they asked for quiet.
    pub fn note(&self, text: impl Into<String>) {
        self.control.tell(Message::Note(text.into()));
    }

    /// What to build a world with.
    pub fn engine(&self) -> Engine<'_> {
        Engine { method: self.method, registry: &self.registry, control: &self.control }
    }

    /// Whether days differ by more than their load samples, while the agents in `held` keep one bid.
    pub fn is_random(&self, held: &[AgentId]) -> Result<bool> {
        let mut is_random = self.scenario.is_noisy();
        for (_, agent) in self.scenario.agents.iter_enumerated().filter(|(index, _)| !held.contains(index)) {
            let strategy = self.build(&agent.strategy)?;
            is_random |= strategy.is_random() || strategy.remembers();
        }
        Ok(is_random)
    }

    /// The lineups as they stand before any `best-response` has searched for its bid.
    pub fn outline(&self, strategies: &TiSlice<AgentId, StrategySpec>) -> Result<Vec<Lineup>> {
        let mut remembers = false;
        for spec in strategies {
            remembers |= self.build(spec)?.remembers();
        }
        let groups = match remembers || strategies.iter().any(BestResponse::is) {
            true => self.rules.iter().map(|&rule| vec![rule]).collect(),
            false => Rule::by_dispatch(&self.rules),
        };
        Ok(groups.into_iter().map(|rules| Lineup { rules, strategies: strategies.to_vec(), remembers }).collect())
    }

    /// A new world with the lineup seated in it.
    pub fn stage(&self, lineup: &Lineup) -> Result<Simulation> {
        let mut simulation = Simulation::new(&self.scenario, &lineup.rules, self.engine())?;
        for (agent, spec) in lineup.strategies.iter_enumerated().filter(|(_, spec)| !spec.is_truthful()) {
            let refuse = |message| Error::input(message).at(format!("strategy {}", spec.name));
            self.scenario.check_units(agent, spec).map_err(refuse)?;
            simulation.seat(agent, &spec.name, self.build(spec)?);
        }
        Ok(simulation)
    }

    /// How many days make a job that is worth handing to a thread.
    pub fn days_per_job(&self) -> u64 {
        let cells =
            (self.scenario.generators.len() + self.scenario.network.buses.len()) * self.scenario.market.intervals;
        (4_000 / cells as u64).clamp(1, 32)
    }
}
