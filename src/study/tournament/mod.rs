//! `tournament`: entrants take turns in the seats, and are scored by their gain over truthful play there.

mod design;
mod learning;
mod plan;
mod play;
mod rows;
mod scores;
mod settling;
mod setup;
mod summary;
mod tables;

pub(crate) use plan::{Detail, TournamentPlan};
pub(crate) use play::Tournament;
pub(crate) use setup::{DEFAULT_BUDGET, DEFAULT_ENTRANTS, MAX_REPETITIONS, Options};
