//! Builds the world and plays days in it.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings};
use bevy_ecs::system::ScheduleSystem;

use super::components::{Accounts, Bidder, InForce, Offered, Output, TrueRamp, Truth, Unit};
use super::resources::{Bids, Clock, Dispatch, Expected, Load, MarketMonitor, Pricer, Pricers, Setup, Submissions};
use super::systems::{evening, morning, real_time};
use super::{Control, Date, Day};
use crate::error::Result;
use crate::market::{Account, Clearing, DayAhead, DispatchLog, Monitor, Operator, Prices, Rule};
use crate::model::random::name_key;
use crate::model::{AgentId, Bid, IntervalId, Offer, Scenario, TiVec, UnitId};
use crate::solver::{Method, Solver, SolverCounts};
use crate::strategy::{Registry, Strategy};

/// Playing this many unit-intervals takes long enough to report progress within the day.
const REPORT_EVERY: usize = 20_000;

/// What a world runs with, besides its market and rules.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub method: Method,
    /// Holds the pricing schemes from outside the crate.
    pub registry: &'a Registry,
    pub control: &'a Arc<Control>,
}

/// A market under rules that share one dispatch.
///
/// Only strategies carry anything from one day to the next, so a day's result does not depend on
/// what the world played before. Every agent starts out truthful.
pub(crate) struct Simulation {
    world: World,
    morning: Schedule,
    interval: Schedule,
    evening: Schedule,
    /// The entity that holds each agent's mind.
    bidders: TiVec<AgentId, Entity>,
    control: Arc<Control>,
}

impl Simulation {
    /// `rules` is one group from [`Rule::by_dispatch`], or a single rule if any strategy remembers.
    pub fn new(scenario: &Arc<Scenario>, rules: &[Rule], engine: Engine<'_>) -> Result<Self> {
        let mut world = World::new();
        let pricers = pricers_of(scenario, rules, engine)?;
        let (design, buses) = (&scenario.market, scenario.network.buses.len());
        let offers: TiVec<UnitId, Offer> =
            scenario.generators.iter().map(|unit| Offer::new(unit, &Bid::truthful(), design.hours())).collect();
        let spawn = |(index, (unit, offer)): (UnitId, (&crate::Generator, &Offer))| {
            let components = (
                Unit(index),
                Truth(unit.clone()),
                TrueRamp(unit.ramp_mw_per_hour.per_interval(design.hours())),
                InForce::default(),
                Offered(offer.clone()),
                Output { dispatch_mw: vec![0.0; design.intervals], delivered_mw: vec![0.0; design.intervals] },
                Accounts(vec![Account::default(); pricers.len()]),
            );
            world.spawn(components).id()
        };
        let units: TiVec<UnitId, Entity> =
            offers.keys().zip(scenario.generators.iter().zip(&offers)).map(spawn).collect();
        let mut bidders = TiVec::new();
        for (index, agent) in scenario.agents.iter_enumerated() {
            let own = agent.units.iter().map(|&unit| scenario.generators[unit].clone()).collect();
            let bidder = Bidder {
                agent: index,
                name_key: name_key(&agent.name),
                units: own,
                strategy: None,
                strategy_name: String::new(),
            };
            bidders.push(world.entity_mut(units[agent.units[0]]).insert(bidder).id());
        }

        let operator = Operator::new(design, &scenario.network, engine.method, rules[0].scheme.buys_ramp)?;
        world.insert_resource(Dispatch { operator, log: DispatchLog::new(buses, design.intervals) });
        world.insert_resource(Submissions {
            starts: vec![None; offers.len()].into(),
            metered_mw: vec![0.0; offers.len()].into(),
            offers,
        });
        let day_ahead = || DayAhead::new(scenario, engine.method, &engine.control.stop);
        let monitor = scenario.rulebook.mitigation.map(|tests| day_ahead().map(|run| Monitor::new(tests, run)));
        world.insert_resource(MarketMonitor(monitor.transpose()?));
        let day_ahead = scenario.uses_expected_day().then(day_ahead).transpose()?;
        world.insert_resource(Expected { day_ahead, sample: None, day: None });
        world.insert_resource(Pricers { all: pricers, only_agent: None });
        world.insert_resource(Bids(vec![Bid::truthful(); scenario.agents.len()].into()));
        world.insert_resource(Clock { date: Date { seed: 0, day: 1 }, interval: IntervalId::FIRST, failure: None });
        world.insert_resource(Setup { scenario: Arc::clone(scenario), rules: rules.to_vec(), units });
        world.init_resource::<Load>();
        Ok(Self {
            world,
            morning: schedule(
                (
                    morning::open,
                    morning::expect,
                    morning::bid,
                    morning::limit_bids,
                    morning::mitigate,
                    morning::submit_offers,
                )
                    .chain(),
            ),
            interval: schedule((real_time::forecast, real_time::clear, real_time::deliver, real_time::price).chain()),
            evening: schedule((evening::settle, evening::learn).chain()),
            bidders,
            control: Arc::clone(engine.control),
        })
    }

    pub fn rules(&self) -> &[Rule] {
        &self.world.resource::<Setup>().rules
    }

    /// Lets `strategy` bid for `agent` from now on.
    pub fn seat(&mut self, agent: AgentId, name: &str, strategy: Box<dyn Strategy>) {
        self.replace_strategy(agent, name, Some(strategy));
    }

    /// Absent for an agent that holds a bid.
    pub fn strategy(&self, agent: AgentId) -> Option<&dyn Strategy> {
        self.world.get::<Bidder>(self.bidders[agent])?.strategy.as_deref()
    }

    /// Makes `agent` bid `bid` from now on.
    pub fn hold(&mut self, agent: AgentId, bid: &Bid) {
        self.replace_strategy(agent, "", None);
        self.world.resource_mut::<Bids>().0[agent].clone_from(bid);
    }

    fn replace_strategy(&mut self, agent: AgentId, name: &str, strategy: Option<Box<dyn Strategy>>) {
        if let Some(mut bidder) = self.world.get_mut::<Bidder>(self.bidders[agent]) {
            bidder.strategy = strategy;
            name.clone_into(&mut bidder.strategy_name);
        }
    }

    /// Saves time by pricing only `rule` and settling only `agent`, where one is given.
    /// What is left out keeps stale values, which must not be read.
    pub fn narrow(&mut self, rule: Option<Rule>, agent: Option<AgentId>) {
        let mut pricers = self.world.resource_mut::<Pricers>();
        pricers.only_agent = agent;
        pricers.all.iter_mut().for_each(|pricer| pricer.is_active = rule.is_none_or(|rule| rule.scheme == pricer.kind));
    }

    pub fn play(&mut self, date: Date) -> Result<Day<'_>> {
        self.play_watching(date, None)
    }

    /// Plays a day, and shows `watch` each interval as it clears.
    pub fn play_watching(&mut self, date: Date, mut watch: Option<Watch<'_>>) -> Result<Day<'_>> {
        *self.world.resource_mut::<Clock>() = Clock { date, interval: IntervalId::FIRST, failure: None };
        self.morning.run(&mut self.world);
        if let Some(error) = self.world.resource_mut::<Clock>().failure.take() {
            return Err(error.at(format!("day {}", date.day)));
        }
        let scenario = &self.world.resource::<Setup>().scenario;
        let intervals = scenario.market.intervals;
        let report_every = REPORT_EVERY.div_ceil(scenario.generators.len() + scenario.network.buses.len());
        let mut reported = 0;
        for interval in 0..intervals {
            self.control.check()?;
            self.interval.run(&mut self.world);
            if (interval + 1) % report_every == 0 || interval + 1 == intervals {
                let millidays = (1000 * (interval + 1) / intervals) as u64;
                self.control.add_millidays(millidays - reported);
                reported = millidays;
            }
            let place = || format!("day {}, interval {}", date.day, interval + 1);
            let clock = self.world.resource_mut::<Clock>().into_inner();
            clock.interval = clock.interval + 1;
            if let Some(error) = clock.failure.take() {
                return Err(error.at(place()));
            }
            if let Some(watch) = &mut watch {
                let offers = &self.world.resource::<Submissions>().offers;
                watch(&self.world.resource::<Dispatch>().operator.clearing(offers))
                    .map_err(|error| error.at(place()))?;
            }
        }
        self.evening.run(&mut self.world);
        match self.world.resource_mut::<Clock>().failure.take() {
            Some(error) => Err(error.at(format!("day {}", date.day))),
            None => Ok(self.last_day()),
        }
    }

    /// The day that was played last.
    pub fn last_day(&self) -> Day<'_> {
        Day::new(&self.world)
    }

    /// The solvers' work since the last call.
    pub fn take_counts(&mut self) -> SolverCounts {
        let mut counts = self.world.resource_mut::<Dispatch>().operator.solver.take_counts();
        self.world.resource_mut::<Pricers>().all.iter_mut().for_each(|pricer| counts += pricer.solver.take_counts());
        counts
    }
}

type Watch<'a> = &'a mut dyn FnMut(&Clearing<'_>) -> Result<()>;

fn pricers_of(scenario: &Arc<Scenario>, rules: &[Rule], engine: Engine<'_>) -> Result<Vec<Pricer>> {
    let mut pricers: Vec<Pricer> = Vec::new();
    for kind in rules.iter().map(|rule| rule.scheme) {
        if pricers.iter().all(|pricer| pricer.kind != kind) {
            let prices =
                Prices::new(scenario.generators.len(), scenario.network.buses.len(), scenario.market.intervals);
            let solver = Solver::new(&scenario.network, engine.method)?;
            let new_day = engine.registry.schemes().maker(kind, scenario)?;
            pricers.push(Pricer { kind, scheme: new_day(), new_day, solver, prices, is_active: true });
        }
    }
    Ok(pricers)
}

fn schedule<Marker>(systems: impl IntoScheduleConfigs<ScheduleSystem, Marker>) -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..Default::default() });
    schedule.add_systems(systems);
    schedule
}
