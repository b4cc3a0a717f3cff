//! One day's prices under one scheme.

use super::Clearing;
use crate::model::{BusId, ByInterval, IntervalId, TiVec, UnitId};
use crate::solver::RampProduct;

/// A trade beside the energy of one interval: a forward position or a ramp award.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SideMarket {
    pub interval: IntervalId,
    /// In $/MWh.
    pub price: TiVec<BusId, f64>,
    pub sold_mw: TiVec<UnitId, f64>,
    /// In $/h.
    pub demand_pays: f64,
    /// What the operator keeps because the price differs between buses, in $/h.
    pub congestion_surplus: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Prices {
    /// What each unit's output is settled at.
    pub unit: ByInterval<UnitId>,
    /// What demand pays at each bus.
    pub bus: ByInterval<BusId>,
    /// The same markets open on every day of a scenario, in the same order.
    pub side: Vec<SideMarket>,
    /// By interval, under a scheme that buys ramping room. Otherwise empty.
    pub ramp_products: Vec<RampProduct>,
}

impl Prices {
    pub fn new(units: usize, buses: usize, intervals: usize) -> Self {
        Self { unit: ByInterval::new(units, intervals), bus: ByInterval::new(buses, intervals), ..Self::default() }
    }

    /// Settles everyone at a bus at that bus's price.
    #[inline]
    pub fn set_uniform(&mut self, clearing: &Clearing<'_>, price: impl Fn(BusId) -> f64) {
        self.bus.set(clearing.interval, &price);
        self.unit.set(clearing.interval, |unit| price(clearing.offers[unit].bus));
    }
}
