//! Puts rows in the order of time, and checks that they are one interval apart.

use jiff::civil::Weekday;

use super::clock::{Clock, Dial};
use super::stamp::{DAY, DateOrder, HOUR, MINUTE, Stamp, date_at, midnight};
use crate::error::{Error, Result};
use crate::input::node::Node;
use crate::input::place::{Place, number_text};

/// Weeks, by month and first day, on whose Sunday clocks change in North America, Europe, Australia or New Zealand.
const CLOCKS_FORWARD: [(i8, i8); 5] = [(3, 8), (3, 25), (4, 1), (9, 24), (10, 1)];
const CLOCKS_BACK: [(i8, i8); 3] = [(4, 1), (10, 25), (11, 1)];

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub stamp: Stamp,
    pub line: usize,
    /// Its index among the file's rows of data.
    pub row: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub entry: Entry,
    /// On the file's own clock, since 1970.
    wall: i64,
}

impl Moment {
    fn instant(&self) -> i64 {
        self.wall - self.entry.stamp.offset.unwrap_or(0)
    }
}

pub(super) struct Timeline<'a> {
    clock: &'a Clock,
    file: &'a Place,
    order: DateOrder,
    /// Each with the clock time that it is about, so that many buses give it once.
    warnings: Vec<(i64, String)>,
}

impl<'a> Timeline<'a> {
    /// Runs `read` under the date order that `map` states, or else the one that makes an unbroken series.
    pub fn read_dates<'e, T, I: Iterator<Item = &'e Entry>>(
        clock: &'a Clock,
        file: &'a Place,
        map: &Node,
        entries: impl Fn() -> I,
        read: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<(T, Vec<String>)> {
        let dates = |order| entries().filter_map(move |entry| Some(entry.stamp.date?.under(order)));
        let mut orders = vec![DateOrder::MonthFirst, DateOrder::DayFirst];
        if let Some(node) = map.get("date_order") {
            orders = match node.text("date_order") {
                Ok("mdy") => vec![DateOrder::MonthFirst],
                Ok("dmy") => vec![DateOrder::DayFirst],
                _ => return Err(node.wrong("date_order", "Write \"mdy\" for month first, or \"dmy\" for day first")),
            };
        } else if dates(orders[0]).eq(dates(orders[1])) {
            orders.pop();
        }
        // The likelier order, whose error is the one to show, has fewer impossible dates and a shorter span.
        let unlikeliness = |order| {
            let days = || dates(order).flatten().map(midnight);
            (dates(order).filter(Option::is_none).count(), days().max().unwrap_or(0) - days().min().unwrap_or(0))
        };
        orders.sort_by_key(|&order| unlikeliness(order));
        let attempt = |order| {
            let mut timeline = Self { clock, file, order, warnings: Vec::new() };
            Ok((read(&mut timeline)?, timeline.warnings.into_iter().map(|warning| warning.1).collect::<Vec<_>>()))
        };
        let in_doubt = orders.get(1).is_some_and(|&other| unlikeliness(other).0 == 0);
        let mut result: Result<_> = attempt(orders[0]);
        if !in_doubt {
            return result;
        }
        let other = attempt(orders[1]);
        if result.is_ok() && other.is_ok() {
            return result;
        }
        let mut order = orders[0];
        if other.is_ok() {
            (result, order) = (other, orders[1]);
        }
        let first = if order == DateOrder::MonthFirst { "month" } else { "day" };
        let reading = format!("dates were read with the {first} first");
        let fix = "write date_order = \"mdy\" or \"dmy\" in [columns.demand]";
        let (value, mut warnings) =
            result.map_err(|error| Error::input(format!("{error} ({reading}; to choose, {fix})")))?;
        warnings.push(format!("{file}: {reading}, since only that gives an unbroken series. To be sure, {fix}"));
        Ok((value, warnings))
    }

    /// The entries of one sample and bus from first to last, with no gap and no duplicate.
    pub fn in_order(&mut self, entries: &[Entry]) -> Result<Vec<Moment>> {
        let mut moments: Vec<Moment> = entries.iter().map(|&entry| self.moment(entry)).collect::<Result<_>>()?;
        let falls = moments.windows(2).filter(|pair| pair[1].instant() < pair[0].instant()).count();
        if 2 * falls >= moments.len() {
            moments.reverse();
        }
        // Only the file's own order tells the two passes of a repeated hour apart, so keep it if it is sound.
        if moments.windows(2).any(|pair| pair[1].instant() < pair[0].instant() && !self.is_clock_change(pair)) {
            moments.sort_by_key(Moment::instant);
        }
        let first = moments[0];
        if self.clock.dial() == Dial::Interval && first.entry.stamp.date.is_none() && first.wall != 0 {
            let problem = format!("the rows start at {}, so the first is missing", self.describe(&first));
            return Err(self.error(&first, problem + ". Number each sample's intervals from 1"));
        }
        let mut last_change = None;
        for pair in moments.windows(2) {
            let (before, after) = (&pair[0], &pair[1]);
            let is_next = after.instant() - before.instant() == self.clock.step;
            if is_next && before.entry.stamp.offset == after.entry.stamp.offset {
                continue;
            }
            let changed_today = last_change.is_some_and(|wall: i64| (after.wall - wall).abs() < DAY);
            if !is_next && (changed_today || !self.is_clock_change(pair)) {
                return Err(self.broken(before, after, &moments));
            }
            last_change = Some(after.wall);
            if self.warnings.len() < 4 && self.warnings.iter().all(|warning| warning.0 != after.wall) {
                let (place, from, to) = (self.file.line(after.entry.line), self.describe(before), self.describe(after));
                let reading = "which was read as a change of the clocks: no hour is added or dropped";
                self.warnings.push((after.wall, format!("{place}: {to} follows {from}, {reading}")));
            }
        }
        Ok(moments)
    }

    /// Checks that every bus starts and ends when the others do.
    pub fn check_same_span(&self, by_bus: &[(&str, Vec<Moment>)]) -> Result<()> {
        let Some((full_bus, full)) = by_bus.iter().max_by_key(|bus| bus.1.len()) else { return Ok(()) };
        for (bus, moments) in by_bus {
            let missing = if moments[0].instant() > full[0].instant() {
                &full[0]
            } else if moments[0].instant() < full[0].instant() || moments.len() < full.len() {
                &full[full.len() - 1]
            } else {
                continue;
            };
            let when = self.describe(missing);
            let problem = format!("bus \"{full_bus}\" has a row for {when}, but bus \"{bus}\" has none");
            return Err(self.error(missing, problem + ". Give every bus the same intervals"));
        }
        Ok(())
    }

    fn moment(&self, entry: Entry) -> Result<Moment> {
        let Some(written) = entry.stamp.date else { return Ok(Moment { entry, wall: entry.stamp.time }) };
        let date = written.under(self.order).ok_or_else(|| {
            let first = if self.order == DateOrder::MonthFirst { "month" } else { "day" };
            let problem = format!("this date does not have its {first} first, as the file's dates were taken to");
            self.file.line(entry.line).error(problem + ". Write dates like 2024-03-31")
        })?;
        Ok(Moment { entry, wall: midnight(date) + entry.stamp.time })
    }

    /// Whether a clock with no offset skips or repeats an hour here, at a time when clocks do.
    fn is_clock_change(&self, pair: &[Moment]) -> bool {
        let (before, after) = (&pair[0], &pair[1]);
        let due = before.wall + self.clock.step;
        let weeks = match after.wall - due {
            _ if self.clock.is_utc || after.entry.stamp.offset.is_some() || after.entry.stamp.date.is_none() => {
                return false;
            }
            HOUR => &CLOCKS_FORWARD[..],
            jump if jump == -HOUR => &CLOCKS_BACK[..],
            _ => return false,
        };
        // Numbered hours and intervals may instead just stop at 23 hours or run on to 25.
        let at_end_of_day = matches!(self.clock.dial(), Dial::Hour | Dial::Interval)
            && after.entry.stamp.time == 0
            && before.entry.stamp.date != after.entry.stamp.date;
        let at_night = (HOUR..=4 * HOUR).contains(&due.rem_euclid(DAY));
        date_at(if at_end_of_day { after.wall - DAY } else { due }).is_some_and(|date| {
            let in_week = |&(month, day): &(i8, i8)| date.month() == month && (day..day + 7).contains(&date.day());
            (at_night || at_end_of_day) && date.weekday() == Weekday::Sunday && weeks.iter().any(in_week)
        })
    }

    fn broken(&self, before: &Moment, after: &Moment, all: &[Moment]) -> Error {
        let (step, apart) = (self.clock.step, after.instant() - before.instant());
        let (from, to, line) = (self.describe(before), self.describe(after), before.entry.line);
        let minutes = |span: i64| number_text(span as f64 / MINUTE as f64);
        let ever_fits = all.windows(2).any(|pair| pair[1].instant() - pair[0].instant() == step);
        let problem = if apart <= 0 {
            format!("{to} is a duplicate of line {line}. Remove one, or tell them apart by a sample or bus column")
        } else if apart % step == 0 && (ever_fits || self.clock.dial() == Dial::Interval) {
            format!("there is a gap: {to} follows {from} (line {line}). Add the {} missing row(s)", apart / step - 1)
        } else {
            let fix =
                if ever_fits { "Correct the time".into() } else { format!("Set it to {} in [market]", minutes(apart)) };
            format!("{to} is {} minutes after {from}, but interval_minutes = {}. {fix}", minutes(apart), minutes(step))
        };
        self.error(after, problem)
    }

    fn error(&self, moment: &Moment, problem: String) -> Error {
        self.file.line(moment.entry.line).error(problem)
    }

    /// The moment as the file counts it.
    fn describe(&self, moment: &Moment) -> String {
        let (stamp, ending) = (moment.entry.stamp, i64::from(self.clock.ending));
        let date = stamp.date.and_then(|date| date.under(self.order)).map_or(String::new(), |date| format!("{date} "));
        match self.clock.dial() {
            Dial::Interval => format!("{date}interval {}", stamp.time / self.clock.step + ending),
            Dial::Hour if stamp.time % HOUR == 0 => format!("{date}hour {}", stamp.time / HOUR + ending),
            _ => {
                let time = stamp.time + ending * self.clock.step;
                format!("{date}{:02}:{:02}", time / HOUR, time % HOUR / MINUTE)
            }
        }
    }
}
