//! Means over repetitions with their 95% intervals, even where a figure is no plain mean.
//!
//! Where play settles is a step function of the payoff table, so its error is found by replication. The table is
//! reweighted toward and away from each batch of repetitions, by as much as makes a typical move one standard error,
//! and the figure is worked out again. For a plain mean this gives Student's interval exactly.

use super::plan::TournamentPlan;
use crate::study::Sample;
use crate::study::game::beats;
use crate::study::sample::student_95;

/// Beyond this many, repetitions are pooled into batches. It bounds the memory and the replicates.
const MOST_BATCHES: usize = 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub value: f64,
    /// How far the interval reaches to each side.
    pub margin: Option<f64>,
    pub basis: IntervalBasis,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum IntervalBasis {
    Exact,
    Repetitions,
    /// Something is random, yet the repetitions agree. A rarer event may have gone unseen.
    NoSpread,
    OneRepetition,
}

impl IntervalBasis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Repetitions => "repetitions",
            Self::NoSpread => "no-spread",
            Self::OneRepetition => "one-repetition",
        }
    }
}

impl Estimate {
    pub fn exact(value: f64) -> Self {
        Self { value, margin: Some(0.0), basis: IntervalBasis::Exact }
    }

    /// `sample` has a value for each repetition, worked out from amounts as large as `size`.
    pub fn of(sample: Sample, size: f64, plan: &TournamentPlan) -> Self {
        Self::new(sample.mean, sample.interval().map(|(_, high)| high - sample.mean), size, plan)
    }

    fn new(value: f64, margin: Option<f64>, size: f64, plan: &TournamentPlan) -> Self {
        let basis = match margin {
            _ if !plan.is_random => return Self::exact(value),
            Some(margin) if beats(size + margin, size - margin) => IntervalBasis::Repetitions,
            Some(_) => IntervalBasis::NoSpread,
            None => IntervalBasis::OneRepetition,
        };
        Self { value, margin, basis }
    }

    pub fn low(&self) -> Option<f64> {
        Some(self.value - self.margin?)
    }

    pub fn high(&self) -> Option<f64> {
        Some(self.value + self.margin?)
    }

    pub fn could_be_zero(&self) -> bool {
        self.margin.is_some_and(|margin| self.value.abs() <= margin)
    }
}

/// Repetition `r` belongs to batch `r % batches`.
pub(super) fn batches(repetitions: usize) -> usize {
    repetitions.min(MOST_BATCHES)
}

/// What a repetition of each batch weighs: first in the plain mean, then in each replicate.
pub(super) fn weightings(repetitions: usize) -> Vec<Vec<f64>> {
    let batches = batches(repetitions);
    let even = 1.0 / repetitions as f64;
    let mut weightings = vec![vec![even; batches]];
    for batch in (0..batches).filter(|_| batches > 1) {
        let share = (repetitions - batch).div_ceil(batches) as f64 * even;
        let stretch = batches as f64 / (batches as f64 - 1.0).sqrt();
        for step in [stretch, -stretch] {
            let weight = |other: usize| even * (1.0 + step * (f64::from(u8::from(other == batch)) - share));
            weightings.push((0..batches).map(weight).collect());
        }
    }
    weightings
}

/// One figure under each of the [`weightings`].
#[derive(Debug, Clone)]
pub(super) struct Replicated {
    values: Vec<f64>,
    /// Of the amounts behind it, which bounds its rounding.
    size: f64,
}

impl FromIterator<f64> for Replicated {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        Self { size: values[0].abs(), values }
    }
}

impl Replicated {
    /// The paired difference.
    pub fn less(&self, other: &Self) -> Self {
        let values = self.values.iter().zip(&other.values).map(|(this, that)| this - that).collect();
        Self { values, size: self.size.max(other.size) }
    }

    pub fn estimate(&self, plan: &TournamentPlan) -> Estimate {
        Estimate::new(self.values[0], self.margin(), self.size, plan)
    }

    fn margin(&self) -> Option<f64> {
        let (value, replicates) = self.values.split_first()?;
        let squares: f64 = replicates.iter().map(|replicate| (replicate - value).powi(2)).sum();
        let freedom = (replicates.len() as u64 / 2).checked_sub(1)?;
        Some(student_95(freedom)? * (squares / replicates.len() as f64).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::model::random::{Stream, generator};

    fn mean(values: &[f64], weights: &[f64]) -> f64 {
        values.iter().zip(weights.iter().cycle()).map(|(value, weight)| value * weight).sum()
    }

    #[test]
    fn a_plain_mean_gets_students_interval() {
        let values = [2.0, 4.0, 4.0, 5.0, 10.0];
        let replicated: Replicated = weightings(5).iter().map(|weights| mean(&values, weights)).collect();
        let (_, high) = values.into_iter().collect::<Sample>().interval().unwrap();
        assert!((replicated.values[0] + replicated.margin().unwrap() - high).abs() < 1e-9);
    }

    #[test]
    fn every_weighting_sums_to_one_in_uneven_batches_too() {
        for repetitions in [1, 2, 20, 47] {
            let ones = vec![1.0; repetitions];
            assert!(weightings(repetitions).iter().all(|weights| (mean(&ones, weights) - 1.0).abs() < 1e-12));
        }
    }

    #[test]
    fn the_interval_covers_a_cost_that_jumps_with_a_near_tie() {
        // A seat switches if it gains, which adds 10 to a noisy cost. It does gain, by one standard error.
        let mut rng = generator(1, Stream::Tournament, &[]);
        let weightings = weightings(5);
        let covered = (0..2_000).filter(|_| {
            let mut draw = |mean: f64| [(); 5].map(|()| mean + rng.sample::<f64, _>(StandardNormal));
            let gains = draw(1.0 / 5.0_f64.sqrt());
            let costs = draw(100.0);
            let cost =
                |weights: &Vec<f64>| mean(&costs, weights) + if mean(&gains, weights) > 0.0 { 10.0 } else { 0.0 };
            let replicated: Replicated = weightings.iter().map(cost).collect();
            (replicated.values[0] - 110.0).abs() <= replicated.margin().unwrap()
        });
        let share = covered.count() as f64 / 2_000.0;
        println!("covered: {share}");
        assert!(share > 0.9, "{share}");
    }
}
