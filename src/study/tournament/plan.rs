//! All that is fixed before the first match, and the numbering of the jobs.

use serde::{Deserialize, Serialize};

use crate::market::Rule;
use crate::model::StrategySpec;
use crate::model::random::{Stream, derive};
use crate::solver::Method;
use crate::study::shortage::ShortagePrice;

/// The entrant in each seat.
pub(super) type Seating = Vec<usize>;

/// The entrant that every gain is measured from.
pub(super) const TRUTHFUL: usize = 0;

/// The format of today's tallies. Those of format 0 lack what consumers bear, shortage days and learners' bids.
pub(super) const TALLY_FORMAT: u32 = 1;

/// What days.csv holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TournamentLog {
    /// No days.csv
    None,
    /// The seated agents, on scored days
    Seats,
    /// Every agent, on scored days
    Agents,
    /// Every agent, on warm-up days too
    All,
}

/// How a strategy must be played.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Needs {
    pub warm_up: bool,
    pub dispatch_per_rule: bool,
    pub repetitions: bool,
}

impl Needs {
    pub fn and(self, other: Self) -> Self {
        Self {
            warm_up: self.warm_up || other.warm_up,
            dispatch_per_rule: self.dispatch_per_rule || other.dispatch_per_rule,
            repetitions: self.repetitions || other.repetitions,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Entrant {
    #[serde(flatten)]
    pub spec: StrategySpec,
    pub needs: Needs,
}

/// Seats and entrants stand in the order of their names, so the order of the flags changes nothing.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct TournamentPlan {
    pub(super) rules: Vec<Rule>,
    pub(super) solver: Method,
    pub(super) seed: u64,
    pub(super) seats: Vec<String>,
    /// Truthful comes first.
    pub(super) entrants: Vec<Entrant>,
    /// The needs of the strategies that the unseated agents keep.
    pub(super) unseated: Needs,
    pub(super) warm_up: u64,
    pub(super) days: u64,
    /// Whether demand, forecasts, a strategy or the sample of matches depends on the seed.
    pub(super) is_random: bool,
    pub(super) demand_samples: u64,
    /// How many sets of rivals each repetition draws. Absent for the full table.
    pub(super) sampled_rivals: Option<usize>,
    /// How many matches each repetition plays.
    pub(super) matches: Vec<usize>,
    /// How many of the last demand samples a search sees just as they would be scored.
    pub(super) searched_samples: u64,
    /// The most market days that `best-response` strategies search for.
    pub(super) search_days: u64,
    /// The searches included.
    pub(super) market_days: u64,
    pub(super) log: TournamentLog,
    #[serde(default)]
    pub(super) shortage: ShortagePrice,
    #[serde(default)]
    pub(super) tally_format: u32,
}

/// One job of a repetition.
pub(super) enum Job {
    /// The path of best replies under this rule.
    BestReplies(usize),
    /// The match at this place in the repetition's list.
    Match(usize),
}

impl TournamentPlan {
    pub(super) fn repetitions(&self) -> usize {
        self.matches.len()
    }

    pub(super) fn has_consumer_cost(&self) -> bool {
        self.tally_format > 0
    }

    /// The paths of best replies in a repetition. Only a sampled design needs them to find where play settles.
    pub(super) fn paths(&self) -> usize {
        self.sampled_rivals.map_or(0, |_| self.rules.len())
    }

    /// The job's repetition, from 0, and its work.
    pub(super) fn job(&self, mut job: usize) -> (usize, Job) {
        let mut repetition = 0;
        while job >= self.paths() + self.matches[repetition] {
            job -= self.paths() + self.matches[repetition];
            repetition += 1;
        }
        (repetition, job.checked_sub(self.paths()).map_or(Job::BestReplies(job), Job::Match))
    }

    /// The first repetition has the study's seed. The others have at most 15 digits, which a spreadsheet keeps.
    pub(super) fn seed_of(&self, repetition: usize) -> u64 {
        if repetition == 0 { self.seed } else { derive(self.seed, Stream::Tournament, &[repetition as u64]) >> 16 }
    }

    pub(super) fn name(&self, entrant: usize) -> &str {
        &self.entrants[entrant].spec.name
    }

    pub(super) fn all_truthful(&self) -> Seating {
        vec![TRUTHFUL; self.seats.len()]
    }

    /// The match's name in the CSV files.
    pub(super) fn lineup(&self, seating: &[usize]) -> String {
        seating.iter().map(|&entrant| self.name(entrant)).collect::<Vec<_>>().join("|")
    }

    /// The match in words.
    pub(super) fn describe(&self, seating: &[usize]) -> String {
        let seats = self.seats.iter().zip(seating).map(|(seat, &entrant)| format!("{seat}: {}", self.name(entrant)));
        seats.collect::<Vec<_>>().join(", ")
    }
}
