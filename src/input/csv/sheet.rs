//! Finds a CSV file's delimiter and header, and walks its rows.

use csv::{ReaderBuilder, StringRecord};

use crate::error::Result;
use crate::input::place::{Place, quoted};
use crate::input::sources::Source;

/// Of equally good delimiters the last wins. That is the comma, for a file of one column.
const DELIMITERS: [u8; 4] = *b"|\t;,";
/// How many rows are searched for the header.
const HEAD_ROWS: usize = 60;

pub(super) struct Row {
    pub line: usize,
    record: StringRecord,
}

impl Row {
    /// The cell without the spaces around it. A missing cell is empty.
    pub fn cell(&self, column: usize) -> &str {
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
        let cell = self.record.get(column).unwrap_or_default().trim_matches(is_blank);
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
}

pub(super) struct Sheet<'a> {
    source: &'a Source,
    pub delimiter: u8,
    pub header: Row,
}

impl<'a> Sheet<'a> {
    /// The header is the row with the most cells that `is_known`, under the delimiter that gives the most.
    pub fn open(source: &'a Source, is_known: impl Fn(&str) -> bool) -> Result<Self> {
        let candidates = DELIMITERS.into_iter().filter_map(|delimiter| {
            let mut head: Vec<Row> = records(&source.text, delimiter).take(HEAD_ROWS).collect();
            let known: Vec<usize> = head.iter().map(|row| row.cells().filter(|cell| is_known(cell)).count()).collect();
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
            Some(((most, width, regular), Self { source, delimiter, header: head.swap_remove(index) }))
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
        let rows = records(&self.source.text, self.delimiter).filter(|row| row.line > self.header.line);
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
        let first = row.cell(0);
        let is_comment =
            first.starts_with("# ") || (first.starts_with('#') && row.filled() == 1 && !is_error_code(first));
        row.cells().any(|cell| !cell.is_empty()) && !is_comment
    })
}

/// Such as a spreadsheet's `#N/A` or `#REF!`, which stand where a value should.
fn is_error_code(cell: &str) -> bool {
    !cell.contains(char::is_lowercase)
}
