//! A quantity that may vary through the day.

use serde::{Deserialize, Serialize};

use super::IntervalId;

/// One number for the whole day, or one per interval.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Series {
    Constant(f64),
    /// Never empty. The last value also stands for any later look-ahead interval.
    ByInterval(Vec<f64>),
}

impl Series {
    #[inline]
    pub fn at(&self, interval: IntervalId) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::ByInterval(values) => values[interval.index().min(values.len() - 1)],
        }
    }

    pub fn values(&self) -> &[f64] {
        match self {
            Self::Constant(value) => std::slice::from_ref(value),
            Self::ByInterval(values) => values,
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(0.0 - value),
            Self::ByInterval(values) => Self::ByInterval(values.iter().map(|value| 0.0 - value).collect()),
        }
    }

    pub fn largest(&self) -> f64 {
        self.values().iter().copied().fold(f64::MIN, f64::max)
    }

    pub fn smallest(&self) -> f64 {
        self.values().iter().copied().fold(f64::MAX, f64::min)
    }
}
