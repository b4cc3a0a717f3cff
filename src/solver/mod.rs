//! One window in, its canonical solution out.
//!
//! A solve has four stages. [`ascent`] finds an exact optimum, starting from the last window's or
//! from Clarabel's. [`ties`] and [`duals`] then select the canonical dispatch and prices, and
//! [`check`] tests them against the optimality conditions.

mod ascent;
mod baseline;
mod basis;
mod best_schedule;
mod check;
mod counts;
mod crossover;
mod direction;
mod duals;
mod echelon;
mod grid;
mod interior;
mod least_squares;
mod line_search;
mod pipeline;
mod programme;
mod ramp_prices;
mod replay;
mod reserve;
mod rows;
mod self_schedule;
mod solution;
mod stall;
#[cfg(test)]
mod tests;
mod ties;
mod tolerance;
mod window;

pub(crate) use baseline::PlainClarabel;
pub(crate) use counts::SolverCounts;
pub use pipeline::Method;
pub(crate) use pipeline::Solver;
pub(crate) use replay::SavedWindow;
pub(crate) use reserve::{RampNeed, RampProduct, ReserveWindow};
pub(crate) use self_schedule::{Piece, SelfSchedule};
pub(crate) use solution::Solution;
pub(crate) use window::{Cell, Chain, Window};
