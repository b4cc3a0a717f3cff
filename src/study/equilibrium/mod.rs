//! `equilibrium`: agents take turns at their best response.

mod finding;
mod options;
mod plan;
mod rounds;
mod tolerance;

pub use options::EquilibriumOptions;
pub(crate) use plan::{EquilibriumPlan, Player};
pub(crate) use tolerance::Tolerance;
