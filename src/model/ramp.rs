//! Ramp limits, per hour as files give them and per interval as the dispatch needs them.

use serde::Serialize;

/// How far output can rise and fall in one hour, in MW. Unlimited is infinite.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct HourlyRamp {
    pub up: f64,
    pub down: f64,
}

/// How far output can rise and fall from one interval to the next, in MW. Unlimited is infinite.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Ramp {
    pub up: f64,
    pub down: f64,
}

impl HourlyRamp {
    pub const UNLIMITED: Self = Self { up: f64::INFINITY, down: f64::INFINITY };

    pub fn per_interval(self, hours: f64) -> Ramp {
        Ramp { up: scale(self.up, hours), down: scale(self.down, hours) }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { up: scale(self.up, factor), down: scale(self.down, factor) }
    }

    pub fn is_unlimited(self) -> bool {
        self == Self::UNLIMITED
    }
}

impl Ramp {
    pub const UNLIMITED: Self = Self { up: f64::INFINITY, down: f64::INFINITY };

    pub fn scaled(self, factor: f64) -> Self {
        Self { up: scale(self.up, factor), down: scale(self.down, factor) }
    }
}

/// An unlimited ramp stays unlimited, even at a factor of zero.
fn scale(limit: f64, factor: f64) -> f64 {
    if limit.is_finite() { limit * factor } else { limit }
}
