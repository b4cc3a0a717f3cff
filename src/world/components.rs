//! What each unit's entity holds.

use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;

use crate::error::{BoxError, Error};
use crate::market::{Account, BatteryLog, BidInForce, Delivery, ForwardSales};
use crate::model::{AgentId, Generator, IntervalId, Offer, Ramp, Scenario, UnitId};
use crate::strategy::Strategy;

/// The unit's place in the scenario. Results follow it, never the order of a query.
#[derive(Component)]
pub(crate) struct Unit(pub UnitId);

/// Today's true cost and limits, which the operator never sees.
#[derive(Component)]
pub(crate) struct Truth(pub Generator);

/// The true ramp limits per interval.
#[derive(Component)]
pub(crate) struct TrueRamp(pub Ramp);

/// What the rulebook leaves of its owner's bid today.
#[derive(Component, Default, PartialEq)]
pub(crate) struct InForce(pub BidInForce);

/// The offer that the bid in force makes.
#[derive(Component)]
pub(crate) struct Offered(pub Offer);

/// Today's instructions and output, by interval.
#[derive(Component)]
pub(crate) struct Output {
    dispatch_mw: Vec<f64>,
    /// Empty until the unit misses an instruction.
    delivered_mw: Vec<f64>,
}

impl Output {
    pub fn new(intervals: usize) -> Self {
        Self { dispatch_mw: vec![0.0; intervals], delivered_mw: Vec::new() }
    }

    #[inline]
    pub fn note(&mut self, interval: IntervalId, dispatch_mw: f64, delivered_mw: f64) {
        self.dispatch_mw[interval.index()] = dispatch_mw;
        if interval == IntervalId::FIRST {
            self.delivered_mw.clear();
        }
        if self.delivered_mw.is_empty() && delivered_mw != dispatch_mw {
            self.delivered_mw.clone_from(&self.dispatch_mw);
        }
        if let Some(slot) = self.delivered_mw.get_mut(interval.index()) {
            *slot = delivered_mw;
        }
    }

    pub fn delivered_mw(&self) -> &[f64] {
        if self.delivered_mw.is_empty() { &self.dispatch_mw } else { &self.delivered_mw }
    }
}

/// Today's charge, discharge and stored energy. Only a battery has it.
#[derive(Component)]
pub(crate) struct Stored(pub BatteryLog);

/// Today's account under each pricing scheme, before uplift.
#[derive(Component)]
pub(crate) struct Accounts(pub Vec<Account>);

/// An agent, held by its first unit.
#[derive(Component)]
pub(crate) struct Bidder {
    pub agent: AgentId,
    /// Keys the agent's random draws.
    pub name_key: u64,
    pub units: Vec<Generator>,
    /// Without one, the agent holds its last bid.
    pub strategy: Option<Box<dyn Strategy>>,
    /// What to call the strategy when it fails.
    pub strategy_name: String,
}

impl Bidder {
    pub fn failure(&self, scenario: &Scenario, error: &BoxError) -> Error {
        let agent = &scenario.agents[self.agent].name;
        Error::failure(format!("the strategy \"{}\" of {agent} failed: {error}", self.strategy_name))
    }
}

/// All that settlement reads of a unit.
#[derive(QueryData)]
pub(crate) struct UnitRecord {
    pub unit: &'static Unit,
    pub truth: &'static Truth,
    pub offered: &'static Offered,
    pub output: &'static Output,
    pub stored: Option<&'static Stored>,
}

impl<'w> UnitRecordItem<'w, '_> {
    pub fn delivery(&self, forward: Option<ForwardSales<'w>>) -> Delivery<'w> {
        Delivery {
            unit: self.unit.0,
            truth: &self.truth.0,
            offer: &self.offered.0,
            dispatch_mw: &self.output.dispatch_mw,
            delivered_mw: self.output.delivered_mw(),
            battery: self.stored.map(|stored| &stored.0),
            forward,
        }
    }
}
