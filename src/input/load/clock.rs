//! Chooses the columns that tell the time, and reads from them when each row's interval starts.

use std::collections::{BTreeSet, HashMap};

use jiff::civil::Date;

use super::stamp::{self, DAY, DateOrder, HOUR, MINUTE, midnight, minutes};
use super::time_column::{Holds, TimeColumn, is_not, read_count};
use crate::error::Result;
use crate::input::table::{ColumnMap, Columns, Row, Sheet};

const TIME_KEYS: [&str; 6] = ["time", "time_ending", "hour_ending", "hour", "interval", "date"];
const LARGEST_COUNT: i64 = 100_000_000;
/// The most intervals that a file counts within an hour.
const FIVE_MINUTE_INTERVALS: i64 = 12;

/// When a row's interval starts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moment {
    /// The row's index in its sheet.
    pub row: usize,
    pub date: Option<Date>,
    /// On the local clock since the date's midnight, or since the start of a series without dates.
    pub time: i64,
    /// How far the local clock is ahead of UTC, where the file says.
    pub offset: Option<i64>,
}

impl Moment {
    /// On the local clock, since 1970.
    pub fn local(&self) -> i64 {
        self.date.map_or(0, midnight) + self.time
    }

    pub fn instant(&self) -> i64 {
        self.local() - self.offset.unwrap_or(0)
    }
}

#[derive(Clone, Copy)]
enum Calendar {
    Column(TimeColumn),
    Parts { year: usize, month: usize, day: usize },
}

/// The column that says how far into its hour a row is.
#[derive(Clone, Copy)]
enum WithinHour {
    Minute(usize),
    Interval(TimeColumn),
}

pub(super) struct Clock {
    pub sample: Option<usize>,
    /// The length of an interval.
    pub step: i64,
    pub time: Option<TimeColumn>,
    calendar: Option<Calendar>,
    within_hour: Option<WithinHour>,
    /// Timestamps in UTC beside the local ones, which put the rows in order whatever the clocks do.
    utc: Option<TimeColumn>,
    /// A flag or a zone's name that tells the two passes of a repeated hour apart.
    dst: Option<usize>,
    /// Whether hour 25 is the repeated one wherever it is listed, as under CAISO's heading.
    hour_25_repeats: bool,
}

impl Clock {
    /// Claims the `columns` that tell the time.
    pub fn new(sheet: &Sheet, columns: &mut Columns, map: &ColumnMap, step: i64) -> Result<Self> {
        let dst =
            columns.of("dst").or_else(|| columns.rest.iter().copied().find(|&at| marks_clocks(sheet, columns, at)));
        dst.inspect(|&column| columns.claim(column));
        let named = TIME_KEYS.into_iter().filter_map(|key| Some((columns.of(key)?, Some(key))));
        let unnamed = columns.of("day").into_iter().chain(columns.rest.iter().copied()).map(|index| (index, None));
        let judge = |(index, key)| TimeColumn::of(sheet, index, &columns.headings[index], key);
        let mut all: Vec<TimeColumn> = named.chain(unnamed).filter_map(judge).collect();
        let is_mapped = |column: &TimeColumn| column.key.is_some_and(|key| key != "date" && map.get(key).is_some());
        if all.iter().any(|column| !column.is_bookkeeping) {
            all.retain(|column| !column.is_bookkeeping || is_mapped(column));
        }
        all.sort_by_key(|column| {
            (!is_mapped(column), column.is_utc, rank(column), column.key.is_none() && column.is_ending)
        });

        let holding = |wanted: &[Holds]| all.iter().copied().find(|column| wanted.contains(&column.holds));
        let dates = holding(&[Holds::Dates]);
        let time = all.iter().copied().find(|column| column.holds != Holds::Dates).or(dates);
        let calendar = match (dates, ["year", "month", "day"].map(|key| columns.of(key))) {
            _ if time.is_some_and(|time| matches!(time.holds, Holds::Timestamps | Holds::Dates)) => None,
            (dates, [Some(year), Some(month), Some(day)]) if dates.is_none_or(|dates| dates.key != Some("date")) => {
                Some(Calendar::Parts { year, month, day })
            }
            _ => dates.or(holding(&[Holds::Timestamps]).filter(|column| !column.is_utc)).map(Calendar::Column),
        };
        if time.is_none() && calendar.is_some() {
            return Err(sheet.place.error("the rows have dates but no times. Add a column \"hour\" or \"interval\""));
        }
        let mut clock = Self {
            sample: columns.of("sample"),
            step,
            time,
            calendar,
            within_hour: None,
            utc: None,
            dst,
            hour_25_repeats: time.is_some_and(|time| columns.headings[time.index].whole == "oprhr"),
        };
        let intervals = all.iter().copied().find(|column| column.key == Some("interval") && column.is_count());
        let utc = all.iter().copied().find(|column| column.is_utc && column.holds == Holds::Timestamps);
        if clock.sample.is_none() && utc.is_none() && !clock.is_dated() {
            clock.sample = columns.of("day");
        }
        clock.divide_hours(sheet, columns.of("minute"), intervals)?;
        if let Some(utc) = utc.filter(|utc| time.is_some_and(|time| time.index != utc.index)) {
            clock.add_utc(utc);
        }
        clock.check_interval_length(sheet)?;
        clock.columns().into_iter().for_each(|index| columns.claim(index));
        Ok(clock)
    }

    /// Settles what a column of minutes or of intervals adds to one of hours.
    fn divide_hours(&mut self, sheet: &Sheet, minutes: Option<usize>, intervals: Option<TimeColumn>) -> Result<()> {
        let Some(hours) = self.time.filter(|time| time.key.is_some_and(|key| key.starts_with("hour"))) else {
            return Ok(());
        };
        self.within_hour = minutes.filter(|_| hours.is_count()).map(WithinHour::Minute);
        let Some(intervals) = intervals.filter(|_| self.within_hour.is_none()) else { return Ok(()) };
        let same_hour = self.columns();
        let mut by_hour: HashMap<Vec<&str>, BTreeSet<i64>> = HashMap::new();
        for row in sheet.rows() {
            let hour = same_hour.iter().map(|&column| row.cell(column)).collect();
            by_hour.entry(hour).or_default().extend(stamp::count(row.cell(intervals.index)));
        }
        let per_hour = by_hour.values().map(BTreeSet::len).max().unwrap_or(0) as i64;
        let largest = by_hour.values().flatten().max().map_or(0, |largest| largest + i64::from(!intervals.is_ending));
        if per_hour > 1 && per_hour == largest && largest <= FIVE_MINUTE_INTERVALS {
            if per_hour * self.step > HOUR || (by_hour.len() > 2 && per_hour * self.step < HOUR) {
                let problem =
                    format!("column {} counts {per_hour} intervals in an hour", sheet.quoted(intervals.index));
                return Err(sheet.place.error(wrong_length(&problem, self.step, HOUR / per_hour)));
            }
            self.within_hour = Some(WithinHour::Interval(intervals));
        } else if per_hour > 1 && self.step < HOUR {
            // The intervals are counted through the day, so the hours add nothing.
            self.time = Some(intervals);
        }
        Ok(())
    }

    /// UTC replaces a local clock that cannot date every interval.
    fn add_utc(&mut self, utc: TimeColumn) {
        let counts_hours = self.time.is_some_and(|time| time.holds == Holds::HourNumbers) && self.within_hour.is_none();
        if self.is_dated() && (self.step >= HOUR || !counts_hours) {
            self.utc = Some(utc);
        } else {
            self.time = Some(utc);
            self.calendar = None;
            self.within_hour = None;
        }
    }

    /// Refuses ranges, and intervals numbered within dates, whose length is not the market's.
    fn check_interval_length(&self, sheet: &Sheet) -> Result<()> {
        let Some(time) = self.time else { return Ok(()) };
        let first = sheet.row(0);
        // The range across a clock change looks an hour longer or shorter.
        let is_right =
            |length: i64| length == self.step || (self.is_dated() && length == self.step + HOUR && self.step < HOUR);
        if let Some(length) = time.length().filter(|&length| !is_right(length)) {
            let problem = format!("{} lasts {} minutes", first.shown(time.index), minutes(length));
            return Err(first.place().error(wrong_length(&problem, self.step, length)));
        }
        if time.holds != Holds::IntervalNumbers || !self.is_dated() || self.sample.is_some() {
            return Ok(());
        }
        let date_columns = self.date_columns();
        let mut last_of_date: HashMap<Vec<&str>, i64> = HashMap::new();
        for row in sheet.rows() {
            let last = last_of_date.entry(date_columns.iter().map(|&column| row.cell(column)).collect()).or_default();
            *last = (*last).max(stamp::count(row.cell(time.index)).unwrap_or(0) + i64::from(!time.is_ending));
        }
        let most = last_of_date.values().copied().max().unwrap_or(0).clamp(1, LARGEST_COUNT);
        let covered = most.saturating_mul(self.step);
        if covered > DAY + HOUR || (last_of_date.len() > 1 && covered < DAY - HOUR) {
            // A date on which the clocks go back has 25 hours.
            let length = [DAY, DAY + HOUR].into_iter().find(|day| day % (most * MINUTE) == 0).map(|day| day / most);
            let problem = format!("column {} counts up to {most} intervals in a date", sheet.quoted(time.index));
            let fix =
                length.map_or(String::new(), |length| format!(" If they fill it, set it to {}.", minutes(length)));
            return Err(sheet.place.error(format!(
                "{problem}, but interval_minutes = {}.{fix} Each date's intervals must count from 1 and fill it",
                minutes(self.step)
            )));
        }
        Ok(())
    }

    pub fn is_dated(&self) -> bool {
        self.dated_by().is_some() || self.calendar.is_some()
    }

    /// The one column that holds the dates, if one does.
    pub fn dated_by(&self) -> Option<TimeColumn> {
        match self.calendar {
            Some(Calendar::Column(column)) => Some(column),
            _ => self.time.filter(|time| matches!(time.holds, Holds::Timestamps | Holds::Dates)),
        }
    }

    fn date_columns(&self) -> Vec<usize> {
        match self.calendar {
            Some(Calendar::Column(column)) => vec![column.index],
            Some(Calendar::Parts { year, month, day }) => vec![year, month, day],
            None => Vec::new(),
        }
    }

    /// The columns of the local date and time, from the coarsest.
    pub fn local_columns(&self) -> Vec<usize> {
        let within_hour = self.within_hour.map(|within| match within {
            WithinHour::Minute(index) => index,
            WithinHour::Interval(column) => column.index,
        });
        self.date_columns().into_iter().chain(self.time.map(|time| time.index)).chain(within_hour).collect()
    }

    /// Every column that it reads.
    pub fn columns(&self) -> Vec<usize> {
        let others = self.dst.into_iter().chain(self.utc.map(|utc| utc.index));
        self.sample.into_iter().chain(self.local_columns()).chain(others).collect()
    }

    /// What marks a row as one pass of a repeated hour. Only a difference between rows means anything.
    pub fn mark(&self, row: Row<'_>) -> String {
        let flag = self.dst.map_or("", |column| row.cell(column));
        flag.to_lowercase() + &self.time.map(|time| time.mark(row)).unwrap_or_default()
    }

    /// `before` is the moment of the row above it in its series.
    pub fn moment(&self, row: Row<'_>, order: DateOrder, before: Option<&Moment>) -> Result<Moment> {
        let mut moment = Moment { row: row.index, date: None, time: 0, offset: None };
        let Some(time) = self.time else {
            return Ok(Moment { time: before.map_or(0, |before| before.time + self.step), ..moment });
        };
        let counts_hours = time.holds == Holds::HourNumbers || self.within_hour.is_some();
        let length = if counts_hours { HOUR } else { self.step };
        if time.is_count() {
            moment.time = read_count(row, time.index, LARGEST_COUNT)? * length;
        } else {
            let stamp = time.read(row, order)?;
            moment = Moment { date: stamp.date, time: stamp.time.unwrap_or(0), offset: stamp.offset, ..moment };
        }
        moment.time -= i64::from(time.is_ending) * length;
        moment.time += match self.within_hour {
            Some(WithinHour::Minute(column)) => match read_count(row, column, 60)? {
                // An hour's intervals may end at minutes 15, 30, 45 and 0.
                0 if before.is_some_and(|before| self.step < HOUR && before.time + self.step == moment.time + HOUR) => {
                    HOUR
                }
                minute => minute * MINUTE,
            },
            Some(WithinHour::Interval(column)) => {
                (read_count(row, column.index, FIVE_MINUTE_INTERVALS)? - i64::from(column.is_ending)) * self.step
            }
            None => 0,
        };
        if moment.date.is_none() {
            // A date in merged cells is written only beside its first row.
            let is_merged = matches!(self.calendar, Some(Calendar::Column(dates)) if row.cell(dates.index).is_empty());
            moment.date = match before {
                Some(before) if is_merged => before.date,
                _ => self.date(row, order)?,
            };
        }
        // Some operators number the hour that repeats in autumn 25.
        let follows_hour_2 = before.is_some_and(|before| before.time / HOUR == 1);
        if counts_hours && moment.date.is_some() && moment.time / HOUR == 24 && (follows_hour_2 || self.hour_25_repeats)
        {
            moment.time -= DAY - HOUR;
        }
        if let Some(utc) = self.utc {
            let stamp = utc.read(row, order)?;
            let start = stamp.time.unwrap_or(0) - i64::from(utc.is_ending) * self.step;
            moment.offset = Some(moment.local() - stamp.date.map_or(0, midnight) - start);
        }
        let form = |moment: &Moment| (moment.date.is_some(), moment.offset.is_some());
        if before.is_some_and(|before| form(before) != form(&moment)) {
            let what = "written like the row before. Give every row a date and an offset, or none";
            return Err(is_not(row, time.index, what));
        }
        Ok(moment)
    }

    fn date(&self, row: Row<'_>, order: DateOrder) -> Result<Option<Date>> {
        let (date, column, what) = match self.calendar {
            None => return Ok(None),
            Some(Calendar::Column(column)) => (column.read(row, order)?.date, column.index, "a date. Write one"),
            Some(Calendar::Parts { year, month, day }) => {
                let year = read_count(row, year, 9999)?;
                let date = stamp::real_date(year, read_count(row, month, 12)?, read_count(row, day, 31)?);
                (date, day, "a day of that month. Correct it")
            }
        };
        date.map(Some).ok_or_else(|| is_not(row, column, what))
    }
}

/// Whether a column is headed like a daylight saving flag or a time zone, and holds a few flags, names or offsets.
fn marks_clocks(sheet: &Sheet, columns: &Columns, column: usize) -> bool {
    const HEADINGS: [&str; 8] = ["dst", "daylight", "summertime", "repeat", "dup", "timezone", "offset", "fold"];
    let heading = &columns.headings[column];
    let is_mark =
        |cell: &&str| cell.parse().ok().is_none_or(|number: f64| number == 1.0 || (-14.0..=0.0).contains(&number));
    let marks = || sheet.column(column).collect::<BTreeSet<&str>>();
    (heading.mentions(&HEADINGS) || heading.whole == "tz") && marks().len() <= 3 && marks().iter().all(is_mark)
}

/// Which column tells the time best, from 0. A count is as coarse as its unit, and may restart each day.
fn rank(column: &TimeColumn) -> usize {
    match column.holds {
        Holds::Timestamps | Holds::TimesOfDay | Holds::Dates if column.key.is_some() => 0,
        Holds::Timestamps | Holds::Dates => 1,
        Holds::HourNumbers | Holds::IntervalNumbers => 2,
        Holds::TimesOfDay => 3,
    }
}

/// Says that the file's intervals are `length` long, and the market's `step`.
pub(super) fn wrong_length(problem: &str, step: i64, length: i64) -> String {
    format!("{problem}, but interval_minutes = {}. Set it to {} in [market]", minutes(step), minutes(length))
}
