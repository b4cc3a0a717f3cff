//! Spawns a market's units and agents, and what they share.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::components::{Accounts, Bidder, InForce, Offered, Output, Stored, TrueRamp, Truth, Unit};
use super::progress::DayProgress;
use super::resources::{Bids, Clock, Dispatch, Expected, Load, MarketMonitor, Pricer, Pricers, Setup, Submissions};
use super::{Control, Date, memory};
use crate::error::Result;
use crate::market::{Account, BatteryLog, DayAhead, DispatchLog, Monitor, Operator, Prices, Rule};
use crate::model::random::name_key;
use crate::model::{AgentId, Bid, IntervalId, Offer, Scenario, TiSlice, TiVec, UnitId};
use crate::solver::{Method, Solver};
use crate::strategy::Registry;

/// What a world runs with, besides its market and rules.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub method: Method,
    /// Holds the pricing schemes from outside the crate.
    pub registry: &'a Registry,
    pub control: &'a Arc<Control>,
}

/// The world, and the entity that holds each agent.
pub(super) fn world(
    scenario: &Arc<Scenario>,
    rules: &[Rule],
    engine: Engine<'_>,
) -> Result<(World, TiVec<AgentId, Entity>)> {
    memory::check(scenario, rules)?;
    let (mut world, design) = (World::new(), &scenario.market);
    let pricers = pricers(scenario, rules, engine)?;
    let offers: TiVec<UnitId, Offer> =
        scenario.generators.iter().map(|unit| Offer::new(unit, &Bid::truthful(), design.hours())).collect();
    let units = spawn_units(&mut world, scenario, &offers, pricers.len());
    let bidders = seat_agents(&mut world, scenario, &units);

    let mut operator = Operator::new(design, &scenario.network, engine.method, rules[0].scheme.buys_ramp)?;
    operator.solver.watch(&engine.control.stop);
    let progress = Arc::new(DayProgress::new(scenario, engine.control));
    let day_ahead = DayAhead::new(scenario, engine.method, progress.clone());
    let monitor = scenario.rulebook.mitigation.map(|mitigation| Monitor::new(mitigation, day_ahead.clone()));
    world.insert_resource(MarketMonitor(monitor));
    world.insert_resource(Expected { day_ahead, is_needed: scenario.uses_expected_day(), sample: None, day: None });
    world.insert_resource(Dispatch { operator, log: DispatchLog::new(scenario.network.buses.len(), design.intervals) });
    world.insert_resource(Submissions {
        starts: vec![None; offers.len()].into(),
        metered_mw: vec![0.0; offers.len()].into(),
        offers,
    });
    world.insert_resource(Pricers { all: pricers, only_agent: None });
    world.insert_resource(Bids(vec![Bid::truthful(); scenario.agents.len()].into()));
    world.insert_resource(Clock { date: Date { seed: 0, day: 1 }, interval: IntervalId::FIRST, failure: None });
    world.insert_resource(Setup { scenario: Arc::clone(scenario), rules: rules.to_vec(), progress, units });
    world.init_resource::<Load>();
    Ok((world, bidders))
}

fn spawn_units(
    world: &mut World,
    scenario: &Scenario,
    offers: &TiSlice<UnitId, Offer>,
    schemes: usize,
) -> TiVec<UnitId, Entity> {
    let design = &scenario.market;
    let spawn = |id: UnitId| {
        let unit = &scenario.generators[id];
        let mut entity = world.spawn((
            Unit(id),
            Truth(unit.clone()),
            TrueRamp(unit.ramp_mw_per_hour.per_interval(design.hours())),
            InForce::default(),
            Offered(offers[id].clone()),
            Output::new(design.intervals),
            Accounts(vec![Account::default(); schemes]),
        ));
        if unit.is_battery() {
            entity.insert(Stored(BatteryLog::new(design.intervals)));
        }
        entity.id()
    };
    offers.keys().map(spawn).collect()
}

fn seat_agents(world: &mut World, scenario: &Scenario, units: &TiSlice<UnitId, Entity>) -> TiVec<AgentId, Entity> {
    let seat = |id: AgentId| {
        let agent = &scenario.agents[id];
        let bidder = Bidder {
            agent: id,
            name_key: name_key(&agent.name),
            units: agent.units.iter().map(|&unit| scenario.generators[unit].clone()).collect(),
            strategy: None,
            strategy_name: String::new(),
        };
        world.entity_mut(units[agent.units[0]]).insert(bidder).id()
    };
    scenario.agents.keys().map(seat).collect()
}

fn pricers(scenario: &Arc<Scenario>, rules: &[Rule], engine: Engine<'_>) -> Result<Vec<Pricer>> {
    let mut pricers: Vec<Pricer> = Vec::new();
    for kind in rules.iter().map(|rule| rule.scheme) {
        if pricers.iter().all(|pricer| pricer.kind != kind) {
            let mut solver = Solver::new(&scenario.network, engine.method)?;
            solver.watch(&engine.control.stop);
            let new_day = engine.registry.schemes().maker(kind, scenario)?;
            let prices = Prices::new(scenario);
            pricers.push(Pricer { kind, scheme: new_day(), new_day, solver, prices });
        }
    }
    Ok(pricers)
}
