//! The fast path's linear algebra.

pub(super) mod echelon;
pub(super) mod least_squares;
