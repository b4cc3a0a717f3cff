//! `tournament`: entrants take turns in the seats, and are scored by their gain over truthful play there.

mod cautions;
mod conclude;
mod design;
mod differences;
mod entrants;
mod estimate;
mod learners;
mod learning;
mod matches;
mod options;
mod plan;
mod play;
mod rows;
mod scores;
mod seats;
mod settled;
mod setup;
mod summary;
mod tables;
mod tally;
#[cfg(test)]
mod tests;

pub use options::TournamentOptions;
pub use plan::TournamentLog;
pub(crate) use plan::TournamentPlan;
