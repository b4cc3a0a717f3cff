//! A played day as plain data, for the checks to judge.

use super::prober::{Difference, Prober};
use crate::error::Result;
use crate::market::{BatteryLog, BatteryTrade, Clearing, DispatchLog, PriceSignal, Rule, SelfScheduler};
use crate::model::{BusId, ByInterval, IntervalId, MarketDesign, Offer, Ramp, Storage, TiVec, UnitId};
use crate::solver::SolverCounts;
use crate::study::Lab;

/// Money may be off by this share of the sums in play: the share of a price that the solver forgives.
const ROUNDING: f64 = 1e-9;
/// The share of demand by which the solver may miss it. All of that can fall on one small unit.
const IMBALANCE: f64 = 1e-11;

pub(super) struct Transcript {
    pub market: MarketDesign,
    pub buses: TiVec<BusId, String>,
    pub units: TiVec<UnitId, UnitLog>,
    pub log: DispatchLog,
    /// As settled under TLMP.
    pub operator_surplus: f64,
    /// In $, from the lines' shadow prices.
    pub congestion_rent: f64,
    pub differences: Vec<Difference>,
    /// The largest price of the day, and at least 100 $/MWh.
    pub price_scale: f64,
    /// The sizes of all buses' demands in all intervals, added up.
    demand_mw: f64,
}

pub(super) struct UnitLog {
    pub name: String,
    pub offer: Offer,
    pub dispatch_mw: Vec<f64>,
    pub has_deviated: bool,
    pub lmp: Settled,
    pub tlmp: Settled,
    /// Δ of the step into each interval.
    pub ramp_prices: Vec<f64>,
    pub battery: Option<BatteryRecord>,
}

pub(super) struct BatteryRecord {
    /// As declared.
    pub storage: Storage,
    pub log: BatteryLog,
    /// ν in each interval.
    pub energy_prices: Vec<f64>,
}

/// A unit's prices under one scheme, and the lost opportunity cost that settlement logged.
#[derive(Clone)]
pub(super) struct Settled {
    pub scheme: &'static str,
    pub prices: Vec<f64>,
    /// Empty but for a battery.
    pub charge_prices: Vec<f64>,
    pub loc: f64,
}

impl Transcript {
    /// Plays day 1 of a market with fixed bids, and takes finite differences for up to `probes` prices.
    pub fn record(lab: &Lab, probes: usize, counts: &mut SolverCounts) -> Result<Self> {
        let (lab, scenario) = (lab.under(&[Rule::LMP, Rule::TLMP]), &lab.scenario);
        let mut world = lab.stage(&lab.lineups(&lab.strategies())?[0])?;
        let mut prober = Prober::new(&lab, probes)?;
        let mut ramp_prices = ByInterval::new(scenario.generators.len(), scenario.market.intervals);
        let mut energy_prices: TiVec<UnitId, Vec<f64>> = vec![Vec::new(); scenario.generators.len()].into();
        let mut congestion_rent = 0.0;
        let mut watch = |clearing: &Clearing<'_>| {
            ramp_prices
                .set(clearing.interval, |unit: UnitId| clearing.solution.ramp_price(unit.index(), clearing.binding));
            for unit in clearing.window.batteries.iter().map(|battery| UnitId::new(battery.device)) {
                energy_prices[unit].push(clearing.battery(unit).energy_price);
            }
            congestion_rent += scenario.market.hours() * clearing.solution.congestion_rent(clearing.binding);
            prober.probe(clearing)
        };
        let day = world.play_watching(lab.date(1), Some(&mut watch))?;
        let unit_log = |unit: UnitId| {
            let delivery = day.delivery(unit);
            let [lmp, tlmp] = [(Rule::LMP, "LMP"), (Rule::TLMP, "TLMP")].map(|(rule, scheme)| Settled {
                scheme,
                prices: day.prices(rule).unit.row(unit).to_vec(),
                charge_prices: delivery.battery.map_or(Vec::new(), |_| day.prices(rule).charge.row(unit).to_vec()),
                loc: day.account(rule, unit).loc.unwrap_or_default(),
            });
            UnitLog {
                name: scenario.generators[unit].name.clone(),
                offer: delivery.offer.clone(),
                dispatch_mw: delivery.dispatch_mw.to_vec(),
                has_deviated: day.account(Rule::LMP, unit).deviation_mwh > 0.0,
                lmp,
                tlmp,
                ramp_prices: ramp_prices.row(unit).to_vec(),
                battery: delivery.battery.zip(delivery.offer.storage).map(|(log, storage)| BatteryRecord {
                    storage,
                    log: log.clone(),
                    energy_prices: energy_prices[unit].clone(),
                }),
            }
        };
        let prices = day.log().lmp.values().iter().chain(day.prices(Rule::TLMP).unit.values());
        let transcript = Self {
            market: scenario.market.clone(),
            buses: scenario.network.buses.clone(),
            units: scenario.generators.keys().map(unit_log).collect(),
            log: day.log().clone(),
            operator_surplus: day.totals(Rule::TLMP).operator_surplus(),
            congestion_rent,
            differences: prober.finish(counts),
            price_scale: prices.fold(100.0, |scale, price| price.abs().max(scale)),
            demand_mw: day.log().demand_mw.values().iter().map(|mw| mw.abs()).sum(),
        };
        *counts += world.take_counts();
        Ok(transcript)
    }

    /// The worth in $ of one MW for one interval, at the day's largest price.
    pub fn dollars_per_mw(&self) -> f64 {
        self.market.hours() * self.price_scale
    }

    /// For a sum of one unit's money.
    pub fn tolerance(&self, unit: &UnitLog) -> f64 {
        let own_mw = self.market.intervals as f64 * unit.size_mw();
        self.dollars_per_mw() * (ROUNDING * own_mw + IMBALANCE * self.demand_mw)
    }

    /// For a sum of the whole market's money.
    pub fn market_tolerance(&self) -> f64 {
        let units: f64 = self.units.iter().map(|unit| self.tolerance(unit)).sum();
        units + ROUNDING * self.dollars_per_mw() * self.demand_mw
    }

    /// How much more, in $, a unit would earn at the `settled` prices by scheduling itself.
    pub fn regret(&self, unit: &UnitLog, settled: &Settled) -> f64 {
        let (hours, mut scheduler) = (self.market.hours(), SelfScheduler::default());
        hours
            * match &unit.battery {
                Some(BatteryRecord { storage, log, .. }) => {
                    unit.trade(settled).regret(storage, hours, &log.flows, &mut scheduler.battery)
                }
                None => scheduler.regret(&unit.offer, PriceSignal::energy(&settled.prices), &unit.dispatch_mw),
            }
    }

    /// The same, if no ramp limit or store tied its intervals together.
    pub fn interval_regret(&self, unit: &UnitLog, settled: &Settled) -> f64 {
        self.market.hours()
            * match &unit.battery {
                Some(battery) => unit.trade(settled).interval_regret(&battery.log.flows),
                None => {
                    let unchained = Offer { ramps: vec![Ramp::UNLIMITED], initial_mw: None, ..unit.offer.clone() };
                    SelfScheduler::default().regret(&unchained, PriceSignal::energy(&settled.prices), &unit.dispatch_mw)
                }
            }
    }

    /// The first unit that missed an instruction.
    pub fn deviator(&self) -> Option<&UnitLog> {
        self.units.iter().find(|unit| unit.has_deviated)
    }

    pub fn uses_slack(&self) -> bool {
        self.log.slack_mw.values().iter().any(|&mw| mw != 0.0)
    }
}

impl UnitLog {
    /// A battery's offer beside the `settled` prices.
    pub fn trade<'a>(&'a self, settled: &'a Settled) -> BatteryTrade<'a> {
        BatteryTrade { offer: &self.offer, discharge_prices: &settled.prices, charge_prices: &settled.charge_prices }
    }

    /// Of its dispatch in one interval, in $/h.
    pub fn offered_cost(&self, at: usize) -> f64 {
        let cost = |mw| self.offer.cost_at(at.into(), mw);
        self.battery.as_ref().map_or_else(|| cost(self.dispatch_mw[at]), |battery| battery.log.flows[at].cost(cost))
    }

    /// Its largest output either way, and at least 100 MW.
    pub fn size_mw(&self) -> f64 {
        self.offer.capacity_mw.largest().max(-self.offer.min_mw.smallest()).max(100.0)
    }

    /// How far the step into `interval` could grow and shrink. Without a step, there is no limit.
    pub fn step_room(&self, interval: IntervalId) -> (f64, f64) {
        let before = interval.index().checked_sub(1).map_or(self.offer.initial_mw, |last| Some(self.dispatch_mw[last]));
        let ramp = self.offer.ramp(interval);
        match before.zip(self.dispatch_mw.get(interval.index())) {
            Some((before, mw)) => (ramp.up - (mw - before), ramp.down + (mw - before)),
            None => (f64::INFINITY, f64::INFINITY),
        }
    }
}
