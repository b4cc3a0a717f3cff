//! Theorem 5: under TLMP, no false offer pays a price-taker. A search can only support that.
//!
//! Each day is searched on its own, so a lie may be chosen with hindsight. That is a harder test
//! than one lie for all days.

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::Effort;
use super::finding::Finding;
use super::transcript::Transcript;
use super::witness::{Witness, solver_flag};
use crate::error::Result;
use crate::market::Rule;
use crate::model::random::{Stream, generator};
use crate::model::{AgentId, Bid, Parameter};
use crate::solver::SolverCounts;
use crate::study::Lab;
use crate::study::respond::{Days, Found, Search, Space, Stance, Trial, View};
use crate::study::words::dollars;

/// What the theorem is about.
pub(super) const COVERED: View = View { rule: Rule::TLMP, stance: Stance::PriceTaker };
/// In a longer day, an adder for each interval would spread the budget too thin.
const MOST_ADDERS: usize = 8;

/// The best lie found in one view.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Gain {
    pub view: View,
    pub candidates: u64,
    pub lie: Option<Lie>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Lie {
    pub gain: f64,
    pub agent: String,
    pub bid: String,
    /// Beyond that of the truthful day.
    pub shortage_mwh: f64,
    pub witness: Witness,
}

impl Gain {
    pub fn size(&self) -> f64 {
        self.lie.as_ref().map_or(0.0, |lie| lie.gain)
    }

    /// Takes in another search of the same view, and says whether its lie is the better.
    pub fn merge(&mut self, other: Self) -> bool {
        self.candidates += other.candidates;
        let is_better = other.size() > self.size();
        if is_better {
            self.lie = other.lie;
        }
        is_better
    }
}

/// The price-takers first. `covered` is among them whatever the rules.
pub(super) fn views(rules: &[Rule], covered: View) -> Vec<View> {
    let rules = || rules.iter().copied().chain(Some(covered.rule).filter(|rule| !rules.contains(rule)));
    let views = Stance::BOTH.into_iter().flat_map(|stance| rules().map(move |rule| View { rule, stance }));
    views.filter(|view| view.rule.scheme.has_price || view.stance == Stance::PriceMaker).collect()
}

/// Searches a frozen day, of which `day` is the transcript, and requires that no lie pays in the `covered` view.
pub(super) fn judge(
    (lab, day): (&Lab, &Transcript),
    covered: View,
    effort: Effort,
    counts: &mut SolverCounts,
) -> Result<(Finding, Vec<Gain>)> {
    let views = views(&lab.rules, covered);
    let rules: Vec<Rule> = views.iter().filter(|view| view.stance == Stance::PriceMaker).map(|it| it.rule).collect();
    let (lab, mut finding) = (lab.under(&rules), Finding::applicable());
    let mut gains: Vec<Gain> = views.iter().map(|&view| Gain { view, candidates: 0, lie: None }).collect();
    for agent in suspects(&lab, day).into_iter().take(effort.agents(&lab.scenario)) {
        let name = &lab.scenario.agents[agent].name;
        let trial = Trial::new(&lab, agent, &lab.strategies(), Days::in_a_row(lab.seed, 1, 1))?;
        let rounding: f64 = lab.scenario.agents[agent].units.iter().map(|&unit| day.tolerance(&day.units[unit])).sum();
        let mut starts: Vec<Bid> = Vec::new();
        for (space, budget) in stages(&lab, agent, effort.candidates(&lab.scenario))? {
            let search = Search { space: &space, views: &views, budget, starts: &starts };
            let (found, unsolved) = search.run(&trial).map_err(|error| error.at(format!("the search for {name}")))?;
            finding.unsolved += unsolved.len() as u64;
            for (found, best) in found.iter().zip(&mut gains) {
                let gain = found.score.profit - found.truthful.profit;
                best.candidates += found.tried.len() as u64;
                if gain > best.size().max(rounding) {
                    best.lie = Some(lie(&lab, best.view, name, found));
                }
                if best.view == covered {
                    check(found, &space, name, rounding, &mut finding);
                }
            }
            starts = found.into_iter().map(|found| found.bid).filter(|bid| !bid.is_truthful()).collect();
        }
        *counts += trial.work();
    }
    Ok((finding, gains))
}

/// Every candidate counts, even one whose gain the search puts down to rounding.
fn check(found: &Found, space: &Space, name: &str, rounding: f64, finding: &mut Finding) {
    finding.tried += found.tried.len() as u64;
    for (point, score) in &found.tried {
        let gain = score.profit - found.truthful.profit;
        finding.check(-gain, rounding.max(found.truthful.rounding()), || {
            format!("{name} gains {} as a price-taker by bidding {}", dollars(gain), space.bid(point))
        });
    }
}

/// The agents in the order of search: the one that LMP leaves most discontent, a battery's owner, then
/// the others at random, those that run before those that do not.
fn suspects(lab: &Lab, day: &Transcript) -> Vec<AgentId> {
    let units = |agent: AgentId| lab.scenario.agents[agent].units.iter().map(|&unit| &day.units[unit]);
    let mut agents: Vec<AgentId> = lab.scenario.agents.keys().collect();
    agents.shuffle(&mut generator(lab.seed, Stream::Audit, &[2]));
    agents.sort_by_key(|&agent| units(agent).all(|unit| unit.dispatch_mw.iter().all(|&mw| mw == 0.0)));
    let loc = |at: &usize| units(agents[*at]).map(|unit| unit.lmp.loc).sum::<f64>();
    let first = (0..agents.len()).min_by(|a, b| loc(b).total_cmp(&loc(a))).unwrap_or(0);
    agents[..=first].rotate_right(1);
    let has_battery = |&agent: &AgentId| units(agent).any(|unit| unit.battery.is_some());
    if let Some(owner @ 1..) = agents.iter().position(has_battery) {
        agents[1..=owner].rotate_right(1);
    }
    agents
}

/// The price and the ramp first, where most gains lie, and then the wider spaces, each with its budget.
fn stages(lab: &Lab, agent: AgentId, budget: usize) -> Result<Vec<(Space, usize)>> {
    let (market, wide_budget) = (&lab.scenario, budget / 4);
    let has_battery = market.agents[agent].units.iter().any(|&unit| market.generators[unit].is_battery());
    let (every, by_interval) = match has_battery {
        true => (&Parameter::ALL[..], "adders,spread"),
        false => (&Parameter::GENERATOR[..], "adders,ramp_share"),
    };
    let mut stages = vec![(Space::over(every, market, agent), wide_budget)];
    if market.market.intervals <= MOST_ADDERS {
        stages.push((Space::parse(by_interval, market, agent)?, wide_budget));
    }
    stages.insert(0, (Space::usual(market, agent), budget - stages.len() * wide_budget));
    Ok(stages)
}

fn lie(lab: &Lab, view: View, agent: &str, Found { bid, score, truthful, .. }: &Found) -> Lie {
    let (gain, shortage_mwh) = (score.profit - truthful.profit, score.shortage_mwh - truthful.shortage_mwh);
    let (rule, stance, solver) = (view.rule, view.stance.name(), solver_flag(lab.method));
    let flags = format!("--agent={} --rules {rule} --stance {stance} --try {bid}{solver}", shell_word(agent));
    let what = format!("{agent} gains {} {view} by bidding {bid}", dollars(gain));
    let witness = Witness::new(&format!("{stance}-{rule}"), &lab.scenario, &what, ("respond", &flags));
    Lie { gain, agent: agent.into(), bid: bid.to_string(), shortage_mwh, witness }
}

/// A name that a POSIX shell passes on as it is.
fn shell_word(name: &str) -> String {
    let is_plain = name.chars().all(|character| character.is_ascii_alphanumeric() || "-_.".contains(character));
    if is_plain { name.into() } else { format!("'{}'", name.replace('\'', r"'\''")) }
}
