//! What a bidder may see before and after a day.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use rand::Rng;

use crate::error::{Error, Result};
use crate::model::random::Random;
use crate::model::{ExpectedDay, Generator, Rulebook};

/// What an agent knows when it bids.
pub struct Morning<'a> {
    pub(crate) units: &'a [Generator],
    pub(crate) demand_mw: &'a [f64],
    pub(crate) interval_hours: f64,
    pub(crate) rulebook: &'a Rulebook,
    pub(crate) expected_day: Option<&'a PlayExpectedDay<'a>>,
    pub(crate) rng: Random,
}

type PlayExpectedDay<'a> = dyn Fn() -> Result<Arc<ExpectedDay>> + Sync + RefUnwindSafe + 'a;

impl<'a> Morning<'a> {
    /// The agent's own units. A battery starts each day at its `initial_mwh`.
    pub fn units(&self) -> &'a [Generator] {
        self.units
    }

    /// The public profile of total demand in each settled interval, before noise.
    pub fn demand_mw(&self) -> &'a [f64] {
        self.demand_mw
    }

    /// The length of one interval.
    pub fn interval_hours(&self) -> f64 {
        self.interval_hours
    }

    /// The LMP at the bus of one of its units in each interval of the expected day, which is the public profile
    /// cleared with truthful offers. That day is played when first asked for.
    pub fn expected_prices(&self, unit: &Generator) -> Result<Vec<f64>> {
        let play = self.expected_day.ok_or_else(|| Error::failure("this market has no expected day"))?;
        Ok(play()?.lmp.row(unit.bus).to_vec())
    }

    /// A uniform draw from `[0, 1)` that depends only on the seed, the day and the agent's name.
    pub fn random(&mut self) -> f64 {
        self.rng.random()
    }
}

/// What an agent learns once a day is settled.
#[non_exhaustive]
pub struct Evening<'a> {
    /// The agent's own generators.
    pub units: &'a [Generator],
    /// How each of them fared, in the same order.
    pub days: &'a [UnitDay<'a>],
    /// The agent's total profit in $, net of its forward position.
    pub profit: f64,
    /// The mean public price over all buses and intervals, in $/MWh.
    pub mean_price: f64,
    /// The length of one interval.
    pub interval_hours: f64,
    /// Whether the market monitor reset the prices of any of its units.
    pub mitigated: bool,
}

/// One generator's day, by interval.
#[non_exhaustive]
pub struct UnitDay<'a> {
    /// The public price at its bus, in $/MWh.
    pub bus_price: &'a [f64],
    /// The price that it was settled at, in $/MWh.
    pub own_price: &'a [f64],
    /// Its output.
    pub delivered_mw: &'a [f64],
    /// What a battery held at each interval's end. Empty for other units.
    pub stored_mwh: &'a [f64],
    /// What a battery paid to charge, in $/MWh. Its `own_price` is for discharge. Empty for other units.
    pub charge_price: &'a [f64],
    /// Whether the market monitor reset its prices to the truth.
    pub mitigated: bool,
}
