//! What the whole market shares.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::Date;
use crate::error::Error;
use crate::market::{DispatchLog, Operator, Prices, Rule, Scheme, SchemeKind, SchemeMaker};
use crate::model::{AgentId, Bid, IntervalId, Offer, Profile, Scenario, TiVec, UnitId};
use crate::solver::Solver;

#[derive(Resource)]
pub(super) struct Setup {
    pub scenario: Arc<Scenario>,
    pub rules: Vec<Rule>,
    /// The entity of each generator.
    pub units: TiVec<UnitId, Entity>,
}

#[derive(Resource)]
pub(super) struct Clock {
    pub date: Date,
    pub interval: IntervalId,
    /// Set by the first system that fails. The day stops there.
    pub failure: Option<Error>,
}

/// Each agent's bid for today.
#[derive(Resource)]
pub(super) struct Bids(pub TiVec<AgentId, Bid>);

#[derive(Resource, Default)]
pub(super) struct Load {
    pub actual: Profile,
    /// The operator's view from the current interval on.
    pub seen: Vec<f64>,
}

/// All that the operator knows of the generators: their offers, and their last metered output.
#[derive(Resource)]
pub(super) struct Submissions {
    pub offers: TiVec<UnitId, Offer>,
    pub last_mw: TiVec<UnitId, Option<f64>>,
}

#[derive(Resource)]
pub(super) struct ControlRoom {
    pub operator: Operator,
    pub log: DispatchLog,
}

/// One pricing scheme at work.
pub(super) struct Desk {
    pub kind: &'static SchemeKind,
    pub new_day: SchemeMaker,
    pub scheme: Box<dyn Scheme>,
    pub solver: Solver,
    pub prices: Prices,
    pub is_open: bool,
}

/// One desk for each scheme among the rules.
#[derive(Resource)]
pub(super) struct Desks {
    pub all: Vec<Desk>,
    /// Only this agent's units are settled, if any is named.
    pub only_agent: Option<AgentId>,
}

impl Desks {
    pub fn position(&self, rule: Rule) -> usize {
        self.all.iter().position(|desk| desk.kind == rule.scheme).expect("the world was built with this rule")
    }
}
