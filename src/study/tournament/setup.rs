//! From the flags to a plan: defaults, refusals and a canonical order.

use super::entrants::needs;
use super::plan::{Entrant, Needs, TALLY_FORMAT, TournamentLog, TournamentPlan};
use super::play::Tournament;
use super::rows::{DayRow, PayoffRow};
use super::seats::default_seats;
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::strategy::BestResponse;
use crate::study::Lab;
use crate::study::options::agents_named;
use crate::study::shortage::ShortagePrice;
use crate::study::size::{LongFile, announce, mean_length};

/// Eight, so that a full table of three seats takes seconds on a small market.
pub(crate) const DEFAULT_ENTRANTS: &str =
    "truthful,markup,under-bidding,ramp-withholding,ramp-overstating,capacity-withholding,peak-adder,bandit";
pub(crate) const DEFAULT_BUDGET: u64 = 500_000;
pub(crate) const MAX_REPETITIONS: u64 = 10_000;
const DEFAULT_DAYS: u64 = 20;
/// Where nothing is random, each demand sample is played once, up to this many.
const MOST_DEFAULT_DAYS: u64 = 100;
/// The default log leaves out the unseated agents rather than pass this many rows.
const MOST_DEFAULT_ROWS: f64 = 1e6;

/// Options that have passed their checks.
pub(super) struct CheckedOptions {
    /// Agents by name. If empty, the study chooses.
    pub seats: Vec<String>,
    pub entrants: Vec<Entrant>,
    pub days: Option<u64>,
    pub warm_up: u64,
    pub repetitions: u64,
    pub budget: u64,
    pub log: Option<TournamentLog>,
}

pub(super) fn set_up(lab: &Lab, options: CheckedOptions) -> Result<Tournament> {
    let scenario = &lab.scenario;
    let mut seats = match options.seats.is_empty() {
        true => default_seats(lab).map_err(|error| error.at("choosing the default --seats"))?,
        false => agents_named(scenario, "seats", &options.seats)?,
    };
    seats.sort_by_key(|&agent| &scenario.agents[agent].name);
    if let Some(pair) = seats.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(Error::input(format!("--seats names {} twice. Name each once", scenario.agents[pair[0]].name)));
    }
    let entrants = options.entrants;
    let mut unseated = Needs::default();
    let mut search_days = 0;
    let mut searched_samples = 0;
    for (index, agent) in scenario.agents.iter_enumerated() {
        let mut specs = entrants.iter().map(|entrant| &entrant.spec).collect();
        if !seats.contains(&index) {
            unseated = unseated.and(needs(lab, &agent.strategy)?);
            specs = vec![&agent.strategy];
        }
        for spec in specs.into_iter().filter(|spec| BestResponse::is(spec)) {
            search_days += lab.search_days(index, spec)?;
            if !scenario.is_noisy() && scenario.demand.samples.len() > 1 {
                searched_samples = searched_samples.max(lab.samples_searched(index, spec)?);
            }
        }
    }
    let all = entrants.iter().fold(unseated, |all, entrant| all.and(entrant.needs));
    let is_random = all.repetitions || scenario.is_noisy();
    let demand_samples = scenario.demand.samples.len() as u64;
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
        shortage: ShortagePrice::of(scenario),
        tally_format: TALLY_FORMAT,
    };
    plan.fit(options.repetitions as usize, options.budget)?;
    let is_long = logged_rows(&plan, scenario.agents.len()) > MOST_DEFAULT_ROWS && seats.len() < scenario.agents.len();
    plan.log = options.log.unwrap_or(if is_long { TournamentLog::Seats } else { TournamentLog::Agents });
    announce_size(lab, &plan);
    Ok(Tournament { lab: lab.clone(), seats, plan })
}

/// The rows of days.csv, were it to hold `agents` agents.
fn logged_rows(plan: &TournamentPlan, agents: usize) -> f64 {
    // Only a match with a strategy that remembers has a warm-up.
    let forgetful = plan.entrants.iter().filter(|entrant| !entrant.needs.warm_up).count() as f64;
    let all_forget = (forgetful / plan.entrants.len() as f64).powi(plan.seats.len() as i32);
    let with_warm_up = if plan.unseated.warm_up { 1.0 } else { 1.0 - all_forget };
    let days = match plan.log {
        TournamentLog::None => 0.0,
        TournamentLog::Seats | TournamentLog::Agents => plan.days as f64,
        TournamentLog::All => plan.days as f64 + with_warm_up * plan.warm_up as f64,
    };
    (plan.matches.iter().sum::<usize>() * plan.rules.len() * agents) as f64 * days
}

fn announce_size(lab: &Lab, plan: &TournamentPlan) {
    let agents = &lab.scenario.agents;
    let seats = plan.seats.len() as f64;
    let entrant = mean_length(plan.entrants.iter().map(|entrant| entrant.spec.name.as_str()));
    let rules: Vec<String> = plan.rules.iter().map(Rule::to_string).collect();
    // A row names its rule, its whole lineup, its agent and its entrant.
    let text_bytes = mean_length(rules.iter().map(String::as_str))
        + seats * (entrant + 1.0)
        + mean_length(agents.iter().map(|agent| agent.name.as_str()))
        + entrant;
    let logged = if plan.log == TournamentLog::Seats { plan.seats.len() } else { agents.len() };
    let lineups = if plan.sampled_rivals.is_some() { plan.matches.iter().sum() } else { plan.matches[0] };
    let files = [
        // The bids of days.csv are mostly one digit each.
        LongFile { table: DayRow::TABLE, rows: logged_rows(plan, logged), text_bytes: text_bytes - 16.0 },
        LongFile { table: PayoffRow::TABLE, rows: (lineups * rules.len()) as f64 * seats, text_bytes },
    ];
    announce(lab, &files, if plan.log == TournamentLog::None { "" } else { "--log none leaves out days.csv." });
}
