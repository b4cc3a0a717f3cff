//! Temporal LMP (Guo, Chen and Tong, 2021): each unit's LMP plus the prices of its own ramps.
//!
//! A battery's is the LMP less the value ν of the stored energy that a MWh uses or adds (Chen and Tong, 2022).

use super::{Keeps, Pricing, Scheme, SchemeKind};
use crate::error::Result;
use crate::model::UnitId;

pub(super) const KIND: SchemeKind =
    SchemeKind::new("tlmp", "temporal LMP: each unit also gets the prices of its ramp or energy limits", || {
        Box::new(Tlmp)
    })
    .keeping(Keeps::UnitPrices);

struct Tlmp;

impl Scheme for Tlmp {
    fn price(&mut self, Pricing { clearing, prices, .. }: Pricing<'_>) -> Result<()> {
        let lmp = |unit: UnitId| clearing.lmp(clearing.offers[unit].bus);
        let energy_price = |unit| clearing.battery(unit).energy_price;
        prices.set_uniform(clearing, |bus| clearing.lmp(bus));
        prices.unit.set(clearing.interval, |unit| match &clearing.offers[unit].storage {
            None => clearing.solution.own_price(clearing.window, unit.index(), clearing.binding),
            Some(storage) => lmp(unit) - energy_price(unit) / storage.discharge_efficiency,
        });
        prices.charge.set(clearing.interval, |unit| {
            let efficiency = clearing.offers[unit].storage.map_or(1.0, |storage| storage.charge_efficiency);
            lmp(unit) - efficiency * energy_price(unit)
        });
        Ok(())
    }
}
