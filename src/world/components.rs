//! What each unit's entity holds.

use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;

use crate::error::{BoxError, Error};
use crate::market::{Account, BidInForce, Delivery, ForwardSales};
use crate::model::{AgentId, Generator, Offer, Ramp, Scenario, UnitId};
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
    pub dispatch_mw: Vec<f64>,
    pub delivered_mw: Vec<f64>,
}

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
}

impl<'w> UnitRecordItem<'w, '_> {
    pub fn delivery(&self, forward: Option<ForwardSales<'w>>) -> Delivery<'w> {
        Delivery {
            unit: self.unit.0,
            truth: &self.truth.0,
            offer: &self.offered.0,
            dispatch_mw: &self.output.dispatch_mw,
            delivered_mw: &self.output.delivered_mw,
            forward,
        }
    }
}
