//! A bandit: plays the bid with the highest upper confidence bound on its profit.

use super::grid::{bid_keys, grid};
use super::learning::{Experience, highest};
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};
use crate::model::Bid;

pub(super) const KIND: Kind =
    Kind::new("bandit", "learns over a grid of bids by upper confidence bounds", bid_keys!("exploration"), build);

/// Every bid is played this often first, to learn its spread.
const FIRST_TRIES: f64 = 2.0;

struct Bandit {
    bids: Vec<Bid>,
    exploration: f64,
    by_bid: Vec<Experience>,
    chosen: usize,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let bids = grid(settings)?;
    Ok(Box::new(Bandit {
        exploration: settings.number("exploration", 0.7, 0.0..=100.0)?,
        by_bid: vec![Experience::default(); bids.len()],
        chosen: 0,
        bids,
    }))
}

impl Strategy for Bandit {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let days: f64 = self.by_bid.iter().map(|tried| tried.count).sum();
        // A bid's first days may agree by chance, so the most played bid sets a floor under the noise.
        let noise = self.by_bid.iter().max_by(|a, b| a.count.total_cmp(&b.count)).map_or(0.0, Experience::deviation);
        let fewest = self.by_bid.iter().map(|tried| tried.count).fold(f64::MAX, f64::min);
        let bound = |tried: &Experience| match fewest < FIRST_TRIES {
            true => -tried.count,
            false => tried.mean + self.exploration * tried.deviation().max(noise) * (days.ln() / tried.count).sqrt(),
        };
        self.chosen = highest(&self.by_bid.iter().map(bound).collect::<Vec<_>>(), morning.random());
        self.bids[self.chosen].clone()
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        self.by_bid[self.chosen].add(evening.profit);
    }
}
