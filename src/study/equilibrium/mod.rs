//! `equilibrium`: agents take turns at their best response.

mod finding;
mod plan;
mod rounds;
mod tolerance;

pub(crate) use plan::{Equilibrium, EquilibriumPlan, Player};
pub(crate) use tolerance::Tolerance;
