//! A bandit: plays the bid with the highest upper confidence bound on its profit.

use super::grid::{bid_keys, grid};
use super::learning::{Experience, highest};
use super::{Evening, Kind, Morning, SettingError, Settings, Strategy};
use crate::model::Bid;

pub(super) const KIND: Kind =
    Kind::new("bandit", "learns over a grid of bids by upper confidence bounds", bid_keys!("exploration"), build);

struct Bandit {
    bids: Vec<Bid>,
    exploration: f64,
    by_bid: Vec<Experience>,
    profits: Experience,
    chosen: usize,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let bids = grid(settings)?;
    Ok(Box::new(Bandit {
        exploration: settings.number("exploration", 1.0, 0.0..=100.0)?,
        by_bid: vec![Experience::default(); bids.len()],
        profits: Experience::default(),
        chosen: 0,
        bids,
    }))
}

impl Strategy for Bandit {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let bound = |tried: &Experience| match tried.count() {
            0.0 => f64::INFINITY,
            count => {
                self.profits.standardised(tried.mean()) + self.exploration * (self.profits.count().ln() / count).sqrt()
            }
        };
        self.chosen = highest(&self.by_bid.iter().map(bound).collect::<Vec<_>>(), morning.random());
        self.bids[self.chosen].clone()
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        self.by_bid[self.chosen].add(evening.profit);
        self.profits.add(evening.profit);
    }
}
