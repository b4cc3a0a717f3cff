//! Delivery, and one unit's account for one day.

use super::{BatteryLog, BatteryTrade, Clearing, ForwardSales, PriceSignal, Prices, SelfScheduler, Uplift};
use crate::model::{Generator, IntervalId, MarketDesign, Offer, Ramp, Storage, UnitId};

/// A smaller miss is the solver's rounding, not a deviation.
const DEVIATION_MW: f64 = 1e-6;
/// A smaller regret, in $/h, is rounding too.
const NO_REGRET: f64 = 1e-8;

/// Carries out a unit's instruction as nearly as its true `ramp` allows, and moves its `start` on to the next window.
#[inline]
pub(crate) fn deliver(clearing: &Clearing<'_>, unit: UnitId, ramp: Ramp, start: &mut Option<f64>) -> f64 {
    let instruction = clearing.dispatch(unit);
    if clearing.offers[unit].storage.is_some() {
        // No bid can declare more than a battery has, so it always follows.
        *start = Some(clearing.battery(unit).stored_mwh);
        return instruction;
    }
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
    pub battery: Option<&'a BatteryLog>,
    pub forward: Option<ForwardSales<'a>>,
}

impl Delivery<'_> {
    /// What the unit earns in each side market, in $/h: its `trades`, at `prices`.
    pub fn side_income(&self, prices: &Prices, trades: &Prices) -> impl Iterator<Item = (IntervalId, f64)> {
        let markets = prices.side.iter().zip(&trades.side);
        markets.map(|(priced, traded)| (traded.interval, priced.price[self.offer.bus] * traded.sold_mw[self.unit]))
    }

    /// What its energy earns at `prices` in one interval, in $/h.
    #[inline]
    pub fn sales(&self, prices: &Prices, at: usize) -> f64 {
        let price = prices.unit.row(self.unit)[at];
        match self.battery.map(|log| log.flows[at]) {
            Some(flows) => price * flows.discharge_mw - prices.charge.row(self.unit)[at] * flows.charge_mw,
            None => price * self.delivered_mw[at],
        }
    }

    /// In one interval, in $/h.
    #[inline]
    pub fn true_cost(&self, at: usize) -> f64 {
        self.cost_by(at, |mw| self.truth.cost.total(mw))
    }

    /// In one interval, in $/h.
    #[inline]
    pub fn offered_cost(&self, at: usize) -> f64 {
        self.cost_by(at, |mw| self.offer.cost_at(IntervalId::new(at), mw))
    }

    #[inline]
    fn cost_by(&self, at: usize, cost_of_output: impl Fn(f64) -> f64) -> f64 {
        match self.battery {
            Some(log) => log.flows[at].cost(cost_of_output),
            None => cost_of_output(self.delivered_mw[at]),
        }
    }

    /// The account before any uplift is paid, at `prices`. Side trades are those in `trades`,
    /// which differs from `prices` only for a price-taker. Without a `scheduler`, LOC is undefined.
    pub fn settle(
        &self,
        design: &MarketDesign,
        (prices, trades): (&Prices, &Prices),
        scheduler: Option<&mut SelfScheduler>,
    ) -> Account {
        let (mut energy, mut sales, mut cost, mut offered, mut deviation) = (0.0, 0.0, 0.0, 0.0, 0.0);
        let outputs = self.delivered_mw.iter().zip(self.dispatch_mw);
        for (at, ((&mw, &instruction), price)) in outputs.zip(prices.unit.row(self.unit)).enumerate() {
            energy += mw;
            sales += if self.battery.is_some() { self.sales(prices, at) } else { price * mw };
            cost += self.true_cost(at);
            offered += self.offered_cost(at);
            deviation += (mw - instruction).abs();
        }
        let side: f64 = self.side_income(prices, trades).map(|(_, income)| income).sum();
        let hours = design.hours();
        let bus = self.offer.bus;
        let regret = |scheduler| match self.battery.zip(self.offer.storage) {
            Some((log, storage)) => self.battery_regret(prices, &storage, hours, log, scheduler),
            None => self.regret(prices, sales + side - offered, scheduler),
        };
        Account {
            energy_mwh: hours * energy,
            revenue: hours * (sales + side),
            cost: hours * cost,
            loc: scheduler.map(regret).map(|regret| hours * regret.max(0.0)),
            make_whole: hours * (offered - sales - side).max(0.0),
            uplift: 0.0,
            penalty: hours * deviation * design.deviation_penalty,
            deviation_mwh: hours * deviation,
            forward: hours * self.forward.map_or(0.0, |sales| sales.difference(self.unit, bus, prices.bus.row(bus))),
        }
    }

    /// What scheduling itself would add to the offered surplus that it `earned`, in $/h summed over the intervals.
    fn regret(&self, prices: &Prices, earned: f64, scheduler: &mut SelfScheduler) -> f64 {
        let signal = PriceSignal { energy: prices.unit.row(self.unit), ramp_products: &prices.ramp_products };
        if signal.supports(self.offer, self.delivered_mw) {
            return 0.0;
        }
        let regret = scheduler.regret(self.offer, signal, self.delivered_mw);
        if signal.ramp_products.is_empty() {
            return regret;
        }
        // Room that the unit had but was not awarded is a lost opportunity too.
        let outputs = IntervalId::all(self.delivered_mw.len()).zip(self.delivered_mw);
        regret + (outputs.map(|(at, &mw)| signal.surplus(self.offer, at, mw)).sum::<f64>() - earned)
    }

    fn battery_regret(
        &self,
        prices: &Prices,
        storage: &Storage,
        hours: f64,
        log: &BatteryLog,
        scheduler: &mut SelfScheduler,
    ) -> f64 {
        let trade = BatteryTrade {
            offer: self.offer,
            discharge_prices: prices.unit.row(self.unit),
            charge_prices: prices.charge.row(self.unit),
        };
        if trade.interval_regret(&log.flows) <= NO_REGRET {
            return 0.0;
        }
        trade.regret(storage, hours, &log.flows, &mut scheduler.battery)
    }
}
