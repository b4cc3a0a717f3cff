//! Finds the delimiter and the header of CSV text, and the records that belong under it.

use super::heading::{Heading, squash};
use super::record::{Record, records, without_text_mark};

/// Of equally good delimiters the last wins. That is the comma, for a file of one column.
const DELIMITERS: [u8; 4] = *b"|\t;,";
/// How many records are searched for the header.
const HEAD_RECORDS: usize = 60;
/// In bytes. Under a wrong delimiter a whole row is one cell, which would be slow to match.
const LONGEST_HEADING: usize = 300;

pub(super) struct Header {
    pub delimiter: u8,
    pub record: Record,
    /// How many of its headings are known.
    pub known: usize,
    /// The record below it, if that gives units.
    units: Option<Record>,
    /// Whether each record begins with a letter for its kind, as in AEMO's and ISO New England's reports:
    /// C for a comment, H or I for a header, D for data and T for a trailer.
    pub is_tagged: bool,
}

impl Header {
    /// The record with the most cells that `is_known`, under the delimiter that gives the most.
    pub fn find(text: &str, is_known: &dyn Fn(&str) -> bool) -> Option<Self> {
        let count_known =
            |record: &Record| record.filled().filter(|cell| cell.len() <= LONGEST_HEADING && is_known(cell)).count();
        let candidates = DELIMITERS.into_iter().filter_map(|delimiter| {
            let head: Vec<Record> = records(text, delimiter).take(HEAD_RECORDS).collect();
            let is_tagged = head.iter().all(|record| ["C", "H", "I", "D", "T"].contains(&record.cell(0)))
                && head.iter().any(is_tagged_header)
                && head.iter().any(|record| record.cell(0) == "D");
            let line = if is_tagged {
                let headers = records(text, delimiter).filter(is_tagged_header);
                headers.min_by_key(|header| usize::MAX - count_known(header))?.line
            } else {
                head[position(&head, &count_known)?].line
            };
            let mut below = records(text, delimiter).skip_while(|record| record.line < line);
            let record = below.next()?;
            let regular = head.iter().filter(|other| other.line >= line && other.width() == record.width()).count();
            let units = below.next().filter(gives_units);
            Some((regular, Self { delimiter, known: count_known(&record), record, units, is_tagged }))
        });
        let best = candidates.max_by_key(|(regular, header)| (header.known, header.record.width(), *regular));
        best.map(|(_, header)| header)
    }

    /// The headings up to the last that is not empty, each with any unit below it in brackets.
    pub fn headings(&self) -> Vec<String> {
        let with_unit = |(column, heading): (usize, &str)| {
            let heading = without_text_mark(heading);
            let unit = self.units.as_ref().map_or("", |units| units.cell(column)).trim_matches(['(', ')', '[', ']']);
            let is_new = !squash(unit).is_empty() && !squash(heading).ends_with(&squash(unit));
            let is_unit = Heading::unit_in(unit).is_some();
            if is_unit || (is_new && !self.is_tagged) { format!("{heading} ({unit})") } else { heading.into() }
        };
        let mut headings: Vec<String> = self.record.cells().enumerate().map(with_unit).collect();
        headings.truncate(headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1));
        headings
    }

    /// The records of data. Files that were joined end to end repeat their header, and a tagged file may hold
    /// other tables.
    pub fn body(&self, text: &str) -> impl Iterator<Item = Record> {
        let is_same = |one: &Record, other: &Record| one.cells().eq(other.cells());
        let mut in_table = true;
        let mut after_header = false;
        records(text, self.delimiter).filter(|record| record.line >= self.record.line).filter(move |record| {
            let is_header = is_same(record, &self.record) && (record.line == self.record.line || !record.has_number());
            if !self.is_tagged {
                return !is_header && !self.units.as_ref().is_some_and(|units| is_same(record, units));
            }
            if is_tagged_header(record) {
                in_table = is_same(record, &self.record) || (in_table && after_header && record.cell(0) == "H");
            }
            after_header = is_tagged_header(record);
            in_table && record.cell(0) == "D"
        })
    }
}

fn is_tagged_header(record: &Record) -> bool {
    ["H", "I"].contains(&record.cell(0))
}

/// The header's place among the first records of a file without tags.
fn position(head: &[Record], count_known: &dyn Fn(&Record) -> usize) -> Option<usize> {
    let filled = |index: usize| head[index].filled().count();
    // No row of data holds the times of half a day.
    let is_time = |cell: &&str| cell.len() <= "00:00:00".len() && cell.contains(':');
    if let Some(index) = head.iter().position(|record| record.cells().filter(is_time).count() >= 12) {
        return Some(index);
    }
    let mut known: Vec<usize> = Vec::new();
    for (index, record) in head.iter().enumerate() {
        // Where buses are numbered, a row of data can match more of their names than the header does.
        if known.last() > Some(&0) && record.has_number() && filled(index) == filled(index - 1) {
            break;
        }
        known.push(count_known(record));
    }
    let most = *known.iter().max()?;
    let mut index = known.iter().position(|&count| count == most)?;
    // A title can look like a header, but is not followed by numbers.
    while known.get(index + 1) == Some(&most)
        && !head[index + 1].has_number()
        && filled(index + 1) >= filled(index)
        && (most > 0 || head[index..].iter().any(Record::has_number))
    {
        index += 1;
    }
    Some(index)
}

fn gives_units(record: &Record) -> bool {
    let holds_data = record.has_number() || record.cells().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
    // A dash says that a column has no unit.
    let has_no_units = record.cell(0).is_empty() && record.filled().all(|cell| cell == "-");
    !holds_data && (has_no_units || record.cells().any(|cell| Heading::unit_in(cell).is_some()))
}
