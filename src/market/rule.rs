//! A rule: a pricing scheme and an optional uplift, such as `lmp+loc`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{SCHEMES, SchemeKind, lmp, tlmp};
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
    #[cfg(test)]
    pub const LMP_LOC: Self = Self { uplift: Uplift::LostOpportunity, ..Self::LMP };
    pub const TLMP: Self = Self { scheme: &tlmp::KIND, uplift: Uplift::None };

    /// Every rule that is defined.
    pub fn all() -> impl Iterator<Item = Self> {
        let uplifts = [Uplift::None, Uplift::LostOpportunity, Uplift::MakeWhole];
        let rules = SCHEMES.iter().flat_map(move |scheme| uplifts.map(|uplift| Self { scheme, uplift }));
        rules.filter(|rule| rule.scheme.has_price || rule.uplift != Uplift::LostOpportunity)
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

impl FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase();
        if let Some(rule) = Self::all().find(|rule| rule.to_string() == name) {
            return Ok(rule);
        }
        if let Some(scheme) = SCHEMES.iter().find(|scheme| name.strip_suffix("+loc") == Some(scheme.name)) {
            let scheme = scheme.name;
            return Err(Error::input(format!(
                "{scheme} has no price, so no lost opportunity cost. Use {scheme} or {scheme}+mw"
            )));
        }
        let names: Vec<String> = Self::all().map(String::from).collect();
        Err(Error::input(unknown_name("rule", text, names.iter().map(String::as_str))))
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
