//! Which days a search sees, which choose among its finalists, and which score its answer.

use serde::{Deserialize, Serialize};

use crate::model::random::{Stream, derive};
use crate::model::{Scenario, WindowLength};
use crate::study::Lab;

const SEARCH_DAYS: u64 = 20;
/// Where a day is cheap, a search sees up to this many.
const MOST_USUAL_SEARCH_DAYS: u64 = 120;
const SCORE_DAYS: u64 = 60;
/// The offers in the windows of the search's days, and of the most days that one finalist plays.
const SEARCH_OFFERS: u64 = 50_000;
const SELECTION_OFFERS: u64 = 1_500_000;
const SELECTION_DAYS: std::ops::RangeInclusive<u64> = 80..=4_000;

/// Some days of one seed: `count` multiples of `stride`, from `first` times it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Days {
    pub seed: u64,
    pub first: u64,
    pub count: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stride: Option<u64>,
}

impl Days {
    pub const fn in_a_row(seed: u64, first: u64, count: u64) -> Self {
        Self { seed, first, count, stride: None }
    }

    /// The `count` days that come `skipped` days after the first of these.
    pub fn after(self, skipped: u64, count: u64) -> Self {
        Self { first: self.first + skipped, count, ..self }
    }

    pub fn first_few(self, count: u64) -> Self {
        self.after(0, count.min(self.count))
    }

    /// Of the day at `place` among these, from 0.
    pub fn number(self, place: u64) -> u64 {
        (self.first + place) * self.stride.unwrap_or(1)
    }

    pub fn numbers(self) -> impl Iterator<Item = u64> {
        (0..self.count).map(move |place| self.number(place))
    }

    /// The same days, a few at a time.
    pub fn in_parts(self, length: u64) -> impl Iterator<Item = Self> {
        (0..self.count).step_by(length as usize).map(move |done| self.after(done, length.min(self.count - done)))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Calendar {
    pub search: Days,
    /// The most days on which the finalists are compared. Absent where there are none to spare.
    #[serde(default)]
    pub selection: Option<Days>,
    /// Days 1 onwards of the study's seed: the ones that `run` plays.
    pub score: Days,
    /// Whether some scored day is also searched, though they are a sample.
    pub overlaps: bool,
    /// A gain that varies much from day to day may be scored on up to this many.
    #[serde(default)]
    pub most_scored: u64,
}

/// The counts of days that the user gave.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DayCounts {
    pub score: Option<u64>,
    pub search: Option<u64>,
}

impl Calendar {
    /// Where nothing is random and the load samples are few, search and score share all of them.
    pub fn new(is_random: bool, lab: &Lab, given: DayCounts) -> Self {
        let samples = lab.scenario.demand.samples.len() as u64;
        let whole = if samples == 1 { 1 } else { given.score.unwrap_or(samples) };
        if !is_random && (samples == 1 || samples <= SEARCH_DAYS && whole % samples == 0 && given.search.is_none()) {
            let all = Days::in_a_row(lab.seed, 1, samples);
            return Self { search: all, selection: None, score: all, overlaps: false, most_scored: samples };
        }
        let offers = offers_per_day(&lab.scenario);
        let available = if is_random { u64::MAX } else { samples };
        let usual =
            if is_random { (SEARCH_OFFERS / offers).clamp(SEARCH_DAYS, MOST_USUAL_SEARCH_DAYS) } else { SEARCH_DAYS };
        let search = given.search.unwrap_or(usual.min(available.div_ceil(3)));
        let score = given.score.unwrap_or(SCORE_DAYS.min(available.saturating_sub(search)).max(2));
        let affordable = (SELECTION_OFFERS / offers).clamp(*SELECTION_DAYS.start(), *SELECTION_DAYS.end());
        let selection = affordable.max(4 * search).min(available.saturating_sub(score + search));
        // Neighbouring samples share a season. Days that are random anyway can skip about, unless a rival learns.
        let remembers = lab.outline(&lab.strategies()).is_ok_and(|lineups| lineups[0].remembers);
        let stride = Some(spreading_stride(samples)).filter(|&stride| stride > 1 && is_random && !remembers);
        let searched = Days { seed: derive(lab.seed, Stream::Training, &[]), first: score + 1, count: search, stride };
        Self {
            search: searched,
            selection: (selection >= 4).then_some(searched.after(search, selection)),
            score: Days::in_a_row(lab.seed, 1, score),
            overlaps: score + search > available,
            most_scored: if is_random && given.score.is_none() && affordable >= 4 * score { affordable } else { score },
        }
    }

    /// One set of days to search and score on, and whether they are all that there are.
    pub fn one_set(is_random: bool, lab: &Lab, count: u64) -> (Days, bool) {
        let samples = lab.scenario.demand.samples.len() as u64;
        let count = if is_random { count } else { count.min(samples) };
        (Days::in_a_row(lab.seed, 1, count), !is_random && count == samples)
    }

    /// The most days that an inquiry plays with a search of `budget` bids in each of its `views`.
    pub fn most_days(&self, budget: u64, views: u64) -> u64 {
        // The survey's half of the budget is shared, and the further aims add about as much again.
        let searched = (budget / 2 + budget * views) * self.search.count;
        let selected = self.selection.map_or(0, |days| 8 * views * days.count);
        searched + selected + (6 + 4 * views) * self.most_scored.max(self.score.count)
    }

    /// Whether the scored days are all that there are, so that a gain has no sampling error.
    pub fn is_exact(&self) -> bool {
        self.search == self.score
    }
}

/// A step that visits every sample in turn, and spreads any few visits evenly: the golden section's, made coprime.
fn spreading_stride(samples: u64) -> u64 {
    let is_coprime =
        |&stride: &u64| (2..=stride).all(|factor| !stride.is_multiple_of(factor) || !samples.is_multiple_of(factor));
    ((0.382 * samples as f64).round() as u64..samples).find(is_coprime).unwrap_or(1)
}

/// The offers in all of a day's windows, which is the measure of how long the day takes.
pub(crate) fn offers_per_day(scenario: &Scenario) -> u64 {
    let window = match scenario.market.window {
        WindowLength::Rolling(length) => length,
        WindowLength::OneShot => 2,
    };
    ((scenario.generators.len() + scenario.network.buses.len()) * scenario.market.intervals * window).max(1) as u64
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn spread_days_meet_every_season_soon_and_every_sample_in_time() {
        for samples in [12, 90, 365] {
            let days = Days { seed: 1, first: 61, count: samples, stride: Some(spreading_stride(samples)) };
            let visits: Vec<u64> = days.in_parts(7).flat_map(Days::numbers).map(|day| day % samples).collect();
            assert_eq!(visits.iter().collect::<BTreeSet<_>>().len() as u64, samples);
            let seasons: BTreeSet<u64> = visits[..8].iter().map(|sample| 4 * sample / samples).collect();
            assert_eq!(seasons.len(), 4, "{samples}: {visits:?}");
        }
    }
}
