//! What a job hands to the conclusion.

use serde::{Deserialize, Serialize};

use super::learners::LearnerPlay;
use super::learning::Curve;
use super::plan::Seating;
use crate::market::Totals;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Tally {
    #[serde(rename = "Walk")]
    BestReplies(ReplyPath),
    /// By rule.
    Match(Vec<MatchResult>),
}

/// One match under one rule: means over the scored days.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct MatchResult {
    /// By seat.
    pub profits: Vec<f64>,
    pub market: MarketMeans,
    /// For the seats that a learning curve needs.
    pub curves: Vec<Curve>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub learners: Vec<LearnerPlay>,
    #[serde(default)]
    pub shortage_days: ShortageDays,
    /// Each scored day's part of the means. Only the all-truthful match keeps them, as the baseline of the others.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by_day: Vec<Payoffs>,
}

/// Where one repetition's best replies led.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ReplyPath {
    pub end: Seating,
    /// Whether no seat wanted to move on.
    pub is_at_rest: bool,
    pub market: MarketMeans,
    #[serde(default)]
    pub shortage_days: ShortageDays,
}

/// The whole market's daily means.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct MarketMeans {
    pub consumer_payment: f64,
    pub production_cost: f64,
    pub uplift: f64,
    pub shortage_mwh: f64,
    pub surplus_mwh: f64,
    #[serde(default)]
    pub consumer_cost: f64,
    /// The part of `consumer_cost` above truthful play that falls on days with a shortage. Only the conclusion knows it.
    #[serde(skip)]
    pub excess_on_shortage_days: f64,
}

impl MarketMeans {
    pub fn of(totals: &Totals) -> Self {
        Self {
            consumer_payment: totals.consumer_payment,
            production_cost: totals.generators.cost,
            uplift: totals.generators.uplift,
            shortage_mwh: totals.shortage_mwh,
            surplus_mwh: totals.surplus_mwh,
            consumer_cost: totals.consumer_cost(),
            excess_on_shortage_days: 0.0,
        }
    }

    pub fn add(&mut self, other: &Self, weight: f64) {
        self.consumer_payment += weight * other.consumer_payment;
        self.production_cost += weight * other.production_cost;
        self.uplift += weight * other.uplift;
        self.shortage_mwh += weight * other.shortage_mwh;
        self.surplus_mwh += weight * other.surplus_mwh;
        self.consumer_cost += weight * other.consumer_cost;
        self.excess_on_shortage_days += weight * other.excess_on_shortage_days;
    }
}

/// What the seats earn and what consumers bear, in $.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Payoffs {
    /// By seat. Empty where nothing was added.
    pub profits: Vec<f64>,
    pub consumer_cost: f64,
}

impl Payoffs {
    pub fn add(&mut self, other: &Self, weight: f64) {
        self.profits.resize(other.profits.len(), 0.0);
        self.profits.iter_mut().zip(&other.profits).for_each(|(sum, profit)| *sum += weight * profit);
        self.consumer_cost += weight * other.consumer_cost;
    }

    pub fn profit(&self, seat: usize) -> f64 {
        self.profits.get(seat).copied().unwrap_or(0.0)
    }
}

/// The scored days of a match on which demand went unserved.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct ShortageDays {
    /// Counted from 0.
    pub days: Vec<usize>,
    /// Their part of the match's means.
    pub payoffs: Payoffs,
}

impl ShortageDays {
    /// What those days paid beyond the same days of the all-truthful match.
    pub fn above(&self, truthful: &MatchResult) -> Payoffs {
        let mut excess = self.payoffs.clone();
        self.days.iter().filter_map(|&day| truthful.by_day.get(day)).for_each(|day| excess.add(day, -1.0));
        excess
    }
}
