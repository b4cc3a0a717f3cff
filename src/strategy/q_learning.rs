//! Q-learning, whose state is yesterday's price level: low, usual or high.

use serde::{Deserialize, Serialize};

use super::grid::bid_keys;
use super::learner::{Policy, learner};
use super::learning::{Moments, any_of, highest};
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};

pub(super) const KIND: Kind = Kind::new(
    "q-learning",
    "learns over a grid of bids, with yesterday's price level as its state",
    bid_keys!("learning_rate", "discount", "exploration_half_life", "least_exploration"),
    build,
);

/// Where one price level ends and the next begins, in standard deviations from the mean price so far.
const LEVEL_EDGES: [f64; 2] = [-0.5, 0.5];
const USUAL: usize = 1;

struct QLearning {
    learning_rate: f64,
    discount: f64,
    half_life: f64,
    least_exploration: f64,
}

#[derive(Serialize, Deserialize)]
struct QTable {
    /// By price level, then by bid.
    table: Vec<Vec<ActionValue>>,
    prices: Moments,
    level: usize,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct ActionValue {
    /// In $.
    value: f64,
    visits: f64,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let policy = QLearning {
        learning_rate: settings.number("learning_rate", 0.2, 0.0..=1.0)?,
        discount: settings.number("discount", 0.5, 0.0..=0.999)?,
        half_life: settings.number("exploration_half_life", 20.0, 1.0..=1e7)?,
        least_exploration: settings.number("least_exploration", 0.02, 0.0..=1.0)?,
    };
    learner(policy, settings)
}

impl QTable {
    /// The best value at `level`, less the mean of that over the levels.
    ///
    /// The shift changes no best bid. Without it all values would creep up, fastest for the bid played most.
    fn relative_value(&self, level: usize) -> f64 {
        let best = |row: &Vec<ActionValue>| {
            row.iter().filter(|entry| entry.visits > 0.0).map(|entry| entry.value).reduce(f64::max)
        };
        let known: Vec<f64> = self.table.iter().filter_map(best).collect();
        best(&self.table[level]).map_or(0.0, |value| value - known.iter().sum::<f64>() / known.len() as f64)
    }
}

impl Policy for QLearning {
    type Memory = QTable;

    fn blank_memory(&self, bids: usize) -> QTable {
        let table = vec![vec![ActionValue::default(); bids]; LEVEL_EDGES.len() + 1];
        QTable { table, prices: Moments::default(), level: USUAL }
    }

    fn choose(&self, memory: &QTable, morning: &mut Morning<'_>) -> usize {
        let row = &memory.table[memory.level];
        let exploration = (-memory.prices.count / self.half_life).exp2().max(self.least_exploration);
        let appeal = |entry: &ActionValue| if entry.visits == 0.0 { f64::INFINITY } else { entry.value };
        match morning.random() < exploration {
            true => any_of(row.len(), morning.random()),
            false => highest(&row.iter().map(appeal).collect::<Vec<_>>(), morning.random()),
        }
    }

    fn update(&self, memory: &mut QTable, chosen: usize, evening: &Evening<'_>) {
        memory.prices.add(evening.mean_price);
        let price = memory.prices.in_deviations(evening.mean_price - memory.prices.mean);
        let next_level = LEVEL_EDGES.partition_point(|&edge| edge < price);
        let target = evening.profit + self.discount * memory.relative_value(next_level);
        let entry = &mut memory.table[memory.level][chosen];
        entry.visits += 1.0;
        entry.value += self.learning_rate.max(1.0 / entry.visits) * (target - entry.value);
        memory.level = next_level;
    }
}
