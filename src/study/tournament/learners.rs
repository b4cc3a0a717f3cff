//! Whether a learner converged, and whether its grid held it back.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::{AgentId, Bid, Scenario};
use crate::strategy::open_edges;
use crate::study::Sample;

/// A learner has converged in a match if it made one bid, or earned one profit, on this share of the scored days.
/// The second covers bids between which it is indifferent.
pub(super) const CONVERGED_SHARE: f64 = 0.8;

/// What the learner in one seat has done on the scored days of a match so far.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct BidCounts {
    /// Days, by place in its grid.
    by_bid: BTreeMap<usize, u64>,
    /// Days, by profit in cents.
    by_profit: BTreeMap<i64, u64>,
}

/// The learner in one seat of a finished match.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LearnerPlay {
    pub seat: usize,
    has_converged: bool,
    /// The share of scored days on which it bid on an edge of its grid.
    edge_share: f64,
    /// The same for each edge, as in `markup=0.5`.
    edges: BTreeMap<String, f64>,
}

impl BidCounts {
    pub fn note(&mut self, grid: &[Bid], bid: &Bid, profit: f64) {
        if let Some(place) = grid.iter().position(|listed| listed == bid) {
            *self.by_bid.entry(place).or_default() += 1;
        }
        *self.by_profit.entry((100.0 * profit).round() as i64).or_default() += 1;
    }

    pub fn finish(&self, seat: usize, grid: &[Bid], scenario: &Scenario, agent: AgentId) -> LearnerPlay {
        let days = self.by_profit.values().sum::<u64>() as f64;
        let most_alike = self.by_bid.values().chain(self.by_profit.values()).max().copied().unwrap_or(0);
        let has_converged = most_alike as f64 / days >= CONVERGED_SHARE;
        let mut play = LearnerPlay { seat, has_converged, edge_share: 0.0, edges: BTreeMap::new() };
        for (bid, &count) in self.by_bid.iter().filter_map(|(&place, count)| Some((grid.get(place)?, count))) {
            let edges = open_edges(grid, bid, scenario, agent);
            if !edges.is_empty() {
                play.edge_share += count as f64 / days;
            }
            edges.into_iter().for_each(|edge| *play.edges.entry(edge).or_default() += count as f64 / days);
        }
        play
    }
}

/// One entrant in one seat, over all of its matches.
#[derive(Debug, Clone, Default)]
pub(super) struct LearnerScore {
    /// One or zero for each match.
    pub converged: Sample,
    pub on_edge: Sample,
    edges: BTreeMap<String, f64>,
}

impl LearnerScore {
    pub fn add(&mut self, play: &LearnerPlay) {
        self.converged.add(f64::from(u8::from(play.has_converged)));
        self.on_edge.add(play.edge_share);
        play.edges.iter().for_each(|(edge, share)| *self.edges.entry(edge.clone()).or_default() += share);
    }

    /// The edge that it bid on most.
    pub fn main_edge(&self) -> Option<&str> {
        self.edges.iter().max_by(|a, b| a.1.total_cmp(b.1)).map(|(edge, _)| edge.as_str())
    }
}
