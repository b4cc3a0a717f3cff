//! Multi-settlement LMP: each window settles its change to the schedule at its own prices.
//!
//! Those payments add up to the binding price on the delivered output, plus each earlier schedule
//! times the fall in price from its window to the next. The second part is a side market.

use super::{Keeps, Pricing, Scheme, SchemeKind, SideMarket};
use crate::error::Result;
use crate::model::{BusId, TiVec};

pub(super) const KIND: SchemeKind =
    SchemeKind::new("mlmp", "multi-settlement: every window settles its change of schedule", || Box::<Mlmp>::default())
        .keeping(Keeps::Schedules);

#[derive(Default)]
struct Mlmp {
    /// The last window's look-ahead, each with what it planned at each bus.
    open: Vec<(SideMarket, TiVec<BusId, BusPlan>)>,
}

struct BusPlan {
    served_mw: f64,
    imported_mw: f64,
}

impl Scheme for Mlmp {
    fn price(&mut self, Pricing { clearing, prices, .. }: Pricing<'_>) -> Result<()> {
        prices.set_uniform(clearing, |bus| clearing.lmp(bus));
        if clearing.is_one_shot() {
            return Ok(());
        }
        let (solution, buses) = (clearing.solution, clearing.buses());
        for (at, (mut market, plans)) in self.open.drain(..).enumerate() {
            for (bus, plan) in plans.into_iter_enumerated() {
                market.price[bus] -= solution.lmp(bus.index(), at);
                market.demand_pays += market.price[bus] * plan.served_mw;
                market.congestion_surplus += market.price[bus] * plan.imported_mw;
            }
            prices.side.push(market);
        }
        for at in 1..clearing.window.len.min(clearing.design.intervals - clearing.interval.index()) {
            let market = SideMarket {
                interval: clearing.interval + at,
                price: buses.clone().map(|bus| solution.lmp(bus.index(), at)).collect(),
                sold_mw: (0..clearing.offers.len()).map(|unit| solution.output(unit, at)).collect(),
                demand_pays: 0.0,
                congestion_surplus: 0.0,
            };
            let plan = |bus| {
                let served_mw = clearing.served(bus, at);
                BusPlan { served_mw, imported_mw: served_mw - clearing.slack(bus, at).min(0.0) }
            };
            let mut plans: TiVec<BusId, BusPlan> = buses.clone().map(plan).collect();
            clearing.offers.iter().zip(&market.sold_mw).for_each(|(offer, mw)| plans[offer.bus].imported_mw -= mw);
            self.open.push((market, plans));
        }
        Ok(())
    }
}
