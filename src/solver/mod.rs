//! One window in, its canonical solution out.
//!
//! On the [`fast_path`], [`active_set`] finds an exact optimum, starting from the last window's, and
//! [`canonical`] then selects the dispatch and prices. [`general`] does both on its own, from an interior
//! point. [`problem::check`] tests either, and [`pipeline`] joins them. `docs/solver.md` has the mathematics.

mod active_set;
mod baseline;
mod battery_schedule;
mod budget;
mod canonical;
mod counts;
mod fast_path;
#[cfg(test)]
mod fast_tests;
mod general;
mod linalg;
mod pipeline;
mod precedent;
mod problem;
mod replay;
mod self_schedule;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod two_path_tests;

pub(crate) use baseline::plain::PlainClarabel;
pub(crate) use baseline::stopwatch::Stopwatch;
pub(crate) use battery_schedule::BatterySchedule;
pub(crate) use counts::SolverCounts;
pub(crate) use general::{DemandShift, impossible_shifters};
pub use pipeline::Method;
pub(crate) use pipeline::Solver;
pub(crate) use precedent::{OfferChange, Precedent};
pub(crate) use problem::battery::{BatteryOffer, BatteryState};
pub(crate) use problem::reserve::{RampNeed, RampProduct, ReserveWindow};
pub(crate) use problem::saved::SavedWindow;
pub(crate) use problem::solution::Solution;
pub(crate) use problem::window::{IntervalOffer, Window};
pub(crate) use self_schedule::{Piece, SelfSchedule};
