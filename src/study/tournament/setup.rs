//! From the flags to a plan: defaults, refusals and a canonical order.

use super::entrants::needs;
use super::plan::{Entrant, Needs, TournamentLog, TournamentPlan};
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::{AgentId, Scenario};
use crate::strategy::BestResponse;
use crate::study::Lab;
use crate::study::options::agents_named;
use crate::study::respond::StandingBids;
use crate::world::{Date, Simulation};

/// Eight, so that a full table of three seats takes seconds on a small market.
pub(crate) const DEFAULT_ENTRANTS: &str =
    "truthful,markup,under-bidding,ramp-withholding,ramp-overstating,capacity-withholding,peak-adder,bandit";
pub(crate) const DEFAULT_BUDGET: u64 = 500_000;
pub(crate) const MAX_REPETITIONS: u64 = 10_000;
const DEFAULT_DAYS: u64 = 20;
/// Where nothing is random, each demand sample is played once, up to this many.
const MOST_DEFAULT_DAYS: u64 = 100;
/// The default log leaves out the unseated agents rather than pass this many rows.
const MOST_DEFAULT_ROWS: u64 = 1_000_000;
/// Default seats, for a market whose (generators + buses) × intervals is at most this. Larger ones get one.
const DEFAULT_SEATS: [(usize, usize); 2] = [(3, 200), (2, 2_500)];

pub(super) struct Options {
    /// Agents by name. If empty, the study chooses.
    pub seats: Vec<String>,
    pub entrants: Vec<Entrant>,
    pub days: Option<u64>,
    pub warm_up: u64,
    pub repetitions: u64,
    pub budget: u64,
    pub log: Option<TournamentLog>,
}

/// The plan, and the agent in each of its seats.
pub(super) fn plan(lab: &Lab, options: Options) -> Result<(TournamentPlan, Vec<AgentId>)> {
    let scenario = &lab.scenario;
    let mut seats = match options.seats.is_empty() {
        true => busiest_agents(lab)?,
        false => agents_named(scenario, "seats", &options.seats)?,
    };
    seats.sort_by_key(|&agent| &scenario.agents[agent].name);
    if let Some(pair) = seats.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(Error::input(format!("--seats names {} twice. Name each once", scenario.agents[pair[0]].name)));
    }
    let entrants = options.entrants;
    let (mut unseated, mut search_days, mut searched_samples) = (Needs::default(), 0, 0);
    for (index, agent) in scenario.agents.iter_enumerated() {
        let mut specs = entrants.iter().map(|entrant| &entrant.spec).collect();
        if !seats.contains(&index) {
            (unseated, specs) = (unseated.and(needs(lab, &agent.strategy)?), vec![&agent.strategy]);
        }
        for spec in specs.into_iter().filter(|spec| BestResponse::is(spec)) {
            search_days += lab.search_days(index, spec)?;
            if !scenario.is_noisy() && scenario.demand.samples.len() > 1 {
                searched_samples = searched_samples.max(StandingBids::days_seen(lab, index, spec)?);
            }
        }
    }
    let all = entrants.iter().fold(unseated, |all, entrant| all.and(entrant.needs));
    let (is_random, demand_samples) = (all.repetitions || scenario.is_noisy(), scenario.demand.samples.len() as u64);
    let unseen_samples = demand_samples.saturating_sub(searched_samples).clamp(1, MOST_DEFAULT_DAYS);
    let days = if is_random || all.warm_up { DEFAULT_DAYS } else { unseen_samples };
    let mut plan = TournamentPlan {
        rules: lab.rules.clone(),
        solver: lab.method,
        seed: lab.seed,
        seats: seats.iter().map(|&agent| scenario.agents[agent].name.clone()).collect(),
        entrants,
        unseated,
        warm_up: if all.warm_up { options.warm_up } else { 0 },
        days: options.days.unwrap_or(days),
        is_random,
        demand_samples,
        sampled_rivals: None,
        matches: Vec::new(),
        searched_samples,
        search_days,
        market_days: 0,
        log: TournamentLog::Agents,
    };
    plan.fit(options.repetitions as usize, options.budget)?;
    let rows = (plan.matches.iter().sum::<usize>() * plan.rules.len() * scenario.agents.len()) as u64;
    let is_long = rows.saturating_mul(plan.days) > MOST_DEFAULT_ROWS && seats.len() < scenario.agents.len();
    plan.log = options.log.unwrap_or(if is_long { TournamentLog::Seats } else { TournamentLog::Agents });
    Ok((plan, seats))
}

/// The agents whose output moves most on a truthful first day, since ramping is where the rules differ.
fn busiest_agents(lab: &Lab) -> Result<Vec<AgentId>> {
    let Scenario { agents, generators, network, market, .. } = &*lab.scenario;
    let cells = (generators.len() + network.buses.len()) * market.intervals;
    let count = DEFAULT_SEATS.into_iter().find(|&(_, most)| cells <= most).map_or(1, |(seats, _)| seats);
    let mut ranked: Vec<AgentId> = agents.keys().collect();
    if agents.len() > count {
        // Neither the rules nor the seed may change who sits.
        let mut world = Simulation::new(&lab.scenario, &[Rule::LMP], lab.engine())?;
        let day = world.play(Date { seed: 0, day: 1 }).map_err(|error| error.at("choosing the default --seats"))?;
        ranked.sort_by_cached_key(|&agent| {
            let outputs = || agents[agent].units.iter().map(|&unit| day.delivery(unit).delivered_mw);
            let movement: f64 = outputs().flat_map(|mw| mw.windows(2)).map(|step| (step[1] - step[0]).abs()).sum();
            let most_first = |mw: f64| std::cmp::Reverse((mw * 1e3).round() as i64);
            (most_first(movement), most_first(outputs().flatten().sum()), &agents[agent].name)
        });
        ranked.truncate(count);
    }
    Ok(ranked)
}
