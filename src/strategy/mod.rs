//! Bidding strategies: one trait, one registry, a file per strategy.

mod arbitrage;
mod bandit;
mod behaviour;
mod best_response;
mod default_grid;
mod fixed;
mod grid;
mod kind;
mod learner;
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

pub use behaviour::Strategy;
pub(crate) use best_response::BestResponse;
pub(crate) use grid::open_edges;
pub use kind::Kind;
pub use registry::Registry;
pub use settings::{SettingError, Settings};
pub use view::{Evening, Morning, UnitDay};
