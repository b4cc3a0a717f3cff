//! Iterated best response in one view.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{EquilibriumPlan, Player};
use crate::error::Result;
use crate::model::{AgentId, Bid, StrategySpec, TiSlice, TiVec};
use crate::solver::SolverCounts;
use crate::study::Lab;
use crate::study::respond::{Search, Trial, View};

/// One player's position, with everyone's bids held.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Position {
    pub bid: Bid,
    pub profit: f64,
    /// The best reply that a search found, which may be `bid`.
    pub reply: Bid,
    pub open_gain: f64,
    pub tolerance: f64,
}

impl Position {
    fn wants_to_move(&self) -> bool {
        self.open_gain > self.tolerance
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Ending {
    Converged,
    /// The bids came back after this many rounds.
    Cycle(usize),
    BudgetSpent,
}

/// By round, then by player. Round 0 is the start.
pub(super) type History = Vec<Vec<Position>>;

pub(super) fn exploitability(round: &[Position]) -> f64 {
    round.iter().map(|position| position.open_gain).fold(0.0, f64::max)
}

pub(super) struct Game<'a> {
    /// Under the view's rule alone.
    lab: &'a Lab,
    plan: &'a EquilibriumPlan,
    view: View,
    /// By player and everyone's bids.
    known: BTreeMap<(usize, String), Position>,
    pub work: SolverCounts,
}

impl<'a> Game<'a> {
    pub fn new(lab: &'a Lab, plan: &'a EquilibriumPlan, view: View) -> Self {
        Self { lab, plan, view, known: BTreeMap::new(), work: SolverCounts::default() }
    }

    /// Every agent's strategy when the players bid `bids`.
    pub fn strategies(&self, bids: &[Bid]) -> TiVec<AgentId, StrategySpec> {
        let mut strategies = self.lab.strategies();
        self.plan
            .players
            .iter()
            .zip(bids)
            .for_each(|(player, bid)| strategies[player.agent] = StrategySpec::fixed(bid));
        strategies
    }

    pub fn play(&mut self, mut bids: Vec<Bid>) -> Result<(History, Ending)> {
        let (mut history, everyone): (History, Vec<usize>) = (Vec::new(), (0..bids.len()).collect());
        loop {
            let round = self.positions(&everyone, &bids)?;
            let is_same = |earlier: &Vec<Position>| earlier.iter().map(|position| &position.bid).eq(&bids);
            let ending = match history.iter().rev().position(is_same) {
                _ if !round.iter().any(Position::wants_to_move) => Some(Ending::Converged),
                Some(since) => Some(Ending::Cycle(since + 1)),
                None => (history.len() as u64 == self.plan.rounds).then_some(Ending::BudgetSpent),
            };
            history.push(round);
            if let Some(ending) = ending {
                return Ok((history, ending));
            }
            for &player in &everyone {
                let position = self.positions(&[player], &bids)?.remove(0);
                if position.wants_to_move() {
                    bids[player] = position.reply;
                }
            }
        }
    }

    /// A position depends on the bids alone, so bids that come back prove a cycle.
    fn positions(&mut self, players: &[usize], bids: &[Bid]) -> Result<Vec<Position>> {
        let key = |player: usize| (player, format!("{bids:?}"));
        let unknown: Vec<usize> =
            players.iter().copied().filter(|&player| !self.known.contains_key(&key(player))).collect();
        let strategies = self.strategies(bids);
        let found: Vec<_> =
            unknown.par_iter().map(|&at| self.reply(&self.plan.players[at], &bids[at], &strategies)).collect();
        for (player, found) in unknown.into_iter().zip(found) {
            let (position, work) = found?;
            self.work += work;
            self.known.insert(key(player), position);
        }
        Ok(players.iter().map(|&player| self.known[&key(player)].clone()).collect())
    }

    fn reply(
        &self,
        player: &Player,
        bid: &Bid,
        strategies: &TiSlice<AgentId, StrategySpec>,
    ) -> Result<(Position, SolverCounts)> {
        let (trial, views) = (Trial::new(self.lab, player.agent, strategies, self.plan.days)?, [self.view]);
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
        Ok((Position { bid: bid.clone(), profit: now.profit, reply, open_gain, tolerance }, trial.work()))
    }
}
