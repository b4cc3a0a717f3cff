//! Where play settles under one rule: by alpha-rank in a full table, and by best replies in a sample.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::estimate::{Estimate, Replicated, weightings};
use super::plan::Seating;
use super::scores::Scores;
use super::tally::MarketMeans;
use crate::study::game::{AlphaRank, Game};

/// All that was found under one rule.
pub(super) struct RuleResult<'a> {
    pub scores: Scores<'a>,
    /// Of a full table. Its profiles are the matches, in their order.
    pub game: Option<Game>,
    /// Alpha-rank's mass, by profile.
    pub mass: Option<Vec<f64>>,
    /// The largest share first. Empty only if alpha-rank failed.
    pub lineups: Vec<SettledLineup>,
    pub truthful: Play,
    /// Absent only if alpha-rank failed.
    pub settled: Option<Play>,
}

pub(super) struct SettledLineup {
    pub seating: Seating,
    pub share: Estimate,
    /// Whether no seat gains by switching.
    pub is_at_rest: bool,
}

/// The market under one kind of play.
pub(super) struct Play {
    pub name: &'static str,
    /// Under each weighting of the repetitions.
    markets: Vec<MarketMeans>,
}

impl Play {
    pub fn market(&self) -> MarketMeans {
        self.markets[0]
    }

    pub fn consumer_cost(&self) -> Replicated {
        self.markets.iter().map(|market| market.consumer_cost).collect()
    }

    pub fn production_cost(&self) -> Replicated {
        self.markets.iter().map(|market| market.production_cost).collect()
    }
}

/// Where play settles under one weighting of the repetitions.
#[derive(Default)]
struct Distribution {
    /// By lineup, and whether play rests there.
    shares: BTreeMap<(Seating, bool), f64>,
    market: MarketMeans,
    mass: Option<Vec<f64>>,
}

impl Distribution {
    /// Absent if alpha-rank fails.
    fn of(scores: &Scores<'_>, weights: &[f64]) -> Option<Self> {
        let mut found = Self::default();
        for (path, &weight) in scores.paths.iter().zip(weights.iter().cycle()) {
            found.add(&path.end, path.is_at_rest, &path.market, weight);
        }
        if let Some(game) = full_table(scores, weights) {
            let AlphaRank { mass, settled } = AlphaRank::of(&game)?;
            let profiles = scores.matches.iter().zip(settled).enumerate();
            for (profile, ((seating, score), share)) in profiles.filter(|(_, (_, share))| *share > 0.0) {
                found.add(seating, game.regret(profile) == 0.0, &score.weighted_market(weights), share);
            }
            found.mass = Some(mass);
        }
        Some(found)
    }

    fn add(&mut self, seating: &Seating, is_at_rest: bool, market: &MarketMeans, share: f64) {
        *self.shares.entry((seating.clone(), is_at_rest)).or_default() += share;
        self.market.add(market, share);
    }
}

fn full_table(scores: &Scores<'_>, weights: &[f64]) -> Option<Game> {
    let plan = scores.plan;
    let payoffs = || scores.matches.values().flat_map(|score| score.weighted_profits(weights)).collect();
    plan.sampled_rivals.is_none().then(|| Game::new(plan.seats.len(), plan.entrants.len(), payoffs()))
}

impl<'a> RuleResult<'a> {
    pub fn of(scores: Scores<'a>) -> Self {
        let weightings = weightings(scores.plan.repetitions());
        let truthful = weightings.iter().map(|weights| scores.all_truthful().weighted_market(weights)).collect();
        let mut distributions: Vec<Distribution> = Distribution::of(&scores, &weightings[0]).into_iter().collect();
        if !distributions.is_empty() {
            // Should one replicate fail, the figures go without intervals.
            let replicates: Option<Vec<_>> =
                weightings[1..].par_iter().map(|weights| Distribution::of(&scores, weights)).collect();
            distributions.extend(replicates.into_iter().flatten());
        }
        let lineup = |key: &(Seating, bool)| {
            let share: Replicated = distributions.iter().map(|it| it.shares.get(key).copied().unwrap_or(0.0)).collect();
            SettledLineup { seating: key.0.clone(), share: share.estimate(scores.plan), is_at_rest: key.1 }
        };
        let mut lineups: Vec<_> = distributions.iter().take(1).flat_map(|it| it.shares.keys()).map(lineup).collect();
        // Shares that differ by rounding alone keep the order of the table.
        lineups.sort_by_key(|lineup| Reverse((lineup.share.value * 1e9).round() as u64));
        let markets: Vec<MarketMeans> = distributions.iter().map(|distribution| distribution.market).collect();
        Self {
            game: full_table(&scores, &weightings[0]),
            mass: distributions.into_iter().next().and_then(|distribution| distribution.mass),
            lineups,
            truthful: Play { name: "truthful", markets: truthful },
            settled: (!markets.is_empty()).then_some(Play { name: "settled", markets }),
            scores,
        }
    }

    pub fn plays(&self) -> impl Iterator<Item = &Play> {
        [&self.truthful].into_iter().chain(&self.settled)
    }

    /// What consumers bear under `play` beyond what they do under truthful play.
    pub fn excess_consumer_cost(&self, play: &Play) -> Replicated {
        play.consumer_cost().less(&self.truthful.consumer_cost())
    }

    /// Likewise, the cost of production.
    pub fn excess_cost(&self, play: &Play) -> Replicated {
        play.production_cost().less(&self.truthful.production_cost())
    }

    /// By entrant, then by seat: the share of alpha-rank's time that it spends there.
    pub fn mass_by_entrant(&self) -> Option<Vec<Vec<f64>>> {
        let plan = self.scores.plan;
        let mut sums = vec![vec![0.0; plan.seats.len()]; plan.entrants.len()];
        for (seating, mass) in self.scores.matches.keys().zip(self.mass.as_ref()?) {
            seating.iter().enumerate().for_each(|(seat, &entrant)| sums[entrant][seat] += mass);
        }
        Some(sums)
    }
}
