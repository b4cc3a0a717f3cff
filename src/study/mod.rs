//! Studies: the questions that users ask, each played through the one world.

mod conflict;
pub(crate) mod equilibrium;
mod game;
mod hindsight;
mod job;
mod lab;
mod library;
mod record;
pub(crate) mod respond;
pub(crate) mod run;
mod sample;
pub(crate) mod speed;
pub(crate) mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod tournament;
pub(crate) mod verify;
pub(crate) mod words;

pub(crate) use job::{Conclusion, DayJobs, Plan, Played, Study, Summary};
pub(crate) use lab::{Lab, Lineup, Season};
pub use library::{Market, MarketDay};
pub(crate) use record::{Cell, Sink, Table, record};
pub(crate) use sample::Sample;
