//! A strategy as a file describes it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Bid;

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

    pub fn truthful() -> Self {
        Self { name: "truthful".into(), ..Self::fixed(&Bid::truthful()) }
    }

    pub fn fixed(bid: &Bid) -> Self {
        let setting = |values: &[f64]| match values {
            [one] => Setting::Number(*one),
            many => Setting::Numbers(many.to_vec()),
        };
        let settings = bid.lies().map(|parameter| (parameter.name().into(), setting(bid.values(parameter)))).collect();
        Self { name: Self::FIXED.into(), kind: Self::FIXED.into(), settings }
    }

    pub fn is_truthful(&self) -> bool {
        self.kind == Self::FIXED && self.settings.is_empty()
    }
}
