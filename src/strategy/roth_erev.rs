//! The variant of Roth-Erev reinforcement learning that the AMES test bed uses.

use serde::{Deserialize, Serialize};

use super::grid::bid_keys;
use super::learner::{Policy, learner};
use super::learning::Moments;
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};

pub(super) const KIND: Kind = Kind::new(
    "roth-erev",
    "learns over a grid of bids by reinforcement, as in AMES",
    bid_keys!("recency", "experimentation", "temperature", "initial_propensity", "reward_scale"),
    build,
);

/// Past this size all propensities shrink together, which keeps their order and stops an overflow.
const MAX_PROPENSITY: f64 = 1e100;

struct RothErev {
    recency: f64,
    /// Its default, like that of `reward_scale`, depends on the size of the grid.
    experimentation: Option<f64>,
    temperature: f64,
    reward_scale: Option<f64>,
    initial_propensity: f64,
}

#[derive(Serialize, Deserialize)]
struct Reinforcement {
    propensities: Vec<f64>,
    by_bid: Vec<Moments>,
    profits: Moments,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    learner(RothErev::new(settings)?, settings)
}

impl RothErev {
    fn new(settings: &Settings<'_>) -> Result<Self, SettingError> {
        Ok(Self {
            recency: settings.number("recency", 0.04, 0.0..=1.0)?,
            experimentation: settings.optional_number("experimentation", 0.0..=0.999)?,
            temperature: settings.number("temperature", 1000.0, 1e-6..=1e12)?,
            reward_scale: settings.optional_number("reward_scale", 0.0..=1e12)?,
            initial_propensity: settings.number("initial_propensity", 6000.0, 0.0..=1e12)?,
        })
    }

    /// `surprise` is the day's profit above the mark, in standard deviations.
    fn reinforce(&self, propensities: &mut [f64], chosen: usize, surprise: f64) {
        let others = propensities.len() - 1;
        // Above r·(N − 1), propensities grow without end by themselves, and soon drown every reward.
        let experimentation = self.experimentation.unwrap_or((self.recency * others as f64).min(0.96));
        let reward = self.reward_scale.unwrap_or(10_000.0 / (1.0 - experimentation)) * surprise;
        let spill = experimentation / others.max(1) as f64;
        for (at, propensity) in propensities.iter_mut().enumerate() {
            let response = if at == chosen { (1.0 - experimentation) * reward } else { spill * *propensity };
            *propensity = (1.0 - self.recency) * *propensity + response;
        }
        if propensities.iter().any(|propensity| propensity.abs() > MAX_PROPENSITY) {
            propensities.iter_mut().for_each(|propensity| *propensity /= 2.0);
        }
    }
}

impl Policy for RothErev {
    type Memory = Reinforcement;

    fn blank_memory(&self, bids: usize) -> Reinforcement {
        Reinforcement {
            propensities: vec![self.initial_propensity; bids],
            by_bid: vec![Moments::default(); bids],
            profits: Moments::default(),
        }
    }

    fn choose(&self, Reinforcement { propensities, .. }: &Reinforcement, morning: &mut Morning<'_>) -> usize {
        let top = propensities.iter().copied().fold(f64::MIN, f64::max);
        let mut total = 0.0;
        let add_weight = |propensity: &f64| {
            total += ((propensity - top) / self.temperature).exp();
            total
        };
        let running: Vec<f64> = propensities.iter().map(add_weight).collect();
        let draw = morning.random() * total;
        running.partition_point(|&sum| sum <= draw).min(propensities.len() - 1)
    }

    fn update(
        &self,
        Reinforcement { propensities, by_bid, profits }: &mut Reinforcement,
        chosen: usize,
        evening: &Evening<'_>,
    ) {
        profits.add(evening.profit);
        by_bid[chosen].add(evening.profit);
        // Measured from any lower mark, the first fair bid would be reinforced until no other was tried.
        let best = by_bid.iter().filter(|tried| tried.count > 0.0).map(|tried| tried.mean).fold(f64::MIN, f64::max);
        self.reinforce(propensities, chosen, profits.in_deviations(evening.profit - best));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Setting;

    #[test]
    fn a_grid_of_25_bids_learns_by_the_ames_formula_and_defaults() {
        let values = [("reward_scale".into(), Setting::Number(1.0))].into();
        let policy = RothErev::new(&Settings { values: &values, intervals: 1 }).unwrap();
        let mut propensities = policy.blank_memory(25).propensities;
        propensities[1] = 3000.0;
        policy.reinforce(&mut propensities, 0, 500.0);
        let wanted = [0.96 * 6000.0 + 0.04 * 500.0, 0.96 * 3000.0 + 0.96 * 3000.0 / 24.0];
        assert!(propensities.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-9));
    }
}
