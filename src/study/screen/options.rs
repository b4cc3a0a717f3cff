//! What a user chooses for `screen`.

use serde::{Deserialize, Serialize};

use super::plan::{Screen, ScreenPlan};
use super::ranking::Suspect;
use super::supply::{capacity_mw, residual_supply_indices};
use crate::error::Result;
use crate::model::AgentId;
use crate::study::Lab;
use crate::study::options::{agents_named, check_count, check_range, distinct};
use crate::study::respond::{Archive, Calendar, DayCounts, MOST_SEARCH_DAYS, SearchOptions, Stance};

/// Searches for every agent's most profitable lie, and ranks the agents.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ScreenOptions {
    /// Who may lie, one at a time. If empty, every agent.
    pub agents: Vec<String>,
    /// Whether a bid moves the prices that it is settled at. If empty, both.
    pub stance: Vec<Stance>,
    /// What may vary, each as for `--search`, such as `adder=-10..10`.
    pub search: Vec<String>,
    /// The most bids that one search tries: by default hundreds to thousands, by the market's size.
    pub budget: Option<u64>,
    /// Days on which the gains are measured, where days differ.
    pub days: Option<u64>,
    /// Other days, which the searches see.
    pub search_days: Option<u64>,
}

impl ScreenOptions {
    pub(crate) fn prepare(&self, lab: Lab) -> Result<Screen> {
        check_count("days", self.days)?;
        check_range("search-days", self.search_days, 1..=MOST_SEARCH_DAYS)?;
        let scenario = &lab.scenario;
        let agents: Vec<AgentId> = match self.agents.is_empty() {
            true => scenario.agents.keys().collect(),
            false => distinct(&agents_named(scenario, "agents", &self.agents)?),
        };
        // Each agent is a rival in the others' searches.
        let held = if agents.len() == 1 { &agents[..] } else { &[] };
        let given = DayCounts { score: self.days, search: self.search_days };
        let calendar = Calendar::new(lab.is_random(held)?, &lab, given);
        let search = SearchOptions { stance: &self.stance, search: &self.search, budget: self.budget };
        let indices = residual_supply_indices(scenario);
        let mut unsearched = Vec::new();
        let mut suspects = Vec::new();
        for agent in agents {
            let space = search.effective_space(&lab, agent)?;
            unsearched.extend(space.unsearched(scenario, agent));
            suspects.push(Suspect {
                agent,
                name: scenario.agents[agent].name.clone(),
                capacity_mw: capacity_mw(scenario, agent),
                residual_supply_index: indices[agent],
                budget: search.budget(&lab, &space, calendar.search.count)?,
                space,
            });
        }
        unsearched.sort();
        unsearched.dedup();
        let plan = ScreenPlan {
            agents: suspects,
            views: search.views(&lab)?,
            calendar,
            solver: lab.method,
            dispatches: lab.outline(&lab.strategies())?.len() as u64,
            unsearched,
            limits_offers: scenario.rulebook.offers != Default::default(),
        };
        Ok(Screen { archive: Archive::new(lab), plan })
    }
}
