//! The columns that an earlier release did not write, and what its rows mean by them.

use std::io::Read;
use std::path::Path;

use super::cell::push_cell;
use super::logs::Log;
use crate::error::{Error, Result};
use crate::study::Cell;

/// How to get a newer column's value from an older row.
#[derive(Debug, Clone, Copy)]
pub(crate) enum AddedColumn {
    /// It was never measured.
    Unknown,
    /// It belongs to the rulebook, which those markets lacked.
    Zero,
    /// With no forward sales, consumers bear their payment less the operator's surplus.
    ConsumerCost { payment: usize, surplus: usize },
}

impl AddedColumn {
    pub fn new(name: &str, header: &csv::StringRecord) -> Self {
        let place = |column| header.iter().position(|name| name == column);
        match (name, place("consumer_payment"), place("operator_surplus")) {
            ("forward" | "mitigated", ..) => Self::Zero,
            ("consumer_cost", Some(payment), Some(surplus)) => Self::ConsumerCost { payment, surplus },
            _ => Self::Unknown,
        }
    }

    /// The text of its cell in `row`.
    pub fn field(self, row: &csv::StringRecord) -> String {
        let number = |place: usize| row[place].parse::<f64>().ok();
        let value = match self {
            Self::Unknown => None,
            Self::Zero => Some(0.0),
            Self::ConsumerCost { payment, surplus } => {
                number(payment).zip(number(surplus)).map(|(payment, surplus)| payment - surplus)
            }
        };
        let mut text = Vec::new();
        push_cell(&mut text, Cell::from(value));
        String::from_utf8_lossy(&text).into_owned()
    }
}

/// Appends to `log` the rows of an earlier release's table, which `source` reads from `path`.
pub(super) fn append_widened(source: impl Read, path: &Path, log: &mut Log) -> Result<()> {
    let damaged = |error: csv::Error| Error::input(format!("{}: {error}", path.display()));
    let mut reader = csv::Reader::from_reader(source);
    let old = reader.headers().map_err(damaged)?.clone();
    let new = csv::Reader::from_reader(log.header.as_bytes()).headers().map_err(damaged)?.clone();
    if !old.iter().eq(new.iter().take(old.len())) {
        return Err(Error::input(format!("{} has columns that this study does not write", path.display())));
    }
    let added: Vec<AddedColumn> = new.iter().skip(old.len()).map(|name| AddedColumn::new(name, &old)).collect();
    let mut rows = reader.into_records().peekable();
    while rows.peek().is_some() {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in rows.by_ref().take(ROWS_AT_ONCE) {
            let mut row = row.map_err(damaged)?;
            added.iter().for_each(|column| row.push_field(&column.field(&row)));
            writer.write_record(&row).map_err(damaged)?;
        }
        log.append(&writer.into_inner().map_err(|error| Error::failure(error.to_string()))?)?;
    }
    Ok(())
}

const ROWS_AT_ONCE: usize = 4096;
