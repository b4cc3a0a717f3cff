//! One day's prices under one scheme.

use super::Clearing;
use crate::solver::RampProduct;

/// A row of values through the day for each unit or bus.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ByInterval {
    intervals: usize,
    values: Vec<f64>,
}

impl ByInterval {
    pub fn new(rows: usize, intervals: usize) -> Self {
        Self { intervals, values: vec![0.0; rows * intervals] }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.intervals..][..self.intervals]
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Sets every row's value in one interval.
    #[inline]
    pub fn set(&mut self, interval: usize, mut value: impl FnMut(usize) -> f64) {
        let slots = self.values[interval..].iter_mut().step_by(self.intervals);
        slots.enumerate().for_each(|(row, slot)| *slot = value(row));
    }
}

/// A trade beside the energy of one interval: a forward position or a ramp award.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SideMarket {
    pub interval: usize,
    /// By bus, in $/MWh.
    pub price: Vec<f64>,
    /// By unit.
    pub sold_mw: Vec<f64>,
    /// In $/h.
    pub demand_pays: f64,
    /// What the operator keeps because the price differs between buses, in $/h.
    pub congestion_surplus: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Prices {
    /// What each unit's output is settled at.
    pub unit: ByInterval,
    /// What demand pays at each bus.
    pub bus: ByInterval,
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
    pub fn set_uniform(&mut self, clearing: &Clearing<'_>, price: impl Fn(usize) -> f64) {
        self.bus.set(clearing.interval, &price);
        self.unit.set(clearing.interval, |unit| price(clearing.offers[unit].bus));
    }
}
