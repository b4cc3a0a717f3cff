//! The gain below which an agent keeps its bid.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const CENT: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tolerance {
    DollarsPerDay(f64),
    /// Of the agent's current profit, and at least a cent.
    Percent(f64),
}

impl Tolerance {
    pub fn at(self, profit: f64) -> f64 {
        match self {
            Self::DollarsPerDay(dollars) => dollars,
            Self::Percent(percent) => (profit.abs() * percent / 100.0).max(CENT),
        }
    }
}

impl FromStr for Tolerance {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number =
            text.trim().trim_end_matches('%').trim().parse().ok().filter(|number| (0.0..=1e12).contains(number));
        let number = number.ok_or("write dollars per day, such as 0.5, or a share of profit, such as 0.1%")?;
        Ok(if text.contains('%') { Self::Percent(number) } else { Self::DollarsPerDay(number) })
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DollarsPerDay(dollars) => write!(formatter, "${dollars} a day"),
            Self::Percent(percent) => write!(formatter, "{percent}% of its profit (or a cent)"),
        }
    }
}
