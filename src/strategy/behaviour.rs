//! The trait that every strategy implements.

use super::view::{Evening, Morning};
use crate::error::BoxError;
use crate::model::Bid;

/// How an agent chooses its bid each day.
///
/// A strategy sees only what a real bidder sees: its own units, the public demand profile, past
/// public prices and its own past settlements. Each match gets a fresh one.
pub trait Strategy: Send + Sync {
    /// Chooses today's bid for all of the agent's units. Implement this or [`try_bid`](Self::try_bid).
    fn bid(&mut self, _morning: &mut Morning<'_>) -> Bid {
        Bid::truthful()
    }

    /// Like [`bid`](Self::bid), for a strategy that can fail. An error ends the study, and is
    /// reported with the agent, the strategy and the day.
    fn try_bid(&mut self, morning: &mut Morning<'_>) -> Result<Bid, BoxError> {
        Ok(self.bid(morning))
    }

    /// Takes in how the day went.
    fn learn(&mut self, _evening: &Evening<'_>) {}

    /// Like [`learn`](Self::learn), for a strategy that can fail.
    fn try_learn(&mut self, evening: &Evening<'_>) -> Result<(), BoxError> {
        self.learn(evening);
        Ok(())
    }

    /// Whether a bid can depend on earlier days. Return `false` only if it cannot: truebid then
    /// plays days in parallel, shares one dispatch among rules and never calls [`learn`](Self::learn).
    fn remembers(&self) -> bool {
        true
    }

    /// Whether a bid can depend on [`Morning::random`]. Return `false` only if it cannot: a
    /// tournament in which nothing is random is played once, and its gains are called exact.
    fn is_random(&self) -> bool {
        true
    }

    /// The bids that it learns to choose among, if it has such a list. A tournament then reports
    /// whether it settled on one, and whether that lies on the list's edge.
    fn grid(&self) -> &[Bid] {
        &[]
    }

    /// All that it has learned so far, as text for [`restore`](Self::restore). A resumed run then
    /// carries on from its checkpoint. With `None`, it first plays the earlier days again.
    fn save(&self) -> Option<String> {
        None
    }

    /// Makes a fresh strategy go on exactly as the one that gave `saved` would have.
    fn restore(&mut self, _saved: &str) -> Result<(), BoxError> {
        Err("it implements save, but not restore".into())
    }
}
