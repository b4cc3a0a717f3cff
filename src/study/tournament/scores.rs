//! From the matches' results to gains and ranks.

use std::collections::BTreeMap;

use super::design::Rivals;
use super::estimate::{Estimate, batches};
use super::learners::LearnerScore;
use super::learning::MeanCurve;
use super::plan::{Seating, TRUTHFUL, TournamentPlan};
use super::tally::{MarketMeans, MatchResult, ReplyPath, Tally};
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::study::Sample;
use crate::study::game::beats;

/// One repetition's matches under one rule.
type RepetitionResults = BTreeMap<Seating, MatchResult>;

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
    pub curves: Vec<MeanCurve>,
    /// By repetition, in a sampled design.
    pub paths: Vec<ReplyPath>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct SeatScore {
    pub gain: Sample,
    /// Against truthful rivals.
    pub gain_alone: Sample,
    /// The part of `gain` that falls on days with a shortage.
    pub gain_on_shortage_days: Sample,
    pub profit: Sample,
    pub learner: LearnerScore,
}

pub(super) struct MatchScore {
    /// By seat.
    pub profits: Vec<Sample>,
    /// By seat, from the repetitions that also played truthful there against the same rivals.
    pub gains: Vec<Sample>,
    by_batch: BTreeMap<usize, BatchSums>,
}

/// Sums over the repetitions of one batch.
#[derive(Default)]
struct BatchSums {
    profits: Vec<f64>,
    market: MarketMeans,
}

impl MatchScore {
    pub fn repetitions(&self) -> u64 {
        self.profits[0].count
    }

    /// The mean over the repetitions that played it.
    pub fn market(&self) -> MarketMeans {
        let mut mean = MarketMeans::default();
        self.by_batch.values().for_each(|sums| mean.add(&sums.market, 1.0 / self.repetitions() as f64));
        mean
    }

    /// For a match that every repetition played. `weights` is by batch.
    pub fn weighted_market(&self, weights: &[f64]) -> MarketMeans {
        let mut mean = MarketMeans::default();
        self.by_batch.iter().for_each(|(&batch, sums)| mean.add(&sums.market, weights[batch]));
        mean
    }

    /// Likewise, by seat.
    pub fn weighted_profits(&self, weights: &[f64]) -> impl Iterator<Item = f64> {
        let profit = move |seat| self.by_batch.iter().map(|(&batch, sums)| weights[batch] * sums.profits[seat]).sum();
        (0..self.profits.len()).map(move |seat: usize| profit(seat))
    }
}

/// One line of the leaderboard.
pub(super) struct RankedEntrant {
    pub rank: usize,
    pub entrant: usize,
    pub gain: Estimate,
    pub gain_alone: f64,
    pub gain_on_shortage_days: f64,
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
            for scores in &mut all[..plan.paths()] {
                let Some(Tally::BestReplies(path)) = tallies.next() else { return Err(unsound()) };
                scores.paths.push(path);
            }
            let mut played = vec![RepetitionResults::new(); all.len()];
            for seating in plan.seatings(repetition) {
                let Some(Tally::Match(results)) = tallies.next() else { return Err(unsound()) };
                for (played, result) in played.iter_mut().zip(results) {
                    played.insert(seating.clone(), result);
                }
            }
            let rivals = plan.rivals(repetition);
            for (scores, played) in all.iter_mut().zip(&played) {
                scores.add_matches(played, repetition % batches(plan.repetitions()));
                scores.add_gains(played, &rivals);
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
            curves: vec![MeanCurve::default(); entrants],
            paths: Vec::new(),
        }
    }

    fn add_matches(&mut self, played: &RepetitionResults, batch: usize) {
        let truthful = &played[&self.plan.all_truthful()];
        if let Some(path) = self.paths.last_mut() {
            path.market.excess_on_shortage_days = path.shortage_days.above(truthful).consumer_cost;
        }
        for (seating, result) in played {
            let blank = || vec![Sample::default(); seating.len()];
            let unplayed = || MatchScore { profits: blank(), gains: blank(), by_batch: BTreeMap::new() };
            let score = self.matches.entry(seating.clone()).or_insert_with(unplayed);
            let sums = score.by_batch.entry(batch).or_default();
            let excess_on_shortage_days = result.shortage_days.above(truthful).consumer_cost;
            sums.market.add(&MarketMeans { excess_on_shortage_days, ..result.market }, 1.0);
            sums.profits.resize(seating.len(), 0.0);
            for (seat, &profit) in result.profits.iter().enumerate() {
                sums.profits[seat] += profit;
                score.profits[seat].add(profit);
                if let Some(baseline) = played.get(&Rivals { seat, seating: seating.clone() }.with(TRUTHFUL)) {
                    score.gains[seat].add(profit - baseline.profits[seat]);
                }
            }
            result.curves.iter().for_each(|curve| self.curves[seating[curve.seat]].add(curve));
            result.learners.iter().for_each(|play| self.seats[seating[play.seat]][play.seat].learner.add(play));
        }
    }

    fn add_gains(&mut self, played: &RepetitionResults, sets: &[Rivals]) {
        let truthful = &played[&self.plan.all_truthful()];
        let profit = |rivals: &Rivals, entrant: usize| played[&rivals.with(entrant)].profits[rivals.seat];
        let in_shortage = |rivals: &Rivals, entrant: usize| {
            played[&rivals.with(entrant)].shortage_days.above(truthful).profit(rivals.seat)
        };
        for (entrant, (seats, gains)) in self.seats.iter_mut().zip(&mut self.gains).enumerate() {
            let gain = |rivals: &Rivals| profit(rivals, entrant) - profit(rivals, TRUTHFUL);
            let mut overall = Sample::default();
            for (score, alone) in seats.iter_mut().zip(self.plan.truthful_rivals()) {
                let mean = |measure: &dyn Fn(&Rivals) -> f64| {
                    sets.iter().filter(|rivals| rivals.seat == alone.seat).map(measure).collect::<Sample>().mean
                };
                overall.add(mean(&gain));
                score.gain.add(mean(&gain));
                score.gain_alone.add(gain(&alone));
                score.gain_on_shortage_days.add(mean(&|set| in_shortage(set, entrant) - in_shortage(set, TRUTHFUL)));
                score.profit.add(mean(&|set| profit(set, entrant)));
            }
            gains.push(overall.mean);
        }
    }

    pub fn all_truthful(&self) -> &MatchScore {
        &self.matches[&self.plan.all_truthful()]
    }

    /// The size of the profits that gains come from, which bounds their rounding.
    pub fn profit_size(&self) -> f64 {
        self.seats[TRUTHFUL].iter().map(|seat| seat.profit.mean.abs()).fold(0.0, f64::max)
    }

    pub fn leaderboard(&self) -> Vec<RankedEntrant> {
        let gains: Vec<Sample> = self.gains.iter().map(|gains| gains.iter().copied().collect()).collect();
        let line = |(rank, entrant): (usize, usize)| {
            let mean = |of: fn(&SeatScore) -> f64| self.seats[entrant].iter().map(of).collect::<Sample>().mean;
            RankedEntrant {
                rank,
                entrant,
                gain: self.estimate(entrant, gains[entrant]),
                gain_alone: mean(|seat| seat.gain_alone.mean),
                gain_on_shortage_days: mean(|seat| seat.gain_on_shortage_days.mean),
                profit: mean(|seat| seat.profit.mean),
            }
        };
        let means: Vec<f64> = gains.iter().map(|gain| gain.mean).collect();
        let size = self.profit_size();
        ranked(&means, |gain, other| beats(size + gain, size + other)).into_iter().map(line).collect()
    }

    /// The entrant that gains most in `seat` against truthful rivals, and that gain.
    pub fn best_reply(&self, seat: usize) -> (usize, Estimate) {
        let rivals = Rivals { seat, seating: self.plan.all_truthful() };
        let profits: Vec<f64> =
            (0..self.seats.len()).map(|entrant| self.matches[&rivals.with(entrant)].profits[seat].mean).collect();
        let (_, best) = ranked(&profits, beats)[0];
        (best, self.estimate(best, self.seats[best][seat].gain_alone))
    }

    /// One of `entrant`'s gains, with its interval.
    pub fn estimate(&self, entrant: usize, gain: Sample) -> Estimate {
        if entrant == TRUTHFUL { Estimate::exact(gain.mean) } else { Estimate::of(gain, self.profit_size(), self.plan) }
    }
}
