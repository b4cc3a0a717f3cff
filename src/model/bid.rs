//! The bid parameters θ, which turn a true generator into an offer.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Series;
use super::limits::MAX_PRICE;

/// One of the five bid parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Parameter {
    Markup,
    Adder,
    Slope,
    RampShare,
    CapacityShare,
}

impl Parameter {
    pub const ALL: [Self; 5] = [Self::Markup, Self::Adder, Self::Slope, Self::RampShare, Self::CapacityShare];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Markup => "markup",
            Self::Adder => "adder",
            Self::Slope => "slope",
            Self::RampShare => "ramp_share",
            Self::CapacityShare => "capacity_share",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|parameter| parameter.name() == name)
    }

    pub fn truthful(self) -> f64 {
        match self {
            Self::Markup | Self::Adder | Self::Slope => 0.0,
            Self::RampShare | Self::CapacityShare => 1.0,
        }
    }

    /// The values that keep an offer convex and within the solver's range.
    pub fn domain(self) -> (f64, f64) {
        match self {
            Self::Markup => (-1.0, 1e3),
            Self::Adder => (-MAX_PRICE, MAX_PRICE),
            Self::Slope => (0.0, 1e4),
            Self::RampShare => (0.0, 1e6),
            Self::CapacityShare => (0.0, 1.0),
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

/// The bid parameters θ. The default is the truthful offer.
///
/// The offered marginal cost at output `g` is `(1 + markup)·true + adder + slope·g`.
///
/// ```
/// let bid = truebid::Bid::truthful().with_markup(0.1).with_ramp_share(0.5);
/// assert_eq!(bid.to_string(), "markup=0.1,ramp_share=0.5");
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bid {
    pub(crate) markup: f64,
    pub(crate) adder: Series,
    pub(crate) slope: f64,
    pub(crate) ramp_share: f64,
    pub(crate) capacity_share: f64,
}

impl Default for Bid {
    fn default() -> Self {
        Self::truthful()
    }
}

impl Bid {
    /// The offer of true costs and true limits.
    pub const fn truthful() -> Self {
        Self { markup: 0.0, adder: Series::Constant(0.0), slope: 0.0, ramp_share: 1.0, capacity_share: 1.0 }
    }

    /// Raises the marginal cost by this fraction. At least −1.
    pub fn with_markup(self, markup: f64) -> Self {
        Self { markup, ..self }
    }

    /// Adds this many $/MWh in every interval.
    pub fn with_adder(self, adder: f64) -> Self {
        Self { adder: Series::Constant(adder), ..self }
    }

    /// Adds $/MWh interval by interval. The last one also stands for later look-ahead intervals.
    pub fn with_adders(self, adders: Vec<f64>) -> Self {
        let adder = if adders.is_empty() { Series::Constant(0.0) } else { Series::ByInterval(adders) };
        Self { adder, ..self }
    }

    /// Adds this many $/MWh for each MW of output. Not negative.
    pub fn with_slope(self, slope: f64) -> Self {
        Self { slope, ..self }
    }

    /// Declares this multiple of the true ramp limits. Above 1 overstates them.
    pub fn with_ramp_share(self, ramp_share: f64) -> Self {
        Self { ramp_share, ..self }
    }

    /// Declares this share of the true capacity, from 0 to 1.
    pub fn with_capacity_share(self, capacity_share: f64) -> Self {
        Self { capacity_share, ..self }
    }

    pub(crate) fn with(self, parameter: Parameter, value: f64) -> Self {
        match parameter {
            Parameter::Markup => self.with_markup(value),
            Parameter::Adder => self.with_adder(value),
            Parameter::Slope => self.with_slope(value),
            Parameter::RampShare => self.with_ramp_share(value),
            Parameter::CapacityShare => self.with_capacity_share(value),
        }
    }

    /// One value, or one per interval for a varying adder.
    pub(crate) fn values(&self, parameter: Parameter) -> &[f64] {
        match parameter {
            Parameter::Markup => std::slice::from_ref(&self.markup),
            Parameter::Adder => self.adder.values(),
            Parameter::Slope => std::slice::from_ref(&self.slope),
            Parameter::RampShare => std::slice::from_ref(&self.ramp_share),
            Parameter::CapacityShare => std::slice::from_ref(&self.capacity_share),
        }
    }

    /// The parameters that differ from the truth.
    pub(crate) fn lies(&self) -> impl Iterator<Item = Parameter> {
        Parameter::ALL.into_iter().filter(|&p| self.values(p).iter().any(|&value| value != p.truthful()))
    }

    pub(crate) fn is_truthful(&self) -> bool {
        self.lies().next().is_none()
    }

    /// Says what is wrong with the bid, if anything.
    pub(crate) fn check(&self) -> Result<(), String> {
        Parameter::ALL.into_iter().try_for_each(|p| self.values(p).iter().try_for_each(|&value| p.check(value)))
    }
}

/// Prints the form that `respond --try` reads, or `truthful`.
impl fmt::Display for Bid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_truthful() {
            return formatter.write_str("truthful");
        }
        let describe = |parameter: Parameter| {
            let values: Vec<String> = self.values(parameter).iter().map(|value| (value + 0.0).to_string()).collect();
            format!("{}={}", parameter.name(), values.join(":"))
        };
        formatter.write_str(&self.lies().map(describe).collect::<Vec<_>>().join(","))
    }
}
