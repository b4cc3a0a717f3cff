//! Every agent's best lie, ranked beside the residual supply index.

mod finding;
mod options;
mod plan;
mod ranking;
mod supply;

pub use options::ScreenOptions;
pub(crate) use plan::ScreenPlan;
