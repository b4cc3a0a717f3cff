//! A constraint between devices.
//!
//! Each inequality reads `side·(flow − bound) ≤ 0`, for a *flow* that is linear in the outputs. Its
//! price has the sign of `side`, and lowers a device's price by the device's share in that flow.

use crate::solver::problem::window::Window;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Balance,
    /// One of the grid's limited lines.
    Line(usize),
    /// A battery's energy at the interval's end. The flow is all that has left the store, per hour
    /// of one interval, so side +1 is empty and −1 full.
    Energy(usize),
    /// A battery's charge and discharge share one interval. The flow is in MW of the smaller limit.
    Power(usize),
}

impl Kind {
    #[inline]
    pub fn battery(self) -> Option<usize> {
        match self {
            Self::Balance | Self::Line(_) => None,
            Self::Energy(battery) | Self::Power(battery) => Some(battery),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Constraint {
    pub interval: usize,
    pub kind: Kind,
    /// +1 at the upper bound and −1 at the lower.
    pub side: f64,
    /// Whether the price may take either sign.
    pub is_equality: bool,
    pub price: f64,
}

impl Constraint {
    pub fn balance(interval: usize, price: f64) -> Self {
        Self { interval, kind: Kind::Balance, side: 0.0, is_equality: true, price }
    }

    pub fn limit(interval: usize, kind: Kind, side: f64, price: f64) -> Self {
        Self { interval, kind, side, is_equality: false, price }
    }

    /// Sorts interval by interval and then battery by battery, which keeps the factors sparse.
    pub fn order(&self) -> (Option<usize>, usize, Kind) {
        (self.kind.battery(), self.interval, self.kind)
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.interval == other.interval && self.kind == other.kind
    }

    /// Its interval, or past the intervals its battery.
    #[inline]
    pub fn group(&self, window: &Window) -> usize {
        self.kind.battery().map_or(self.interval, |battery| window.len + battery)
    }
}
