//! The bid θ, which turns an agent's true units into offers.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Parameter, Series};
use crate::error::unknown_name;

/// The bid parameters θ. The default is the truthful offer.
///
/// The offered marginal cost at output `g` is `(1 + markup)·true + adder + slope·g`. A bid holds for all of an agent's
/// units, except those given their own by [`with_unit`](Self::with_unit).
///
/// ```
/// use truebid::Bid;
///
/// let bid = Bid::truthful().with_markup(0.1).with_ramp_share(0.5);
/// assert_eq!(bid.to_string(), "markup=0.1,ramp_share=0.5");
///
/// let withheld = Bid::truthful().with_unit("peaker", Bid::truthful().with_capacity_share(0.0));
/// assert_eq!(withheld.to_string(), "peaker.capacity_share=0");
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Bid {
    pub(crate) markup: f64,
    pub(crate) adder: Series,
    pub(crate) slope: f64,
    pub(crate) ramp_share: Series,
    pub(crate) capacity_share: f64,
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) spread: f64,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub(crate) energy_share: f64,
    /// By name. None of these has units of its own.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    units: BTreeMap<String, Self>,
}

fn map(series: &Series, change: impl Fn(f64) -> f64) -> Series {
    match series {
        Series::Constant(value) => Series::Constant(change(*value)),
        Series::ByInterval(values) => Series::ByInterval(values.iter().copied().map(change).collect()),
    }
}

fn one() -> f64 {
    1.0
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

fn is_one(value: &f64) -> bool {
    *value == 1.0
}

/// One parameter in which a bid departs from the truth, or a unit from its owner's other units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Term<'a> {
    pub unit: Option<&'a str>,
    pub parameter: Parameter,
    /// One, or one per interval.
    pub values: &'a [f64],
}

impl Default for Bid {
    fn default() -> Self {
        Self::truthful()
    }
}

impl Bid {
    /// The offer of true costs and true limits.
    pub const fn truthful() -> Self {
        Self {
            markup: 0.0,
            adder: Series::Constant(0.0),
            slope: 0.0,
            ramp_share: Series::Constant(1.0),
            capacity_share: 1.0,
            spread: 0.0,
            energy_share: 1.0,
            units: BTreeMap::new(),
        }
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
        Self { ramp_share: Series::Constant(ramp_share), ..self }
    }

    /// Declares a multiple of the true ramp limits for the step into each interval. The last one also stands for later
    /// look-ahead intervals.
    pub fn with_ramp_shares(self, shares: Vec<f64>) -> Self {
        let ramp_share = if shares.is_empty() { Series::Constant(1.0) } else { Series::ByInterval(shares) };
        Self { ramp_share, ..self }
    }

    /// Declares this share of the true capacity, from 0 to 1.
    pub fn with_capacity_share(self, capacity_share: f64) -> Self {
        Self { capacity_share, ..self }
    }

    /// Makes a battery ask this many $/MWh more to discharge, and bid as many less to charge. Not negative.
    pub fn with_spread(self, spread: f64) -> Self {
        Self { spread, ..self }
    }

    /// Declares this share of a battery's energy range on each side of its initial energy, from 0 to 1.
    pub fn with_energy_share(self, energy_share: f64) -> Self {
        Self { energy_share, ..self }
    }

    /// Makes the agent's unit of this name bid `bid`, in place of all of this bid's parameters.
    pub fn with_unit(mut self, unit: &str, bid: Self) -> Self {
        let own = bid.of_unit(unit).clone();
        self.units.insert(unit.into(), Self { units: BTreeMap::new(), ..own });
        self
    }

    /// The parameters that hold for the unit of this name.
    pub(crate) fn of_unit(&self, unit: &str) -> &Self {
        self.units.get(unit).unwrap_or(self)
    }

    pub(crate) fn with(self, parameter: Parameter, value: f64) -> Self {
        match parameter {
            Parameter::Markup => self.with_markup(value),
            Parameter::Adder => self.with_adder(value),
            Parameter::Slope => self.with_slope(value),
            Parameter::RampShare => self.with_ramp_share(value),
            Parameter::CapacityShare => self.with_capacity_share(value),
            Parameter::Spread => self.with_spread(value),
            Parameter::EnergyShare => self.with_energy_share(value),
        }
    }

    /// Multiplies the parameters that change the offered prices. Zero resets those prices to the truth.
    pub(crate) fn with_prices_scaled(self, factor: f64) -> Self {
        let adder = map(&self.adder, |adder| factor * adder);
        Self { markup: factor * self.markup, adder, slope: factor * self.slope, spread: factor * self.spread, ..self }
    }

    pub(crate) fn with_shares_at_least(self, ramp_share: f64, capacity_share: f64) -> Self {
        let ramp_share = map(&self.ramp_share, |share| share.max(ramp_share));
        Self { ramp_share, capacity_share: self.capacity_share.max(capacity_share), ..self }
    }

    pub(crate) fn changes_prices(&self) -> bool {
        [self.markup, self.slope, self.spread].iter().chain(self.adder.values()).any(|value| *value != 0.0)
    }

    /// Sets one term. A unit takes its other parameters from the bid as it stands, so set the common terms first.
    pub(crate) fn with_term(self, term: Term<'_>) -> Self {
        if let Some(unit) = term.unit {
            let own = Self { units: BTreeMap::new(), ..self.of_unit(unit).clone() };
            return self.with_unit(unit, own.with_term(Term { unit: None, ..term }));
        }
        let varies = term.values.iter().any(|value| *value != term.values[0]);
        match term.parameter {
            Parameter::Adder if varies => self.with_adders(term.values.to_vec()),
            Parameter::RampShare if varies => self.with_ramp_shares(term.values.to_vec()),
            parameter => self.with(parameter, term.values[0]),
        }
    }

    /// One value, or one per interval, for the units that have no bid of their own.
    pub(crate) fn values(&self, parameter: Parameter) -> &[f64] {
        match parameter {
            Parameter::Markup => std::slice::from_ref(&self.markup),
            Parameter::Adder => self.adder.values(),
            Parameter::Slope => std::slice::from_ref(&self.slope),
            Parameter::RampShare => self.ramp_share.values(),
            Parameter::CapacityShare => std::slice::from_ref(&self.capacity_share),
            Parameter::Spread => std::slice::from_ref(&self.spread),
            Parameter::EnergyShare => std::slice::from_ref(&self.energy_share),
        }
    }

    /// The parameter's one value, as a numeric column takes it. None if it varies by interval or by unit.
    pub(crate) fn constant(&self, parameter: Parameter) -> Option<&[f64]> {
        let first = &self.values(parameter)[..1];
        let mut all = self.units.values().chain([self]).flat_map(|bid| bid.values(parameter));
        all.all(|value| *value == first[0]).then_some(first)
    }

    /// What sets it apart from the truthful bid: the common terms, then each unit's.
    pub(crate) fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        let common = Parameter::ALL.map(|parameter| Term { unit: None, parameter, values: self.values(parameter) });
        let own = self.units.iter().flat_map(|(unit, bid)| {
            Parameter::ALL.map(|parameter| Term { unit: Some(unit), parameter, values: bid.values(parameter) })
        });
        let is_false = |term: &Term<'_>| term.values.iter().any(|&value| value != term.parameter.truthful());
        common.into_iter().filter(is_false).chain(own.filter(|term| term.values != self.values(term.parameter)))
    }

    pub(crate) fn is_truthful(&self) -> bool {
        self.terms().next().is_none()
    }

    /// Says what is wrong with the bid's values, if anything.
    pub(crate) fn check(&self) -> Result<(), String> {
        Parameter::ALL.into_iter().try_for_each(|p| self.values(p).iter().try_for_each(|&value| p.check(value)))?;
        self.units.values().try_for_each(Self::check)
    }

    /// Says if the bid names a unit that is not among `owned`.
    pub(crate) fn check_units<'a>(&self, owned: impl Iterator<Item = &'a str> + Clone) -> Result<(), String> {
        match self.units.keys().find(|unit| owned.clone().all(|name| name != *unit)) {
            Some(unit) => Err(unknown_name("unit", unit, owned)),
            None => Ok(()),
        }
    }
}

impl Term<'_> {
    /// As in `adder`, `peaker.adder` or `"Unit 1, east".adder`.
    pub fn name(&self) -> String {
        let is_plain = |unit: &str| unit.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter));
        match self.unit {
            None => self.parameter.name().into(),
            Some(unit) if is_plain(unit) && !unit.starts_with('-') => format!("{unit}.{}", self.parameter.name()),
            Some(unit) => format!("\"{}\".{}", unit.replace('"', "\"\""), self.parameter.name()),
        }
    }
}

/// Prints the form that `respond --try` reads, or `truthful`.
impl fmt::Display for Bid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_truthful() {
            return formatter.write_str("truthful");
        }
        let describe = |term: Term<'_>| {
            let values: Vec<String> = term.values.iter().map(|value| (value + 0.0).to_string()).collect();
            format!("{}={}", term.name(), values.join(":"))
        };
        formatter.write_str(&self.terms().map(describe).collect::<Vec<_>>().join(","))
    }
}
