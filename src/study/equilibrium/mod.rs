//! `equilibrium`: agents take turns at their best response.

mod conclude;
mod finding;
mod options;
mod plan;
mod play;
mod rounds;
mod tally;
mod tolerance;
mod undercutting;

pub use options::EquilibriumOptions;
pub(crate) use plan::{EquilibriumPlan, Player};
