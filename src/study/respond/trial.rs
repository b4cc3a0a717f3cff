//! What a bid earns one agent, with the days and the rivals' bids held.

use std::ops::AddAssign;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Days, Stance, View};
use crate::error::Result;
use crate::market::{Account, Prices, Rule, SelfScheduler, Uplift};
use crate::model::{AgentId, Bid, StrategySpec, TiSlice, TiVec, UnitId};
use crate::solver::SolverCounts;
use crate::study::{Lab, Lineup};
use crate::world::{Date, Day, Simulation};

/// One day, or the mean of several. Money in $.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Score {
    pub profit: f64,
    pub uplift: f64,
    /// Revenue beyond what the same output would earn at the truthful day's prices.
    pub price_effect: f64,
    /// The size of the sums behind the profit, which bounds its rounding.
    pub turnover: f64,
    /// In the whole market.
    pub shortage_mwh: f64,
    pub deviation_mwh: f64,
}

impl Score {
    /// A smaller difference from this profit is rounding.
    pub fn rounding(&self) -> f64 {
        1e-6 + 1e-9 * self.turnover
    }

    /// The MWh left unserved beyond those of `truthful`, if more than rounding.
    pub fn added_shortage(&self, truthful: &Self) -> Option<f64> {
        Some(self.shortage_mwh - truthful.shortage_mwh).filter(|&mwh| mwh > 1e-6)
    }

    pub fn mean(scores: impl ExactSizeIterator<Item = Self>) -> Self {
        let (count, mut sum) = (scores.len() as f64, Self::default());
        scores.for_each(|score| sum += score);
        sum.combined(sum, |total, _| total / count)
    }

    pub fn combined(self, other: Self, with: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            profit: with(self.profit, other.profit),
            uplift: with(self.uplift, other.uplift),
            price_effect: with(self.price_effect, other.price_effect),
            turnover: with(self.turnover, other.turnover),
            shortage_mwh: with(self.shortage_mwh, other.shortage_mwh),
            deviation_mwh: with(self.deviation_mwh, other.deviation_mwh),
        }
    }
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        *self = self.combined(other, |a, b| a + b);
    }
}

/// Rivals bid as they did on the same day with this agent truthful, even those that learn.
pub(crate) struct Trial<'a> {
    pub lab: &'a Lab,
    pub days: Days,
    agent: AgentId,
    dispatches: Vec<Dispatch>,
    work: Mutex<SolverCounts>,
}

/// Rules that share a dispatch.
struct Dispatch {
    rules: Vec<Rule>,
    baselines: Vec<Baseline>,
    idle: Mutex<Vec<(Simulation, SelfScheduler)>>,
}

/// One day with the agent truthful.
struct Baseline {
    bids: TiVec<AgentId, Bid>,
    /// By rule.
    prices: Vec<Prices>,
}

impl<'a> Trial<'a> {
    /// `strategies` has one for every agent. The agent's own is not used.
    pub fn new(lab: &'a Lab, agent: AgentId, strategies: &TiSlice<AgentId, StrategySpec>, days: Days) -> Result<Self> {
        let mut strategies = strategies.to_vec();
        strategies[agent] = StrategySpec::truthful();
        let mut trial = Self { lab, days, agent, dispatches: Vec::new(), work: Mutex::default() };
        for lineup in lab.lineups(&strategies)? {
            trial.add_dispatch(lineup)?;
        }
        Ok(trial)
    }

    fn add_dispatch(&mut self, lineup: Lineup) -> Result<()> {
        let (mut world, mut baselines, days) = (self.lab.stage(&lineup)?, Vec::new(), self.days);
        for number in if lineup.remembers { 1 } else { days.first }..days.numbers().end {
            let day = world.play(Date { seed: days.seed, day: number })?;
            if number >= days.first {
                let prices = lineup.rules.iter().map(|&rule| day.prices(rule).clone()).collect();
                baselines.push(Baseline { bids: day.bids().to_vec(), prices });
            }
        }
        *lock(&self.work) += world.take_counts();
        self.dispatches.push(Dispatch { rules: lineup.rules, baselines, idle: Mutex::default() });
        Ok(())
    }

    /// The solvers' work so far.
    pub fn work(&self) -> SolverCounts {
        *lock(&self.work)
    }

    /// The mean day's score in each view.
    pub fn mean(&self, bid: &Bid, views: &[View]) -> Result<Vec<Score>> {
        let days = self.by_day(bid, views)?;
        Ok((0..views.len()).map(|view| Score::mean(days.iter().map(|scores| scores[view]))).collect())
    }

    /// Each day's score in each view.
    pub fn by_day(&self, bid: &Bid, views: &[View]) -> Result<Vec<Vec<Score>>> {
        self.lab.check_stop()?;
        let days: Vec<_> =
            (0..self.days.count as usize).into_par_iter().map(|day| self.play(day, bid, views)).collect();
        days.into_iter().collect::<Result<_>>().map_err(|error| error.at(format!("with the bid {bid}")))
    }

    fn play(&self, day: usize, bid: &Bid, views: &[View]) -> Result<Vec<Score>> {
        let mut scores = vec![Score::default(); views.len()];
        for Dispatch { rules, baselines, idle } in &self.dispatches {
            if !views.iter().any(|view| rules.contains(&view.rule)) {
                continue;
            }
            let spare = lock(idle).pop();
            let (mut world, mut scheduler) = match spare {
                Some(spare) => spare,
                None => (Simulation::new(&self.lab.scenario, rules, self.lab.engine())?, SelfScheduler::default()),
            };
            let baseline = &baselines[day];
            for (agent, held) in baseline.bids.iter_enumerated() {
                world.hold(agent, if agent == self.agent { bid } else { held });
            }
            world
                .narrow(views.iter().all(|view| view.rule == views[0].rule).then_some(views[0].rule), Some(self.agent));
            let played = world.play(Date { seed: self.days.seed, day: self.days.first + day as u64 })?;
            for (view, score) in views.iter().zip(&mut scores) {
                if let Some(at) = rules.iter().position(|rule| *rule == view.rule) {
                    *score = self.score(played, *view, &baseline.prices[at], &mut scheduler);
                }
            }
            *lock(&self.work) += world.take_counts();
            lock(idle).push((world, scheduler));
        }
        Ok(scores)
    }

    fn score(
        &self,
        day: Day<'_>,
        View { rule, stance }: View,
        truthful_prices: &Prices,
        scheduler: &mut SelfScheduler,
    ) -> Score {
        let scenario = day.scenario();
        let needs_loc = stance == Stance::PriceTaker && rule.uplift == Uplift::LostOpportunity;
        let settle = |&unit: &UnitId| {
            let prices = (truthful_prices, day.prices(rule));
            day.delivery(unit)
                .settle(&scenario.market, prices, needs_loc.then_some(&mut *scheduler))
                .paying(rule.uplift)
        };
        let taken: Account = scenario.agents[self.agent].units.iter().map(settle).sum();
        let account = if stance == Stance::PriceTaker { taken } else { day.agent_account(rule, self.agent) };
        Score {
            profit: account.profit(),
            uplift: account.uplift,
            price_effect: account.revenue - taken.revenue,
            turnover: account.revenue.abs() + account.cost.abs(),
            shortage_mwh: day.log().slack_mwh(scenario.market.hours()).0,
            deviation_mwh: account.deviation_mwh,
        }
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
