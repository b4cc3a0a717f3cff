//! What one column says of the time, judged by its heading and all of its cells.

use super::stamp::{self, DAY, DateOrder, HOUR, MINUTE, Stamp};
use crate::error::{Error, Result};
use crate::input::table::{Heading, Row, Sheet};

/// Parts of headings that say when a record was made, and not when its interval was.
const BOOKKEEPING: [&str; 9] =
    ["changed", "update", "created", "evaluated", "generated", "publish", "issue", "modified", "rundate"];
/// How many cells show how a column is spelt.
const SAMPLE: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Timestamps,
    /// Dates, perhaps all with the same time of day.
    Dates,
    TimesOfDay,
    HourNumbers,
    IntervalNumbers,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Text,
    /// A start and an end, this far apart.
    Range(i64),
    /// A spreadsheet's serial date, or Unix time.
    Serial,
    /// 0130 for 01:30.
    Hhmm,
    /// A time of day after words that are no date, as in "Day 1 00:00".
    AfterWords,
    Count,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct TimeColumn {
    pub index: usize,
    /// The column of a load file that its heading names, if any.
    pub key: Option<&'static str>,
    pub holds: Holds,
    /// Whether it gives the end of each interval or hour. A count from 1 does.
    pub is_ending: bool,
    /// Whether its clock is UTC, which never changes.
    pub is_utc: bool,
    pub is_bookkeeping: bool,
    spelling: Spelling,
}

impl TimeColumn {
    /// `None` for a column that tells no time. Numbers tell it only under a heading that says so.
    pub fn of(sheet: &Sheet, index: usize, heading: &Heading, key: Option<&'static str>) -> Option<Self> {
        let cells = || sheet.column(index).filter(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let first = cells().next()?;
        let is_named = key.is_some() || heading.label.ends_with("date");
        let is_number = stamp::count(first).is_some();
        let spelling = match first {
            _ if let Some(length) = range_length(cells(), is_named) => Spelling::Range(length),
            _ if stamp::parse_any(first).is_some() && (is_named || !is_number) => Spelling::Text,
            _ if stamp::parse_serial(first).is_some() && is_named => Spelling::Serial,
            _ if is_number && key.is_some_and(|key| key != "date") => {
                if is_hhmm(cells()) {
                    Spelling::Hhmm
                } else {
                    Spelling::Count
                }
            }
            _ if key.is_some() => Spelling::Text,
            _ if cells().take(SAMPLE).all(|cell| stamp::parse_any(stamp::from_time_on(cell)).is_some()) => {
                Spelling::AfterWords
            }
            _ => return None,
        };
        let mut column = Self {
            index,
            key,
            holds: if key.is_some_and(|key| key.starts_with("hour")) {
                Holds::HourNumbers
            } else {
                Holds::IntervalNumbers
            },
            is_ending: key.is_some_and(|key| key.ends_with("_ending")),
            is_utc: heading.mentions(&["utc", "gmt"]),
            is_bookkeeping: heading.mentions(&BOOKKEEPING),
            spelling,
        };
        if spelling == Spelling::Count {
            column.is_ending |= !cells().any(|cell| stamp::count(cell) == Some(0));
            return Some(column);
        }
        let stamps = || cells().filter_map(|cell| DateOrder::BOTH.iter().find_map(|&order| column.parse(cell, order)));
        let first = stamps().next().unwrap_or_default();
        let is_utc = stamps().take(SAMPLE).all(|stamp| stamp.offset == Some(0));
        column.holds = match first.date {
            None if key == Some("date") => Holds::Dates,
            None => Holds::TimesOfDay,
            Some(_) if stamps().all(|stamp| stamp.time.unwrap_or(0) == first.time.unwrap_or(0)) => Holds::Dates,
            Some(_) => Holds::Timestamps,
        };
        column.is_utc |= is_utc && first.offset.is_some();
        // AEMO's two headings give an interval's end without saying so.
        column.is_ending |=
            heading.mentions(&["ending", "endtime", "intervalend", "settlementdate", "intervaldatetime"])
                || heading.has_word(&["end", "to"]);
        column.is_ending &= !matches!(spelling, Spelling::Range(_));
        Some(column)
    }

    pub fn is_count(&self) -> bool {
        self.spelling == Spelling::Count
    }

    /// The length of the first row's interval, where the column gives both of its ends.
    pub fn length(&self) -> Option<i64> {
        if let Spelling::Range(length) = self.spelling { Some(length) } else { None }
    }

    pub fn parse(&self, cell: &str, order: DateOrder) -> Option<Stamp> {
        match self.spelling {
            Spelling::Text => stamp::parse(cell, order),
            Spelling::Range(_) => stamp::parse_range(cell, order).map(|(start, _)| start),
            Spelling::Serial => stamp::parse_serial(cell),
            Spelling::AfterWords => stamp::parse(stamp::from_time_on(cell), order),
            Spelling::Hhmm => {
                let time = stamp::count(cell).map(|hhmm| hhmm / 100 * HOUR + hhmm % 100 * MINUTE)?;
                Some(Stamp { time: Some(time), ..Stamp::default() })
            }
            Spelling::Count => None,
        }
    }

    pub fn read(&self, row: Row<'_>, order: DateOrder) -> Result<Stamp> {
        let cell = row.cell(self.index);
        self.parse(cell, order).ok_or_else(|| {
            if DateOrder::BOTH.iter().any(|&other| self.parse(cell, other).is_some()) {
                let what =
                    format!("a date with its {} first, like the others. Write dates like 2024-03-31", order.name());
                return is_not(row, self.index, &what);
            }
            is_not(row, self.index, "a real date or time. Write it like 2024-03-31 14:00")
        })
    }

    /// The letters beside a row's time, such as EDT, DST or the X of 02X.
    pub fn mark(&self, row: Row<'_>) -> String {
        let cell = row.cell(self.index);
        let start = stamp::split_range(cell).filter(|_| self.length().is_some()).map_or(cell, |(start, _)| start);
        let after_digits = start.rsplit(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
        after_digits.trim().to_lowercase()
    }
}

/// The whole number in a cell that counts hours, intervals, days or the like.
pub(super) fn read_count(row: Row<'_>, column: usize, largest: i64) -> Result<i64> {
    let count = stamp::count(row.cell(column)).filter(|&count| count <= largest);
    count.ok_or_else(|| is_not(row, column, &format!("a whole number up to {largest}. Correct it")))
}

pub(super) fn is_not(row: Row<'_>, column: usize, what: &str) -> Error {
    row.place().error(format!("{} is not {what}", row.shown(column)))
}

/// The length of the ranges that `cells` hold. The offset in 23:00-05:00 stays put, where a range's end moves on.
fn range_length<'a>(cells: impl Iterator<Item = &'a str>, is_named: bool) -> Option<i64> {
    let mut cells = cells.peekable();
    let first = *cells.peek()?;
    let range = |cell: &str| DateOrder::BOTH.into_iter().find_map(|order| stamp::parse_range(cell, order));
    let (start, length) = range(first).filter(|_| is_named || first.contains(':') || first.starts_with("00"))?;
    let is_plain = first.contains(" - ") || !first.contains('-') || first.contains("Z/");
    let is_range = match cells.filter_map(range).find(|(other, _)| other.time != start.time) {
        Some((_, other_length)) => other_length == length,
        None => start.date.is_none(),
    };
    // A range that ends at 00:59 or 00:59:59 means 01:00.
    let whole = (length + MINUTE) / (5 * MINUTE) * (5 * MINUTE);
    (is_plain || is_range).then_some(if whole > length { whole.min(DAY) } else { length })
}

fn is_hhmm<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut has_hours = false;
    for cell in cells {
        match stamp::count(cell) {
            Some(number) if number <= 2500 && number % 100 < 60 && number % 5 == 0 => {
                has_hours |= number >= 100 || (cell.len() == 4 && cell.starts_with("00"));
            }
            _ => return false,
        }
    }
    has_hours
}
