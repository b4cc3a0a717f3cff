//! The claims that an audit checks, in a newcomer's words.

use serde::{Deserialize, Serialize};

/// A claim of Guo, Chen and Tong (2021) that `verify` audits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Claim {
    /// One-shot LMP leaves no lost opportunity cost (LOC).
    #[serde(rename = "theorem-1")]
    Theorem1,
    /// A unit's LOC is zero exactly when its dispatch is its own optimum.
    #[serde(rename = "proposition-1")]
    Proposition1,
    /// Under rolling dispatch, no uniform price need zero all LOC.
    #[serde(rename = "theorem-2")]
    Theorem2,
    /// TLMP and LMP are marginal values.
    #[serde(rename = "proposition-2")]
    Proposition2,
    /// One-shot TLMP leaves no LOC, and the operator keeps what the limits are worth.
    #[serde(rename = "theorem-3")]
    Theorem3,
    /// That surplus is not negative.
    #[serde(rename = "revenue-adequacy")]
    RevenueAdequacy,
    /// Rolling TLMP leaves no LOC, whatever the forecast.
    #[serde(rename = "theorem-4")]
    Theorem4,
    /// Under TLMP a price-taker gains nothing by lying.
    #[serde(rename = "theorem-5")]
    Theorem5,
}

impl Claim {
    pub(crate) const ALL: [Self; 8] = [
        Self::Theorem1,
        Self::Proposition1,
        Self::Theorem2,
        Self::Proposition2,
        Self::Theorem3,
        Self::RevenueAdequacy,
        Self::Theorem4,
        Self::Theorem5,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Theorem1 => "theorem-1",
            Self::Proposition1 => "proposition-1",
            Self::Theorem2 => "theorem-2",
            Self::Proposition2 => "proposition-2",
            Self::Theorem3 => "theorem-3",
            Self::RevenueAdequacy => "revenue-adequacy",
            Self::Theorem4 => "theorem-4",
            Self::Theorem5 => "theorem-5",
        }
    }

    /// Of its margin and tolerance.
    pub(super) fn unit(self) -> &'static str {
        if self == Self::Proposition2 { "$/MWh" } else { "$" }
    }

    /// What it counts as tried.
    pub(super) fn trial(self) -> &'static str {
        match self {
            Self::Theorem1 | Self::Proposition1 | Self::Theorem3 | Self::Theorem4 => "unit schedule",
            Self::Theorem2 | Self::RevenueAdequacy => "day",
            Self::Proposition2 => "finite difference",
            Self::Theorem5 => "candidate bid",
        }
    }

    pub(super) fn statement(self) -> &'static str {
        match self {
            Self::Theorem1 => {
                "when the whole day is cleared at once and paid LMP, no unit could earn more by scheduling itself"
            }
            Self::Proposition1 => {
                "a unit loses an opportunity exactly when some small change to its schedule would pay it"
            }
            Self::Theorem2 => {
                "when two units at one bus are free to move and offer different prices, no single price keeps both \
                 content with their dispatch"
            }
            Self::Proposition2 => {
                "a unit's TLMP is what its next MW saves everyone else, and LMP is what the next MW of demand costs"
            }
            Self::Theorem3 => {
                "when the whole day is cleared at once and paid TLMP, each unit's dispatch is its best in every \
                 interval, and the operator keeps what the ramp and line limits are worth"
            }
            Self::RevenueAdequacy => {
                "when the whole day is cleared at once and paid TLMP, the operator collects at least what it pays out"
            }
            Self::Theorem4 => {
                "under rolling dispatch and TLMP, each unit's dispatch is its best in every interval, however wrong \
                 the forecast"
            }
            Self::Theorem5 => "under TLMP, an agent that cannot move prices gains nothing by a false offer",
        }
    }
}
