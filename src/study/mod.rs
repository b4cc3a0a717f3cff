//! Studies: the questions that users ask, each played through the one world.

mod conflict;
pub(crate) mod equilibrium;
mod game;
mod hindsight;
mod job;
mod lab;
pub(crate) mod options;
mod record;
pub(crate) mod respond;
pub(crate) mod run;
mod sample;
pub(crate) mod screen;
mod season;
mod shortage;
mod size;
pub(crate) mod speed;
pub(crate) mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod tournament;
pub(crate) mod verify;
pub(crate) mod words;

pub use job::{Conclusion, Summary};
pub(crate) use job::{DayJobs, Plan, Played, Study};
pub(crate) use lab::{Lab, Lineup};
pub(crate) use record::{Cell, ColumnKind, Field, Sink, Table, record};
pub(crate) use sample::Sample;
pub(crate) use season::Season;
