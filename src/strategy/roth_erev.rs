//! The variant of Roth-Erev reinforcement learning that the AMES test bed uses.

use super::grid::{bid_keys, grid};
use super::learning::Experience;
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};
use crate::model::Bid;

pub(super) const KIND: Kind = Kind::new(
    "roth-erev",
    "learns over a grid of bids by reinforcement, as in AMES",
    bid_keys!("recency", "experimentation", "temperature", "initial_propensity", "reward_scale"),
    build,
);

/// Past this size all propensities shrink together, which keeps their order and stops an overflow.
const MAX_PROPENSITY: f64 = 1e100;

struct RothErev {
    bids: Vec<Bid>,
    recency: f64,
    experimentation: f64,
    temperature: f64,
    reward_scale: f64,
    propensities: Vec<f64>,
    by_bid: Vec<Experience>,
    profits: Experience,
    chosen: usize,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    Ok(Box::new(RothErev::new(settings)?))
}

impl RothErev {
    fn new(settings: &Settings<'_>) -> Result<Self, SettingError> {
        let bids = grid(settings)?;
        let recency = settings.number("recency", 0.04, 0.0..=1.0)?;
        // Above r·(N − 1), propensities grow without end by themselves, and soon drown every reward.
        let stable = (recency * (bids.len() - 1) as f64).min(0.96);
        let experimentation = settings.number("experimentation", stable, 0.0..=0.999)?;
        Ok(Self {
            recency,
            experimentation,
            temperature: settings.number("temperature", 1000.0, 1e-6..=1e12)?,
            reward_scale: settings.number("reward_scale", 10_000.0 / (1.0 - experimentation), 0.0..=1e12)?,
            propensities: vec![settings.number("initial_propensity", 6000.0, 0.0..=1e12)?; bids.len()],
            by_bid: vec![Experience::default(); bids.len()],
            profits: Experience::default(),
            chosen: 0,
            bids,
        })
    }

    fn reinforce(&mut self, reward: f64) {
        let spill = self.experimentation / (self.bids.len() - 1).max(1) as f64;
        for (at, propensity) in self.propensities.iter_mut().enumerate() {
            let response = if at == self.chosen { (1.0 - self.experimentation) * reward } else { spill * *propensity };
            *propensity = (1.0 - self.recency) * *propensity + response;
        }
        if self.propensities.iter().any(|propensity| propensity.abs() > MAX_PROPENSITY) {
            self.propensities.iter_mut().for_each(|propensity| *propensity /= 2.0);
        }
    }
}

impl Strategy for RothErev {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let top = self.propensities.iter().copied().fold(f64::MIN, f64::max);
        let mut total = 0.0;
        let add_weight = |propensity: &f64| {
            total += ((propensity - top) / self.temperature).exp();
            total
        };
        let running: Vec<f64> = self.propensities.iter().map(add_weight).collect();
        let draw = morning.random() * total;
        self.chosen = running.partition_point(|&sum| sum <= draw).min(self.bids.len() - 1);
        self.bids[self.chosen].clone()
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        self.profits.add(evening.profit);
        self.by_bid[self.chosen].add(evening.profit);
        // Measured from any lower mark, the first fair bid would be reinforced until no other was tried.
        let best =
            self.by_bid.iter().filter(|tried| tried.count > 0.0).map(|tried| tried.mean).fold(f64::MIN, f64::max);
        self.reinforce(self.reward_scale * self.profits.in_deviations(evening.profit - best));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Setting;

    #[test]
    fn a_grid_of_25_bids_learns_by_the_ames_formula_and_defaults() {
        let values = [("adder".into(), Setting::Numbers((0..25).map(f64::from).collect()))].into();
        let mut learner = RothErev::new(&Settings { values: &values, intervals: 1 }).unwrap();
        learner.propensities[1] = 3000.0;
        learner.reinforce(500.0);
        let wanted = [0.96 * 6000.0 + 0.04 * 500.0, 0.96 * 3000.0 + 0.96 * 3000.0 / 24.0];
        assert!(learner.propensities.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-9));
    }
}
