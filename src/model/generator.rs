//! A generator as it truly is.

use serde::{Deserialize, Serialize};

use super::{AgentId, BusId, Cost, HourlyRamp, IntervalId};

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

    pub fn largest(&self) -> f64 {
        self.values().iter().copied().fold(f64::MIN, f64::max)
    }

    pub fn smallest(&self) -> f64 {
        self.values().iter().copied().fold(f64::MAX, f64::min)
    }
}

/// A generator's true cost and limits.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Generator {
    pub(crate) name: String,
    pub(crate) bus: BusId,
    pub(crate) agent: AgentId,
    /// Limits vary by interval only on a unit without ramp limits. Never negative.
    pub(crate) capacity_mw: Series,
    pub(crate) min_mw: Series,
    /// With the scenario's `ramp_scale` applied.
    pub(crate) ramp_mw_per_hour: HourlyRamp,
    /// Within one interval's ramp of the first interval's limits.
    pub(crate) initial_mw: Option<f64>,
    pub(crate) cost: Cost,
}

impl Generator {
    /// Its name in the scenario.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its largest output in any interval.
    pub fn capacity_mw(&self) -> f64 {
        self.capacity_mw.largest()
    }

    /// Its least output in any interval.
    pub fn min_mw(&self) -> f64 {
        self.min_mw.smallest()
    }

    /// How fast its output can rise. Infinite when unlimited.
    pub fn ramp_up_mw_per_hour(&self) -> f64 {
        self.ramp_mw_per_hour.up
    }

    /// How fast its output can fall. Infinite when unlimited.
    pub fn ramp_down_mw_per_hour(&self) -> f64 {
        self.ramp_mw_per_hour.down
    }

    /// The true cost in $/MWh of the last MW at an output of `mw`.
    pub fn marginal_cost(&self, mw: f64) -> f64 {
        self.cost.marginal_range(mw, 0.0).0
    }
}
