//! MATPOWER version 2 cases, as its DC model sees them.

mod branches;
mod buses;
mod columns;
mod costs;
mod read;
mod units;

pub(super) use read::read;
