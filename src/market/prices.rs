//! One day's prices under one scheme.

use std::marker::PhantomData;

use super::Clearing;
use crate::model::{BusId, IntervalId, TiVec, UnitId};
use crate::solver::RampProduct;

/// A row of values through the day for each unit or bus.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ByInterval<Id> {
    rows: PhantomData<Id>,
    intervals: usize,
    values: Vec<f64>,
}

impl<Id: From<usize> + Into<usize>> ByInterval<Id> {
    pub fn new(rows: usize, intervals: usize) -> Self {
        Self { rows: PhantomData, intervals, values: vec![0.0; rows * intervals] }
    }

    #[inline]
    pub fn row(&self, row: Id) -> &[f64] {
        &self.values[row.into() * self.intervals..][..self.intervals]
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Sets every row's value in one interval.
    #[inline]
    pub fn set(&mut self, interval: IntervalId, mut value: impl FnMut(Id) -> f64) {
        let slots = self.values[interval.index()..].iter_mut().step_by(self.intervals);
        slots.enumerate().for_each(|(row, slot)| *slot = value(row.into()));
    }
}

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
