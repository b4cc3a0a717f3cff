//! Rows formatted in memory, so that each thread formats its own.

use super::cell::push_cell;
use crate::error::{Error, Result};
use crate::study::{Cell, Sink, Table};

pub(super) struct Rows<'a> {
    tables: &'a [&'static Table],
    /// The CSV text for each table.
    pub text: Vec<Vec<u8>>,
    /// The first bad row, since a sink cannot fail on the spot.
    fault: Option<Error>,
}

impl<'a> Rows<'a> {
    pub fn new(tables: &'a [&'static Table]) -> Self {
        Self { tables, text: vec![Vec::new(); tables.len()], fault: None }
    }

    pub fn bytes(&self) -> usize {
        self.text.iter().map(Vec::len).sum()
    }

    pub fn clear(&mut self) {
        self.text.iter_mut().for_each(Vec::clear);
    }

    /// Fails if any row could not be formatted, in which case the text must not be written.
    pub fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    fn push(&mut self, table: &Table, cells: &[Cell<'_>]) -> Result<()> {
        let index = self.tables.iter().position(|known| known.file == table.file);
        let Some(index) = index.filter(|&index| self.tables[index].columns.len() == cells.len()) else {
            return Err(Error::failure("a row fits none of the study's tables. This is a bug in truebid"));
        };
        let text = &mut self.text[index];
        let start = text.len();
        for (position, (&cell, column)) in cells.iter().zip(table.columns).enumerate() {
            if position > 0 {
                text.push(b',');
            }
            if let Err(number) = push_cell(text, cell) {
                let row = String::from_utf8_lossy(&text[start..]);
                return Err(Error::failure(format!("{column} came out as {number} in the row that begins \"{row}\"")));
            }
        }
        // Readers skip a blank line.
        if text.len() == start {
            text.extend_from_slice(b"\"\"");
        }
        text.push(b'\n');
        Ok(())
    }
}

impl Sink for Rows<'_> {
    fn row(&mut self, table: &'static Table, cells: &[Cell<'_>]) {
        if self.fault.is_none() {
            self.fault = self.push(table, cells).err().map(|error| error.at(table.file));
        }
    }
}
