//! The fast path's linear algebra.

pub(super) mod dense;
pub(super) mod factors;
pub(super) mod forms;
mod goldfarb_idnani;
pub(super) mod least_squares;
pub(super) mod null_space;
mod vectors;
