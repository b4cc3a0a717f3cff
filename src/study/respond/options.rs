//! What a user chooses for `respond`, and for any other study that searches.

use serde::{Deserialize, Serialize};

use super::ranges::is_effective;
use super::syntax::read_bid;
use super::{Calendar, DayCounts, Respond, Space, Stance, Task, View, usual_budget};
use crate::error::{Error, Result};
use crate::model::{AgentId, Parameter};
use crate::study::Lab;
use crate::study::options::{agent_names, check_count, check_range, distinct};

/// A search holds the prices of all the days that it sees in memory.
pub(crate) const MOST_SEARCH_DAYS: u64 = 1_000;

/// Searches for one agent's most profitable lie, or scores a given one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RespondOptions {
    /// Who may lie: an owner, or a generator without one. Required.
    pub agent: Option<String>,
    /// Whether a bid moves the prices that it is settled at. If empty, both.
    pub stance: Vec<Stance>,
    /// What may vary, each as for `--search`, such as `adder=-10..10`.
    pub search: Vec<String>,
    /// The most bids that one search tries: by default hundreds to thousands, by the market's size.
    pub budget: Option<u64>,
    /// A bid to score in place of a search, as in `adder=1,ramp_share=0.5`.
    pub r#try: Option<String>,
    /// Days on which the gain is measured, where days differ.
    pub days: Option<u64>,
    /// Other days, which the search sees.
    pub search_days: Option<u64>,
}

impl RespondOptions {
    pub(crate) fn prepare(&self, lab: Lab) -> Result<Respond> {
        check_count("days", self.days)?;
        check_range("search-days", self.search_days, 1..=MOST_SEARCH_DAYS)?;
        let missing =
            || Error::input(format!("say who may lie, with --agent. Use one of: {}", agent_names(&lab.scenario)));
        let name = self.agent.as_ref().ok_or_else(missing)?;
        let agent = lab.scenario.agent_named(name).map_err(|error| error.at("--agent"))?;
        let given = DayCounts { score: self.days, search: self.search_days };
        let calendar = Calendar::new(lab.is_random(&[agent])?, &lab, given);
        let search = SearchOptions { stance: &self.stance, search: &self.search, budget: self.budget };
        let task = match &self.r#try {
            Some(_) if !self.search.is_empty() || self.budget.or(self.search_days).is_some() => {
                return Err(Error::input("--try scores one bid. Leave out --search, --budget and --search-days"));
            }
            Some(text) => {
                Task::Try(read_bid(text, &lab.scenario, agent).map_err(|error| error.at(format!("--try {text}")))?)
            }
            None => {
                search.space(&lab, agent)?;
                let space = search.effective_space(&lab, agent)?;
                Task::Search { budget: search.budget(&lab, &space, calendar.search.count)?, space }
            }
        };
        let views = search.views(&lab)?;
        Respond::new(lab, agent, views, calendar, task)
    }
}

/// The options that every searching study has.
pub(crate) struct SearchOptions<'a> {
    pub stance: &'a [Stance],
    pub search: &'a [String],
    pub budget: Option<u64>,
}

impl SearchOptions<'_> {
    pub fn views(&self, lab: &Lab) -> Result<Vec<View>> {
        View::all(&lab.rules, &distinct(if self.stance.is_empty() { &Stance::BOTH } else { self.stance }))
    }

    /// Warns of a parameter that changes none of the agent's offers.
    pub fn space(&self, lab: &Lab, agent: AgentId) -> Result<Space> {
        let space = self.read_space(lab, agent)?;
        let name = &lab.scenario.agents[agent].name;
        let idle = space.axes.iter().filter(|axis| !is_effective(&axis.target(), &lab.scenario, agent));
        for (unit, parameter) in distinct(&idle.map(|axis| (&axis.unit, axis.parameter)).collect::<Vec<_>>()) {
            let lack = match parameter {
                Parameter::RampShare => "has no ramp limit",
                Parameter::CapacityShare => "only consumes",
                _ => "stores no energy",
            };
            lab.warn(format!("{} {lack}, so its {} changes nothing", unit.as_ref().unwrap_or(name), parameter.name()));
        }
        Ok(space)
    }

    /// Without the parameters that change none of the agent's offers, unless that leaves none.
    pub fn effective_space(&self, lab: &Lab, agent: AgentId) -> Result<Space> {
        let mut space = self.read_space(lab, agent)?;
        if space.axes.iter().any(|axis| is_effective(&axis.target(), &lab.scenario, agent)) {
            space.axes.retain(|axis| is_effective(&axis.target(), &lab.scenario, agent));
        }
        Ok(space)
    }

    fn read_space(&self, lab: &Lab, agent: AgentId) -> Result<Space> {
        if self.search.is_empty() {
            return Ok(Space::usual(&lab.scenario, agent));
        }
        let text = self.search.join(",");
        Space::parse(&text, &lab.scenario, agent).map_err(|error| error.at(format!("--search {text}")))
    }

    pub fn budget(&self, lab: &Lab, space: &Space, days: u64) -> Result<usize> {
        check_range("budget", self.budget, 10..=1_000_000)?;
        Ok(self.budget.map_or_else(|| usual_budget(&lab.scenario, space, days), |budget| budget as usize))
    }
}
