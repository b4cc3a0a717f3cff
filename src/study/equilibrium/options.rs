//! What a user chooses for `equilibrium`.

use serde::{Deserialize, Serialize};

use super::plan::{EquilibriumPlan, Player, most_searches};
use super::play::Equilibrium;
use super::tolerance::Tolerance;
use crate::error::{Error, Result};
use crate::model::{AgentId, Scenario};
use crate::study::Lab;
use crate::study::options::{agents_named, check_range, distinct};
use crate::study::respond::{Calendar, MOST_SEARCH_DAYS, SearchOptions, Space, Stance, offers_per_day};
use crate::study::shortage::ShortagePrice;
use crate::study::words::listed;

/// With more agents than this, only the largest few play unless `--agents` says otherwise.
const MOST_DEFAULT_PLAYERS: usize = 8;
const LARGEST_FEW: usize = 3;
/// The default work of one game, in offers cleared. It takes several seconds of one core.
const GAME_OFFERS: u64 = 25_000_000;
const LEAST_BIDS_PER_AXIS: usize = 24;
const FEWEST_DEFAULT_ROUNDS: u64 = 2;
const MOST_DEFAULT_ROUNDS: u64 = 12;
const FEWEST_DEFAULT_DAYS: u64 = 3;
const MOST_DEFAULT_DAYS: u64 = 10;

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
    /// The most rounds, each a turn for every agent: by default 12, or as few as 2 in a large game.
    pub rounds: Option<u64>,
    /// Days that every search sees, where days differ: by default 10, or as few as 3 in a large game.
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
        let spaces: Vec<Space> = agents.iter().map(|&agent| search.space(&lab, agent)).collect::<Result<_>>()?;

        // Without --budget, a game gets a fixed amount of work. A large one has smaller searches, then fewer rounds,
        // and then fewer days.
        let affordable_days = if self.budget.is_some() { u64::MAX } else { affordable_days(&lab.scenario) };
        let least_budget = |space: &Space| LEAST_BIDS_PER_AXIS * space.axes.len();
        let bids_in_game =
            |rounds: u64, budgets: usize| most_searches(agents.len(), rounds) * (budgets / agents.len()) as u64;
        let least_bids = bids_in_game(FEWEST_DEFAULT_ROUNDS, spaces.iter().map(least_budget).sum());
        let days = self.days.unwrap_or((affordable_days / least_bids).clamp(FEWEST_DEFAULT_DAYS, MOST_DEFAULT_DAYS));
        let (days, is_exact) = Calendar::one_set(lab.is_random(&agents)?, &lab, days);
        let affordable_bids = affordable_days / days.count;
        let bids_per_search = (affordable_bids / most_searches(agents.len(), MOST_DEFAULT_ROUNDS)) as usize;
        let mut players = Vec::new();
        for (&agent, space) in agents.iter().zip(spaces) {
            let budget = search.budget(&lab, &space, days.count)?.min(bids_per_search.max(least_budget(&space)));
            players.push(Player { agent, name: lab.scenario.agents[agent].name.clone(), space, budget });
        }
        let budgets = players.iter().map(|player| player.budget).sum();
        let fits = |rounds: &u64| bids_in_game(*rounds, budgets) <= affordable_bids;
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

/// The market days that one game plays by default, were every candidate to play every day.
fn affordable_days(scenario: &Scenario) -> u64 {
    // Lies bind lines and batteries' limits, which makes a day several times slower.
    let has_battery = scenario.generators.iter().any(|unit| unit.is_battery());
    let has_limit = scenario.network.lines.iter().any(|line| line.limit_mw.is_some());
    let weight = if has_battery { 4 } else { 1 } * if has_limit { 2 } else { 1 };
    GAME_OFFERS / (weight * offers_per_day(scenario))
}
