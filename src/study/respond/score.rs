//! What a bid earns on one day, or on the mean of several.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

/// Less shortage or surplus than this, in MWh a day, is rounding.
const NO_MWH: f64 = 1e-6;

macro_rules! score {
    ($($(#[$doc:meta])* $field:ident),+ $(,)?) => {
        /// Money in $.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        pub(crate) struct Score {
            $($(#[$doc])* pub $field: f64),+
        }

        impl Score {
            fn combined(self, other: Self, with: impl Fn(f64, f64) -> f64) -> Self {
                Self { $($field: with(self.$field, other.$field)),+ }
            }
        }
    };
}

score! {
    profit,
    revenue,
    cost,
    uplift,
    forward,
    penalty,
    /// The lost opportunity cost, paid or not, at the day's own prices.
    loc,
    /// What the same output and forward sales earn beyond what they would at the truthful day's prices.
    price_effect,
    /// The size of the sums behind the profit, which bounds its rounding.
    turnover,
    deviation_mwh,
    /// 1 on a day when any of the agent's units is mitigated.
    mitigated,
    /// In the whole market.
    shortage_mwh,
    surplus_mwh,
    /// Beyond that of the truthful day. Zero unless the whole market was settled.
    added_consumer_cost,
    /// 1 on a day when an offer fails the conduct test and stands. Likewise zero unless the whole market was settled.
    unmitigated,
}

impl Score {
    /// A smaller difference from this profit is rounding.
    pub fn rounding(&self) -> f64 {
        1e-6 + 1e-9 * self.turnover
    }

    /// The MWh left unserved beyond those of `truthful`, if more than rounding.
    pub fn added_shortage(&self, truthful: &Self) -> Option<f64> {
        Some(self.shortage_mwh - truthful.shortage_mwh).filter(|&mwh| mwh > NO_MWH)
    }

    pub fn added_surplus(&self, truthful: &Self) -> Option<f64> {
        Some(self.surplus_mwh - truthful.surplus_mwh).filter(|&mwh| mwh > NO_MWH)
    }

    pub fn adds_scarcity(&self, truthful: &Self) -> bool {
        self.added_shortage(truthful).or(self.added_surplus(truthful)).is_some()
    }

    pub fn mean(scores: impl ExactSizeIterator<Item = Self>) -> Self {
        let count = scores.len();
        scores.fold(Self::default(), |sum, score| sum.combined(score, |a, b| a + b)).over(count)
    }

    /// This total, as a mean over `days`.
    pub fn over(self, days: usize) -> Self {
        self.combined(self, |total, _| total / days as f64)
    }
}

impl AddAssign for Score {
    fn add_assign(&mut self, other: Self) {
        *self = self.combined(other, |a, b| a + b);
    }
}
