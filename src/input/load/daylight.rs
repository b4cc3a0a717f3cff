//! The hours that clocks skip and repeat, in files that give no offset from UTC.

use jiff::civil::Weekday;

use super::clock::{Clock, Moment};
use super::stamp::{DAY, HOUR, date_at};
use crate::input::table::Sheet;

/// Weeks, by month and first day, on whose Sunday clocks change in North America, Europe, Australia or New Zealand.
const CLOCKS_FORWARD: [(i8, i8); 5] = [(3, 8), (3, 25), (4, 1), (9, 24), (10, 1)];
const CLOCKS_BACK: [(i8, i8); 3] = [(4, 1), (10, 25), (11, 1)];

/// The usual marks of a repeated hour's second pass, for a file that begins with that hour.
const SECOND_PASS: [&str; 14] =
    ["y", "dst", "x", "*", "b", "est", "cst", "mst", "pst", "gmt", "wet", "cet", "eet", "aest"];

const SUMMER_ZONES: [&str; 9] = ["edt", "cdt", "mdt", "pdt", "bst", "west", "cest", "eest", "aedt"];

pub(super) struct DaylightSaving<'a> {
    pub sheet: &'a Sheet,
    pub clock: &'a Clock,
}

impl DaylightSaving<'_> {
    /// Sorting interleaves the two passes of a repeated hour. The first is the one marked like the row before the
    /// hour, or else the one listed first.
    pub fn part_repeated_hours(&self, moments: &mut [Moment]) {
        let rows = 2 * (HOUR / self.clock.step).max(1) as usize;
        let mut start = 0;
        while start + rows <= moments.len() {
            let is_twice = |pair: &[Moment]| (pair[0].date, pair[0].time) == (pair[1].date, pair[1].time);
            if !moments[start..start + rows].chunks(2).all(is_twice) {
                start += 1;
                continue;
            }
            let usual = start.checked_sub(1).map(|before| self.mark(&moments[before]));
            let is_second = |mark: String| usual.as_ref().map_or(SECOND_PASS.contains(&&*mark), |usual| mark != *usual);
            let hour = &mut moments[start..start + rows];
            hour.chunks_mut(2).for_each(|pair| pair.sort_by_key(|moment| is_second(self.mark(moment))));
            let passes: Vec<Moment> = hour.iter().step_by(2).chain(hour[1..].iter().step_by(2)).copied().collect();
            hour.copy_from_slice(&passes);
            start += rows;
        }
    }

    /// Whether a clock with no offset skips or repeats an hour here, and the file or the calendar says that it does.
    pub fn is_clock_change(&self, before: &Moment, after: &Moment) -> bool {
        let Some(time) = self.clock.time.filter(|time| !time.is_utc && after.offset.is_none() && after.date.is_some())
        else {
            return false;
        };
        let due = before.local() + self.clock.step;
        let weeks = match after.local() - due {
            HOUR => &CLOCKS_FORWARD[..],
            jump if jump == -HOUR => &CLOCKS_BACK[..],
            _ => return false,
        };
        // Numbered hours and intervals may instead just stop at 23 hours or run on to 25.
        let at_end_of_day = after.time == 0 && before.date != after.date && (time.is_count() || before.time >= DAY);
        let at_night = (HOUR..=4 * HOUR).contains(&due.rem_euclid(DAY));
        let is_marked = at_night && self.mark(before) != self.mark(after);
        let is_the_day = date_at(if at_end_of_day { after.local() - DAY } else { due }).is_some_and(|date| {
            let in_week = |&(month, day): &(i8, i8)| date.month() == month && (day..day + 7).contains(&date.day());
            date.weekday() == Weekday::Sunday && weeks.iter().any(in_week)
        });
        is_marked || (is_the_day && (at_night || at_end_of_day))
    }

    /// Whether the rows' zones go from summer time to standard time, in the night.
    pub fn leaves_summer_time(&self, before: &Moment, after: &Moment) -> bool {
        let is_summer = |moment: &Moment| SUMMER_ZONES.contains(&&*self.mark(moment));
        (HOUR..=4 * HOUR).contains(&after.time)
            && is_summer(before)
            && !is_summer(after)
            && !self.mark(after).is_empty()
    }

    fn mark(&self, moment: &Moment) -> String {
        self.clock.mark(self.sheet.row(moment.row))
    }
}
