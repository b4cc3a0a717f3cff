//! The study: one job for each rule and stance.

use serde::{Deserialize, Serialize};

use super::rounds::{Ending, Game, Position, exploitability};
use super::{Tolerance, finding};
use crate::error::Result;
use crate::model::{AgentId, Bid, Parameter, StrategySpec, TiSlice, TiVec};
use crate::solver::{Method, SolverCounts};
use crate::study::respond::{Days, Space, View};
use crate::study::{Conclusion, Lab, Plan, Played, Season, Sink, Study, Table, record};

record! {
    RoundRow in "rounds.csv" {
        rule: &'a str, stance: &'a str, round: usize, agent: &'a str, profit: f64, open_gain: f64, tolerance: f64,
        exploitability: f64, markup: &'a [f64], adder: &'a [f64], slope: &'a [f64], ramp_share: &'a [f64],
        capacity_share: &'a [f64], bid: &'a str, best_reply: &'a str,
    }
}

record! {
    OutcomeRow in "outcomes.csv" {
        rule: &'a str, stance: &'a str,
        /// `converged`, `cycle` or `budget-spent`.
        outcome: &'a str,
        rounds: usize, cycle_length: Option<usize>, exploitability: f64, consumer_payment: f64, production_cost: f64,
        shortage_mwh: f64, truthful_consumer_payment: f64, truthful_production_cost: f64, truthful_shortage_mwh: f64,
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Player {
    pub agent: AgentId,
    pub name: String,
    pub space: Space,
    pub budget: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct EquilibriumPlan {
    pub players: Vec<Player>,
    pub views: Vec<View>,
    pub days: Days,
    /// Whether those days are all that there are.
    pub is_exact: bool,
    pub tolerance: Tolerance,
    pub rounds: u64,
    solver: Method,
}

/// The whole market's mean day, at the prices that the bids bring about.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct MeanDay {
    pub consumer_payment: f64,
    pub production_cost: f64,
    pub shortage_mwh: f64,
}

/// Where one view's play ended.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct End {
    pub ending: Ending,
    pub rounds: usize,
    pub positions: Vec<Position>,
    pub market: MeanDay,
    pub truthful: MeanDay,
}

pub(crate) struct Equilibrium {
    lab: Lab,
    plan: EquilibriumPlan,
}

impl Equilibrium {
    pub fn new(
        lab: Lab,
        players: Vec<Player>,
        views: Vec<View>,
        (days, is_exact): (Days, bool),
        (tolerance, rounds): (Tolerance, u64),
    ) -> Self {
        Self { plan: EquilibriumPlan { players, views, days, is_exact, tolerance, rounds, solver: lab.method }, lab }
    }

    /// A player starts from its fixed bid in the scenario, or else from the truth.
    fn first_bids(&self, lab: &Lab) -> Result<Vec<Bid>> {
        let fixed = |spec: StrategySpec| if spec.kind == StrategySpec::FIXED { spec } else { StrategySpec::truthful() };
        let strategies: TiVec<AgentId, StrategySpec> = lab.strategies().into_iter().map(fixed).collect();
        let mut world = lab.stage(&lab.lineups(&strategies)?[0])?;
        let bids = world.play(lab.date(1))?.bids();
        Ok(self.plan.players.iter().map(|player| bids[player.agent].clone()).collect())
    }

    fn mean_day(
        &self,
        lab: &Lab,
        strategies: &TiSlice<AgentId, StrategySpec>,
        work: &mut SolverCounts,
    ) -> Result<MeanDay> {
        let (mut season, mut mean, count) =
            (Season::new(lab, &lab.lineups(strategies)?)?, MeanDay::default(), self.plan.days.count as f64);
        for number in self.plan.days.numbers() {
            *work += season.play(number)?;
            for totals in season.days().map(|(rule, day)| day.totals(rule)) {
                mean.consumer_payment += totals.consumer_payment / count;
                mean.production_cost += totals.generators.cost / count;
                mean.shortage_mwh += totals.shortage_mwh / count;
            }
        }
        Ok(mean)
    }

    fn log_round(&self, view: View, round: usize, positions: &[Position], sink: &mut dyn Sink) {
        for (player, position) in self.plan.players.iter().zip(positions) {
            let [markup, adder, slope, ramp_share, capacity_share] =
                Parameter::GENERATOR.map(|part| position.bid.values(part));
            RoundRow {
                rule: &view.rule.to_string(),
                stance: view.stance.name(),
                round,
                agent: &player.name,
                profit: position.profit,
                open_gain: position.open_gain,
                tolerance: position.tolerance,
                exploitability: exploitability(positions),
                markup,
                adder,
                slope,
                ramp_share,
                capacity_share,
                bid: &position.bid.to_string(),
                best_reply: &position.reply.to_string(),
            }
            .write(sink);
        }
    }
}

impl Study for Equilibrium {
    type Plan = EquilibriumPlan;
    type Worker = ();

    fn plan(&self) -> &EquilibriumPlan {
        &self.plan
    }

    fn worker(&self) -> Result<()> {
        Ok(())
    }

    fn play(&self, (): &mut (), job: usize, sink: &mut dyn Sink) -> Result<Played<EquilibriumPlan>> {
        let view = self.plan.views[job];
        let lab = self.lab.under(&[view.rule]);
        let mut game = Game::new(&lab, &self.plan, view);
        let (mut history, ending) = game.play(self.first_bids(&lab)?)?;
        history.iter().enumerate().for_each(|(round, positions)| self.log_round(view, round, positions, sink));
        let (positions, mut solver) = (history.pop().unwrap_or_default(), game.work);
        let bids: Vec<Bid> = positions.iter().map(|position| position.bid.clone()).collect();
        let market = self.mean_day(&lab, &game.strategies(&bids), &mut solver)?;
        let truthful = self.mean_day(&lab, &game.strategies(&vec![Bid::truthful(); bids.len()]), &mut solver)?;
        Ok(Played { tally: End { ending, rounds: history.len(), positions, market, truthful }, solver })
    }
}

impl Plan for EquilibriumPlan {
    const COMMAND: &'static str = "equilibrium";
    type Tally = End;

    fn jobs(&self) -> usize {
        self.views.len()
    }

    fn market_days(&self) -> u64 {
        // Each round has a search for every turn, and one more per player to measure exploitability.
        let candidates: u64 = self.players.iter().map(|player| player.space.most_bids(player.budget) as u64 + 3).sum();
        ((2 * self.rounds + 1) * candidates + 3).saturating_mul(self.days.count * self.views.len() as u64)
    }

    fn tables(&self) -> Vec<&'static Table> {
        vec![RoundRow::TABLE, OutcomeRow::TABLE]
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = End>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let ends: Vec<(View, End)> = self.views.iter().copied().zip(tallies).collect();
        for (view, End { ending, rounds, positions, market, truthful }) in &ends {
            let (outcome, cycle_length) = match ending {
                Ending::Converged => ("converged", None),
                Ending::Cycle(length) => ("cycle", Some(*length)),
                Ending::BudgetSpent => ("budget-spent", None),
            };
            OutcomeRow {
                rule: &view.rule.to_string(),
                stance: view.stance.name(),
                outcome,
                rounds: *rounds,
                cycle_length,
                exploitability: exploitability(positions),
                consumer_payment: market.consumer_payment,
                production_cost: market.production_cost,
                shortage_mwh: market.shortage_mwh,
                truthful_consumer_payment: truthful.consumer_payment,
                truthful_production_cost: truthful.production_cost,
                truthful_shortage_mwh: truthful.shortage_mwh,
            }
            .write(sink);
        }
        Ok(finding::conclusion(self, &ends))
    }
}
