//! Pay as bid: each unit gets its offered cost, and demand shares the total.

use super::{Pricing, Scheme, SchemeKind};
use crate::error::Result;

pub(super) const KIND: SchemeKind = SchemeKind {
    has_price: false,
    ..SchemeKind::new("pab", "pay as bid: each unit gets its offered cost", || Box::new(PayAsBid))
};

/// Below this, an average price would be one rounding error over another.
const IDLE_MW: f64 = 1e-9;

struct PayAsBid;

impl Scheme for PayAsBid {
    fn price(&mut self, Pricing { clearing, delivered, prices, .. }: Pricing<'_>) -> Result<()> {
        let (interval, mut total) = (clearing.interval, 0.0);
        prices.unit.set(interval, |unit| {
            let (offer, mw) = (&clearing.offers[unit], delivered[unit]);
            let pay = offer.cost_at(interval, mw);
            total += pay;
            if mw.abs() > IDLE_MW { pay / mw } else { offer.marginal_range(interval, 0.0, 0.0).1 }
        });
        let served: f64 = clearing.buses().map(|bus| clearing.served(bus, clearing.binding)).sum();
        prices.bus.set(interval, |_| if served.abs() > IDLE_MW { total / served } else { 0.0 });
        Ok(())
    }
}
