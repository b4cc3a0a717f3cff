//! How much an audit samples on each day, so that a large market takes seconds and not hours.

use serde::{Deserialize, Serialize};

use crate::model::{Scenario, WindowLength};

const MOST_AGENTS: usize = 8;
const MOST_CANDIDATES: usize = 400;
/// With fewer, a stage of the search would have too few to work with.
pub(crate) const LEAST_CANDIDATES: usize = 40;

/// What is absent follows from the market's size alone, so a witness is audited as its day was.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Effort {
    pub probes: Option<u64>,
    pub searched: Option<u64>,
    pub candidates: Option<u64>,
}

impl Effort {
    /// The prices to test by finite differences. Each costs two solves of a window.
    pub(super) fn probes(self, market: &Scenario) -> usize {
        self.probes.map_or((100_000 / window_cells(market)).clamp(4, 200), |given| given as usize)
    }

    /// The agents to search.
    pub(super) fn agents(self, market: &Scenario) -> usize {
        let usual = (30_000 / day_cells(market)).clamp(1, MOST_AGENTS);
        self.searched.map_or(usual, |given| given as usize).min(market.agents.len())
    }

    /// The bids to try for each agent, under each rule and stance.
    pub(super) fn candidates(self, market: &Scenario) -> usize {
        let usual = (1_000_000 / day_cells(market)).clamp(LEAST_CANDIDATES, MOST_CANDIDATES);
        self.candidates.map_or(usual, |given| given as usize)
    }

    /// The most bids tried in one view of any random market.
    pub(super) fn most_random_candidates(self) -> u64 {
        let agents = self.searched.unwrap_or(u64::MAX).min(MOST_AGENTS as u64);
        agents * self.candidates.unwrap_or(MOST_CANDIDATES as u64)
    }

    /// The flags that ask for this effort.
    pub(super) fn flags(self) -> String {
        let given = [("probes", self.probes), ("searched", self.searched), ("candidates", self.candidates)];
        given.into_iter().filter_map(|(flag, count)| Some(format!(" --{flag} {}", count?))).collect()
    }
}

fn window_cells(market: &Scenario) -> usize {
    let length = match market.market.window {
        WindowLength::Rolling(length) => length.min(market.market.intervals),
        WindowLength::OneShot => market.market.intervals,
    };
    (market.generators.len() + market.network.buses.len()) * length
}

fn day_cells(market: &Scenario) -> usize {
    // One long window takes about as long as a few passes of short ones.
    window_cells(market) * if market.market.window == WindowLength::OneShot { 4 } else { market.market.intervals }
}
