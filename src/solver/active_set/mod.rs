//! The fast path to an optimum: a dual active-set method. `docs/solver.md` explains it.

pub(super) mod ascent;
pub(super) mod basis;
mod best_schedule;
mod broken_limits;
pub(super) mod constraint;
pub(super) mod constraints;
mod line_search;
mod output_step;
mod progress;
pub(super) mod schedules;
pub(super) mod search;
pub(super) mod smoothing;
pub(super) mod split;
pub(super) mod warm_start;
pub(super) mod working_set;
