//! The ways of valuing one bid: a rule and a stance.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::market::Rule;

/// Whether a bid moves the prices that it is settled at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stance {
    /// Settled at the prices of the same day with this agent truthful.
    PriceTaker,
    /// Settled at the prices that its own bid brings about.
    PriceMaker,
}

impl Stance {
    pub(crate) const BOTH: [Self; 2] = [Self::PriceTaker, Self::PriceMaker];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::PriceTaker => "price-taker",
            Self::PriceMaker => "price-maker",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    pub rule: Rule,
    pub stance: Stance,
}

impl View {
    /// Each rule in each stance that it defines.
    pub fn all(rules: &[Rule], stances: &[Stance]) -> Result<Vec<Self>> {
        let pairs = rules.iter().flat_map(|&rule| stances.iter().map(move |&stance| Self { rule, stance }));
        let views: Vec<Self> =
            pairs.filter(|view| view.rule.scheme.has_price || view.stance == Stance::PriceMaker).collect();
        match rules.iter().find(|rule| views.iter().all(|view| view.rule != **rule)) {
            Some(rule) => {
                Err(Error::input(format!("{rule} has no price to take, so no price-taker. Use --stance price-maker")))
            }
            None => Ok(views),
        }
    }
}

impl fmt::Display for View {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "as a {} under {}", self.stance.name(), self.rule)
    }
}
