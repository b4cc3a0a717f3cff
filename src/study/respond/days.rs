//! Which days a search sees, and which days score its answer.

use serde::{Deserialize, Serialize};

use crate::model::random::{Stream, derive};
use crate::study::Lab;

const SEARCH_DAYS: u64 = 20;
const ONE_SET_DAYS: u64 = 10;
const SCORE_DAYS: u64 = 60;

/// A run of days of one seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Days {
    pub seed: u64,
    pub first: u64,
    pub count: u64,
}

impl Days {
    pub fn numbers(self) -> std::ops::Range<u64> {
        self.first..self.first + self.count
    }

    /// The same days, a few at a time.
    pub fn in_parts(self, length: u64) -> impl Iterator<Item = Self> {
        let end = self.numbers().end;
        self.numbers().step_by(length as usize).map(move |first| Self { first, count: length.min(end - first), ..self })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Calendar {
    pub search: Days,
    /// Days 1 onwards of the study's seed: the ones that `run` plays.
    pub score: Days,
    /// Whether some scored day is also searched, though they are a sample.
    pub overlaps: bool,
}

impl Calendar {
    /// Where nothing is random and the load samples are few, search and score share all of them.
    /// `score` and `search` are the counts of days, where the user gave them.
    pub fn new(is_random: bool, lab: &Lab, (score, search): (Option<u64>, Option<u64>)) -> Self {
        let (samples, seed) = (lab.scenario.demand.samples.len() as u64, lab.seed);
        let whole = if samples == 1 { 1 } else { score.unwrap_or(samples) };
        if !is_random && (samples == 1 || samples <= SEARCH_DAYS && whole % samples == 0 && search.is_none()) {
            let all = Days { seed, first: 1, count: samples };
            return Self { search: all, score: all, overlaps: false };
        }
        let available = if is_random { u64::MAX } else { samples };
        let search = search.unwrap_or(SEARCH_DAYS.min(available.div_ceil(3)));
        let score = score.unwrap_or(SCORE_DAYS.min(available.saturating_sub(search)).max(2));
        Self {
            search: Days { seed: derive(seed, Stream::Training, &[]), first: score + 1, count: search },
            score: Days { seed, first: 1, count: score },
            overlaps: score + search > available,
        }
    }

    /// One set of days to search and score on, and whether they are all that there are.
    pub fn one_set(is_random: bool, lab: &Lab, count: Option<u64>) -> (Days, bool) {
        let samples = lab.scenario.demand.samples.len() as u64;
        let count = match is_random {
            true => count.unwrap_or(ONE_SET_DAYS),
            false => count.unwrap_or(ONE_SET_DAYS).min(samples),
        };
        (Days { seed: lab.seed, first: 1, count }, !is_random && count == samples)
    }

    /// Whether the scored days are all that there are, so that a gain has no sampling error.
    pub fn is_exact(&self) -> bool {
        self.search == self.score
    }
}
