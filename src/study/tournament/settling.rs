//! Where play settles under one rule: by alpha-rank in a full table, and by best replies in a sample.

use std::collections::BTreeMap;

use super::plan::Seating;
use super::play::MarketMeans;
use super::scores::Scores;
use crate::study::game::{AlphaRank, Game};

pub(super) struct Settling {
    /// Of a full table. Its profiles are the matches, in their order.
    pub game: Option<Game>,
    /// Alpha-rank's mass, by profile.
    pub mass: Option<Vec<f64>>,
    /// The largest share first. Empty only if alpha-rank failed.
    pub places: Vec<Place>,
    /// The mean over those places.
    pub market: Option<MarketMeans>,
}

pub(super) struct Place {
    pub seating: Seating,
    pub share: f64,
    /// Whether no seat gains by switching.
    pub is_at_rest: bool,
}

impl Settling {
    pub fn of(scores: &Scores<'_>) -> Self {
        let plan = scores.plan;
        let payoffs = scores.matches.values().flat_map(|score| &score.profits).map(|profit| profit.mean);
        let game =
            plan.sampled_rivals.is_none().then(|| Game::new(plan.seats.len(), plan.entrants.len(), payoffs.collect()));
        let rank = game.as_ref().and_then(AlphaRank::of);

        let (mut shares, mut market) = (BTreeMap::new(), MarketMeans::default());
        let mut visit = |seating: &Seating, is_at_rest: bool, means: &MarketMeans, share: f64| {
            *shares.entry((seating.clone(), is_at_rest)).or_insert(0.0) += share;
            market.add(means, share);
        };
        for walk in &scores.walks {
            visit(&walk.end, walk.is_at_rest, &walk.market, 1.0 / scores.walks.len() as f64);
        }
        if let (Some(game), Some(rank)) = (&game, &rank) {
            let profiles = scores.matches.iter().zip(&rank.settled).enumerate();
            for (profile, ((seating, score), &share)) in profiles.filter(|(_, (_, share))| **share > 0.0) {
                visit(seating, game.regret(profile) == 0.0, &score.market(), share);
            }
        }
        let place = |((seating, is_at_rest), share)| Place { seating, share, is_at_rest };
        let mut places: Vec<Place> = shares.into_iter().map(place).collect();
        // Shares that differ by rounding alone keep the order of the table.
        places.sort_by_key(|place| std::cmp::Reverse((place.share * 1e9).round() as u64));
        Self { game, mass: rank.map(|rank| rank.mass), market: (!places.is_empty()).then_some(market), places }
    }

    /// The market under each kind of play.
    pub fn scoreboard(&self, scores: &Scores<'_>) -> impl Iterator<Item = (&'static str, MarketMeans)> + use<> {
        [("truthful", scores.truthful_market())].into_iter().chain(self.market.map(|market| ("settled", market)))
    }

    /// By entrant, then by seat: the share of alpha-rank's time that it spends there.
    pub fn mass_by_entrant(&self, scores: &Scores<'_>) -> Option<Vec<Vec<f64>>> {
        let mut sums = vec![vec![0.0; scores.plan.seats.len()]; scores.plan.entrants.len()];
        for (seating, mass) in scores.matches.keys().zip(self.mass.as_ref()?) {
            seating.iter().enumerate().for_each(|(seat, &entrant)| sums[entrant][seat] += mass);
        }
        Some(sums)
    }
}
