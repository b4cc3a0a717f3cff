//! Reads the start of each row's interval from whichever columns tell it.

use super::stamp::{self, DAY, HOUR, MINUTE, Stamp, WrittenDate, whole_number};
use crate::error::Result;
use crate::input::csv::{Column, Row, Sheet, squash};
use crate::input::place::quoted;

/// How a column tells the time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Dial {
    /// A timestamp or a time of day.
    Time,
    /// A spreadsheet's serial date, or Unix time.
    Serial,
    /// The number of an hour.
    Hour,
    /// The number of an interval.
    Interval,
}

#[derive(Clone, Copy)]
enum Calendar {
    Column(usize, Dial),
    YearMonthDay([usize; 3]),
}

pub(super) struct Clock {
    pub sample: Option<usize>,
    /// The length of an interval.
    pub step: i64,
    pub time: Option<(usize, Dial)>,
    /// Whether the time column gives the end of each interval or hour.
    pub ending: bool,
    calendar: Option<Calendar>,
    minute: Option<usize>,
    /// Whether the time column's heading says UTC, whose clock never changes.
    pub is_utc: bool,
}

impl Clock {
    /// Where no heading names a time, takes the first column of `rest` that holds one.
    pub fn new(sheet: &Sheet<'_>, first: &Row, found: &[Column], rest: &mut Vec<usize>, minutes: f64) -> Result<Self> {
        let column = |key: &str| found.iter().find(|column| column.field.key == key).map(|column| column.index);
        let dial = |index: usize, if_number: Dial| match first.cell(index) {
            cell if stamp::parse_serial(cell).is_some() => Dial::Serial,
            cell if hour_number(cell).is_some() && stamp::parse(cell).is_none() => if_number,
            _ => Dial::Time,
        };
        let mut sample = column("sample");
        let mut calendar = column("date").map(|index| Calendar::Column(index, dial(index, Dial::Time)));
        match ["year", "month", "day"].map(column) {
            _ if calendar.is_some() => {}
            [Some(year), Some(month), Some(day)] => calendar = Some(Calendar::YearMonthDay([year, month, day])),
            [_, _, Some(day)] if stamp::parse(first.cell(day)).is_some() => {
                calendar = Some(Calendar::Column(day, Dial::Time));
            }
            _ => {}
        }
        let dials = [
            ("time", Dial::Interval, false),
            ("time_ending", Dial::Interval, true),
            ("hour_ending", Dial::Hour, true),
            ("hour", Dial::Hour, false),
            ("interval", Dial::Interval, false),
        ];
        let mut named = dials.into_iter().filter_map(|(key, if_number, ending)| {
            let index = column(key)?;
            Some((index, dial(index, if_number), ending))
        });
        let mut time = named.next();
        let is_bare_date = |index: usize| !first.cell(index).contains(':') && stamp::parse(first.cell(index)).is_some();
        if let Some((index, Dial::Time, _)) = time.filter(|time| calendar.is_none() && is_bare_date(time.0))
            && let Some(finer) = named.next()
        {
            (calendar, time) = (Some(Calendar::Column(index, Dial::Time)), Some(finer));
        }
        let mut claim = |wanted: &dyn Fn(&str) -> bool| {
            let position = rest.iter().position(|&index| wanted(first.cell(index)))?;
            Some(rest.remove(position))
        };
        if time.is_none() {
            time = claim(&|cell| cell.contains(':') && stamp::parse(cell).is_some())
                .map(|index| (index, Dial::Time, false));
        }
        let has_date = |cell: &str| stamp::parse(cell).is_some_and(|stamp| stamp.date.is_some());
        if calendar.is_none() && !time.is_some_and(|time| time.1 == Dial::Serial || has_date(first.cell(time.0))) {
            calendar =
                claim(&|cell| has_date(cell) && whole_number(cell).is_none()).map(|i| Calendar::Column(i, Dial::Time));
            sample = sample.or(column("day").filter(|_| calendar.is_none()));
        }
        match (time, calendar) {
            // The date column holds whole timestamps.
            (_, Some(Calendar::Column(index, dial))) if time.is_none() => {
                (time, calendar) = (Some((index, dial, false)), None);
            }
            (None, Some(_)) => {
                let fix = "Add a column \"hour\" or \"interval\"";
                return Err(sheet.place(&sheet.header).error(format!("the rows have dates but no times. {fix}")));
            }
            _ => {}
        }
        let mut ending = time.is_some_and(|time| time.2);
        if let Some((index, Dial::Hour | Dial::Interval, false)) = time {
            // Counts start at 1, unless the file has a 0.
            ending = !sheet.rows().flatten().any(|row| hour_number(row.cell(index)) == Some(0));
        }
        let step = (minutes * MINUTE as f64).round() as i64;
        let heading = time.map_or(String::new(), |time| squash(sheet.header.cell(time.0)));
        let is_utc = ["utc", "gmt"].iter().any(|zone| heading.contains(zone));
        let time = time.map(|time| (time.0, time.1));
        Ok(Self { sample, step, time, ending, calendar, minute: column("minute"), is_utc })
    }

    pub fn tells_time(&self) -> bool {
        self.time.is_some()
    }

    pub fn dial(&self) -> Dial {
        self.time.map_or(Dial::Interval, |time| time.1)
    }

    /// `before` is the stamp of the last row of the same sample and bus.
    pub fn stamp(&self, sheet: &Sheet<'_>, row: &Row, before: Option<Stamp>) -> Result<Stamp> {
        let Some((index, dial)) = self.time else {
            return Ok(Stamp { time: before.map_or(0, |before| before.time + self.step), ..Stamp::default() });
        };
        let refuse = |column: usize, what: &str| {
            let (cell, heading) = (quoted(row.cell(column)), quoted(sheet.header.cell(column)));
            sheet.place(row).error(format!("{cell} in column {heading} is not {what}"))
        };
        let count = |column: usize, largest: i64| {
            let number = hour_number(row.cell(column)).filter(|&number| number <= largest);
            number.ok_or_else(|| refuse(column, &format!("a whole number up to {largest}. Correct it")))
        };
        let written = |column: usize, dial: Dial| {
            let parse = if dial == Dial::Serial { stamp::parse_serial } else { stamp::parse };
            parse(row.cell(column)).ok_or_else(|| refuse(column, "a real date or time. Write it like 2024-03-31 14:00"))
        };
        let largest = 100_000_000;
        let (mut stamp, length) = match dial {
            Dial::Time | Dial::Serial => (written(index, dial)?, self.step),
            Dial::Interval => (Stamp { time: count(index, largest)? * self.step, ..Stamp::default() }, self.step),
            Dial::Hour => {
                let minute = self.minute.map_or(Ok(0), |column| count(column, 59))?;
                (Stamp { time: count(index, largest)? * HOUR + minute * MINUTE, ..Stamp::default() }, HOUR)
            }
        };
        if self.ending {
            stamp.time -= length;
        }
        match self.calendar {
            _ if stamp.date.is_some() => {}
            Some(Calendar::Column(column, dial)) => {
                stamp.date = Some(written(column, dial)?.date.ok_or_else(|| refuse(column, "a date. Write one"))?);
            }
            Some(Calendar::YearMonthDay([year, month, day])) => {
                let date = WrittenDate::from_parts(count(year, 9999)?, count(month, 12)?, count(day, 31)?);
                stamp.date = Some(date.ok_or_else(|| refuse(day, "a day of that month. Correct it"))?);
            }
            None => {}
        }
        let Some(before) = before else { return Ok(stamp) };
        if (before.date.is_some(), before.offset.is_some()) != (stamp.date.is_some(), stamp.offset.is_some()) {
            return Err(refuse(index, "written like the row before. Give every row a date and an offset, or none"));
        }
        let next = before.time + self.step;
        let passes_midnight = stamp.date.is_none() && dial != Dial::Interval && (next - stamp.time) % DAY == 0;
        // Some operators number the hour that repeats in autumn 25, but list it where it falls.
        let is_repeated_hour = dial == Dial::Hour && stamp.date.is_some() && stamp.time == DAY && before.time == HOUR;
        if passes_midnight && next > stamp.time {
            stamp.time = next;
        } else if is_repeated_hour {
            stamp.time = before.time;
        }
        Ok(stamp)
    }
}

/// Such as 7, HE07, or 02X and 2* for the hour that repeats when the clocks go back.
fn hour_number(cell: &str) -> Option<i64> {
    let cell = cell.strip_prefix("HE").or(cell.strip_prefix("he")).unwrap_or(cell);
    whole_number(cell.trim_end_matches(['X', 'x', '*']).trim())
}
