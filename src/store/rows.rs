//! Rows formatted as CSV in memory, so that each thread formats its own.

use std::path::Path;

use super::cell::{push_cell, push_text};
use super::state::{JobFile, UnfinishedJob};
use crate::error::{Error, Result};
use crate::runner::Batch;
use crate::study::{Cell, Sink, Table};

pub(super) struct Rows {
    tables: Vec<&'static Table>,
    /// The CSV text for each table.
    pub text: Vec<Vec<u8>>,
    /// The first bad row.
    fault: Option<Error>,
    file: Option<JobFile>,
}

impl Rows {
    /// Where the job saved itself part-way, if it did.
    pub fn saved_file(&self) -> Option<&Path> {
        self.file.as_ref()?.path()
    }
}

impl Batch for Rows {
    fn new(tables: &[&'static Table]) -> Self {
        Self { tables: tables.to_vec(), text: vec![Vec::new(); tables.len()], fault: None, file: None }
    }

    fn begin(&mut self, job: usize, folder: &Path) {
        self.file = Some(JobFile::new(job, folder));
    }

    fn bytes(&self) -> usize {
        self.text.iter().map(Vec::len).sum()
    }

    fn clear(&mut self) {
        self.text.iter_mut().for_each(Vec::clear);
    }

    fn check(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
    }
}

impl Sink for Rows {
    fn row(&mut self, table: &'static Table, cells: &[Cell<'_>]) {
        if self.fault.is_none() {
            let checked = check_row(&self.tables, table, cells);
            self.fault = checked.map(|index| push_row(&mut self.text[index], cells.iter().copied())).err();
        }
    }

    fn checkpoint(&mut self, state: &dyn Fn() -> Option<String>) -> Result<()> {
        let Self { text, fault: None, file: Some(file), .. } = self else { return Ok(()) };
        let rows = || text.iter().map(|table| String::from_utf8_lossy(table).into_owned()).collect();
        file.offer(|| Some(UnfinishedJob { state: state()?, rows: rows() }))
    }

    fn resume(&mut self) -> Option<String> {
        let saved = self.file.as_mut()?.read().filter(|saved| saved.rows.len() == self.text.len())?;
        self.text = saved.rows.into_iter().map(String::into_bytes).collect();
        Some(saved.state)
    }
}

/// The place of `table` among `tables`, if the row fits it and all of its numbers are finite.
pub(super) fn check_row(tables: &[&Table], table: &Table, cells: &[Cell<'_>]) -> Result<usize> {
    let refusal = |why: String| Err(Error::failure(why).at(table.file));
    let index = tables.iter().position(|known| known.file == table.file);
    let Some(index) = index.filter(|&index| tables[index].columns.len() == cells.len()) else {
        return refusal("a row fits none of the study's tables. This is a bug in truebid".into());
    };
    let unsound = |cell: &Cell<'_>| match *cell {
        Cell::Number(number) => Some(number).filter(|number| !number.is_finite()),
        Cell::Exact(numbers) => numbers.iter().copied().find(|number| !number.is_finite()),
        _ => None,
    };
    let Some((at, number)) = cells.iter().enumerate().find_map(|(at, cell)| Some((at, unsound(cell)?))) else {
        return Ok(index);
    };
    let mut row = Vec::new();
    push_row(&mut row, cells[..at].iter().copied());
    let row = String::from_utf8_lossy(&row);
    refusal(format!("{} came out as {number} in the row that begins {}", table.columns[at], row.trim_end()))
}

pub(super) fn push_row<'a>(text: &mut Vec<u8>, cells: impl Iterator<Item = Cell<'a>>) {
    let start = text.len();
    for (position, cell) in cells.enumerate() {
        if position > 0 {
            text.push(b',');
        }
        push_cell(text, cell);
    }
    // Readers skip a blank line.
    if text.len() == start {
        text.extend_from_slice(b"\"\"");
    }
    text.push(b'\n');
}

/// A column may be named by the user, as a sweep's are.
pub(super) fn header(columns: &[impl AsRef<str>]) -> String {
    let mut line = Vec::new();
    for column in columns {
        push_text(&mut line, column.as_ref());
        line.push(b',');
    }
    line.pop();
    String::from_utf8_lossy(&line).into_owned() + "\n"
}
