//! Turns a CSV file or a workbook into a sheet whose rows all fit its header.

use super::header::Header;
use super::map::ColumnMap;
use super::record::Record;
use super::sheet::Sheet;
use super::workbook;
use crate::error::{Result, unknown_name};
use crate::input::node::Value;
use crate::input::place::quoted;
use crate::input::sources::{RawFile, Sources};
use crate::input::text::Source;
use crate::model::limits::MAX_DAY_CELLS;

const MAX_CELLS: usize = 2 * MAX_DAY_CELLS;

/// `also_known` says which headings mark the header, besides those of the layout and its map.
pub(crate) fn open(
    file: &RawFile,
    map: &ColumnMap,
    also_known: impl Fn(&str) -> bool,
    sources: &mut Sources,
) -> Result<Sheet> {
    let is_known = |heading: &str| also_known(heading) || map.knows(heading);
    let is_workbook = workbook::is_workbook(&file.bytes);
    let source = if is_workbook {
        workbook::read(file, map, |text| Header::find(text, &is_known).map_or(0, |header| header.known))?
    } else {
        sources.decode(file)?
    };
    let header = Header::find(&source.text, &is_known);
    let header =
        header.ok_or_else(|| source.place.error("this file is empty. It needs a header row and then its data"))?;
    let mut sheet = fill(&source, &header, sources)?;
    sheet.is_workbook = is_workbook;
    keep_rows(sheet, map)
}

fn fill(source: &Source, header: &Header, sources: &mut Sources) -> Result<Sheet> {
    let mut headings = header.headings();
    if header.is_tagged {
        headings[0].clear();
    }
    let width = headings.len();
    let mut sheet = Sheet::new(source.place.line(header.record.line), headings, header.delimiter);
    sheet.title_unit = source.text.lines().take(header.record.line - 1).find_map(unit_in_title).map(str::to_owned);
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c));
    sheet.blank_lines = source.text.lines().zip(1..).filter(|(line, _)| is_blank(line)).map(|line| line.1).collect();

    // Records that are notes if nothing else follows them.
    let mut notes: Vec<Record> = Vec::new();
    for record in header.body(&source.text) {
        if sheet.rows().len() > 0 && is_note(&record, width) {
            notes.push(record);
            continue;
        }
        for record in notes.drain(..).chain([record]) {
            let place = || source.place.line(record.line);
            if let Some(problem) = misfit(&record, width, header.delimiter) {
                return Err(place().error(problem));
            }
            if sheet.rows().len() * width > MAX_CELLS {
                return Err(place().error(format!("the table passes the limit of {MAX_CELLS} cells. Split it")));
            }
            sheet.push(record.line, record.cells());
        }
    }
    if let Some(note) = notes.first() {
        let text = quoted(note.filled().next().unwrap_or_default());
        sources.warn(&source.place.line(note.line), format!("from {text} on, the rows were taken for notes"));
    }
    Ok(sheet)
}

/// Whether a record is words that do not fill a row, such as a source or a count of the rows.
fn is_note(record: &Record, width: usize) -> bool {
    const TRAILER_TAGS: [&str; 5] = ["T", "TRL", "FTR", "EOF", "TRAILER"];
    const ENDINGS: [&str; 6] = ["rows", "lines", "records", "end", "eof", "source"];
    let words = |cell| str::split(cell, |c: char| !c.is_alphabetic()).filter(|word| word.len() > 1);
    let first = record.filled().next().unwrap_or_default();
    // A unit's name alone is a row with its values left out.
    let is_prose = words(first).count() > 2 || first.contains(": ") || first.ends_with(':');
    let is_ending = words(first).any(|word| ENDINGS.contains(&word.to_lowercase().as_str()));
    let is_short = record.width() < width;
    if TRAILER_TAGS.contains(&first) && (is_short || first.len() > 1) && record.filled().count() <= 2 {
        return true;
    }
    let is_words = |cell| words(cell).next().is_some() && !str::contains(cell, '\n');
    (is_prose || is_ending) && record.filled().count() < width.max(2) && record.filled().all(is_words)
}

/// The unit in a title such as "Load in GW", but not the one in "A 5 GW system".
fn unit_in_title(line: &str) -> Option<&str> {
    let words: Vec<&str> =
        line.split(|c: char| !c.is_alphanumeric() && c != '/').filter(|word| !word.is_empty()).collect();
    let is_unit = |word: &str| ["kw", "gw", "kwh", "gwh"].contains(&word.to_lowercase().as_str());
    let follows_number = |index: usize| index > 0 && words[index - 1].parse::<u16>().is_ok_and(|number| number < 1900);
    (0..words.len()).find(|&index| is_unit(words[index]) && !follows_number(index)).map(|index| words[index])
}

/// A record of the wrong length may have its values under the wrong headings.
fn misfit(record: &Record, width: usize, delimiter: u8) -> Option<String> {
    let delimiter = char::from(delimiter);
    let swallows_rows = |cell: &&str| cell.lines().skip(1).any(|line| line.matches(delimiter).count() + 1 >= width);
    if let Some(cell) = record.cells().find(swallows_rows) {
        Some(format!("the quote before {} is not closed on its line. Close it or remove it", quoted(cell)))
    } else if let Some(cell) = record.cells().skip(width).find(|cell| !cell.is_empty()) {
        Some(format!(
            "this row has more cells than the header's {width}: {} has no heading. \
             Name that column, or put quotes around a value that holds a {delimiter:?}",
            quoted(cell)
        ))
    } else {
        (record.width() < width).then(|| {
            format!(
                "this row, which starts with {}, has {} cells but the header has {width}. \
                 Give every cell, even an empty one, or start a note with #",
                quoted(record.cell(0)),
                record.width()
            )
        })
    }
}

/// Applies the map's `keep`, which gives the values that a row must have in some columns.
fn keep_rows(mut sheet: Sheet, map: &ColumnMap) -> Result<Sheet> {
    for (heading, node) in map.table("keep", "{ Zone = \"North\" }")? {
        let column = map.column_called(&sheet, heading, node)?;
        let values = if let Value::List(items) = &node.value { &items[..] } else { std::slice::from_ref(node) };
        let values: Vec<String> = values.iter().map(|value| value.name(heading)).collect::<Result<_>>()?;
        if let Some(absent) = values.iter().find(|value| !sheet.column(column).any(|cell| cell == *value)) {
            let present: indexmap::IndexSet<&str> = sheet.column(column).collect();
            return Err(node.error(unknown_name(&format!("value of {}", sheet.quoted(column)), absent, present)));
        }
        sheet = sheet.retain(|row| values.iter().any(|value| value == row.cell(column)));
    }
    Ok(sheet)
}
