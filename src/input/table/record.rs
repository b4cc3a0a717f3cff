//! The records of CSV text, but for blank ones and comments.

use csv::{ReaderBuilder, StringRecord};

use crate::input::text::trimmed;

/// The names of rows that add up the others.
const TOTALS: [&str; 4] = ["total", "totals", "sum", "grand total"];

/// Whether `text` stays plain text only behind an apostrophe: a spreadsheet would take it for a formula, or
/// truebid for a comment, a quotation or a total.
pub(crate) fn needs_text_mark(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '#', '"']) || is_total(bare)
}

pub(super) fn is_total(text: &str) -> bool {
    TOTALS.iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(super) fn without_text_mark(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_text_mark(rest)).unwrap_or(cell)
}

pub(super) struct Record {
    pub line: usize,
    cells: StringRecord,
}

impl Record {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The cell without the spaces around it. A missing cell is empty.
    pub fn cell(&self, column: usize) -> &str {
        let cell = trimmed(self.cells.get(column).unwrap_or_default());
        // A space before the opening quote leaves the quotes in the cell.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub fn has_number(&self) -> bool {
        self.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic))
    }

    fn is_comment(&self) -> bool {
        let first = self.cell(0);
        // A spreadsheet's #N/A or #REF! stands where a value should.
        let is_error_code = !first.contains(char::is_lowercase);
        first.starts_with("# ") || (first.starts_with('#') && self.filled().count() == 1 && !is_error_code)
    }
}

pub(super) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let reader =
        ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Text in memory, read flexibly, has no errors to report.
    let records = reader.into_records().flatten().map(move |cells| {
        // The reader's position is before any empty lines that it skipped.
        let (line, byte) = cells.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        Record { line: line + skipped, cells }
    });
    records.filter(|record| record.filled().next().is_some() && !record.is_comment())
}
