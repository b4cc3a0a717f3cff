//! The bid parameters θ, one by one.

use serde::{Deserialize, Serialize};

use super::limits::MAX_PRICE;

/// One part of a bid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Parameter {
    Markup,
    Adder,
    Slope,
    RampShare,
    CapacityShare,
    Spread,
    EnergyShare,
}

impl Parameter {
    pub const ALL: [Self; 7] =
        [Self::Markup, Self::Adder, Self::Slope, Self::RampShare, Self::CapacityShare, Self::Spread, Self::EnergyShare];
    /// Those that affect a generator. The other two affect batteries alone.
    pub const GENERATOR: [Self; 5] = [Self::Markup, Self::Adder, Self::Slope, Self::RampShare, Self::CapacityShare];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Markup => "markup",
            Self::Adder => "adder",
            Self::Slope => "slope",
            Self::RampShare => "ramp_share",
            Self::CapacityShare => "capacity_share",
            Self::Spread => "spread",
            Self::EnergyShare => "energy_share",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|parameter| parameter.name() == name)
    }

    pub fn truthful(self) -> f64 {
        match self {
            Self::Markup | Self::Adder | Self::Slope | Self::Spread => 0.0,
            Self::RampShare | Self::CapacityShare | Self::EnergyShare => 1.0,
        }
    }

    /// Whether it may take a value for each interval.
    pub fn may_vary(self) -> bool {
        matches!(self, Self::Adder | Self::RampShare)
    }

    /// The values that keep an offer convex and within the solver's range.
    pub fn domain(self) -> (f64, f64) {
        match self {
            Self::Markup => (-1.0, 1e3),
            Self::Adder => (-MAX_PRICE, MAX_PRICE),
            Self::Slope => (0.0, 1e4),
            Self::RampShare => (0.0, 1e6),
            Self::CapacityShare | Self::EnergyShare => (0.0, 1.0),
            Self::Spread => (0.0, MAX_PRICE),
        }
    }

    /// Says what is wrong with `value`, if anything.
    pub fn check(self, value: f64) -> Result<(), String> {
        let (low, high) = self.domain();
        if (low..=high).contains(&value) {
            return Ok(());
        }
        Err(format!("{} = {value} is out of range. Use a number from {low} to {high}", self.name()))
    }
}
