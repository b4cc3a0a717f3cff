//! A day's offers and solved windows, kept so that the same day is cheap to clear again with a few offers changed.

use crate::model::{Offer, TiSlice, TiVec, UnitId};
use crate::solver::{OfferChange, Precedent};

#[derive(Default)]
pub(crate) struct PastDay {
    pub offers: TiVec<UnitId, Offer>,
    /// From the first interval on. A window without one is solved as usual.
    pub windows: Vec<Precedent>,
}

impl PastDay {
    /// How each of today's offers differs.
    pub(super) fn changes(&self, today: &TiSlice<UnitId, Offer>) -> impl Iterator<Item = OfferChange> {
        self.offers.iter().zip(today).map(|(then, now)| match now {
            _ if now == then => OfferChange::None,
            _ if (Offer { ramps: then.ramps.clone(), ..now.clone() }) == *then => OfferChange::RampLimits,
            _ => OfferChange::Other,
        })
    }
}
