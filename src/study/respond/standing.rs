//! The bids of `best-response` strategies, each searched for once per seat and rule.

use std::sync::Arc;

use super::baseline::{Baselines, lock};
use super::search::Scope;
use super::selection::{Prize, Selection};
use super::{Days, Search, Space, Stance, Trial, View, usual_budget};
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::random::{Stream, derive};
use crate::model::{AgentId, Bid, StrategySpec, TiSlice, TiVec};
use crate::strategy::BestResponse;
use crate::study::{Lab, Lineup};

const TRAINING_DAYS: u64 = 20;
/// In a noisy market the finalists are compared on up to this many times the search's days.
const SELECTION_TIMES: u64 = 8;
/// The most finalists and simpler bids that play those days.
const MOST_FINALISTS: u64 = 12;

/// One strategy's search.
struct Question {
    space: Space,
    days: Days,
    budget: usize,
}

impl Lab {
    /// The fewest lineups that play `strategies` under all of the rules.
    pub fn lineups(&self, strategies: &TiSlice<AgentId, StrategySpec>) -> Result<Vec<Lineup>> {
        let mut lineups = self.outline(strategies)?;
        for Lineup { rules, strategies, .. } in &mut lineups {
            for (agent, spec) in strategies.iter_mut_enumerated().filter(|(_, spec)| BestResponse::is(spec)) {
                *spec = StrategySpec::fixed(&self.standing_bid(agent, rules[0], spec)?);
            }
        }
        Ok(lineups)
    }

    /// The most market days that `spec` searches for in one seat, under all of the rules.
    pub fn search_days(&self, agent: AgentId, spec: &StrategySpec) -> Result<u64> {
        if !BestResponse::is(spec) {
            return Ok(0);
        }
        let Question { days, budget, .. } = Question::new(self, agent, spec)?;
        let budget = budget as u64 + 2;
        let selection = if self.scenario.is_noisy() { budget / 6 + MOST_FINALISTS * SELECTION_TIMES } else { 0 };
        Ok((budget + selection) * days.count * self.rules.len() as u64)
    }

    /// How many days the search of a `best-response` strategy sees. They play the last demand samples.
    pub fn samples_searched(&self, agent: AgentId, spec: &StrategySpec) -> Result<u64> {
        Ok(Question::new(self, agent, spec)?.days.count)
    }

    /// The agent's best bid as a price-maker against truthful rivals, on days that no study scores.
    fn standing_bid(&self, agent: AgentId, rule: Rule, spec: &StrategySpec) -> Result<Bid> {
        let key = format!("{agent:?} {rule} {:?}", spec.settings);
        let slot = Arc::clone(lock(&self.standing_bids).entry(key).or_default());
        let mut slot = lock(&slot);
        if let Some(bid) = &*slot {
            return Ok(bid.clone());
        }
        // A thread that waits inside the study's pool takes on other jobs, and one of those might
        // want this very slot. A thread and pool of the search's own cannot.
        let threads = rayon::current_num_threads();
        let search = || Question::new(self, agent, spec)?.answer(&self.under(&[rule]), agent);
        let alone = || rayon::ThreadPoolBuilder::new().num_threads(threads).build().map(|pool| pool.install(search));
        let found = std::thread::scope(|scope| scope.spawn(alone).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let bid = found.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))??;
        Ok(slot.insert(bid).clone())
    }
}

impl Question {
    fn new(lab: &Lab, agent: AgentId, spec: &StrategySpec) -> Result<Self> {
        let scenario = &lab.scenario;
        let place = format!("strategy {}", spec.name);
        let options = BestResponse::of(spec).map_err(|error| Error::input(error.message).at(&place))?;
        let space = match &options.search {
            Some(text) => Space::parse(text, scenario, agent)
                .map_err(|error| error.at(format!("{place}: search = \"{text}\"")))?,
            None => Space::usual(scenario, agent),
        };
        // Studies score the first load samples, so this takes the last.
        let samples = scenario.demand.samples.len() as u64;
        let usual = if scenario.is_noisy() { TRAINING_DAYS } else { samples.div_ceil(3).min(TRAINING_DAYS) };
        let count = options.days.unwrap_or(usual);
        let seed = derive(lab.seed, Stream::Training, &[]);
        let days = Days::in_a_row(seed, samples.saturating_sub(count) + 1, count);
        let budget = options.budget.unwrap_or_else(|| usual_budget(scenario, &space, count));
        Ok(Self { space, days, budget })
    }

    /// `lab` has one rule.
    fn answer(self, lab: &Lab, agent: AgentId) -> Result<Bid> {
        let Self { space, days, budget } = self;
        let is_sample = lab.scenario.is_noisy();
        let space = &if is_sample { space.rounded() } else { space };
        let truthful: TiVec<AgentId, StrategySpec> = vec![StrategySpec::truthful(); lab.scenario.agents.len()].into();
        let open =
            |days| Ok(Trial::against(lab, agent, Arc::new(Baselines::play(lab, lab.outline(&truthful)?, days)?)));
        let views = &[View { rule: lab.rules[0], stance: Stance::PriceMaker }];
        let search = Search { space, views, budget, starts: &[] };
        let found = search.run_within(&open(days)?, &Scope { is_sample, ..Scope::default() })?.0.remove(0);
        if !is_sample {
            return Ok(found.bid);
        }
        let later = days.after(days.count, SELECTION_TIMES * days.count);
        let prize = Prize { view: 0, avoids_scarcity: false };
        let chosen = Selection::new(&open, space, views, later, 2 * days.count).choose(&found.finalists, prize)?;
        Ok(chosen.first().map_or(Bid::truthful(), |choice| space.bid(&choice.point)))
    }
}
