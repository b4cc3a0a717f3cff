//! What each generator entity holds.

use bevy_ecs::prelude::*;

use crate::market::{Account, Delivery};
use crate::model::{AgentId, Bid, Generator, Offer, Ramp, UnitId};
use crate::strategy::Strategy;

/// The generator's place in the scenario. Results follow it, never the order of a query.
#[derive(Component)]
pub(super) struct Unit(pub UnitId);

/// The true cost and limits, which the operator never sees.
#[derive(Component)]
pub(super) struct Truth(pub Generator);

/// The true ramp limits per interval.
#[derive(Component)]
pub(super) struct TrueRamp(pub Ramp);

/// Today's offer, and the bid that it came from.
#[derive(Component)]
pub(super) struct Offered {
    pub bid: Bid,
    pub offer: Offer,
}

/// Today's instructions and output, by interval.
#[derive(Component)]
pub(super) struct Output {
    pub dispatch_mw: Vec<f64>,
    pub delivered_mw: Vec<f64>,
}

/// Today's account under each pricing scheme, before uplift.
#[derive(Component)]
pub(super) struct Accounts(pub Vec<Account>);

/// An agent's mind, held by its first generator.
#[derive(Component)]
pub(super) struct Bidder {
    pub agent: AgentId,
    /// Keys the agent's random draws.
    pub name_key: u64,
    pub units: Vec<Generator>,
    /// Without one, the agent holds its last bid.
    pub strategy: Option<Box<dyn Strategy>>,
    /// What to call the strategy when it fails.
    pub strategy_name: String,
}

pub(super) fn delivery<'a>(unit: &Unit, truth: &'a Truth, offered: &'a Offered, output: &'a Output) -> Delivery<'a> {
    Delivery {
        unit: unit.0,
        true_cost: &truth.0.cost,
        offer: &offered.offer,
        dispatch_mw: &output.dispatch_mw,
        delivered_mw: &output.delivered_mw,
    }
}
