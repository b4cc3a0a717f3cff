//! Bidding strategies: one trait, one registry, a file per strategy.

mod bandit;
mod best_response;
mod fixed;
mod grid;
mod learning;
mod opportunity_cost;
mod peak;
mod q_learning;
mod random;
mod reciprocator;
mod registry;
mod roth_erev;
mod settings;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use best_response::BestResponse;
pub use registry::{Kind, Registry};
pub use settings::{SettingError, Settings};
pub use view::{Evening, Morning, UnitDay};

use crate::model::Bid;

/// How an agent chooses its bid each day.
///
/// A strategy sees only what a real bidder sees: its own units, the public demand profile, past
/// public prices and its own past settlements. Each match gets a fresh one.
pub trait Strategy: Send + Sync {
    /// Chooses today's bid for all of the agent's units.
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid;

    /// Takes in how the day went.
    fn learn(&mut self, _evening: &Evening<'_>) {}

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
}
