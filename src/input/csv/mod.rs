//! CSV tables as people and spreadsheets save them.

mod header;
mod layouts;
mod load;
mod number;
mod rows;
mod sheet;

pub(super) use header::Layout;
pub(super) use layouts::{GENERATORS, LINES};
pub(super) use load::read_loads;
pub(super) use rows::read_rows;
