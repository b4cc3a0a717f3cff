//! `tournament`: entrants take turns in the seats, and are scored by their gain over truthful play there.

mod design;
mod entrants;
mod learning;
mod options;
mod plan;
mod play;
mod rows;
mod scores;
mod settling;
mod setup;
mod summary;
mod tables;

pub use options::TournamentOptions;
pub use plan::TournamentLog;
pub(crate) use plan::TournamentPlan;
use play::Tournament;
