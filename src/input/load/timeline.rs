//! Puts the rows of one series in the order of time, and checks that they are one interval apart.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::clock::{Clock, Moment, wrong_length};
use super::daylight::DaylightSaving;
use super::stamp::{DAY, DateOrder, HOUR, MINUTE, minutes};
use super::time_column::Holds;
use crate::error::{Error, Result};
use crate::input::place::quoted;
use crate::input::table::{Decimal, Row, Sheet, is_missing};

pub(super) struct Timeline<'a> {
    pub sheet: &'a Sheet,
    pub clock: &'a Clock,
    pub order: DateOrder,
    /// The columns that hold demand.
    pub loads: &'a [usize],
    /// The first warning of each kind, so that many buses and days give it once.
    pub warnings: IndexMap<&'static str, String>,
}

impl Timeline<'_> {
    /// The moments of `rows` from first to last, with no gap and no duplicate.
    pub fn in_order(&mut self, rows: &[usize]) -> Result<Vec<Moment>> {
        let mut moments: Vec<Moment> = Vec::with_capacity(rows.len());
        for &row in rows {
            moments.push(self.clock.moment(self.sheet.row(row), self.order, moments.last())?);
        }
        // 1. Newest first is common. The file's order matters wherever the clock shows one time twice.
        let falls = moments.windows(2).filter(|pair| pair[1].instant() < pair[0].instant()).count();
        if 2 * falls >= moments.len() && !(moments.len() == 2 && self.passes_midnight(&moments[0], &moments[1])) {
            moments.reverse();
        }
        // 2. Rows that run on past midnight, under one date or none, are in order as they stand.
        let Some((first_late, carried)) = self.carried_past_midnight(&moments) else { return self.unbroken(moments) };
        let warnings = self.warnings.clone();
        let as_listed = self.unbroken(carried);
        let keeps_order = |sorted: &[Moment]| {
            let rises = sorted.windows(2).filter(|pair| pair[0].row < pair[1].row).count();
            rises == 0 || rises == sorted.len() - 1
        };
        match as_listed {
            Ok(sorted) if keeps_order(&sorted) => {
                if first_late.date.is_some() {
                    let reading = "comes after the later times of its date, so it was read as the next morning's";
                    self.warn("midnight", &first_late, &format!("{} {reading}", self.shown(&first_late)));
                }
                Ok(sorted)
            }
            _ => {
                self.warnings = warnings;
                self.unbroken(moments).or_else(|error| if first_late.date.is_some() { Err(error) } else { as_listed })
            }
        }
    }

    fn passes_midnight(&self, before: &Moment, after: &Moment) -> bool {
        let behind = before.time + self.clock.step - after.time;
        let is_numbered = self.clock.time.is_none_or(|time| time.holds == Holds::IntervalNumbers);
        before.date == after.date
            && behind > 0
            && behind % DAY == 0
            && !(is_numbered && after.date.is_none())
            && after.offset.is_none()
    }

    /// `moments` with a day added to those that follow a midnight, and the first of these.
    fn carried_past_midnight(&self, moments: &[Moment]) -> Option<(Moment, Vec<Moment>)> {
        let first = moments.windows(2).find(|pair| self.passes_midnight(&pair[0], &pair[1]))?[1];
        let mut carried = moments.to_vec();
        let mut carry = 0;
        for (pair, moment) in moments.windows(2).zip(&mut carried[1..]) {
            if self.passes_midnight(&pair[0], &pair[1]) {
                carry += pair[0].time + self.clock.step - pair[1].time;
            } else if pair[0].date != pair[1].date {
                carry = 0;
            }
            moment.time += carry;
        }
        Some((first, carried))
    }

    fn unbroken(&mut self, mut moments: Vec<Moment>) -> Result<Vec<Moment>> {
        // 3. Sort. An hour numbered 25 belongs to its own date, though its time is the next one's.
        if moments[0].offset.is_some() {
            moments.sort_by_key(Moment::instant);
        } else {
            let is_back = |before: &Moment, after: &Moment| {
                (after.date, after.time) < (before.date, before.time) && !self.daylight().is_clock_change(before, after)
            };
            if let Some([_, late]) = moments.array_windows().find(|[before, after]| is_back(before, after)) {
                self.warn(
                    "order",
                    late,
                    &format!("{} is out of order, so the rows were sorted by time", self.shown(late)),
                );
            }
            moments.sort_by_key(|moment| (moment.date, moment.time));
            self.daylight().part_repeated_hours(&mut moments);
        }
        // 4. Leave out the rows that stand for no interval.
        self.drop_extra_readings(&mut moments);
        self.drop_empty_rows(&mut moments);
        // 5. What remains must be one interval apart, but where the clocks change.
        let first = moments[0];
        let is_numbered = self.clock.time.is_some_and(|time| time.holds == Holds::IntervalNumbers);
        if is_numbered && first.date.is_none() && first.time != 0 {
            let problem = format!("the rows start at {}, so the first is missing", self.shown(&first));
            return Err(self.error(&first, problem + ". Number each sample's intervals from 1"));
        }
        let mut last_change: Option<i64> = None;
        for [before, after] in moments.array_windows() {
            let is_next = after.instant() - before.instant() == self.clock.step;
            let changed_today = last_change.is_some_and(|time| (after.local() - time).abs() < DAY);
            if is_next && before.offset == after.offset {
                if !changed_today && after.offset.is_none() && self.daylight().leaves_summer_time(before, after) {
                    let reading = "is past the end of summer time, but no hour repeats, so one may be missing";
                    self.warn("zone", after, &format!("{} {reading}", self.shown(after)));
                }
                continue;
            }
            if !is_next && (changed_today || !self.daylight().is_clock_change(before, after)) {
                return Err(self.broken(before, after, &moments));
            }
            last_change = Some(after.local());
            let kind = if after.local() > before.local() { "forward" } else { "back" };
            let reading = "which was read as a change of the clocks: no hour is added or dropped";
            self.warn(kind, after, &format!("{} follows {}, {reading}", self.shown(after), self.shown(before)));
        }
        Ok(moments)
    }

    /// An operator that reruns its dispatch logs a reading at some odd second between two intervals.
    fn drop_extra_readings(&mut self, moments: &mut Vec<Moment>) {
        let step = self.clock.step;
        let is_extra = |moment: &Moment| moment.time % step != 0 && moment.time % (5 * MINUTE) != 0;
        let extra = moments.iter().filter(|moment| is_extra(moment)).count();
        if let Some(first) = moments.iter().find(|moment| is_extra(moment)).copied()
            && step <= 15 * MINUTE
            && 2 * extra < moments.len()
        {
            moments.retain(|moment| !is_extra(moment));
            let reading =
                format!("falls between two intervals, so it was dropped, as any like it are ({extra} in all)");
            self.warn("extra", &first, &format!("{} {reading}", self.shown(&first)));
        }
    }

    /// Files list the hour that the clocks skip, without load, and times that were still to come, without values.
    fn drop_empty_rows(&mut self, moments: &mut Vec<Moment>) {
        if !self.clock.is_dated() {
            return;
        }
        let all_loads =
            |moment: &Moment, is: fn(&str) -> bool| self.loads.iter().all(|&load| is(self.row(moment).cell(load)));
        let is_void =
            |moment: &Moment| all_loads(moment, |cell| is_missing(cell) || Decimal::parse_any(cell) == Some(0.0));
        let mut kept: Vec<Moment> = Vec::with_capacity(moments.len());
        let mut runs = moments.chunk_by(|one, other| is_void(one) == is_void(other)).peekable();
        while let Some(run) = runs.next() {
            let sides = kept.last().zip(runs.peek().map(|next| &next[0])).filter(|_| is_void(&run[0]));
            let skips = |before: &Moment, after: &Moment| after.local() > before.local() + self.clock.step;
            if !sides
                .is_some_and(|(before, after)| skips(before, after) && self.daylight().is_clock_change(before, after))
            {
                kept.extend_from_slice(run);
            }
        }
        let filled = kept.iter().rposition(|moment| !all_loads(moment, is_missing)).map_or(kept.len(), |last| last + 1);
        // A single empty row is likelier a value left out.
        if let [first, _, ..] = kept[filled..] {
            let reading = "on, the rows have no load, so the series ends before them";
            self.warn("empty", &first, &format!("from {} {reading}", self.shown(&first)));
            kept.truncate(filled);
        }
        *moments = kept;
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
            let when = self.shown(missing);
            let problem = format!("bus {} has a row for {when}, but bus {} has none", quoted(full_bus), quoted(bus));
            return Err(self.error(missing, problem + ". Give every bus the same intervals"));
        }
        Ok(())
    }

    /// Says why `after` is not one interval after `before`.
    fn broken(&self, before: &Moment, after: &Moment, all: &[Moment]) -> Error {
        let step = self.clock.step;
        let apart = after.instant() - before.instant();
        let from = self.shown(before);
        let to = self.shown(after);
        let line = self.row(before).line();
        let mut gaps: BTreeMap<i64, usize> = BTreeMap::new();
        all.array_windows().for_each(|[one, next]| *gaps.entry(next.instant() - one.instant()).or_default() += 1);
        let commonest = gaps.iter().rev().filter(|gap| *gap.0 > 0).max_by_key(|gap| gap.1).map_or(step, |gap| *gap.0);
        let is_numbered = self.clock.time.is_some_and(|time| time.holds == Holds::IntervalNumbers);
        let spacing = format!("{to} is {} minutes after {from}", minutes(apart));
        let is_on_step = |moment: &Moment| (moment.instant() - all[0].instant()) % step == 0;
        let problem = if apart <= 0 {
            format!("{to} is a duplicate of line {line}. {}", self.to_tell_apart(self.row(before), self.row(after)))
        } else if !gaps.contains_key(&step) && !is_numbered && apart == commonest {
            wrong_length(&spacing, step, commonest)
        } else if apart % step == 0 {
            format!("there is a gap: {to} follows {from} (line {line}). Add the {} missing row(s)", apart / step - 1)
        } else if all.iter().any(|next| next.instant() == before.instant() + step) && is_on_step(before) {
            format!("{spacing}, between two intervals of {} minutes. Keep one row for each interval", minutes(step))
        } else {
            format!("{spacing}, but interval_minutes = {}. Give a row at the start of each interval", minutes(step))
        };
        self.error(after, problem)
    }

    /// Advice on two rows for one time, which names a column in which they differ.
    fn to_tell_apart(&self, one: Row<'_>, other: Row<'_>) -> String {
        let used = self.clock.columns();
        let differs = |&column: &usize| {
            one.cell(column) != other.cell(column)
                && !self.sheet.headings[column].is_empty()
                && !self.loads.contains(&column)
                && !used.contains(&column)
        };
        let variety = |&column: &usize| self.sheet.column(column).collect::<indexmap::IndexSet<_>>().len();
        let is_number = |column: usize| Decimal::parse_any(one.cell(column)).is_some();
        let column =
            (0..self.sheet.headings.len()).filter(differs).min_by_key(|column| (variety(column), is_number(*column)));
        let Some(column) = column else { return "Remove one, or tell them apart by a sample or bus column".into() };
        let heading = self.sheet.quoted(column);
        format!(
            "They differ in column {heading}. In [columns.demand], choose one series as in keep = {{ {heading} = {} }}, \
             or write bus = {heading} or sample = {heading}",
            quoted(one.cell(column))
        )
    }

    fn daylight(&self) -> DaylightSaving<'_> {
        DaylightSaving { sheet: self.sheet, clock: self.clock }
    }

    fn row(&self, moment: &Moment) -> Row<'_> {
        self.sheet.row(moment.row)
    }

    fn error(&self, moment: &Moment, problem: String) -> Error {
        self.row(moment).place().error(problem)
    }

    fn warn(&mut self, kind: &'static str, moment: &Moment, message: &str) {
        let place = self.row(moment).place();
        self.warnings.entry(kind).or_insert_with(|| format!("{place}: {message}"));
    }

    /// The moment as the file counts it.
    pub fn shown(&self, moment: &Moment) -> String {
        let date = moment.date.map_or(String::new(), |date| format!("{date} "));
        let step = self.clock.step;
        match self.clock.time {
            Some(time) if time.holds == Holds::HourNumbers && step == HOUR && moment.time % HOUR == 0 => {
                format!("{date}hour {}", moment.time / HOUR + i64::from(time.is_ending))
            }
            Some(time) if time.holds == Holds::IntervalNumbers => {
                format!("{date}interval {}", moment.time / step + i64::from(time.is_ending))
            }
            Some(time) => {
                let ending = if time.holds == Holds::HourNumbers { 0 } else { i64::from(time.is_ending) * step };
                let seconds = (moment.time + ending) / 1000;
                let odd = if seconds % 60 == 0 { String::new() } else { format!(":{:02}", seconds % 60) };
                let hours = seconds / 3600;
                format!("{date}{:02}:{:02}{odd}", if hours > 25 { hours % 24 } else { hours }, seconds / 60 % 60)
            }
            None => format!("interval {}", moment.time / step + 1),
        }
    }
}
