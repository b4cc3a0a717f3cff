//! The locational marginal price: the marginal cost of demand at each bus.

use super::{Pricing, Scheme, SchemeKind};
use crate::error::Result;

pub(super) const KIND: SchemeKind =
    SchemeKind::new("lmp", "locational marginal price of the binding interval", || Box::new(Lmp));

pub(super) struct Lmp;

impl Scheme for Lmp {
    fn price(&mut self, Pricing { clearing, prices, .. }: Pricing<'_>) -> Result<()> {
        prices.set_uniform(clearing, |bus| clearing.lmp(bus));
        Ok(())
    }
}
