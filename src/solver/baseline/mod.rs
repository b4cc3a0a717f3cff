//! Plain Clarabel, as a careful script would use it: the yardstick for speed. No result comes from here.

pub(super) mod formulation;
pub(super) mod plain;
pub(super) mod programme;
pub(super) mod stopwatch;
