//! The fast path to an optimum: a dual active-set method.

pub(super) mod ascent;
pub(super) mod basis;
mod best_schedule;
pub(super) mod crossover;
mod direction;
mod line_search;
mod stall;
