//! The flexible ramping product: one interval, cleared together with paid awards of ramping room.

use super::{Keeps, Pricing, Scheme, SchemeKind, SideMarket};
use crate::error::Result;
use crate::model::Ramp;
use crate::solver::ReserveWindow;

pub(super) const KIND: SchemeKind = SchemeKind {
    buys_ramp: true,
    keeps: Keeps::RampAwards,
    ..SchemeKind::new("frp", "flexible ramping product: one interval, with paid ramp awards", || Box::new(Frp))
};

struct Frp;

impl Scheme for Frp {
    fn price(&mut self, Pricing { clearing, prices, .. }: Pricing<'_>) -> Result<()> {
        prices.set_uniform(clearing, |bus| clearing.lmp(bus));
        let Some(need) = clearing.ramp_need else { return Ok(()) };
        let product = ReserveWindow::product(clearing.solution);
        prices.ramp_products.push(product);
        let offers = clearing.offers.iter_enumerated();
        let rooms: Vec<Ramp> =
            offers.map(|(unit, offer)| offer.ramp_room(clearing.interval, clearing.dispatch(unit))).collect();
        let mut award = |price: f64, need_mw: f64, room: fn(&Ramp) -> f64| {
            // Spare room has no price, and then the units share the need in proportion.
            let offered: f64 = rooms.iter().map(room).sum();
            let share = if offered > need_mw { need_mw / offered } else { 1.0 };
            prices.side.push(SideMarket {
                interval: clearing.interval,
                price: vec![price; clearing.window.buses].into(),
                sold_mw: rooms.iter().map(|each| share * room(each)).collect(),
                demand_pays: 0.0,
                congestion_surplus: 0.0,
            });
        };
        award(product.up, need.up, |room| room.up);
        award(product.down, need.down, |room| room.down);
        Ok(())
    }
}
