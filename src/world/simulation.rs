//! The schedule of a market day, and the playing of it.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings};
use bevy_ecs::system::ScheduleSystem;

use super::components::Bidder;
use super::progress::DayProgress;
use super::resources::{Bids, Clock, Dispatch, Pricers, Setup, Submissions};
use super::systems::{evening, morning, real_time};
use super::{Date, Day, Engine, build};
use crate::error::Result;
use crate::market::{Clearing, PastDay, Rule};
use crate::model::{AgentId, Bid, IntervalId, Scenario, TiVec};
use crate::solver::SolverCounts;
use crate::strategy::Strategy;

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
    progress: Arc<DayProgress>,
}

impl Simulation {
    /// `rules` is one group from [`Rule::by_dispatch`], or a single rule if any strategy remembers.
    pub fn new(scenario: &Arc<Scenario>, rules: &[Rule], engine: Engine<'_>) -> Result<Self> {
        let (world, bidders) = build::world(scenario, rules, engine)?;
        Ok(Self {
            progress: Arc::clone(&world.resource::<Setup>().progress),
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

    /// Saves time by settling only `agent`, where one is given. The others keep stale accounts, which must not be read.
    pub fn settle_only(&mut self, agent: Option<AgentId>) {
        self.world.resource_mut::<Pricers>().only_agent = agent;
    }

    /// Plays a day that `past` saw with other bids. The result is the same, but only the windows that change are solved.
    pub fn play_again(&mut self, date: Date, past: &Arc<PastDay>) -> Result<Day<'_>> {
        self.world.resource_mut::<Dispatch>().operator.past_day = Some(Arc::clone(past));
        let played = self.play(date).map(drop);
        self.world.resource_mut::<Dispatch>().operator.past_day = None;
        played.map(|()| self.last_day())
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
        for interval in IntervalId::all(self.world.resource::<Setup>().scenario.market.intervals) {
            self.progress.control.check()?;
            self.interval.run(&mut self.world);
            self.progress.played(interval);
            let place = || format!("day {}, interval {}", date.day, interval.number());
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

fn schedule<Marker>(systems: impl IntoScheduleConfigs<ScheduleSystem, Marker>) -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..Default::default() });
    schedule.add_systems(systems);
    schedule
}
