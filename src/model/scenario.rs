//! A whole validated market.

use serde::Serialize;

use super::{AgentId, Demand, Forecast, Generator, Network, StrategySpec, TiVec, UnitId};
use crate::error::{Error, Result, unknown_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum WindowLength {
    /// This many intervals, the binding one included.
    Rolling(usize),
    /// One window over all settled intervals of actual demand.
    OneShot,
}

/// The `[market]` table.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct MarketDesign {
    pub interval_minutes: f64,
    pub window: WindowLength,
    /// How many intervals are settled.
    pub intervals: usize,
    /// Above `surplus_price`.
    pub shortage_price: f64,
    pub surplus_price: f64,
    pub deviation_penalty: f64,
    /// Past intervals in the pricing run of `pmp`.
    pub lookback: usize,
    /// What `frp` buys beyond the forecast change, each way, as a share of the forecast demand.
    pub frp_margin: f64,
    /// The price in $/MWh of ramping room that `frp` cannot buy. Not negative.
    pub frp_shortfall_price: f64,
}

impl MarketDesign {
    /// The defaults, for a day of `intervals` intervals.
    pub fn new(intervals: usize) -> Self {
        Self {
            interval_minutes: 60.0,
            window: WindowLength::Rolling(4),
            intervals,
            shortage_price: 5000.0,
            surplus_price: -150.0,
            deviation_penalty: 100.0,
            lookback: 24,
            frp_margin: 0.02,
            frp_shortfall_price: 250.0,
        }
    }

    /// The length of one interval.
    pub fn hours(&self) -> f64 {
        self.interval_minutes / 60.0
    }
}

/// An owner, who bids all of its units with one θ.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Agent {
    pub name: String,
    /// Rising. Never empty.
    pub units: Vec<UnitId>,
    pub strategy: StrategySpec,
}

/// A validated market: its design, network, generators, demand and strategies.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Scenario {
    /// The file's stem, or the built-in's name.
    pub(crate) name: String,
    pub(crate) market: MarketDesign,
    pub(crate) network: Network,
    pub(crate) generators: TiVec<UnitId, Generator>,
    /// In the order of their first generators.
    pub(crate) agents: TiVec<AgentId, Agent>,
    pub(crate) demand: Demand,
    pub(crate) forecast: Forecast,
}

impl Scenario {
    /// The generators, in the order of the file.
    pub fn generators(&self) -> &[Generator] {
        &self.generators.raw
    }

    pub(crate) fn agent_named(&self, name: &str) -> Result<AgentId> {
        self.agents.position(|agent| agent.name == name).ok_or_else(|| {
            Error::input(match self.generators.iter().find(|unit| unit.name == name) {
                Some(unit) => {
                    let owner = &self.agents[unit.agent].name;
                    format!("\"{name}\" is a generator that its owner bids. Name the agent \"{owner}\" instead")
                }
                None => unknown_name("agent", name, self.agents.iter().map(|agent| agent.name.as_str())),
            })
        })
    }

    /// Whether the seed changes demand or its forecasts.
    pub(crate) fn is_noisy(&self) -> bool {
        self.demand.noise > 0.0 || matches!(self.forecast, Forecast::Sigma(sigma) if sigma > 0.0)
    }
}
