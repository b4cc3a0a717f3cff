//! Q-learning, whose state is yesterday's price level: low, usual or high.

use super::grid::{bid_keys, grid};
use super::learning::{Experience, any_of, highest};
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};
use crate::model::Bid;

pub(super) const KIND: Kind = Kind::new(
    "q-learning",
    "learns over a grid of bids, with yesterday's price level as its state",
    bid_keys!("learning_rate", "discount", "exploration_half_life", "least_exploration"),
    build,
);

/// Where one price level ends and the next begins, in standard deviations from the mean price so far.
const LEVEL_EDGES: [f64; 2] = [-0.5, 0.5];
const USUAL: usize = 1;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// In $, above the mean daily profit.
    value: f64,
    visits: f64,
}

struct QLearner {
    bids: Vec<Bid>,
    learning_rate: f64,
    discount: f64,
    half_life: f64,
    least_exploration: f64,
    /// By price level, then by bid.
    table: Vec<Vec<Entry>>,
    prices: Experience,
    profits: Experience,
    level: usize,
    chosen: usize,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let bids = grid(settings)?;
    Ok(Box::new(QLearner {
        learning_rate: settings.number("learning_rate", 0.2, 0.0..=1.0)?,
        discount: settings.number("discount", 0.5, 0.0..=0.999)?,
        half_life: settings.number("exploration_half_life", 20.0, 1.0..=1e7)?,
        least_exploration: settings.number("least_exploration", 0.02, 0.0..=1.0)?,
        table: vec![vec![Entry::default(); bids.len()]; LEVEL_EDGES.len() + 1],
        prices: Experience::default(),
        profits: Experience::default(),
        level: USUAL,
        chosen: 0,
        bids,
    }))
}

impl Strategy for QLearner {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let exploration = (-self.profits.count() / self.half_life).exp2().max(self.least_exploration);
        let appeal = |entry: &Entry| if entry.visits == 0.0 { f64::INFINITY } else { entry.value };
        self.chosen = match morning.random() < exploration {
            true => any_of(self.bids.len(), morning.random()),
            false => highest(&self.table[self.level].iter().map(appeal).collect::<Vec<_>>(), morning.random()),
        };
        self.bids[self.chosen].clone()
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        self.prices.add(evening.mean_price);
        self.profits.add(evening.profit);
        let price = self.prices.standardised(evening.mean_price);
        let next_level = LEVEL_EDGES.partition_point(|&edge| edge < price);
        let tried = self.table[next_level].iter().filter(|entry| entry.visits > 0.0);
        let outlook = tried.map(|entry| entry.value).reduce(f64::max).unwrap_or(0.0);
        // Uncentred, a large steady profit would make whichever bid was played most look best.
        let target = evening.profit - self.profits.mean() + self.discount * outlook;
        let entry = &mut self.table[self.level][self.chosen];
        entry.visits += 1.0;
        entry.value += self.learning_rate.max(1.0 / entry.visits) * (target - entry.value);
        self.level = next_level;
    }
}
