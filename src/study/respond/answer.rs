//! One view's best lie, as the scored days measured it.

use serde::{Deserialize, Serialize};

use super::{Loophole, Score};
use crate::model::Bid;
use crate::study::Sample;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub bid: Bid,
    pub truthful: Score,
    pub best: Score,
    pub gain: Sample,
    /// On the searched days, where it is biased upwards.
    pub search_gain: Option<f64>,
    pub candidates: usize,
    /// Absent from a result of version 0.1.0, whose scores also lack the parts of the profit.
    #[serde(default)]
    pub analysis: Option<Analysis>,
}

/// How far a gain can be trusted, and what it rests on.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Analysis {
    /// The most that any bid could gain on the scored days, where that is known.
    pub bound: Option<f64>,
    /// The best bid that adds no shortage or surplus on the scored days. Absent if a tried bid adds some.
    pub without_scarcity: Option<ScoredBid>,
    pub loopholes: Vec<Loophole>,
    /// Bids a small step from the best that keep less than half of its gain.
    pub cliffs: Vec<Cliff>,
    /// The candidates with which the market could not be cleared, in all views, and why the first failed.
    pub failures: usize,
    pub first_failure: Option<String>,
    pub selection_days: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ScoredBid {
    pub bid: Bid,
    pub gain: Sample,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Cliff {
    pub parameter: String,
    pub value: f64,
    pub gain: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Gains,
    Loses,
    /// No bid can gain.
    Proved,
    Nothing,
    /// Within the sampling error.
    Unclear,
}

impl Answer {
    /// The gain's parts: through prices, through uplift, and through output less penalties.
    pub fn sources(&self) -> [f64; 3] {
        let prices = self.best.price_effect;
        let uplift = self.best.uplift - self.truthful.uplift;
        [prices, uplift, self.gain.mean - prices - uplift]
    }

    /// The gain by line of the agent's account. Each is what it adds to the profit.
    pub fn split(&self) -> Option<Split> {
        let Self { best, truthful, .. } = self;
        self.analysis.as_ref().map(|_| Split {
            revenue: best.revenue - truthful.revenue,
            cost: truthful.cost - best.cost,
            uplift: best.uplift - truthful.uplift,
            forward: best.forward - truthful.forward,
            penalty: truthful.penalty - best.penalty,
        })
    }

    pub fn bound(&self) -> Option<f64> {
        self.analysis.as_ref()?.bound
    }

    pub fn loopholes(&self) -> &[Loophole] {
        self.analysis.as_ref().map_or(&[], |analysis| &analysis.loopholes)
    }

    pub fn without_scarcity(&self) -> Option<&ScoredBid> {
        self.analysis.as_ref()?.without_scarcity.as_ref()
    }

    /// `is_exact` says that the scored days are all that there are.
    pub fn verdict(&self, is_exact: bool) -> Verdict {
        let rounding = self.best.rounding();
        let interval = if is_exact { Some((self.gain.mean, self.gain.mean)) } else { self.gain.interval() };
        match interval {
            _ if self.bid.is_truthful() && self.bound() == Some(0.0) => Verdict::Proved,
            _ if self.bid.is_truthful() => Verdict::Nothing,
            Some((low, _)) if low > rounding => Verdict::Gains,
            Some((_, high)) if high < -rounding => Verdict::Loses,
            Some((low, high)) if low >= -rounding && high <= rounding => Verdict::Nothing,
            _ => Verdict::Unclear,
        }
    }
}

/// In $ a day.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Split {
    pub revenue: f64,
    pub cost: f64,
    pub uplift: f64,
    pub forward: f64,
    pub penalty: f64,
}
