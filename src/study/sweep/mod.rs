//! `sweep`: compares rules over a grid of settings, on the same days in every cell.

mod grid;
mod headline;
mod markets;
mod measures;
mod optimum;
mod options;
mod plan;
mod study;

pub(crate) use grid::Grid;
pub use options::SweepOptions;
pub(crate) use plan::SweepPlan;
use study::Sweep;
