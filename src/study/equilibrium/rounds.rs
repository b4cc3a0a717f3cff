//! Iterated best response in one view.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::plan::{EquilibriumPlan, Player, most_searches};
use super::tally::{Ending, PlayerState};
use super::undercutting::undercutters;
use crate::error::Result;
use crate::model::{AgentId, Bid, StrategySpec, TiSlice, TiVec};
use crate::solver::SolverCounts;
use crate::study::record::resume;
use crate::study::respond::{Search, Trial, View};
use crate::study::{Lab, Sink};

pub(super) struct BestResponseDynamics<'a> {
    /// Under the view's rule alone.
    lab: &'a Lab,
    plan: &'a EquilibriumPlan,
    view: View,
    pub searches: Searches,
}

/// Every search so far. A resumed game plays its rounds again from these.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Searches {
    /// By player and everyone's bids.
    known: BTreeMap<String, PlayerState>,
    pub work: SolverCounts,
}

pub(super) struct History {
    /// By round, then by player. Round 0 is the start.
    pub rounds: Vec<Vec<PlayerState>>,
    pub ending: Ending,
}

impl<'a> BestResponseDynamics<'a> {
    pub fn new(lab: &'a Lab, plan: &'a EquilibriumPlan, view: View, sink: &mut dyn Sink) -> Result<Self> {
        let game = Self { lab, plan, view, searches: resume(sink)?.unwrap_or_default() };
        game.report_searches(game.searches.known.len() as u64);
        Ok(game)
    }

    fn report_searches(&self, count: u64) {
        self.lab.control.advance(count as f64 / self.most_searches() as f64);
    }

    fn most_searches(&self) -> u64 {
        most_searches(self.plan.players.len(), self.plan.rounds)
    }

    /// Every agent's strategy when the players bid `bids`.
    pub fn strategies(&self, bids: &[Bid]) -> TiVec<AgentId, StrategySpec> {
        let mut strategies = self.lab.strategies();
        for (player, bid) in self.plan.players.iter().zip(bids) {
            strategies[player.agent] = StrategySpec::fixed(bid);
        }
        strategies
    }

    pub fn play(&mut self, mut bids: Vec<Bid>, sink: &mut dyn Sink) -> Result<History> {
        let everyone: Vec<usize> = (0..bids.len()).collect();
        let mut rounds = Vec::new();
        loop {
            let round = self.positions(&everyone, &bids, sink)?;
            let ending = self.ending(&rounds, &round);
            rounds.push(round);
            if let Some(ending) = ending {
                self.report_searches(self.most_searches().saturating_sub(self.searches.known.len() as u64));
                return Ok(History { rounds, ending });
            }
            for &player in &everyone {
                let position = self.positions(&[player], &bids, sink)?.remove(0);
                if position.wants_to_move() {
                    bids[player] = position.reply;
                }
            }
        }
    }

    /// Why play stops at the round `now`, if it does.
    fn ending(&self, earlier: &[Vec<PlayerState>], now: &[PlayerState]) -> Option<Ending> {
        if !now.iter().any(PlayerState::wants_to_move) {
            return Some(Ending::Converged);
        }
        // A position depends on the bids alone, so bids that come back prove a cycle.
        let is_same = |then: &Vec<PlayerState>| then.iter().zip(now).all(|(then, now)| then.bid == now.bid);
        if let Some(since) = earlier.iter().rev().position(is_same) {
            return Some(Ending::Cycle(since + 1));
        }
        let mut crept =
            earlier.iter().rev().map(|then| undercutters(&self.lab.scenario, &self.plan.players, then, now));
        let undercutting = crept.find(|players| !players.is_empty()).map(Ending::Undercutting);
        undercutting.or((earlier.len() as u64 == self.plan.rounds).then_some(Ending::BudgetSpent))
    }

    fn positions(&mut self, players: &[usize], bids: &[Bid], sink: &mut dyn Sink) -> Result<Vec<PlayerState>> {
        let key = |player: usize| format!("{player} {:?}", bids.iter().map(Bid::to_string).collect::<Vec<_>>());
        let unknown: Vec<usize> =
            players.iter().copied().filter(|&player| !self.searches.known.contains_key(&key(player))).collect();
        let strategies = self.strategies(bids);
        let search = |&at: &usize| {
            self.reply(&self.plan.players[at], &bids[at], &strategies).inspect(|_| self.report_searches(1))
        };
        let found: Vec<_> = unknown.par_iter().map(search).collect();
        // A search that was running at a stop may have taken the stop for a failed candidate.
        self.lab.check_stop()?;
        for (player, found) in unknown.into_iter().zip(found) {
            let (position, work) = found?;
            self.searches.work += work;
            self.searches.known.insert(key(player), position);
        }
        sink.checkpoint(&|| serde_json::to_string(&self.searches).ok())?;
        Ok(players.iter().map(|&player| self.searches.known[&key(player)].clone()).collect())
    }

    fn reply(
        &self,
        player: &Player,
        bid: &Bid,
        strategies: &TiSlice<AgentId, StrategySpec>,
    ) -> Result<(PlayerState, SolverCounts)> {
        let trial = Trial::new(self.lab, player.agent, strategies, self.plan.days)?;
        let views = [self.view];
        let now = trial.mean(bid, &views)?[0];
        let (best, score) = if trial.gain_bound(self.view)? == Some(0.0) {
            (Bid::truthful(), trial.mean(&Bid::truthful(), &views)?[0])
        } else {
            let starts = std::slice::from_ref(bid);
            let search = Search { space: &player.space, views: &views, budget: player.budget, starts };
            let found = search.run(&trial)?.0.remove(0);
            (found.bid, found.score)
        };
        let gain = score.profit - now.profit;
        let (reply, open_gain) =
            if gain > now.rounding().max(score.rounding()) { (best, gain) } else { (bid.clone(), 0.0) };
        let tolerance = self.plan.tolerance.at(now.profit);
        Ok((PlayerState { bid: bid.clone(), profit: now.profit, reply, open_gain, tolerance }, trial.work()))
    }
}
