//! Pay as bid: each unit gets its offered cost, and demand shares the total.

use super::{Keeps, Pricing, Scheme, SchemeKind};
use crate::error::Result;
use crate::model::{Flows, UnitId};

pub(super) const KIND: SchemeKind = SchemeKind {
    has_price: false,
    keeps: Keeps::UnitPrices,
    ..SchemeKind::new("pab", "pay as bid: each unit gets its offered cost", || Box::new(PayAsBid))
};

/// Below this, an average price would be one rounding error over another.
const IDLE_MW: f64 = 1e-9;

struct PayAsBid;

impl Scheme for PayAsBid {
    fn price(&mut self, Pricing { clearing, delivered, prices, .. }: Pricing<'_>) -> Result<()> {
        let interval = clearing.interval;
        // Any other unit's output counts as discharge.
        let flows = |unit: UnitId| match clearing.offers[unit].storage {
            Some(_) => clearing.battery(unit).flows,
            None => Flows { charge_mw: 0.0, discharge_mw: delivered[unit] },
        };
        let pay = |unit: UnitId, mw: f64| clearing.offers[unit].cost_at(interval, mw);
        let average = |unit: UnitId, mw: f64| (mw.abs() > IDLE_MW).then(|| pay(unit, mw) / mw);
        let first_mw = |unit: UnitId| clearing.offers[unit].marginal_range(interval, 0.0, 0.0);

        let total: f64 = clearing.offers.keys().map(|unit| flows(unit).cost(|mw| pay(unit, mw))).sum();
        let served: f64 = clearing.buses().map(|bus| clearing.served(bus, clearing.binding)).sum();
        prices.set_uniform(clearing, |_| if served.abs() > IDLE_MW { total / served } else { 0.0 });
        prices.unit.set(interval, |unit| average(unit, flows(unit).discharge_mw).unwrap_or_else(|| first_mw(unit).1));
        prices.charge.set(interval, |unit| average(unit, -flows(unit).charge_mw).unwrap_or_else(|| first_mw(unit).0));
        Ok(())
    }
}
