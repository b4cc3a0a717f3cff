//! Days played with the searching agent truthful. Every lie is measured against them, and replayed from them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Days;
use super::days::offers_per_day;
use crate::error::Result;
use crate::market::{Clearing, PastDay, Prices, Rule, SelfScheduler};
use crate::model::{AgentId, Bid, BusId, ByInterval, Scenario, TiVec};
use crate::solver::{Precedent, SolverCounts};
use crate::study::{Lab, Lineup};
use crate::world::{Date, Simulation};

/// About the bytes that a kept window takes for each of its offers.
const BYTES_PER_OFFER: u64 = 24;
/// Days past this many bytes of windows keep none, and their replays solve every window.
const MOST_WINDOW_BYTES: u64 = 256 << 20;

pub(super) struct Baselines {
    pub days: Days,
    pub dispatches: Vec<Dispatch>,
    pub work: SolverCounts,
    idle: Mutex<Vec<Replayer>>,
}

/// Rules that share a dispatch, and its days.
pub(super) struct Dispatch {
    pub rules: Vec<Rule>,
    pub days: Vec<Baseline>,
}

impl Dispatch {
    pub fn place_of(&self, rule: Rule) -> usize {
        self.rules.iter().position(|known| *known == rule).expect("the dispatch was chosen by its rule")
    }
}

pub(super) struct Baseline {
    pub bids: TiVec<AgentId, Bid>,
    pub cleared: Arc<PastDay>,
    pub lmp: ByInterval<BusId>,
    /// By rule.
    pub prices: Vec<Prices>,
    pub consumer_costs: Vec<f64>,
}

/// A world in which days are played again.
pub(super) struct Replayer {
    pub world: Simulation,
    pub scheduler: SelfScheduler,
}

impl Baselines {
    pub fn play(lab: &Lab, lineups: Vec<Lineup>, days: Days) -> Result<Self> {
        let mut baselines =
            Self { days, dispatches: Vec::new(), work: SolverCounts::default(), idle: Mutex::default() };
        for lineup in lineups {
            baselines.add_dispatch(lab, lineup)?;
        }
        Ok(baselines)
    }

    fn add_dispatch(&mut self, lab: &Lab, lineup: Lineup) -> Result<()> {
        let days = self.days;
        let mut world = lab.stage(&lineup)?;
        for earlier in (1..days.first).take_while(|_| lineup.remembers) {
            world.play(Date { seed: days.seed, day: earlier })?;
        }
        let mut played = Vec::new();
        for (count, day) in (1..).zip(days.numbers()) {
            let keeps_windows = count * Self::bytes_per_day(&lab.scenario) <= MOST_WINDOW_BYTES;
            let mut cleared = PastDay::default();
            let mut watch = |clearing: &Clearing<'_>| {
                if cleared.offers.is_empty() {
                    cleared.offers = clearing.offers.to_vec();
                }
                if keeps_windows && clearing.binding == 0 && clearing.ramp_need.is_none() {
                    cleared.windows.push(Precedent::new(clearing.window, clearing.solution, &clearing.starts()));
                }
                Ok(())
            };
            let day = world.play_watching(Date { seed: days.seed, day }, Some(&mut watch))?;
            played.push(Baseline {
                bids: day.bids().to_vec(),
                cleared: Arc::new(cleared),
                lmp: day.log().lmp.clone(),
                prices: lineup.rules.iter().map(|&rule| day.prices(rule).clone()).collect(),
                consumer_costs: lineup.rules.iter().map(|&rule| day.totals(rule).consumer_cost()).collect(),
            });
        }
        self.work += world.take_counts();
        self.dispatches.push(Dispatch { rules: lineup.rules, days: played });
        Ok(())
    }

    pub fn bytes_per_day(scenario: &Scenario) -> u64 {
        BYTES_PER_OFFER * offers_per_day(scenario)
    }

    /// An idle world that prices `rules` and no others, or else a new one.
    pub fn borrow_world(&self, lab: &Lab, rules: &[Rule]) -> Result<Replayer> {
        let mut idle = lock(&self.idle);
        if let Some(place) = idle.iter().position(|replayer| replayer.world.rules() == rules) {
            return Ok(idle.swap_remove(place));
        }
        drop(idle);
        let world = Simulation::new(&lab.scenario, rules, lab.engine())?;
        Ok(Replayer { world, scheduler: SelfScheduler::default() })
    }

    pub fn return_world(&self, replayer: Replayer) {
        lock(&self.idle).push(replayer);
    }
}

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
