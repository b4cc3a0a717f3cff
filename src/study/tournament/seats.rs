//! The default seats: the agents to whom a lie matters most.

use std::cmp::Reverse;

use crate::error::Result;
use crate::market::Rule;
use crate::model::{AgentId, Bid, Scenario};
use crate::study::Lab;
use crate::study::game::beats;
use crate::world::{Date, Day, Simulation};

/// Neither the study's rules, nor its entrants, nor its seed may change who sits.
const RULES: [Rule; 2] = [Rule::LMP_LOC, Rule::TLMP];
const SEED: u64 = 0;
/// Where days differ, and the market is not large.
const PROBE_DAYS: u64 = 4;
/// Of many agents, only those with the most changing output and the most output are probed.
const MOST_CHANGING: usize = 8;
const MOST_OUTPUT: usize = 4;

/// A small lie of each kind.
fn probes() -> [Bid; 6] {
    let truth = Bid::truthful;
    [
        truth().with_markup(0.1),
        truth().with_markup(-0.1),
        truth().with_adder(10.0),
        truth().with_spread(5.0),
        truth().with_ramp_share(0.5),
        truth().with_capacity_share(0.8),
    ]
}

/// How the probes changed one agent's profit.
#[derive(Default)]
struct ProbeEffects {
    /// How many of them changed it at all.
    effects: usize,
    best_gain: f64,
}

pub(super) fn default_seats(lab: &Lab) -> Result<Vec<AgentId>> {
    let scenario = &*lab.scenario;
    let count = match (scenario.generators.len() + scenario.network.buses.len()) * scenario.market.intervals {
        ..=200 => 3,
        201..=2_500 => 2,
        _ => 1,
    };
    let days_differ = scenario.is_noisy() || scenario.demand.samples.len() > 1;
    let days = if days_differ && count > 1 { PROBE_DAYS } else { 1 };
    let mut world = Simulation::new(&lab.scenario, &RULES, lab.engine())?;
    let candidates = shortlist(scenario, world.play(Date { seed: SEED, day: 1 })?);
    let truthful = profits(&mut world, &candidates, days)?;

    let mut ranked = Vec::new();
    for (&agent, truthful) in candidates.iter().zip(truthful) {
        let mut response = ProbeEffects::default();
        for probe in probes() {
            world.hold(agent, &probe);
            let by_rule = || truthful.into_iter();
            let lying = profits(&mut world, &[agent], days)?[0];
            response.effects += usize::from(by_rule().zip(lying).any(|(a, b)| beats(a, b) || beats(b, a)));
            response.best_gain = by_rule().zip(lying).map(|(a, b)| b - a).fold(response.best_gain, f64::max);
        }
        world.hold(agent, &Bid::truthful());
        ranked.push((agent, response));
    }
    // Withholding capacity changes the profit of anyone who runs, so a seat should feel some other lie too.
    ranked
        .sort_by_key(|(_, ProbeEffects { effects, best_gain })| Reverse((*effects > 1, rounded(*best_gain), *effects)));
    let matter = ranked.iter().take(count).filter(|(_, response)| response.effects > 0).count();
    Ok(ranked.into_iter().take(matter.max(1)).map(|(agent, _)| agent).collect())
}

/// For sorting, without the solver's rounding.
fn rounded(amount: f64) -> i64 {
    (amount * 1e3).round() as i64
}

/// The agents worth probing, the one whose output changes most first.
fn shortlist(scenario: &Scenario, day: Day<'_>) -> Vec<AgentId> {
    let most_first = |measure: fn(&[f64]) -> f64| {
        let mut agents: Vec<AgentId> = scenario.agents.keys().collect();
        agents.sort_by_cached_key(|&id| {
            let agent = &scenario.agents[id];
            let total = agent.units.iter().map(|&unit| measure(day.delivery(unit).delivered_mw)).sum();
            (Reverse(rounded(total)), &agent.name)
        });
        agents
    };
    let mut agents = most_first(|mw| mw.windows(2).map(|step| (step[1] - step[0]).abs()).sum());
    agents.truncate(MOST_CHANGING);
    let mut largest = most_first(|mw| mw.iter().map(|mw| mw.abs()).sum());
    largest.retain(|agent| !agents.contains(agent));
    agents.into_iter().chain(largest.into_iter().take(MOST_OUTPUT)).collect()
}

/// By agent, then by rule: the profit over the first `days`.
fn profits(world: &mut Simulation, agents: &[AgentId], days: u64) -> Result<Vec<[f64; RULES.len()]>> {
    let mut totals = vec![[0.0; RULES.len()]; agents.len()];
    for day in 1..=days {
        let day = world.play(Date { seed: SEED, day })?;
        for (by_rule, &agent) in totals.iter_mut().zip(agents) {
            by_rule.iter_mut().zip(RULES).for_each(|(total, rule)| *total += day.agent_account(rule, agent).profit());
        }
    }
    Ok(totals)
}
