//! Reads one sheet of a workbook as CSV text, whose line numbers are the sheet's row numbers.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::panic::catch_unwind;

use calamine::{Data, ExcelDateTime, Reader, Sheets};

use super::heading::squash;
use super::map::ColumnMap;
use crate::error::{Result, unknown_name};
use crate::input::place::{Place, quoted, some_of};
use crate::input::sources::RawFile;
use crate::input::text::Source;
use crate::model::limits::MAX_DAY_CELLS;

/// A spreadsheet has no more rows.
const LAST_ROW: u32 = 1 << 20;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// Reads the sheet that `map` names, or else the only one that can be meant. `count_known` scores a sheet's text.
pub(super) fn read(file: &RawFile, map: &ColumnMap, count_known: impl Fn(&str) -> usize) -> Result<Source> {
    // The library indexes by numbers that it reads, so a damaged workbook can make it panic.
    let mut sheets = catch_unwind(|| sheets(&file.bytes)).ok().flatten().ok_or_else(|| {
        file.place.error("this file is a zip archive, or a workbook that is damaged or too large. Unpack it, or save the sheet as CSV")
    })?;
    if let Some(node) = map.get("sheet") {
        let wanted = node.name("sheet")?;
        if !sheets.iter().any(|(name, _)| name.trim() == wanted) {
            return Err(node.error(unknown_name("sheet", &wanted, sheets.iter().map(|(name, _)| name.as_str()))));
        }
        sheets.retain(|(name, _)| name.trim() == wanted);
    }
    let is_named_so = |name: &str| squash(name) == squash(map.layout.key);
    if sheets.iter().any(|(name, _)| is_named_so(name)) {
        sheets.retain(|(name, _)| is_named_so(name));
    }
    sheets.retain(|(_, text)| !text.is_empty());
    if sheets.iter().any(|(_, text)| count_known(text) > 1) {
        sheets.retain(|(_, text)| count_known(text) > 1);
    }
    if sheets.len() > 1 {
        let names = some_of(sheets.iter().map(|(name, _)| quoted(name)));
        let fix = format!("Choose one with sheet = \"...\" in {}", map.section());
        return Err(file.place.error(format!("the sheets {names} could each be meant. {fix}")));
    }
    let (name, text) =
        sheets.pop().ok_or_else(|| file.place.error("this sheet is empty. Give it a header and data"))?;
    Ok(Source { place: Place::File(format!("{}, sheet {}", file.place, quoted(&name)).into()), text })
}

/// Each sheet's name and text.
fn sheets(bytes: &[u8]) -> Option<Vec<(String, String)>> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).ok()?;
    let names = workbook.sheet_names().into_iter();
    names.map(|name| filled_cells(&mut workbook, &name).and_then(csv_text).map(|text| (name, text))).collect()
}

/// The text of each cell that has any, by its row and column.
type Cells = BTreeMap<(u32, u32), String>;

fn filled_cells(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Option<Cells> {
    let mut cells = Cells::new();
    if let Sheets::Xlsx(workbook) = workbook {
        // Read as one block, a sheet with a stray cell in its far corner would take all memory. A chart has no cells.
        let Ok(mut reader) = workbook.worksheet_cells_reader(name) else { return Some(cells) };
        while let Some(cell) = reader.next_cell().ok()? {
            cells.insert(cell.get_position(), cell_text(&cell.get_value().clone().into()));
        }
    } else {
        let block = workbook.worksheet_range(name).ok()?;
        let (top, left) = block.start().unwrap_or_default();
        cells.extend(
            block.used_cells().map(|(row, column, cell)| ((top + row as u32, left + column as u32), cell_text(cell))),
        );
    }
    cells.retain(|_, text| !text.is_empty());
    Some(cells)
}

/// Every row is as wide as the widest, since a workbook does not store the empty cells that end one.
fn csv_text(cells: Cells) -> Option<String> {
    let columns = || cells.keys().map(|&(_, column)| column);
    let Some((left, right)) = columns().min().zip(columns().max()) else { return Some(String::new()) };
    let mut rows: Vec<u32> = cells.keys().map(|&(row, _)| row).collect();
    rows.dedup();
    if rows.len() * (right - left) as usize > MAX_DAY_CELLS || rows[rows.len() - 1] > LAST_ROW {
        return None;
    }
    let mut text = String::new();
    let mut line = 0;
    for row in rows {
        text += &"\n".repeat((row - line) as usize);
        text += &(left..=right)
            .map(|column| cells.get(&(row, column)).map_or("", String::as_str))
            .collect::<Vec<_>>()
            .join(",");
        line = row;
    }
    Some(text)
}

fn cell_text(cell: &Data) -> String {
    match cell {
        Data::String(text) => format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " ")),
        Data::DateTime(time) => time_text(time),
        other => other.to_string(),
    }
}

/// To the nearest second, since a sum of hours often falls a few milliseconds short.
fn time_text(time: &ExcelDateTime) -> String {
    const DAY: i64 = 86_400;
    let seconds = (time.as_f64() * DAY as f64).round() as i64;
    let clock = |seconds: i64| format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    // A time of day, up to 25:00, has no date.
    if seconds < 2 * DAY {
        return clock(seconds);
    }
    let (year, month, day, hour, ..) = time.to_ymd_hms_milli();
    let rounds_up_to_midnight = seconds % DAY == 0 && hour == 23;
    let date = jiff::civil::Date::new(year as i16, month as i8, day as i8);
    let date = date.and_then(|date| if rounds_up_to_midnight { date.tomorrow() } else { Ok(date) });
    date.map_or_else(|_| time.as_f64().to_string(), |date| format!("{date} {}", clock(seconds % DAY)))
}
