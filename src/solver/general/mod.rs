//! The general path, through Clarabel.

pub(super) mod baseline;
pub(super) mod interior;
pub(super) mod programme;
