//! What a user chooses for `equilibrium`.

use serde::{Deserialize, Serialize};

use super::Tolerance;
use super::plan::{Equilibrium, Player};
use crate::error::{Error, Result};
use crate::model::AgentId;
use crate::study::Lab;
use crate::study::options::{agents_named, check_range, distinct};
use crate::study::respond::{Calendar, MOST_SEARCH_DAYS, SearchOptions, Stance};
use crate::study::words::listed;

/// With more agents than this, only the largest few play unless `--agents` says otherwise.
const MOST_DEFAULT_PLAYERS: usize = 8;
const LARGEST_FEW: usize = 3;

/// Lets agents take turns at their best response, until none gains or play goes round.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EquilibriumOptions {
    /// Who responds, in this order. If empty, all, or the three largest of more than eight.
    pub agents: Vec<String>,
    /// Whether a bid moves the prices that it is settled at. If empty, both.
    pub stance: Vec<Stance>,
    /// What may vary, each as for `--search`, such as `adder=-10..10`.
    pub search: Vec<String>,
    /// The most bids that one search tries.
    pub budget: Option<u64>,
    /// The gain that an agent ignores: $ per day, or a percentage of its profit such as `0.1%`.
    pub tolerance: String,
    /// The most rounds, each a turn for every agent.
    pub rounds: u64,
    /// Days that every search sees, where days differ.
    pub days: Option<u64>,
}

impl Default for EquilibriumOptions {
    fn default() -> Self {
        Self {
            agents: Vec::new(),
            stance: Vec::new(),
            search: Vec::new(),
            budget: None,
            tolerance: "0.1%".into(),
            rounds: 12,
            days: None,
        }
    }
}

impl EquilibriumOptions {
    pub(crate) fn prepare(&self, lab: Lab) -> Result<Equilibrium> {
        check_range("rounds", self.rounds, 1..=10_000)?;
        check_range("days", self.days, 1..=MOST_SEARCH_DAYS)?;
        let tolerance: Tolerance =
            self.tolerance.parse().map_err(|fix| Error::input(fix).at(format!("--tolerance {}", self.tolerance)))?;
        let search = SearchOptions { stance: &self.stance, search: &self.search, budget: self.budget };
        let agents = self.players(&lab)?;
        let days = Calendar::one_set(lab.is_random(&agents)?, &lab, self.days);
        let player = |&agent: &AgentId| {
            let space = search.space(&lab, agent)?;
            let name = lab.scenario.agents[agent].name.clone();
            Ok(Player { agent, name, budget: search.budget(&lab, &space, days.0.count)?, space })
        };
        let players = agents.iter().map(player).collect::<Result<_>>()?;
        let views = search.views(&lab)?;
        Ok(Equilibrium::new(lab, players, views, days, (tolerance, self.rounds)))
    }

    fn players(&self, lab: &Lab) -> Result<Vec<AgentId>> {
        let scenario = &lab.scenario;
        if !self.agents.is_empty() {
            return Ok(distinct(&agents_named(scenario, "agents", &self.agents)?));
        }
        let mut agents: Vec<AgentId> = scenario.agents.keys().collect();
        if agents.len() > MOST_DEFAULT_PLAYERS {
            let size = |agent: AgentId| {
                scenario.agents[agent].units.iter().map(|&unit| scenario.generators[unit].capacity_mw()).sum::<f64>()
            };
            let name = |agent: AgentId| &scenario.agents[agent].name;
            agents.sort_by(|&a, &b| size(b).total_cmp(&size(a)).then(name(a).cmp(name(b))));
            agents.truncate(LARGEST_FEW);
            let names = listed(&agents.iter().map(|&agent| name(agent).clone()).collect::<Vec<_>>());
            lab.warn(format!("only the largest agents respond: {names}. Choose others with --agents"));
        }
        Ok(agents)
    }
}
