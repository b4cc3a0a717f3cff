//! CSV tables as people and spreadsheets save them.

mod field;
mod header;
mod layouts;
mod number;
mod rows;
mod sheet;

pub(super) use field::{Layout, Quantity, split_unit, squash};
pub(super) use header::{Column, Headings, mapped_column};
pub(super) use layouts::{DEMAND, GENERATORS, LINES};
pub(super) use number::{Decimal, LIST_MARK, STEP_MARK};
pub(super) use rows::read_rows;
pub(super) use sheet::{Row, Sheet, needs_text_mark};
