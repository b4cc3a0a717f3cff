//! The bids of `best-response` strategies, each searched for once per seat and rule.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Days, Search, Space, Stance, Trial, View, usual_budget};
use crate::error::Result;
use crate::market::Rule;
use crate::model::random::{Stream, derive};
use crate::model::{AgentId, Bid, StrategySpec, TiVec};
use crate::strategy::BestResponse;
use crate::study::Lab;

const TRAINING_DAYS: u64 = 20;

type Slot = Arc<Mutex<Option<Bid>>>;

/// The answers so far, for one scenario and seed.
#[derive(Default)]
pub(crate) struct StandingBids(Mutex<BTreeMap<String, Slot>>);

impl StandingBids {
    /// The agent's best bid as a price-maker against truthful rivals, on days that no study scores.
    pub fn get(&self, lab: &Lab, agent: AgentId, rule: Rule, spec: &StrategySpec) -> Result<Bid> {
        let key = format!("{agent:?} {rule} {:?}", spec.settings);
        let slot = Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default());
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bid) = &*slot {
            return Ok(bid.clone());
        }
        // A thread that waits inside the study's pool takes on other jobs, and one of those might
        // want this very slot. A thread and pool of the search's own cannot.
        let threads = rayon::current_num_threads();
        let alone = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map(|pool| pool.install(|| search(lab, agent, rule, spec)))
        };
        let found = std::thread::scope(|scope| scope.spawn(alone).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        let bid =
            found.map_err(|error| crate::Error::failure(format!("cannot start {threads} threads: {error}")))??;
        Ok(slot.insert(bid).clone())
    }

    /// How many days one search sees. They play the last demand samples.
    pub fn days_seen(lab: &Lab, agent: AgentId, spec: &StrategySpec) -> Result<u64> {
        Ok(question(lab, agent, spec)?.1.count)
    }

    /// The most market days that one search plays.
    pub fn market_days(lab: &Lab, agent: AgentId, spec: &StrategySpec) -> Result<u64> {
        let (_, days, budget) = question(lab, agent, spec)?;
        Ok((budget as u64 + 2) * days.count)
    }
}

fn question(lab: &Lab, agent: AgentId, spec: &StrategySpec) -> Result<(Space, Days, usize)> {
    let (scenario, place) = (&lab.scenario, format!("strategy {}", spec.name));
    let options = BestResponse::of(spec).map_err(|error| crate::Error::input(error.message).at(&place))?;
    let space = match &options.search {
        Some(text) => {
            Space::parse(text, scenario, agent).map_err(|error| error.at(format!("{place}: search = \"{text}\"")))?
        }
        None => Space::usual(scenario, agent),
    };
    // Studies score the first load samples, so this takes the last.
    let samples = scenario.demand.samples.len() as u64;
    let usual = if scenario.is_noisy() { TRAINING_DAYS } else { samples.div_ceil(3).min(TRAINING_DAYS) };
    let count = options.days.unwrap_or(usual);
    let days = Days { seed: derive(lab.seed, Stream::Training, &[]), first: samples.saturating_sub(count) + 1, count };
    let budget = options.budget.unwrap_or_else(|| usual_budget(scenario, &space, count));
    Ok((space, days, budget))
}

fn search(lab: &Lab, agent: AgentId, rule: Rule, spec: &StrategySpec) -> Result<Bid> {
    let ((space, days, budget), lab) = (question(lab, agent, spec)?, lab.under(&[rule]));
    let trial = Trial::new(
        &lab,
        agent,
        &vec![StrategySpec::truthful(); lab.scenario.agents.len()].into_iter().collect::<TiVec<_, _>>(),
        days,
    )?;
    let views = [View { rule, stance: Stance::PriceMaker }];
    Ok(Search { space: &space, views: &views, budget, starts: &[] }.run(&trial)?.0.remove(0).bid)
}
