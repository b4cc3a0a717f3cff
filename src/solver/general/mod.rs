//! The general path: any window as one sparse programme, and its canonical solution.
//!
//! It shares only [`super::problem`] with the fast path, so each is a second opinion on the other.

mod cycles;
mod energy_price;
mod formulation;
mod interior;
mod line_search;
mod loop_flow;
mod normal_equations;
mod path;
mod programme;
mod proximal;
mod selection;
mod sensitivity;

pub(crate) use loop_flow::impossible_shifters;
pub(super) use path::{General, Goal};
pub(crate) use sensitivity::DemandShift;
