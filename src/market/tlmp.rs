//! Temporal LMP (Guo, Chen and Tong, 2021): each unit's LMP plus the prices of its own ramps.

use super::{Pricing, Scheme, SchemeKind};
use crate::error::Result;

pub(super) const KIND: SchemeKind =
    SchemeKind::new("tlmp", "temporal LMP: each unit also gets the prices of its ramp limits", || Box::new(Tlmp));

struct Tlmp;

impl Scheme for Tlmp {
    fn price(&mut self, Pricing { clearing, prices, .. }: Pricing<'_>) -> Result<()> {
        prices.bus.set(clearing.interval, |bus| clearing.lmp(bus));
        prices.unit.set(clearing.interval, |unit| {
            clearing.solution.own_price(clearing.window, unit.index(), clearing.binding)
        });
        Ok(())
    }
}
