//! What the whole market shares.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::Date;
use super::progress::DayProgress;
use crate::error::Error;
use crate::market::{
    DayAhead, DispatchLog, ForwardSales, Monitor, Operator, Prices, Rule, Scheme, SchemeKind, SchemeMaker,
};
use crate::model::{AgentId, Bid, ExpectedDay, IntervalId, Offer, Profile, Scenario, TiVec, UnitId};
use crate::solver::Solver;

#[derive(Resource)]
pub(crate) struct Setup {
    pub scenario: Arc<Scenario>,
    pub rules: Vec<Rule>,
    pub progress: Arc<DayProgress>,
    /// The entity of each unit.
    pub units: TiVec<UnitId, Entity>,
}

#[derive(Resource)]
pub(crate) struct Clock {
    pub date: Date,
    pub interval: IntervalId,
    /// Set by the first system that fails. The day stops there.
    pub failure: Option<Error>,
}

impl Clock {
    pub fn fail(&mut self, error: Error) {
        self.failure = Some(error);
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }
}

/// Today's expected day, which is absent where the scenario leaves nothing to it.
#[derive(Resource)]
pub(crate) struct Expected {
    pub day_ahead: DayAhead,
    pub is_needed: bool,
    pub sample: Option<usize>,
    pub day: Option<Arc<ExpectedDay>>,
}

impl Expected {
    pub fn forward_sales(&self, scenario: &Scenario) -> Option<ForwardSales<'_>> {
        let share = scenario.rulebook.forward_share;
        self.day.as_deref().filter(|_| share > 0.0).map(|expected| ForwardSales { share, expected })
    }
}

/// Absent without mitigation.
#[derive(Resource)]
pub(crate) struct MarketMonitor(pub Option<Monitor>);

/// Each agent's bid for today.
#[derive(Resource)]
pub(crate) struct Bids(pub TiVec<AgentId, Bid>);

#[derive(Resource, Default)]
pub(crate) struct Load {
    pub actual: Profile,
    /// The operator's view from the current interval on.
    pub seen: Vec<f64>,
}

/// All that the operator knows of the units: their offers and their meters.
#[derive(Resource)]
pub(crate) struct Submissions {
    pub offers: TiVec<UnitId, Offer>,
    /// Where the next window starts from: see [`Offer::start`].
    pub starts: TiVec<UnitId, Option<f64>>,
    pub metered_mw: TiVec<UnitId, f64>,
}

#[derive(Resource)]
pub(crate) struct Dispatch {
    pub operator: Operator,
    pub log: DispatchLog,
}

/// One pricing scheme at work.
pub(crate) struct Pricer {
    pub kind: &'static SchemeKind,
    pub new_day: SchemeMaker,
    pub scheme: Box<dyn Scheme>,
    pub solver: Solver,
    pub prices: Prices,
}

/// One pricer for each scheme among the rules.
#[derive(Resource)]
pub(crate) struct Pricers {
    pub all: Vec<Pricer>,
    /// Only this agent's units are settled, if any is named.
    pub only_agent: Option<AgentId>,
}

impl Pricers {
    pub fn position(&self, rule: Rule) -> usize {
        self.all.iter().position(|pricer| pricer.kind == rule.scheme).expect("the world was built with this rule")
    }
}
