//! Pools neighbouring values, so that neither memory nor the page grows with a study's length.

use super::chart::Reading;
use crate::study::words::grouped;

/// A line has a point for each of up to this many days. Beyond that it has `POOLS`.
const MOST_DAYS: u64 = 120;
const POOLS: u64 = 50;

/// Some readings, taken together.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pool {
    count: f64,
    sums: [f64; 4],
    range: Option<(f64, f64)>,
}

impl Pool {
    pub fn add(&mut self, Reading { x, y, low, high }: Reading) {
        self.count += 1.0;
        self.sums.iter_mut().zip([x, y, low, high]).for_each(|(sum, more)| *sum += more);
        self.range = Some(self.range.map_or((low, high), |range| (range.0.min(low), range.1.max(high))));
    }

    /// The mean reading, between the means of the limits.
    pub fn mean(&self) -> Reading {
        let [x, y, low, high] = self.sums.map(|sum| sum / self.count.max(1.0));
        Reading { x, y, low, high }
    }

    /// The mean reading, in the range that holds them all.
    fn spread(&self) -> Reading {
        let (low, high) = self.range.unwrap_or_default();
        Reading { low, high, ..self.mean() }
    }
}

/// A value for each of a run of days, which arrive in order.
#[derive(Debug, Clone)]
pub(super) struct ByDay {
    days_per_pool: u64,
    pools: Vec<Pool>,
}

impl ByDay {
    pub fn new(days: u64) -> Self {
        Self { days_per_pool: if days > MOST_DAYS { days.div_ceil(POOLS) } else { 1 }, pools: Vec::new() }
    }

    pub fn add(&mut self, day: u64, value: f64) {
        if self.pools.last().is_none_or(|pool| pool.count >= self.days_per_pool as f64) {
            self.pools.push(Pool::default());
        }
        self.pools.last_mut().into_iter().for_each(|pool| pool.add(Reading::at(day as f64, value)));
    }

    pub fn readings(&self) -> Vec<Reading> {
        self.pools.iter().map(Pool::spread).collect()
    }

    /// What a caption must say about the pooling.
    pub fn note(&self) -> String {
        if self.days_per_pool == 1 {
            return String::new();
        }
        let days = grouped(self.days_per_pool as f64, 0);
        format!(
            " Each point is the mean of up to {days} days, and the band runs from the lowest of them to the highest."
        )
    }
}

/// The places of the `most` items with the largest sizes, in their first order. Earlier items win ties.
pub(super) fn largest(sizes: impl IntoIterator<Item = f64>, most: usize) -> Vec<usize> {
    let mut ranked: Vec<(usize, f64)> = sizes.into_iter().enumerate().collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut places: Vec<usize> = ranked.into_iter().take(most).map(|(place, _)| place).collect();
    places.sort_unstable();
    places
}

/// What a caption must say where only some of the `things` are drawn.
pub(super) fn shown_note(shown: usize, all: usize, things: &str, which: &str) -> String {
    if shown == all {
        return String::new();
    }
    let these = if shown == 1 { "this is the one".into() } else { format!("these are the {shown}") };
    format!(" Of {} {things}, {these} {which}.", grouped(all as f64, 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooled_days_keep_their_mean_and_a_lone_spike() {
        let mut by_day = ByDay::new(5_000);
        (1..=5_000).for_each(|day| by_day.add(day, if day == 150 { 5_000.0 } else { 0.0 }));
        let readings = by_day.readings();
        assert_eq!(readings.len(), 50);
        assert_eq!(readings[1], Reading { x: 150.5, y: 50.0, low: 0.0, high: 5_000.0 });
    }
}
