//! One day's prices under one scheme.

use std::sync::Arc;

use super::Clearing;
use crate::model::{BusId, ByInterval, IntervalId, Scenario, TiSlice, TiVec, UnitId};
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

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Prices {
    /// What each unit's output is settled at. A battery's is for discharge.
    pub unit: UnitPrices,
    /// What each battery pays to charge.
    pub charge: UnitPrices,
    /// What demand pays at each bus.
    pub bus: ByInterval<BusId>,
    /// The same markets open on every day of a scenario, in the same order.
    pub side: Vec<SideMarket>,
    /// By interval, under a scheme that buys ramping room. Otherwise empty.
    pub ramp_products: Vec<RampProduct>,
}

impl Prices {
    pub fn new(scenario: &Scenario) -> Self {
        let bus = ByInterval::new(scenario.network.buses.len(), scenario.market.intervals);
        let bus_of: Arc<[BusId]> = scenario.generators.iter().map(|unit| unit.bus).collect();
        let of_units = |units: Vec<UnitId>| UnitPrices {
            at_bus: if units.is_empty() { ByInterval::default() } else { bus.clone() },
            bus_of: Arc::clone(&bus_of),
            units: units.into(),
            own: TiVec::new(),
        };
        let batteries = scenario.generators.keys().filter(|&unit| scenario.generators[unit].is_battery());
        Self {
            unit: of_units(scenario.generators.keys().collect()),
            charge: of_units(batteries.collect()),
            bus,
            side: Vec::new(),
            ramp_products: Vec::new(),
        }
    }

    pub fn open_day(&mut self) {
        self.unit.own.iter_mut().chain(&mut self.charge.own).for_each(Vec::clear);
        self.side.clear();
        self.ramp_products.clear();
    }

    /// Settles everyone at a bus at that bus's price.
    #[inline]
    pub fn set_uniform(&mut self, clearing: &Clearing<'_>, price: impl Fn(BusId) -> f64) {
        let interval = clearing.interval;
        self.bus.set(interval, price);
        for prices in [&mut self.unit, &mut self.charge].into_iter().filter(|prices| !prices.units.is_empty()) {
            prices.at_bus.set(interval, |bus| self.bus.row(bus)[interval.index()]);
        }
    }
}

/// A price for each of some units. Most take their bus's all day, so only the others have a row of their own.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct UnitPrices {
    units: Arc<[UnitId]>,
    bus_of: Arc<[BusId]>,
    at_bus: ByInterval<BusId>,
    /// Empty or absent for a unit that has not left its bus's price today.
    own: TiVec<UnitId, Vec<f64>>,
}

impl UnitPrices {
    #[inline]
    pub fn row(&self, unit: UnitId) -> &[f64] {
        match self.own.get(unit) {
            Some(own) if !own.is_empty() => own,
            _ => self.at_bus.row(self.bus_of[unit.index()]),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &f64> {
        self.units.iter().flat_map(|&unit| self.row(unit))
    }

    /// Gives each unit its own price. A scheme that does so does it in every interval, after
    /// [`Prices::set_uniform`].
    #[inline]
    pub fn set(&mut self, interval: IntervalId, mut price: impl FnMut(UnitId) -> f64) {
        let bus_of: &TiSlice<UnitId, BusId> = TiSlice::from_ref(&self.bus_of);
        if !self.units.is_empty() {
            self.own.resize(bus_of.len(), Vec::new());
        }
        for &unit in self.units.iter() {
            let (price, own) = (price(unit), &mut self.own[unit]);
            if own.is_empty() {
                let at_bus = self.at_bus.row(bus_of[unit]);
                if price == at_bus[interval.index()] {
                    continue;
                }
                own.extend_from_slice(at_bus);
            }
            own[interval.index()] = price;
        }
    }
}
