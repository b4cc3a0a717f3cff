//! Which matches are played, and what they cost in market days.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;

use super::plan::{Needs, Seating, TRUTHFUL, TournamentPlan};
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::random::{Stream, generator};
use crate::study::game::choices;
use crate::study::words::{counted, grouped};

/// The most matches in a full table, or in all of a sample's repetitions. It bounds the memory.
const MAX_MATCHES: usize = 300_000;
/// How many turns each seat gets in a path of best replies.
pub(super) const REPLY_ROUNDS: usize = 3;

/// One seat and its rivals. Every entrant takes the seat in turn.
#[derive(Debug, Clone)]
pub(super) struct Rivals {
    pub seat: usize,
    pub seating: Seating,
}

impl Rivals {
    pub fn with(&self, entrant: usize) -> Seating {
        let mut seating = self.seating.clone();
        seating[self.seat] = entrant;
        seating
    }

    fn in_each_seat(seating: Seating) -> impl Iterator<Item = Self> {
        (0..seating.len()).map(move |seat| Self { seat, seating: seating.clone() })
    }
}

impl TournamentPlan {
    /// Takes the full table if it fits the `budget`, and otherwise the largest sample that does.
    pub(super) fn fit(&mut self, repetitions: usize, budget: u64) -> Result<()> {
        let full_repetitions = if self.is_random { repetitions } else { 1 };
        let full = self.table_size().map(|size| (size, self.in_all(self.cost(self.table()), full_repetitions)));
        if let Some((size, cost)) = full.filter(|&(_, cost)| cost <= budget) {
            (self.matches, self.market_days) = (vec![size; full_repetitions], cost);
            return Ok(());
        }
        let seats = self.seats.len();
        let entrants = self.entrants.len();
        let too_many = repetitions.saturating_mul(seats * entrants) > MAX_MATCHES / 2;
        let sample = if too_many { Err(None) } else { self.fit_sample(repetitions, budget).map_err(Some) };
        sample.map_err(|sample| {
            let shrink = "ask for fewer seats, entrants, days or repetitions";
            let Some(least) = sample.into_iter().chain(full.map(|(_, cost)| cost)).min() else {
                return Error::input(format!("even a sample would have over {MAX_MATCHES} matches, so {shrink}"));
            };
            let full = full.map_or(String::new(), |(_, cost)| format!(", and {} in full", grouped(cost as f64, 0)));
            Error::input(format!(
                "--budget is {}, but this tournament needs at least {}{full}. Use --budget {least}, or {shrink}",
                counted(budget, "market day"),
                grouped(least as f64, 0)
            ))
        })
    }

    /// Adds sets of rivals while they fit. Fails with the cost of the smallest sample.
    fn fit_sample(&mut self, repetitions: usize, budget: u64) -> Result<(), u64> {
        let mut played = vec![self.matches_of(self.truthful_rivals()); repetitions];
        let mut cost =
            self.in_all(self.cost(played[0].iter().cloned()).saturating_add(self.cost_of_paths()), repetitions);
        let mut draws: Vec<_> = (0..repetitions).map(|repetition| self.draws(repetition)).collect();
        let mut sizes: Vec<(Vec<usize>, u64)> = Vec::new();
        loop {
            for (played, draws) in played.iter_mut().zip(&mut draws) {
                let drawn = self.matches_of(draws.take(1).flat_map(Rivals::in_each_seat));
                cost = cost.saturating_add(self.cost(drawn.into_iter().filter(|new| played.insert(new.clone()))));
            }
            if cost > budget || played.iter().map(BTreeSet::len).sum::<usize>() > MAX_MATCHES {
                break;
            }
            sizes.push((played.iter().map(BTreeSet::len).collect(), cost));
        }
        drop(draws);
        // Whole blocks are exactly balanced.
        let entrants = self.entrants.len();
        sizes.truncate((sizes.len() / entrants).max(1) * entrants);
        self.sampled_rivals = Some(sizes.len());
        (self.matches, self.market_days) = sizes.pop().ok_or(cost)?;
        self.is_random = true;
        Ok(())
    }

    fn table_size(&self) -> Option<usize> {
        self.entrants.len().checked_pow(self.seats.len() as u32).filter(|&size| size <= MAX_MATCHES)
    }

    fn table(&self) -> impl Iterator<Item = Seating> {
        (0..self.table_size().unwrap_or(0)).map(|profile| choices(profile, self.seats.len(), self.entrants.len()))
    }

    /// Endless random seatings. In each block of as many as there are entrants, every seat sees every entrant once.
    fn draws(&self, repetition: usize) -> impl Iterator<Item = Seating> + use<> {
        let mut rng = generator(self.seed_of(repetition), Stream::Tournament, &[]);
        let entrants = self.entrants.len();
        let mut orders = vec![(0..entrants).collect::<Vec<_>>(); self.seats.len()];
        (0..entrants).cycle().map(move |row| {
            if row == 0 {
                orders.iter_mut().for_each(|order| order.shuffle(&mut rng));
            }
            orders.iter().map(|order| order[row]).collect()
        })
    }

    /// The sets of rivals that a repetition's gains are the mean over.
    pub(super) fn rivals(&self, repetition: usize) -> Vec<Rivals> {
        match self.sampled_rivals {
            Some(count) => self.draws(repetition).take(count).flat_map(Rivals::in_each_seat).collect(),
            None => {
                let all = self.table().flat_map(Rivals::in_each_seat);
                all.filter(|rivals| rivals.seating[rivals.seat] == TRUTHFUL).collect()
            }
        }
    }

    /// Each seat against truthful rivals. Every design plays these.
    pub(super) fn truthful_rivals(&self) -> impl Iterator<Item = Rivals> {
        Rivals::in_each_seat(self.all_truthful())
    }

    fn matches_of(&self, sets: impl Iterator<Item = Rivals>) -> BTreeSet<Seating> {
        sets.flat_map(|rivals| (0..self.entrants.len()).map(move |entrant| rivals.with(entrant))).collect()
    }

    /// A repetition's matches, each once, in rising order.
    pub(super) fn seatings(&self, repetition: usize) -> Vec<Seating> {
        match self.sampled_rivals {
            Some(_) => self.matches_of(self.truthful_rivals().chain(self.rivals(repetition))).into_iter().collect(),
            None => self.table().collect(),
        }
    }

    pub(super) fn needs(&self, entrants: impl IntoIterator<Item = usize>) -> Needs {
        entrants.into_iter().fold(self.unseated, |needs, entrant| needs.and(self.entrants[entrant].needs))
    }

    /// The all-truthful match plays the warm-up too, as the baseline of the learning curves.
    pub(super) fn first_day(&self, seating: &[usize]) -> u64 {
        let is_baseline = seating.iter().all(|&entrant| entrant == TRUTHFUL);
        if is_baseline || self.needs(seating.iter().copied()).warm_up { 1 } else { self.warm_up + 1 }
    }

    pub(super) fn last_day(&self) -> u64 {
        self.warm_up + self.days
    }

    fn cost(&self, seatings: impl Iterator<Item = Seating>) -> u64 {
        let shared = Rule::by_dispatch(&self.rules).len();
        let cost = |seating: Seating| {
            let is_split = self.needs(seating.iter().copied()).dispatch_per_rule;
            (self.last_day() + 1 - self.first_day(&seating)) * if is_split { self.rules.len() } else { shared } as u64
        };
        seatings.map(cost).fold(0, u64::saturating_add)
    }

    /// Repetitions of one `cost`, and the searches that they share.
    fn in_all(&self, cost: u64, repetitions: usize) -> u64 {
        cost.saturating_mul(repetitions as u64).saturating_add(self.search_days)
    }

    /// The most that one repetition's paths of best replies can take.
    fn cost_of_paths(&self) -> u64 {
        let matches = 1 + REPLY_ROUNDS * self.seats.len() * (self.entrants.len() - 1);
        ((matches * self.rules.len()) as u64).saturating_mul(self.last_day())
    }
}
