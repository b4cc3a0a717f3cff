//! What a bid earns one agent, with the days and the rivals' bids held.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::baseline::{Baseline, Baselines, Dispatch, lock};
use super::{Days, Score, Stance, View};
use crate::error::Result;
use crate::market::{Account, Prices, Rule, SelfScheduler, Uplift};
use crate::model::{AgentId, Bid, UnitId};
use crate::solver::SolverCounts;
use crate::study::Lab;
use crate::world::{Date, Day};

/// Whose accounts a replay works out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Settled {
    Agent,
    /// Slower, but it gives the cost to consumers.
    Everyone,
}

/// Rivals bid as they did on the same day with this agent truthful, even those that learn.
pub(crate) struct Trial<'a> {
    pub lab: &'a Lab,
    pub days: Days,
    pub(super) agent: AgentId,
    baselines: Arc<Baselines>,
    pub(super) work: Mutex<SolverCounts>,
}

impl<'a> Trial<'a> {
    /// On days that were played before, with this agent truthful.
    pub(super) fn against(lab: &'a Lab, agent: AgentId, baselines: Arc<Baselines>) -> Self {
        Self { lab, days: baselines.days, agent, baselines, work: Mutex::default() }
    }

    /// The solvers' work so far.
    pub fn work(&self) -> SolverCounts {
        *lock(&self.work)
    }

    pub(super) fn day_count(&self) -> usize {
        self.days.count as usize
    }

    pub(super) fn units(&self) -> &'a [UnitId] {
        &self.lab.scenario.agents[self.agent].units
    }

    /// The truthful days under `rule`, and under the rules that share its dispatch.
    pub(super) fn dispatch(&self, rule: Rule) -> &Dispatch {
        let mut dispatches = self.baselines.dispatches.iter();
        dispatches.find(|dispatch| dispatch.rules.contains(&rule)).expect("a view's rule is one of the lab's")
    }

    /// The mean day's score in each view.
    pub fn mean(&self, bid: &Bid, views: &[View]) -> Result<Vec<Score>> {
        let days = self.by_day(bid, views)?;
        Ok((0..views.len()).map(|view| Score::mean(days.iter().map(|scores| scores[view]))).collect())
    }

    /// Each day's score in each view.
    pub fn by_day(&self, bid: &Bid, views: &[View]) -> Result<Vec<Vec<Score>>> {
        self.on_days(&(0..self.day_count()).collect::<Vec<_>>(), bid, views, Settled::Agent)
    }

    /// The same for some of the days, counted from 0.
    pub(super) fn on_days(&self, days: &[usize], bid: &Bid, views: &[View], whom: Settled) -> Result<Vec<Vec<Score>>> {
        let scores: Vec<_> = days.par_iter().map(|&day| self.scores(day, bid, views, whom)).collect();
        // A day that a stop cut short must not pass for a bid that cannot be cleared.
        self.lab.check_stop()?;
        scores.into_iter().collect::<Result<_>>().map_err(|error| error.at(format!("with the bid {bid}")))
    }

    /// Whether no bid can gain more in `view` than the agent's truthful LOC.
    ///
    /// Whatever it bids, a unit delivers a schedule within its true limits, and LOC measures the best of those at the
    /// prices that a price-taker is held to. Its forward position is fixed at those prices too. Uplift, ramp awards
    /// and earlier settlements pay for what is declared or planned, not delivered, so they escape the bound.
    pub(super) fn is_bounded(&self, view: View) -> bool {
        let dispatch = self.dispatch(view.rule);
        let pays_for_delivery = |day: &Baseline| {
            let prices = &day.prices[dispatch.place_of(view.rule)];
            prices.side.is_empty() && prices.ramp_products.is_empty()
        };
        view.stance == Stance::PriceTaker
            && view.rule.uplift == Uplift::None
            && dispatch.days.iter().all(pays_for_delivery)
    }

    /// The most that any bid can gain on the mean day, where that is known.
    pub fn gain_bound(&self, view: View) -> Result<Option<f64>> {
        let truthful = self.is_bounded(view).then(|| self.mean(&Bid::truthful(), &[view])).transpose()?;
        Ok(truthful.map(|scores| bound_of(&scores[0])))
    }

    fn scores(&self, day: usize, bid: &Bid, views: &[View], whom: Settled) -> Result<Vec<Score>> {
        let mut scores = vec![Score::default(); views.len()];
        for dispatch in &self.baselines.dispatches {
            let is_wanted = |rule: &Rule| views.iter().any(|view| view.rule == *rule);
            let rules: Vec<Rule> = dispatch.rules.iter().copied().filter(is_wanted).collect();
            if rules.is_empty() {
                continue;
            }
            let baseline = &dispatch.days[day];
            self.replay(day, bid, &rules, whom, |played, scheduler| {
                for (view, score) in views.iter().zip(&mut scores).filter(|(view, _)| rules.contains(&view.rule)) {
                    let place = dispatch.place_of(view.rule);
                    *score = self.score(played, *view, &baseline.prices[place], scheduler);
                    if whom == Settled::Everyone {
                        let cost = played.totals(view.rule).consumer_cost();
                        score.added_consumer_cost = cost - baseline.consumer_costs[place];
                        score.unmitigated = f64::from(self.escapes_mitigation(played, bid));
                    }
                }
            })?;
        }
        Ok(scores)
    }

    /// Plays one day with the agent bidding `bid`, under `rules` that share a dispatch, and lets `read` see it.
    pub(super) fn replay<T>(
        &self,
        day: usize,
        bid: &Bid,
        rules: &[Rule],
        whom: Settled,
        read: impl FnOnce(Day<'_>, &mut SelfScheduler) -> T,
    ) -> Result<T> {
        let baseline = &self.dispatch(rules[0]).days[day];
        let mut replayer = self.baselines.borrow_world(self.lab, rules)?;
        let world = &mut replayer.world;
        for (agent, held) in baseline.bids.iter_enumerated() {
            world.hold(agent, if agent == self.agent { bid } else { held });
        }
        world.settle_only((whom == Settled::Agent).then_some(self.agent));
        let date = Date { seed: self.days.seed, day: self.days.number(day as u64) };
        let reading = read(world.play_again(date, &baseline.cleared)?, &mut replayer.scheduler);
        *lock(&self.work) += replayer.world.take_counts();
        self.baselines.return_world(replayer);
        Ok(reading)
    }

    fn escapes_mitigation(&self, day: Day<'_>, bid: &Bid) -> bool {
        let rulebook = &day.scenario().rulebook;
        let hours = day.scenario().market.hours();
        let Some(tests) = rulebook.mitigation else { return false };
        self.units().iter().any(|&unit| {
            let truth = day.delivery(unit).truth;
            let limited = rulebook.limited(truth, bid.of_unit(&truth.name), hours);
            !day.is_mitigated(unit) && tests.fails_conduct(truth, &limited, hours)
        })
    }

    fn score(&self, day: Day<'_>, view: View, truthful_prices: &Prices, scheduler: &mut SelfScheduler) -> Score {
        let View { rule, stance } = view;
        let design = &day.scenario().market;
        let needs_loc = stance == Stance::PriceTaker && rule.uplift == Uplift::LostOpportunity;
        let settle = |&unit: &UnitId| {
            let prices = (truthful_prices, day.prices(rule));
            day.delivery(unit).settle(design, prices, needs_loc.then_some(&mut *scheduler)).paying(rule.uplift)
        };
        let taken: Account = self.units().iter().map(settle).sum();
        let made = day.agent_account(rule, self.agent);
        let account = if stance == Stance::PriceTaker { taken } else { made };
        let (shortage_mwh, surplus_mwh) = day.log().slack_mwh(design.hours());
        Score {
            profit: account.profit(),
            revenue: account.revenue,
            cost: account.cost,
            uplift: account.uplift,
            forward: account.forward,
            penalty: account.penalty,
            loc: made.loc.unwrap_or(0.0),
            price_effect: account.revenue - taken.revenue + (account.forward - taken.forward),
            turnover: account.revenue.abs() + account.cost.abs() + account.forward.abs(),
            deviation_mwh: account.deviation_mwh,
            mitigated: f64::from(self.units().iter().any(|&unit| day.is_mitigated(unit))),
            shortage_mwh,
            surplus_mwh,
            ..Score::default()
        }
    }
}

/// The bound on the gain in a bounded view, from the truthful score. Zero is a proof.
pub(super) fn bound_of(truthful: &Score) -> f64 {
    if truthful.loc > truthful.rounding() { truthful.loc } else { 0.0 }
}

/// What a bid earned, or the reason why the market could not be cleared with it. A stop ends the search.
pub(super) fn survived<T>(outcome: Result<T>) -> Result<Result<T>> {
    match outcome {
        Err(error) if error.is_cancelled() => Err(error),
        outcome => Ok(outcome),
    }
}
