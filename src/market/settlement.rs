//! Delivery, and one unit's account for one day.

use super::{Clearing, ForwardSales, PriceSignal, Prices, SelfScheduler, Uplift};
use crate::model::{Generator, IntervalId, MarketDesign, Offer, Ramp, UnitId};

/// A smaller miss is the solver's rounding, not a deviation.
const DEVIATION_MW: f64 = 1e-6;

/// Carries out a unit's instruction as nearly as its true `ramp` allows, and moves its `start` on to the next window.
#[inline]
pub(crate) fn deliver(clearing: &Clearing<'_>, unit: UnitId, ramp: Ramp, start: &mut Option<f64>) -> f64 {
    let instruction = clearing.dispatch(unit);
    *start.insert(match *start {
        Some(last) if instruction > last + ramp.up + DEVIATION_MW => last + ramp.up,
        Some(last) if instruction < last - ramp.down - DEVIATION_MW => last - ramp.down,
        _ => instruction,
    })
}

/// Money in $.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Account {
    pub energy_mwh: f64,
    pub revenue: f64,
    /// The true cost.
    pub cost: f64,
    /// Undefined under a scheme without a price.
    pub loc: Option<f64>,
    pub make_whole: f64,
    /// What the rule pays of those two.
    pub uplift: f64,
    pub penalty: f64,
    pub deviation_mwh: f64,
    /// What its forward sales bring in, beyond the price that demand pays.
    pub forward: f64,
}

impl Account {
    pub fn profit(&self) -> f64 {
        self.revenue - self.cost + self.uplift - self.penalty + self.forward
    }

    /// The account under a rule that pays `uplift`. A unit that deviated forfeits it.
    pub fn paying(self, uplift: Uplift) -> Self {
        let uplift = match uplift {
            _ if self.deviation_mwh > 0.0 => 0.0,
            Uplift::None => 0.0,
            Uplift::LostOpportunity => self.loc.unwrap_or(0.0),
            Uplift::MakeWhole => self.make_whole,
        };
        Self { uplift, ..self }
    }
}

impl std::iter::Sum for Account {
    fn sum<I: Iterator<Item = Self>>(accounts: I) -> Self {
        accounts.fold(Self { loc: Some(0.0), ..Self::default() }, |a, b| Self {
            energy_mwh: a.energy_mwh + b.energy_mwh,
            revenue: a.revenue + b.revenue,
            cost: a.cost + b.cost,
            loc: a.loc.zip(b.loc).map(|(a, b)| a + b),
            make_whole: a.make_whole + b.make_whole,
            uplift: a.uplift + b.uplift,
            penalty: a.penalty + b.penalty,
            deviation_mwh: a.deviation_mwh + b.deviation_mwh,
            forward: a.forward + b.forward,
        })
    }
}

/// What one unit offered and did through a day.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Delivery<'a> {
    pub unit: UnitId,
    pub truth: &'a Generator,
    pub offer: &'a Offer,
    pub dispatch_mw: &'a [f64],
    pub delivered_mw: &'a [f64],
    pub forward: Option<ForwardSales<'a>>,
}

impl Delivery<'_> {
    /// What the unit earns in each side market, in $/h: its `trades`, at `prices`.
    pub fn side_income(&self, prices: &Prices, trades: &Prices) -> impl Iterator<Item = (IntervalId, f64)> {
        let markets = prices.side.iter().zip(&trades.side);
        markets.map(|(priced, traded)| (traded.interval, priced.price[self.offer.bus] * traded.sold_mw[self.unit]))
    }

    /// The account before any uplift is paid, at `prices`. Side trades are those in `trades`,
    /// which differs from `prices` only for a price-taker. Without a `scheduler`, LOC is undefined.
    pub fn settle(
        &self,
        design: &MarketDesign,
        (prices, trades): (&Prices, &Prices),
        scheduler: Option<&mut SelfScheduler>,
    ) -> Account {
        let signal = PriceSignal { energy: prices.unit.row(self.unit), ramp_products: &prices.ramp_products };
        let (mut energy, mut sales, mut cost, mut offered, mut deviation) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (interval, ((&mw, &instruction), price)) in
            self.delivered_mw.iter().zip(self.dispatch_mw).zip(signal.energy).enumerate()
        {
            energy += mw;
            sales += price * mw;
            cost += self.truth.cost.total(mw);
            offered += self.offer.cost_at(IntervalId::new(interval), mw);
            deviation += (mw - instruction).abs();
        }
        let side: f64 = self.side_income(prices, trades).map(|(_, income)| income).sum();
        let hours = design.hours();
        let bus = self.offer.bus;
        let loc = scheduler.map(|scheduler| {
            if signal.supports(self.offer, self.delivered_mw) {
                return 0.0;
            }
            let mut regret = scheduler.regret(self.offer, signal, self.delivered_mw);
            if !signal.ramp_products.is_empty() {
                // Room that the unit had but was not awarded is a lost opportunity too.
                let outputs = IntervalId::all(self.delivered_mw.len()).zip(self.delivered_mw);
                regret +=
                    outputs.map(|(at, &mw)| signal.surplus(self.offer, at, mw)).sum::<f64>() - (sales + side - offered);
            }
            hours * regret.max(0.0)
        });
        Account {
            energy_mwh: hours * energy,
            revenue: hours * (sales + side),
            cost: hours * cost,
            loc,
            make_whole: hours * (offered - sales - side).max(0.0),
            uplift: 0.0,
            penalty: hours * deviation * design.deviation_penalty,
            deviation_mwh: hours * deviation,
            forward: hours * self.forward.map_or(0.0, |sales| sales.difference(self.unit, bus, prices.bus.row(bus))),
        }
    }
}
