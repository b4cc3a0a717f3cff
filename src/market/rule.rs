//! A rule: a pricing scheme and an optional uplift, such as `lmp+loc`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::schemes::outside_kind;
use super::{SchemeKind, Schemes, lmp, tlmp};
use crate::error::{Error, Result, unknown_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Uplift {
    None,
    LostOpportunity,
    MakeWhole,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Rule {
    pub scheme: &'static SchemeKind,
    pub uplift: Uplift,
}

impl Rule {
    pub const LMP: Self = Self { scheme: &lmp::KIND, uplift: Uplift::None };
    pub const LMP_LOC: Self = Self { uplift: Uplift::LostOpportunity, ..Self::LMP };
    pub const TLMP: Self = Self { scheme: &tlmp::KIND, uplift: Uplift::None };

    /// Every built-in rule.
    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Self> {
        super::schemes::BUILT_IN_SCHEMES.iter().flat_map(Self::all_of)
    }

    /// The scheme with each uplift that is defined for it.
    fn all_of(scheme: &'static SchemeKind) -> impl Iterator<Item = Self> {
        let uplifts = [Uplift::None, Uplift::LostOpportunity, Uplift::MakeWhole].into_iter();
        let defined = uplifts.filter(|&uplift| scheme.has_price || uplift != Uplift::LostOpportunity);
        defined.map(move |uplift| Self { scheme, uplift })
    }

    /// The rule that a user means by `text`, among those of `schemes`.
    pub fn named(text: &str, schemes: &Schemes) -> Result<Self> {
        let name = text.trim().to_lowercase();
        let all = || schemes.kinds().flat_map(Self::all_of);
        if let Some(rule) = all().find(|rule| rule.to_string() == name) {
            return Ok(rule);
        }
        if let Some(scheme) = schemes.kinds().find(|scheme| name.strip_suffix("+loc") == Some(scheme.name)) {
            let scheme = scheme.name;
            return Err(Error::input(format!(
                "{scheme} has no price, so no lost opportunity cost. Use {scheme} or {scheme}+mw"
            )));
        }
        let names: Vec<String> = all().map(String::from).collect();
        Err(Error::input(unknown_name("rule", text, names.iter().map(String::as_str))))
    }

    /// Splits `rules` into the groups that can share one dispatch.
    pub fn by_dispatch(rules: &[Self]) -> Vec<Vec<Self>> {
        let (awarding, plain): (Vec<Self>, Vec<Self>) = rules.iter().partition(|rule| rule.scheme.buys_ramp);
        [plain, awarding].into_iter().filter(|group| !group.is_empty()).collect()
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let uplift = match self.uplift {
            Uplift::None => "",
            Uplift::LostOpportunity => "+loc",
            Uplift::MakeWhole => "+mw",
        };
        write!(formatter, "{}{uplift}", self.scheme.name)
    }
}

/// Reads a rule as a result records it. Its scheme may be one that only the program that ran it had.
impl FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::named(text, &Schemes::default()).or_else(|unknown| {
            let scheme = outside_kind(text.split('+').next().unwrap_or(text)).ok();
            scheme.and_then(|scheme| Self::all_of(scheme).find(|rule| rule.to_string() == text)).ok_or(unknown)
        })
    }
}

impl From<Rule> for String {
    fn from(rule: Rule) -> Self {
        rule.to_string()
    }
}

impl TryFrom<String> for Rule {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}
