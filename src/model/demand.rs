//! Demand, its noise and the operator's forecasts of it.

use rand::Rng;
use rand_distr::StandardNormal;
use serde::Serialize;

use super::IntervalId;

/// Demand at every bus in every interval of one day, look-ahead included.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Profile {
    pub buses: usize,
    /// Interval by interval: bus `b` in interval `t` is at `t * buses + b`.
    pub mw: Vec<f64>,
}

impl Profile {
    pub fn intervals(&self) -> usize {
        self.mw.len() / self.buses
    }

    #[inline]
    pub fn at(&self, interval: IntervalId) -> &[f64] {
        &self.mw[interval.index() * self.buses..][..self.buses]
    }

    /// The demand of `length` intervals from `first` on.
    pub fn span(&self, first: IntervalId, length: usize) -> &[f64] {
        &self.mw[first.index() * self.buses..][..length * self.buses]
    }

    /// The same shares among the buses, of other totals.
    pub fn with_totals(&self, totals: &[f64]) -> Self {
        let mut mw = Vec::with_capacity(self.mw.len());
        self.mw.chunks(self.buses).zip(totals).for_each(|(shape, &total)| spread(total, shape, &mut mw));
        Self { buses: self.buses, mw }
    }

    pub fn total(&self, interval: IntervalId) -> f64 {
        self.at(interval).iter().sum()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Demand {
    /// Never empty. Each covers at least the settled intervals, and may look further ahead.
    pub samples: Vec<Profile>,
    pub noise: f64,
}

impl Demand {
    /// Which sample `day` plays. Days count from 1, and samples here from 0.
    pub fn sample_of(&self, day: u64) -> usize {
        (day.saturating_sub(1) % self.samples.len() as u64) as usize
    }

    /// The public profile of `day`.
    pub fn profile(&self, day: u64) -> &Profile {
        &self.samples[self.sample_of(day)]
    }

    /// Draws the actual demand of `day` into `actual`.
    pub fn draw(&self, day: u64, rng: &mut impl Rng, actual: &mut Profile) {
        let profile = self.profile(day);
        actual.buses = profile.buses;
        actual.mw.clear();
        for buses in profile.mw.chunks(profile.buses) {
            let factor = if self.noise > 0.0 { 1.0 + self.noise * rng.sample::<f64, _>(StandardNormal) } else { 1.0 };
            actual.mw.extend(buses.iter().map(|&mw| floored(mw * factor, mw)));
        }
    }
}

/// One day's demand, before and after its noise.
#[derive(Clone, Copy)]
pub(crate) struct DayDemand<'a> {
    pub profile: &'a Profile,
    pub actual: &'a Profile,
}

/// How the operator's view of later intervals errs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Forecast {
    /// A random walk with this relative step. Zero is a perfect forecast.
    Sigma(f64),
    /// Row `t` holds the system totals forecast at `t` for `t + 1`, `t + 2`, ... It covers every window.
    Table(Vec<Vec<f64>>),
}

impl Forecast {
    pub const PERFECT: Self = Self::Sigma(0.0);

    /// Fills `view` with the demand seen at `now`: the actual one, then `length − 1` forecasts.
    pub fn look_ahead(
        &self,
        DayDemand { profile, actual }: DayDemand<'_>,
        now: IntervalId,
        length: usize,
        rng: &mut impl Rng,
        view: &mut Vec<f64>,
    ) {
        view.clear();
        view.extend_from_slice(actual.at(now));
        let mut walk = 0.0;
        for ahead in 1..length {
            let (shape, truth) = (profile.at(now + ahead), actual.at(now + ahead));
            match self {
                Self::Sigma(sigma) => {
                    if *sigma > 0.0 {
                        walk += rng.sample::<f64, _>(StandardNormal);
                    }
                    let factor = 1.0 + sigma * walk;
                    view.extend(truth.iter().zip(shape).map(|(&mw, &shape)| floored(mw * factor, shape)));
                }
                Self::Table(rows) => match rows.get(now.index()).and_then(|row| row.get(ahead - 1)) {
                    Some(&total) => spread(total, shape, view),
                    // Only `frp` looks past a window that the table covers.
                    None => view.extend_from_slice(truth),
                },
            }
        }
    }
}

fn floored(mw: f64, profile_mw: f64) -> f64 {
    if profile_mw > 0.0 { mw.max(0.0) } else { mw }
}

/// Shares `total` among the buses as `shape` does, or evenly where the shape sums to nothing.
fn spread(total: f64, shape: &[f64], view: &mut Vec<f64>) {
    let sum: f64 = shape.iter().sum();
    if sum.abs() > 1e-9 {
        view.extend(shape.iter().map(|mw| total * (mw / sum)));
    } else {
        view.extend(shape.iter().map(|mw| mw + total / shape.len() as f64));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::{Stream, generator};

    #[test]
    fn forecast_variance_grows_with_the_lead_time() {
        let flat = Profile { buses: 1, mw: vec![100.0; 4] };
        let (mut rng, mut view, mut squares) = (generator(1, Stream::Forecast, &[]), Vec::new(), [0.0; 4]);
        for _ in 0..20_000 {
            Forecast::Sigma(0.05).look_ahead(
                DayDemand { profile: &flat, actual: &flat },
                IntervalId::FIRST,
                4,
                &mut rng,
                &mut view,
            );
            for (square, mw) in squares.iter_mut().zip(&view) {
                *square += (mw - 100.0).powi(2) / 20_000.0;
            }
        }
        for (lead, variance) in squares.iter().enumerate() {
            assert!((variance - 25.0 * lead as f64).abs() <= lead as f64, "lead {lead}: {variance}");
        }
    }

    #[test]
    fn noise_scales_all_buses_alike_and_floors_at_zero() {
        let demand = Demand { samples: vec![Profile { buses: 2, mw: [10.0, 30.0].repeat(200) }], noise: 1.0 };
        let mut actual = Profile::default();
        demand.draw(1, &mut generator(1, Stream::Demand, &[]), &mut actual);
        assert!(actual.mw.chunks(2).all(|buses| buses[0] >= 0.0 && (buses[1] - 3.0 * buses[0]).abs() < 1e-9));
        assert!(actual.mw.contains(&0.0));
    }
}
