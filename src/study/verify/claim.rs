//! The claims that an audit checks, in a newcomer's words.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Claim {
    #[value(name = "theorem-1")]
    #[serde(rename = "theorem-1")]
    Theorem1,
    #[value(name = "proposition-1")]
    #[serde(rename = "proposition-1")]
    Proposition1,
    #[value(name = "theorem-2")]
    #[serde(rename = "theorem-2")]
    Theorem2,
    #[value(name = "proposition-2")]
    #[serde(rename = "proposition-2")]
    Proposition2,
    #[value(name = "theorem-3")]
    #[serde(rename = "theorem-3")]
    Theorem3,
    RevenueAdequacy,
    #[value(name = "theorem-4")]
    #[serde(rename = "theorem-4")]
    Theorem4,
    #[value(name = "theorem-5")]
    #[serde(rename = "theorem-5")]
    Theorem5,
}

impl Claim {
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).map(|value| value.get_name().into()).unwrap_or_default()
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
