//! The jobs: one game for each rule and stance.

use super::conclude::RoundRow;
use super::plan::EquilibriumPlan;
use super::rounds::{BestResponseDynamics, History};
use super::tally::{GameResult, MeanDay, PlayerState, exploitability};
use crate::error::Result;
use crate::model::{AgentId, Bid, Parameter, StrategySpec, TiSlice, TiVec};
use crate::solver::SolverCounts;
use crate::study::respond::View;
use crate::study::{Lab, Played, Season, Sink, Study};

pub(crate) struct Equilibrium {
    pub(super) lab: Lab,
    pub(super) plan: EquilibriumPlan,
}

impl Equilibrium {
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
        let mut season = Season::new(lab, &lab.lineups(strategies)?)?;
        let mut mean = MeanDay::default();
        let count = self.plan.days.count as f64;
        for number in self.plan.days.numbers() {
            *work += season.play(number)?;
            for totals in season.days().map(|(rule, day)| day.totals(rule)) {
                mean.consumer_payment += totals.consumer_payment / count;
                mean.production_cost += totals.generators.cost / count;
                mean.shortage_mwh += totals.shortage_mwh / count;
                *mean.consumer_cost.get_or_insert(0.0) += totals.consumer_cost() / count;
            }
        }
        Ok(mean)
    }

    fn log_round(&self, view: View, round: usize, positions: &[PlayerState], sink: &mut dyn Sink) {
        for (player, position) in self.plan.players.iter().zip(positions) {
            let [markup, adder, slope, ramp_share, capacity_share, spread, energy_share] =
                Parameter::ALL.map(|parameter| position.bid.constant(parameter));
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
                spread,
                energy_share,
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
        let mut game = BestResponseDynamics::new(&lab, &self.plan, view, sink)?;
        let History { mut rounds, ending } = game.play(self.first_bids(&lab)?, sink)?;
        rounds.iter().enumerate().for_each(|(round, positions)| self.log_round(view, round, positions, sink));
        let positions = rounds.pop().unwrap_or_default();
        let bids: Vec<Bid> = positions.iter().map(|position| position.bid.clone()).collect();
        let mut solver = game.searches.work;
        let market = self.mean_day(&lab, &game.strategies(&bids), &mut solver)?;
        let truthful = self.mean_day(&lab, &game.strategies(&vec![Bid::truthful(); bids.len()]), &mut solver)?;
        Ok(Played { tally: GameResult { ending, rounds: rounds.len(), positions, market, truthful }, solver })
    }
}
