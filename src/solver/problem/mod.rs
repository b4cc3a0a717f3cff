//! What both paths share: a window, its solution, the network and the final check.

pub(super) mod battery;
pub(super) mod check;
pub(super) mod failure;
pub(super) mod grid;
pub(super) mod reserve;
pub(super) mod rows;
pub(super) mod saved;
pub(super) mod solution;
pub(super) mod tolerance;
pub(super) mod window;
