//! A table's headings and cells, with the line of each row.

use super::record::{is_total, without_text_mark};
use crate::input::place::{Place, quoted};

pub(crate) struct Sheet {
    /// The line of the header.
    pub place: Place,
    pub headings: Vec<String>,
    pub delimiter: u8,
    /// A unit of power other than MW that the text above the header mentions.
    pub title_unit: Option<String>,
    pub is_workbook: bool,
    /// The lines that hold nothing, rising.
    pub blank_lines: Vec<usize>,
    /// Every cell, row by row. One string takes a fraction of the memory of one for each.
    text: String,
    /// Where in `text` each cell ends.
    ends: Vec<usize>,
    lines: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    sheet: &'a Sheet,
    pub index: usize,
}

impl Sheet {
    pub fn new(place: Place, headings: Vec<String>, delimiter: u8) -> Self {
        Self {
            place,
            headings,
            delimiter,
            title_unit: None,
            is_workbook: false,
            blank_lines: Vec::new(),
            text: String::new(),
            ends: Vec::new(),
            lines: Vec::new(),
        }
    }

    /// A table of the same file, with no rows yet.
    pub fn with_headings(&self, headings: Vec<String>) -> Self {
        Self {
            title_unit: self.title_unit.clone(),
            is_workbook: self.is_workbook,
            blank_lines: self.blank_lines.clone(),
            ..Self::new(self.place.clone(), headings, self.delimiter)
        }
    }

    /// Adds a row. Cells past the last heading are left out.
    pub fn push<'c>(&mut self, line: usize, cells: impl Iterator<Item = &'c str>) {
        for cell in cells.chain(std::iter::repeat("")).take(self.headings.len()) {
            self.text += cell;
            self.ends.push(self.text.len());
        }
        self.lines.push(line);
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { sheet: self, index }
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (0..self.lines.len()).map(|index| self.row(index))
    }

    /// The cells of a column, from the top.
    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows().map(move |row| row.cell(column))
    }

    /// A column's heading, as a message shows it.
    pub fn quoted(&self, column: usize) -> String {
        quoted(&self.headings[column].split_whitespace().collect::<Vec<_>>().join(" "))
    }

    /// The same table with only the rows that are `wanted`.
    pub fn retain(self, wanted: impl Fn(Row<'_>) -> bool) -> Self {
        let mut kept = self.with_headings(self.headings.clone());
        for row in self.rows().filter(|&row| wanted(row)) {
            kept.push(row.line(), (0..self.headings.len()).map(|column| row.marked_cell(column)));
        }
        kept
    }
}

impl<'a> Row<'a> {
    /// The cell without a text mark.
    pub fn cell(self, column: usize) -> &'a str {
        without_text_mark(self.marked_cell(column))
    }

    pub fn says_total(self, column: usize) -> bool {
        is_total(self.marked_cell(column))
    }

    fn marked_cell(self, column: usize) -> &'a str {
        let Sheet { text, ends, headings, .. } = self.sheet;
        let cell = self.index * headings.len() + column;
        &text[cell.checked_sub(1).map_or(0, |before| ends[before])..ends[cell]]
    }

    pub fn line(self) -> usize {
        self.sheet.lines[self.index]
    }

    pub fn place(self) -> Place {
        self.sheet.place.line(self.line())
    }

    /// A column's heading, as a message shows it.
    pub fn heading(self, column: usize) -> String {
        self.sheet.quoted(column)
    }

    /// A cell as a message shows it.
    pub fn shown(self, column: usize) -> String {
        format!("{} in column {}", quoted(self.cell(column)), self.heading(column))
    }
}
