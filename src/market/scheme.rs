//! The trait behind every pricing scheme, and their list.

use super::{Clearing, Prices, cimp, cmp, frp, lmp, mlmp, pab, pmp, tlmp};
use crate::error::Result;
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
    pub delivered: &'a [Option<f64>],
    /// The scheme's own solver, for pricing runs.
    pub solver: &'a mut Solver,
    /// The scheme's prices so far today.
    pub prices: &'a mut Prices,
}

#[derive(Debug)]
pub(crate) struct SchemeKind {
    pub name: &'static str,
    pub summary: &'static str,
    pub new_day: fn() -> Box<dyn Scheme>,
    /// Whether it clears one interval with ramp awards, in place of the look-ahead window.
    pub buys_ramp: bool,
    /// Whether a unit faces a price that it could take as given. Without one there is no lost
    /// opportunity cost and no price-taker.
    pub has_price: bool,
}

impl SchemeKind {
    /// A scheme that puts a price on the ordinary dispatch.
    pub const fn new(name: &'static str, summary: &'static str, new_day: fn() -> Box<dyn Scheme>) -> Self {
        Self { name, summary, new_day, buys_ramp: false, has_price: true }
    }
}

impl PartialEq for SchemeKind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

pub(crate) static SCHEMES: &[SchemeKind] =
    &[lmp::KIND, tlmp::KIND, pab::KIND, pmp::KIND, cmp::KIND, mlmp::KIND, cimp::KIND, frp::KIND];
