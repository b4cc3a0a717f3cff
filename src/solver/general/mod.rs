//! The general path: any window as one sparse programme, and its canonical solution.
//!
//! It shares only [`super::problem`] with the fast path, so each is a second opinion on the other.

mod cholesky;
mod clarabel_start;
mod cycles;
mod energy_price;
mod formulation;
mod line_search;
mod loop_flow;
mod mehrotra;
mod normal_equations;
mod path;
mod programme;
mod proximal;
mod selection;
mod sensitivity;
#[cfg(test)]
mod tests;

pub(crate) use loop_flow::impossible_shifters;
pub(super) use path::{General, Goal};
pub(super) use selection::Start;
pub(crate) use sensitivity::DemandShift;
