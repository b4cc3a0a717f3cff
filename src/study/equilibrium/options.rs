//! What a user chooses for `equilibrium`.

use serde::{Deserialize, Serialize};

use super::plan::{EquilibriumPlan, Player, most_searches};
use super::play::Equilibrium;
use super::tolerance::Tolerance;
use crate::error::{Error, Result};
use crate::model::AgentId;
use crate::study::Lab;
use crate::study::options::{agents_named, check_range, distinct};
use crate::study::respond::{Calendar, MOST_SEARCH_DAYS, SearchOptions, Space, Stance, offers_per_day};
use crate::study::shortage::ShortagePrice;
use crate::study::words::listed;

/// With more agents than this, only the largest few play unless `--agents` says otherwise.
const MOST_DEFAULT_PLAYERS: usize = 8;
const LARGEST_FEW: usize = 3;
/// The default work of one game: offers cleared, were every candidate to play every day. It takes some seconds.
const GAME_OFFERS: u64 = 150_000_000;
const LEAST_BIDS_PER_AXIS: usize = 30;
const FEWEST_DEFAULT_ROUNDS: u64 = 3;
const MOST_DEFAULT_ROUNDS: u64 = 12;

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
    /// The most rounds, each a turn for every agent: by default 12, or as few as 3 in a large game.
    pub rounds: Option<u64>,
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
            rounds: None,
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
        let (days, is_exact) = Calendar::one_set(lab.is_random(&agents)?, &lab, self.days);
        let spaces: Vec<Space> = agents.iter().map(|&agent| search.space(&lab, agent)).collect::<Result<_>>()?;

        // The defaults share out a fixed amount of work: first to the searches' least needs, then to rounds.
        let affordable_bids = GAME_OFFERS / (offers_per_day(&lab.scenario) * days.count);
        let bids_per_search = (affordable_bids / most_searches(agents.len(), MOST_DEFAULT_ROUNDS)) as usize;
        let mut players = Vec::new();
        for (agent, space) in agents.into_iter().zip(spaces) {
            let mut budget = search.budget(&lab, &space, days.count)?;
            if self.budget.is_none() {
                budget = budget.min(bids_per_search.max(LEAST_BIDS_PER_AXIS * space.axes.len()));
            }
            players.push(Player { agent, name: lab.scenario.agents[agent].name.clone(), space, budget });
        }
        let mean_budget = (players.iter().map(|player| player.budget).sum::<usize>() / players.len()) as u64;
        let fits = |rounds: &u64| {
            self.budget.is_some() || most_searches(players.len(), *rounds) * mean_budget <= affordable_bids
        };
        let default_rounds = (FEWEST_DEFAULT_ROUNDS..=MOST_DEFAULT_ROUNDS).rfind(fits).unwrap_or(FEWEST_DEFAULT_ROUNDS);

        let plan = EquilibriumPlan {
            players,
            views: search.views(&lab)?,
            days,
            is_exact,
            tolerance,
            rounds: self.rounds.unwrap_or(default_rounds),
            solver: lab.method,
            shortage: Some(ShortagePrice::of(&lab.scenario)),
        };
        // Progress is counted in searches from the start.
        lab.control.advance(0.0);
        Ok(Equilibrium { lab, plan })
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
