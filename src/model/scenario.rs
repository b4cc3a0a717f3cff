//! A whole validated market.

use std::borrow::Cow;

use serde::Serialize;

use super::{
    AgentId, Battery, Demand, ExpectedDays, Forecast, Generator, Network, Profile, Rulebook, Start, StrategySpec,
    TiVec, UnitId, UnitKind,
};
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

/// What the expected day is played on, where that is not the scenario's own demand and window.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Expectation {
    /// The system's total in each interval.
    pub demand_mw: Option<Vec<f64>>,
    /// A copy of a market that is cleared another way keeps the original's starts, forward sales and mitigation.
    #[serde(skip)]
    pub window: Option<WindowLength>,
    #[serde(skip)]
    pub days: ExpectedDays,
}

impl Expectation {
    fn is_of_the_profile(&self) -> bool {
        self.demand_mw.is_none()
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
    #[serde(skip_serializing_if = "Rulebook::is_bare")]
    pub(crate) rulebook: Rulebook,
    #[serde(skip_serializing_if = "Expectation::is_of_the_profile")]
    pub(crate) expectation: Expectation,
}

impl Scenario {
    /// The generators in the order of the file, then any batteries, and then any flexible loads.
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

    /// Says if `strategy` names a unit that is not the agent's.
    pub(crate) fn check_units(&self, agent: AgentId, strategy: &StrategySpec) -> Result<(), String> {
        let Agent { name, units, .. } = &self.agents[agent];
        let owned = units.iter().map(|&unit| self.generators[unit].name());
        match strategy.named_units().find(|unit| owned.clone().all(|name| name != *unit)) {
            Some(unit) => Err(format!("{name}: {}", unknown_name("unit", unit, owned))),
            None => Ok(()),
        }
    }

    /// The demand that everyone expects on `day`.
    pub(crate) fn expected_demand(&self, day: u64) -> Cow<'_, Profile> {
        let profile = self.demand.profile(day);
        match &self.expectation.demand_mw {
            Some(totals) => Cow::Owned(profile.with_totals(totals)),
            None => Cow::Borrowed(profile),
        }
    }

    /// Whether any start, forward sale or stored value comes from the expected day.
    pub(crate) fn uses_expected_day(&self) -> bool {
        self.rulebook.start == Start::Expected
            || self.rulebook.forward_share > 0.0
            || self.generators.iter().any(Generator::awaits_stored_value)
    }

    /// Gives the intervals another length, and scales ramps and stores so that the dispatch stays the same.
    pub(crate) fn stretch_intervals(&mut self, minutes: f64) {
        let factor = minutes / std::mem::replace(&mut self.market.interval_minutes, minutes);
        for unit in &mut self.generators {
            unit.ramp_mw_per_hour = unit.ramp_mw_per_hour.scaled(factor.recip());
            if let UnitKind::Battery(Battery { storage, .. }) = &mut unit.kind {
                for mwh in [&mut storage.min_mwh, &mut storage.max_mwh, &mut storage.initial_mwh] {
                    *mwh *= factor;
                }
            }
        }
    }

    /// Whether the seed changes demand or its forecasts.
    pub(crate) fn is_noisy(&self) -> bool {
        self.demand.noise > 0.0 || matches!(self.forecast, Forecast::Sigma(sigma) if sigma > 0.0)
    }
}
