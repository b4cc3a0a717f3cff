//! The trait behind every pricing scheme.

use super::{Clearing, Prices};
use crate::error::Result;
use crate::model::{TiSlice, UnitId};
use crate::solver::Solver;

/// A way of pricing the dispatch. Each day gets a fresh one.
pub(crate) trait Scheme: Send + Sync {
    /// Writes the prices of the interval that has just cleared.
    fn price(&mut self, pricing: Pricing<'_>) -> Result<()>;
}

/// What a scheme works with in one interval.
pub(crate) struct Pricing<'a> {
    pub clearing: &'a Clearing<'a>,
    /// What each unit delivered in this interval.
    pub delivered: &'a TiSlice<UnitId, f64>,
    /// The scheme's own solver, for pricing runs.
    pub solver: &'a mut Solver,
    /// The scheme's prices so far today.
    pub prices: &'a mut Prices,
}

#[derive(Debug)]
pub(crate) struct SchemeKind {
    pub name: &'static str,
    pub summary: &'static str,
    /// Absent for a scheme from outside the crate, which only a registry can make.
    pub new_day: Option<fn() -> Box<dyn Scheme>>,
    /// Whether it clears one interval with ramp awards, in place of the look-ahead window.
    pub buys_ramp: bool,
    /// Whether a unit faces a price that it could take as given. Without one there is no lost
    /// opportunity cost and no price-taker.
    pub has_price: bool,
    pub keeps: Keeps,
}

/// What a scheme keeps of each interval, beside a price for each bus.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Keeps {
    Nothing,
    UnitPrices,
    RampAwards,
    /// Each earlier window's schedule for it.
    Schedules,
}

impl Keeps {
    /// The most values for one unit in one interval, when a window looks `ahead`.
    pub fn rows_per_unit(self, ahead: usize) -> usize {
        match self {
            Self::Nothing => 0,
            Self::UnitPrices => 1,
            Self::RampAwards => 2,
            Self::Schedules => ahead,
        }
    }
}

impl SchemeKind {
    /// A scheme that puts a price on the ordinary dispatch.
    pub const fn new(name: &'static str, summary: &'static str, new_day: fn() -> Box<dyn Scheme>) -> Self {
        Self { name, summary, new_day: Some(new_day), buys_ramp: false, has_price: true, keeps: Keeps::Nothing }
    }

    pub const fn keeping(self, keeps: Keeps) -> Self {
        Self { keeps, ..self }
    }
}

impl PartialEq for SchemeKind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
