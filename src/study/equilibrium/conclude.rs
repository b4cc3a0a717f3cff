//! The study's files, and the way from its games' results to its conclusion.

use super::finding;
use super::plan::{EquilibriumPlan, most_searches};
use super::tally::{Ending, GameResult, exploitability};
use crate::error::Result;
use crate::study::respond::View;
use crate::study::{Conclusion, Plan, Sink, Table, record};

record! {
    /// A parameter that varies by interval or by unit is in `bid` alone.
    RoundRow in "rounds.csv" {
        rule: &'a str, stance: &'a str, round: usize, agent: &'a str, profit: f64, open_gain: f64, tolerance: f64,
        exploitability: f64, markup: Option<&'a [f64]>, adder: Option<&'a [f64]>, slope: Option<&'a [f64]>,
        ramp_share: Option<&'a [f64]>, capacity_share: Option<&'a [f64]>, bid: &'a str, best_reply: &'a str,
        spread: Option<&'a [f64]>, energy_share: Option<&'a [f64]>,
    }
}

record! {
    OutcomeRow in "outcomes.csv" {
        rule: &'a str, stance: &'a str, outcome: &'a str, rounds: usize, cycle_length: Option<usize>,
        exploitability: f64, consumer_payment: f64, production_cost: f64, shortage_mwh: f64,
        truthful_consumer_payment: f64, truthful_production_cost: f64, truthful_shortage_mwh: f64,
        consumer_cost: Option<f64>, truthful_consumer_cost: Option<f64>,
    }
}

impl Plan for EquilibriumPlan {
    const COMMAND: &'static str = "equilibrium";
    type Tally = GameResult;

    fn jobs(&self) -> usize {
        self.views.len()
    }

    fn market_days(&self) -> u64 {
        let candidates = self.players.iter().map(|player| player.space.most_bids(player.budget) as u64 + 3).max();
        let bids = most_searches(self.players.len(), self.rounds) * candidates.unwrap_or(0) + 3;
        bids.saturating_mul(self.days.count * self.views.len() as u64)
    }

    fn tables(&self) -> Vec<&'static Table> {
        vec![RoundRow::TABLE, OutcomeRow::TABLE]
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = GameResult>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let games: Vec<(View, GameResult)> = self.views.iter().copied().zip(tallies).collect();
        for (view, GameResult { ending, rounds, positions, market, truthful }) in &games {
            OutcomeRow {
                rule: &view.rule.to_string(),
                stance: view.stance.name(),
                outcome: ending.name(),
                rounds: *rounds,
                cycle_length: if let Ending::Cycle(length) = ending { Some(*length) } else { None },
                exploitability: exploitability(positions),
                consumer_payment: market.consumer_payment,
                production_cost: market.production_cost,
                shortage_mwh: market.shortage_mwh,
                truthful_consumer_payment: truthful.consumer_payment,
                truthful_production_cost: truthful.production_cost,
                truthful_shortage_mwh: truthful.shortage_mwh,
                consumer_cost: market.consumer_cost,
                truthful_consumer_cost: truthful.consumer_cost,
            }
            .write(sink);
        }
        Ok(finding::conclusion(self, games))
    }
}
