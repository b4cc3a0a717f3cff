//! Multi-settlement LMP: each window settles its change to the schedule at its own prices.
//!
//! Those payments add up to the binding price on the delivered output, plus each earlier schedule
//! times the fall in price from its window to the next. The second part is a side market.

use super::{Pricing, Scheme, SchemeKind, SideMarket};
use crate::error::Result;

pub(super) const KIND: SchemeKind =
    SchemeKind::new("mlmp", "multi-settlement: every window settles its change of schedule", || Box::<Mlmp>::default());

#[derive(Default)]
struct Mlmp {
    /// The last window's look-ahead, each with the demand that it planned to serve at each bus.
    open: Vec<(SideMarket, Vec<f64>)>,
}

impl Scheme for Mlmp {
    fn price(&mut self, Pricing { clearing, prices, .. }: Pricing<'_>) -> Result<()> {
        prices.set_uniform(clearing, |bus| clearing.lmp(bus));
        if clearing.is_one_shot() {
            return Ok(());
        }
        let (solution, buses) = (clearing.solution, 0..clearing.window.buses);
        for (at, (mut market, served)) in self.open.drain(..).enumerate() {
            buses.clone().for_each(|bus| market.price[bus] -= solution.lmp(bus, at));
            market.demand_pays = market.price.iter().zip(served).map(|(price, mw)| price * mw).sum();
            prices.side.push(market);
        }
        for at in 1..clearing.window.len.min(clearing.design.intervals - clearing.interval) {
            let market = SideMarket {
                interval: clearing.interval + at,
                price: buses.clone().map(|bus| solution.lmp(bus, at)).collect(),
                sold_mw: (0..clearing.offers.len()).map(|unit| solution.output(unit, at)).collect(),
                demand_pays: 0.0,
            };
            self.open.push((market, buses.clone().map(|bus| clearing.served(bus, at)).collect()));
        }
        Ok(())
    }
}
