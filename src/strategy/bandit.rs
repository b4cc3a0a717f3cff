//! A bandit: plays the bid with the highest upper confidence bound on its profit.

use super::grid::bid_keys;
use super::learner::{Policy, learner};
use super::learning::{Moments, highest};
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};

pub(super) const KIND: Kind =
    Kind::new("bandit", "learns over a grid of bids by upper confidence bounds", bid_keys!("exploration"), build);

/// Every bid is played this often first, to learn its spread.
const FIRST_TRIES: f64 = 2.0;

struct Bandit {
    exploration: f64,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    learner(Bandit { exploration: settings.number("exploration", 0.7, 0.0..=100.0)? }, settings)
}

impl Policy for Bandit {
    /// The profits of each bid.
    type Memory = Vec<Moments>;

    fn blank_memory(&self, bids: usize) -> Self::Memory {
        vec![Moments::default(); bids]
    }

    fn choose(&self, by_bid: &Self::Memory, morning: &mut Morning<'_>) -> usize {
        let days: f64 = by_bid.iter().map(|tried| tried.count).sum();
        // A bid's first days may agree by chance, so the most played bid sets a floor under the noise.
        let noise = by_bid.iter().max_by(|a, b| a.count.total_cmp(&b.count)).map_or(0.0, Moments::deviation);
        let fewest = by_bid.iter().map(|tried| tried.count).fold(f64::MAX, f64::min);
        let bound = |tried: &Moments| match fewest < FIRST_TRIES {
            true => -tried.count,
            false => tried.mean + self.exploration * tried.deviation().max(noise) * (days.ln() / tried.count).sqrt(),
        };
        highest(&by_bid.iter().map(bound).collect::<Vec<_>>(), morning.random())
    }

    fn update(&self, by_bid: &mut Self::Memory, chosen: usize, evening: &Evening<'_>) {
        by_bid[chosen].add(evening.profit);
    }
}
