//! Finds a CSV file's delimiter and header, and walks its rows.

use csv::{ReaderBuilder, StringRecord};

use super::field::{is_unit, split_unit, squash};
use crate::error::Result;
use crate::input::place::{Place, quoted};
use crate::input::text::Source;
use crate::input::text::trimmed;

/// Of equally good delimiters the last wins. That is the comma, for a file of one column.
const DELIMITERS: [u8; 4] = *b"|\t;,";
/// How many rows are searched for the header.
const HEAD_ROWS: usize = 60;
/// In bytes. Under a wrong delimiter a whole row is one cell, which would be slow to match.
const LONGEST_HEADING: usize = 300;
/// The names of rows that add up the others.
const TOTALS: [&str; 4] = ["total", "totals", "sum", "grand total"];

/// Whether `text` stays plain text only behind an apostrophe: a spreadsheet would take it for a formula, or
/// truebid for a comment, a quotation or a total.
pub(crate) fn needs_text_mark(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '#', '"']) || is_total(bare)
}

fn is_total(text: &str) -> bool {
    TOTALS.iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(crate) struct Row {
    pub line: usize,
    record: StringRecord,
}

impl Row {
    /// The cell without the spaces around it or a text mark. A missing cell is empty.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.marked_cell(column);
        cell.strip_prefix('\'').filter(|rest| needs_text_mark(rest)).unwrap_or(cell)
    }

    pub fn says_total(&self, column: usize) -> bool {
        is_total(self.marked_cell(column))
    }

    fn marked_cell(&self, column: usize) -> &str {
        let cell = trimmed(self.record.get(column).unwrap_or_default());
        // A space before the opening quote leaves the quotes in the cell.
        cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.record.len()).map(|column| self.cell(column))
    }

    fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    fn has_number(&self) -> bool {
        self.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic))
    }

    fn gives_units(&self) -> bool {
        let holds_data = self.has_number() || self.cells().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
        !holds_data && self.cells().any(is_unit)
    }

    /// Moves each of `units` into brackets after its heading.
    fn add_units(&mut self, units: &Self) {
        let with_unit = |(column, heading): (usize, &str)| {
            let unit = squash(units.cell(column));
            let is_new = !unit.is_empty() && unit != squash(split_unit(heading).1);
            let unit = units.cell(column).trim_matches(['(', ')', '[', ']']);
            if is_new { format!("{heading} ({unit})") } else { heading.into() }
        };
        self.record = self.cells().enumerate().map(with_unit).collect();
    }
}

pub(crate) struct Sheet<'a> {
    source: &'a Source,
    pub delimiter: u8,
    pub header: Row,
    /// The line of the header, or of the row of units below it.
    header_end: usize,
}

impl<'a> Sheet<'a> {
    /// The header is the row with the most cells that `is_known`, under the delimiter that gives the most.
    pub fn open(source: &'a Source, is_known: impl Fn(&str) -> bool) -> Result<Self> {
        let candidates = DELIMITERS.into_iter().filter_map(|delimiter| {
            let mut head: Vec<Row> = records(&source.text, delimiter).take(HEAD_ROWS).collect();
            let mut known: Vec<usize> = Vec::new();
            for (index, row) in head.iter().enumerate() {
                // Where buses are numbered, a row of data can match more of their names than the header does.
                if known.last() > Some(&0) && row.has_number() && row.filled() == head[index - 1].filled() {
                    break;
                }
                known.push(row.cells().filter(|cell| cell.len() <= LONGEST_HEADING && is_known(cell)).count());
            }
            let most = *known.iter().max()?;
            let mut index = known.iter().position(|&count| count == most)?;
            // A title can look like a header, but is not followed by numbers.
            while known.get(index + 1) == Some(&most)
                && !head[index + 1].has_number()
                && head[index + 1].filled() >= head[index].filled()
                && (most > 0 || head[index..].iter().any(Row::has_number))
            {
                index += 1;
            }
            let width = head[index].record.len();
            let regular = head[index..].iter().filter(|row| row.record.len() == width).count();
            let units = head.drain(index + 1..).next().filter(Row::gives_units);
            let mut header = head.pop()?;
            let header_end = units.as_ref().unwrap_or(&header).line;
            units.inspect(|units| header.add_units(units));
            Some(((most, width, regular), Self { source, delimiter, header, header_end }))
        });
        let best = candidates.max_by_key(|(merit, _)| *merit).map(|(_, sheet)| sheet);
        best.ok_or_else(|| source.place.error("this file is empty. It needs a header row and then its data"))
    }

    pub fn place(&self, row: &Row) -> Place {
        self.source.place.line(row.line)
    }

    pub fn width(&self) -> usize {
        self.header.record.len()
    }

    /// The rows below the header, but for blank ones and comments.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> {
        let named = (0..self.width()).rfind(|&column| !self.header.cell(column).is_empty()).map_or(0, |last| last + 1);
        let rows = records(&self.source.text, self.delimiter).filter(|row| row.line > self.header_end);
        rows.map(move |row| self.check_shape(&row, named).map(|()| row))
    }

    /// A row of the wrong length may have its values under the wrong headings.
    fn check_shape(&self, row: &Row, named: usize) -> Result<()> {
        let swallows_rows = |cell: &&str| {
            cell.lines().skip(1).any(|line| line.matches(char::from(self.delimiter)).count() + 1 >= named)
        };
        let problem = if let Some(cell) = row.cells().find(swallows_rows) {
            format!("the quote before {} is not closed on its line. Close it or remove it", quoted(cell))
        } else if let Some(cell) = row.cells().skip(named).find(|cell| !cell.is_empty()) {
            format!(
                "this row has more cells than the header's {named}: {} has no heading. \
                 Name that column, or put quotes around a value that holds a {:?}",
                quoted(cell),
                char::from(self.delimiter)
            )
        } else if row.record.len() < named {
            format!(
                "this row, which starts with {}, has {} cells but the header has {named}. \
                 Give every cell, even an empty one, or start a note with #",
                quoted(row.cell(0)),
                row.record.len()
            )
        } else {
            return Ok(());
        };
        Err(self.place(row).error(problem))
    }
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let reader =
        ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Text in memory, read flexibly, has no errors to report.
    let rows = reader.into_records().flatten().map(move |record| {
        // The reader's position is before any empty lines that it skipped.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let skipped = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        Row { line: line + skipped, record }
    });
    rows.filter(|row| {
        let first = row.marked_cell(0);
        let is_comment =
            first.starts_with("# ") || (first.starts_with('#') && row.filled() == 1 && !is_error_code(first));
        row.cells().any(|cell| !cell.is_empty()) && !is_comment
    })
}

/// Such as a spreadsheet's `#N/A` or `#REF!`, which stand where a value should.
fn is_error_code(cell: &str) -> bool {
    !cell.contains(char::is_lowercase)
}
