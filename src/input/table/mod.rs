//! Tables as people, spreadsheets and other tools save them.
//!
//! Each question is settled once, in this order: which cells are the table (`workbook`, `header`, `sheet`),
//! what each column is (`columns`), and what its unit is (`heading`, `unit`, `map`). Where two readings fit,
//! the error names the key of the column map that chooses.

mod columns;
mod header;
mod heading;
mod layout;
mod layouts;
mod map;
mod number;
mod open;
mod record;
mod rows;
mod sheet;
mod unit;
mod workbook;

pub(super) use columns::Columns;
pub(super) use heading::{Heading, squash};
pub(super) use layout::Layout;
pub(super) use layouts::{DEMAND, FLEXIBLE_LOADS, GENERATORS, LINES, LOAD, STORAGE};
pub(super) use map::{ColumnMap, describe};
pub(super) use number::{Decimal, LIST_MARK, STEP_MARK, is_missing};
pub(super) use open::open;
pub(super) use record::needs_text_mark;
pub(super) use rows::{Context, key_path, read_rows};
pub(super) use sheet::{Row, Sheet};
pub(super) use unit::{Fit, Quantity, Scale};
