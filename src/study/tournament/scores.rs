//! From the matches' outcomes to gains, intervals and ranks.

use std::collections::BTreeMap;

use super::design::Trial;
use super::learning::Progress;
use super::plan::{Seating, TRUTHFUL, TournamentPlan};
use super::play::{MarketMeans, Outcome, Tally, Walk};
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::study::Sample;
use crate::study::game::beats;

/// Everything measured under one rule. Each value in a [`Sample`] is one repetition's.
pub(super) struct Scores<'a> {
    pub plan: &'a TournamentPlan,
    pub rule: Rule,
    /// By entrant, then by seat.
    pub seats: Vec<Vec<SeatScore>>,
    /// By entrant, then by repetition: the mean over the seats.
    pub gains: Vec<Vec<f64>>,
    pub matches: BTreeMap<Seating, MatchScore>,
    /// By entrant.
    pub progress: Vec<Progress>,
    pub walks: Vec<Walk>,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SeatScore {
    pub gain: Sample,
    /// Against truthful rivals.
    pub gain_alone: Sample,
    pub profit: Sample,
}

pub(super) struct MatchScore {
    /// By seat.
    pub profits: Vec<Sample>,
    /// By seat, from the repetitions that also played truthful there against the same rivals.
    pub gains: Vec<Sample>,
    sum: MarketMeans,
}

impl MatchScore {
    pub fn repetitions(&self) -> u64 {
        self.profits[0].count
    }

    pub fn market(&self) -> MarketMeans {
        let mut mean = MarketMeans::default();
        mean.add(&self.sum, 1.0 / self.repetitions() as f64);
        mean
    }
}

/// One line of the leaderboard.
pub(super) struct Standing {
    pub rank: usize,
    pub entrant: usize,
    pub gain: Sample,
    pub gain_alone: f64,
    pub profit: f64,
}

/// The places of `values` from the highest down, each with its rank. Ties share the best rank and keep their order.
pub(super) fn ranked(values: &[f64], is_above: impl Fn(f64, f64) -> bool) -> Vec<(usize, usize)> {
    let mut falling = values.to_vec();
    falling.sort_by(|a, b| b.total_cmp(a));
    let rank = |value: f64| 1 + falling.partition_point(|&other| is_above(other, value));
    let mut order: Vec<(usize, usize)> = values.iter().enumerate().map(|(at, &value)| (rank(value), at)).collect();
    order.sort_unstable();
    order
}

impl<'a> Scores<'a> {
    pub fn by_rule(plan: &'a TournamentPlan, tallies: &mut dyn Iterator<Item = Tally>) -> Result<Vec<Self>> {
        let mut all: Vec<Self> = plan.rules.iter().map(|&rule| Self::new(plan, rule)).collect();
        let unsound = || Error::failure("the jobs' tallies do not fit the tournament's plan");
        for repetition in 0..plan.repetitions() {
            for scores in &mut all[..plan.walks()] {
                let Some(Tally::Walk(walk)) = tallies.next() else { return Err(unsound()) };
                scores.walks.push(walk);
            }
            let mut played = vec![BTreeMap::new(); all.len()];
            for seating in plan.seatings(repetition) {
                let Some(Tally::Match(outcomes)) = tallies.next() else { return Err(unsound()) };
                played
                    .iter_mut()
                    .zip(outcomes)
                    .for_each(|(played, outcome)| drop(played.insert(seating.clone(), outcome)));
            }
            let trials = plan.trials(repetition);
            for (scores, played) in all.iter_mut().zip(&played) {
                scores.add_matches(played);
                scores.add_trials(&trials, played);
            }
        }
        Ok(all)
    }

    fn new(plan: &'a TournamentPlan, rule: Rule) -> Self {
        let entrants = plan.entrants.len();
        Self {
            plan,
            rule,
            seats: vec![vec![SeatScore::default(); plan.seats.len()]; entrants],
            gains: vec![Vec::new(); entrants],
            matches: BTreeMap::new(),
            progress: vec![Progress::default(); entrants],
            walks: Vec::new(),
        }
    }

    fn add_matches(&mut self, played: &BTreeMap<Seating, Outcome>) {
        for (seating, outcome) in played {
            let blank = || vec![Sample::default(); seating.len()];
            let unplayed = || MatchScore { profits: blank(), gains: blank(), sum: MarketMeans::default() };
            let score = self.matches.entry(seating.clone()).or_insert_with(unplayed);
            score.sum.add(&outcome.market, 1.0);
            for (seat, &profit) in outcome.profits.iter().enumerate() {
                score.profits[seat].add(profit);
                if let Some(baseline) = played.get(&Trial { seat, seating: seating.clone() }.with(TRUTHFUL)) {
                    score.gains[seat].add(profit - baseline.profits[seat]);
                }
            }
            outcome.curves.iter().for_each(|curve| self.progress[seating[curve.seat]].add(curve));
        }
    }

    fn add_trials(&mut self, trials: &[Trial], played: &BTreeMap<Seating, Outcome>) {
        let profit = |trial: &Trial, entrant: usize| played[&trial.with(entrant)].profits[trial.seat];
        for (entrant, (seats, gains)) in self.seats.iter_mut().zip(&mut self.gains).enumerate() {
            let gain = |trial: &Trial| profit(trial, entrant) - profit(trial, TRUTHFUL);
            let mut overall = Sample::default();
            for (score, alone) in seats.iter_mut().zip(self.plan.trials_alone()) {
                let here = || trials.iter().filter(|trial| trial.seat == alone.seat);
                let mean_gain = here().map(gain).collect::<Sample>().mean;
                overall.add(mean_gain);
                score.gain.add(mean_gain);
                score.gain_alone.add(gain(&alone));
                score.profit.add(here().map(|trial| profit(trial, entrant)).collect::<Sample>().mean);
            }
            gains.push(overall.mean);
        }
    }

    pub fn truthful_market(&self) -> MarketMeans {
        self.matches[&self.plan.all_truthful()].market()
    }

    /// Whether one gain is above another by more than the rounding of the profits that they came from.
    fn is_above(&self) -> impl Fn(f64, f64) -> bool + use<> {
        let size = self.seats[TRUTHFUL].iter().map(|seat| seat.profit.mean.abs()).fold(0.0, f64::max);
        move |gain, other| beats(size + gain, size + other)
    }

    pub fn leaderboard(&self) -> Vec<Standing> {
        let gains: Vec<Sample> = self.gains.iter().map(|gains| gains.iter().copied().collect()).collect();
        let standing = |(rank, entrant): (usize, usize)| {
            let mean = |of: fn(&SeatScore) -> f64| self.seats[entrant].iter().map(of).collect::<Sample>().mean;
            let (gain_alone, profit) = (mean(|seat| seat.gain_alone.mean), mean(|seat| seat.profit.mean));
            Standing { rank, entrant, gain: gains[entrant], gain_alone, profit }
        };
        let means: Vec<f64> = gains.iter().map(|gain| gain.mean).collect();
        ranked(&means, self.is_above()).into_iter().map(standing).collect()
    }

    /// The entrant that gains most in `seat` against truthful rivals, and that gain.
    pub fn best_reply(&self, seat: usize) -> (usize, Sample) {
        let profits: Vec<f64> = (0..self.seats.len())
            .map(|entrant| {
                self.matches[&Trial { seat, seating: self.plan.all_truthful() }.with(entrant)].profits[seat].mean
            })
            .collect();
        let (_, best) = ranked(&profits, beats)[0];
        (best, self.seats[best][seat].gain_alone)
    }

    /// The 95% interval of one of `entrant`'s gains, and what it rests on.
    pub fn interval(&self, entrant: usize, gain: Sample) -> (Option<(f64, f64)>, Basis) {
        match gain.interval() {
            _ if entrant == TRUTHFUL || !self.plan.is_random => (Some((gain.mean, gain.mean)), Basis::Exact),
            Some((low, high)) if self.is_above()(high, low) => (Some((low, high)), Basis::Repetitions),
            Some(interval) => (Some(interval), Basis::NoSpread),
            None => (None, Basis::OneRepetition),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Exact,
    Repetitions,
    /// Something is random, yet the repetitions agree. A rarer event may have gone unseen.
    NoSpread,
    OneRepetition,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Repetitions => "repetitions",
            Self::NoSpread => "no-spread",
            Self::OneRepetition => "one-repetition",
        }
    }
}
