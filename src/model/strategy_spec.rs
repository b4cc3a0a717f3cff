//! A strategy as a file describes it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Bid, Parameter, Term};
use crate::error::unknown_name;

/// The value of one key in an agent file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Setting {
    Flag(bool),
    Number(f64),
    Numbers(Vec<f64>),
    Text(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StrategySpec {
    /// The agent file's stem, or the kind for a table written in a scenario.
    pub name: String,
    pub kind: String,
    pub settings: BTreeMap<String, Setting>,
}

impl StrategySpec {
    /// The kind of a table that names none.
    pub const FIXED: &str = "fixed";
    /// The table of an agent file that holds bids by unit. Its settings have keys such as `units.peaker.adder`.
    pub const UNITS: &str = "units";

    pub fn truthful() -> Self {
        Self { name: "truthful".into(), ..Self::fixed(&Bid::truthful()) }
    }

    pub fn fixed(bid: &Bid) -> Self {
        let setting = |values: &[f64]| match values {
            [one] => Setting::Number(*one),
            many => Setting::Numbers(many.to_vec()),
        };
        let key = |term: Term<'_>| match term.unit {
            Some(unit) => format!("{}.{unit}.{}", Self::UNITS, term.parameter.name()),
            None => term.parameter.name().into(),
        };
        let settings = bid.terms().map(|term| (key(term), setting(term.values))).collect();
        Self { name: Self::FIXED.into(), kind: Self::FIXED.into(), settings }
    }

    /// The unit, if any, and the parameter that a key of a fixed bid names.
    pub fn read_key(key: &str) -> Result<(Option<&str>, Parameter), String> {
        let (unit, name) = match key.strip_prefix(Self::UNITS) {
            None => (None, key),
            Some(rest) => {
                let parts = rest.strip_prefix('.').and_then(|rest| rest.rsplit_once('.'));
                let (unit, name) =
                    parts.ok_or(format!("{key} names no parameter. Write, say, units.NAME.adder = 1"))?;
                (Some(unit), name)
            }
        };
        let unknown = || unknown_name("key", name, Parameter::ALL.map(Parameter::name));
        Ok((unit, Parameter::named(name).ok_or_else(unknown)?))
    }

    /// The units that it gives bids of their own.
    pub fn named_units(&self) -> impl Iterator<Item = &str> {
        self.settings.keys().filter(|_| self.kind == Self::FIXED).filter_map(|key| Self::read_key(key).ok()?.0)
    }

    pub fn is_truthful(&self) -> bool {
        self.kind == Self::FIXED && self.settings.is_empty()
    }
}
