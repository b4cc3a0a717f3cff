//! A pricing scheme from outside the crate: what it sees, and what it returns.

use std::sync::Arc;

use super::{Clearing, Pricing, Scheme};
use crate::error::{BoxError, Error, Result};
use crate::model::{BusId, Scenario, UnitId};

/// The window that the operator has just cleared.
///
/// Units and buses are numbered from 0 in the scenario's order. `ahead` counts intervals from the
/// binding one, which is 0, and stays below [`length`](Self::length). An index out of range panics.
#[derive(Clone, Copy)]
pub struct ClearedWindow<'a> {
    clearing: &'a Clearing<'a>,
    delivered: &'a [f64],
    scenario: &'a Scenario,
}

/// What a scheme settles the binding interval at, in $/MWh.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct IntervalPrices {
    /// What demand pays at each bus.
    pub bus: Vec<f64>,
    /// What each unit's output is paid. A battery's is for discharge.
    pub unit: Vec<f64>,
    /// What each unit pays to charge, which only a battery does. If empty, each pays its price in `unit`.
    pub charge: Vec<f64>,
}

/// A battery's part of the plan, in one interval.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BatteryPlan {
    /// What it takes.
    pub charge_mw: f64,
    /// What it gives. It may split an interval between the two.
    pub discharge_mw: f64,
    /// What it holds at the interval's end.
    pub stored_mwh: f64,
    /// ν: what one more stored MWh is worth to the dispatch, in $.
    pub energy_price: f64,
    /// The share of what it takes that is stored.
    pub charge_efficiency: f64,
    /// The share of what leaves the store that is delivered.
    pub discharge_efficiency: f64,
}

impl IntervalPrices {
    /// A price for each bus and for each unit.
    pub fn new(bus: Vec<f64>, unit: Vec<f64>) -> Self {
        Self { bus, unit, charge: Vec::new() }
    }

    /// Gives batteries a price for charging apart from that for discharging. There is one for each unit.
    pub fn with_charge(self, charge: Vec<f64>) -> Self {
        Self { charge, ..self }
    }

    /// Settles everyone at a bus at that bus's price.
    pub fn uniform(window: &ClearedWindow<'_>, price: impl FnMut(usize) -> f64) -> Self {
        let bus: Vec<f64> = (0..window.buses()).map(price).collect();
        let unit = (0..window.units()).map(|unit| bus[window.bus_of(unit)]).collect();
        Self::new(bus, unit)
    }
}

impl<'a> ClearedWindow<'a> {
    /// The binding interval's place in the day, from 1.
    pub fn interval(&self) -> usize {
        self.clearing.interval.number()
    }

    /// The length of one interval.
    pub fn interval_hours(&self) -> f64 {
        self.clearing.design.hours()
    }

    /// How many intervals the plan covers, the binding one included.
    pub fn length(&self) -> usize {
        self.clearing.window.len - self.clearing.binding
    }

    /// How many units there are.
    pub fn units(&self) -> usize {
        self.clearing.offers.len()
    }

    /// How many buses there are.
    pub fn buses(&self) -> usize {
        self.scenario.network.buses.len()
    }

    /// A unit's name in the scenario.
    pub fn unit_name(&self, unit: usize) -> &'a str {
        &self.scenario.generators[UnitId::new(unit)].name
    }

    /// A bus's name in the scenario.
    pub fn bus_name(&self, bus: usize) -> &'a str {
        &self.scenario.network.buses[BusId::new(bus)]
    }

    /// The bus that a unit is at.
    pub fn bus_of(&self, unit: usize) -> usize {
        self.offer(unit).bus.index()
    }

    /// Demand at a bus: actual in the binding interval, and forecast after it.
    pub fn demand_mw(&self, bus: usize, ahead: usize) -> f64 {
        self.clearing.demand(self.bus(bus), self.at(ahead))
    }

    /// Shortage less surplus at a bus.
    pub fn shortage_mw(&self, bus: usize, ahead: usize) -> f64 {
        self.clearing.slack(self.bus(bus), self.at(ahead))
    }

    /// The marginal cost of demand at a bus, in $/MWh.
    pub fn lmp(&self, bus: usize, ahead: usize) -> f64 {
        self.clearing.solution.lmp(self.bus(bus).index(), self.at(ahead))
    }

    /// A unit's output in the plan. At 0 ahead, this is its instruction.
    pub fn planned_mw(&self, unit: usize, ahead: usize) -> f64 {
        self.clearing.solution.output(self.unit(unit).index(), self.at(ahead))
    }

    /// A unit's charge, discharge and stored energy in the plan, if it is a battery.
    pub fn battery(&self, unit: usize, ahead: usize) -> Option<BatteryPlan> {
        let storage = self.offer(unit).storage?;
        let state = self.clearing.solution.battery(unit, self.at(ahead));
        Some(BatteryPlan {
            charge_mw: state.flows.charge_mw,
            discharge_mw: state.flows.discharge_mw,
            stored_mwh: state.stored_mwh,
            energy_price: state.energy_price,
            charge_efficiency: storage.charge_efficiency,
            discharge_efficiency: storage.discharge_efficiency,
        })
    }

    /// What a unit delivered in the binding interval.
    pub fn delivered_mw(&self, unit: usize) -> f64 {
        self.delivered[unit]
    }

    /// The price in $/MWh of a unit's ramp limit on the step into an interval: positive on the way
    /// up, negative on the way down, and zero past the window's end.
    pub fn ramp_price(&self, unit: usize, ahead: usize) -> f64 {
        self.clearing.solution.ramp_price(self.unit(unit).index(), self.clearing.binding + ahead)
    }

    /// A unit's declared least and greatest output.
    pub fn offered_limits_mw(&self, unit: usize, ahead: usize) -> (f64, f64) {
        self.offer(unit).limits(self.clearing.interval + ahead)
    }

    /// A unit's marginal offer just below and just above `mw`, in $/MWh.
    pub fn marginal_offer(&self, unit: usize, ahead: usize, mw: f64) -> (f64, f64) {
        self.offer(unit).marginal_range(self.clearing.interval + ahead, mw, AT_EDGE_MW)
    }

    /// A unit's offered cost of running at `mw`, in $/h.
    pub fn offered_cost(&self, unit: usize, ahead: usize, mw: f64) -> f64 {
        self.offer(unit).cost_at(self.clearing.interval + ahead, mw)
    }

    fn offer(&self, unit: usize) -> &'a crate::model::Offer {
        &self.clearing.offers[UnitId::new(unit)]
    }

    // The solver's arrays are flat, so an index that is too large would read a neighbour's number.
    fn at(&self, ahead: usize) -> usize {
        assert!(ahead < self.length(), "the window has no interval {ahead} ahead");
        self.clearing.binding + ahead
    }

    fn unit(&self, unit: usize) -> UnitId {
        assert!(unit < self.units(), "there is no unit {unit}");
        UnitId::new(unit)
    }

    fn bus(&self, bus: usize) -> BusId {
        assert!(bus < self.buses(), "there is no bus {bus}");
        BusId::new(bus)
    }
}

/// An output this close to the edge of a step is at it.
const AT_EDGE_MW: f64 = 1e-7;

pub(crate) trait PriceFunction:
    FnMut(&ClearedWindow<'_>) -> Result<IntervalPrices, BoxError> + Clone + Send + Sync + 'static
{
}

impl<F: FnMut(&ClearedWindow<'_>) -> Result<IntervalPrices, BoxError> + Clone + Send + Sync + 'static> PriceFunction
    for F
{
}

pub(super) struct Outside<F> {
    pub price: F,
    pub scenario: Arc<Scenario>,
}

impl<F: PriceFunction> Scheme for Outside<F> {
    fn price(&mut self, Pricing { clearing, delivered, prices, .. }: Pricing<'_>) -> Result<()> {
        let window = ClearedWindow { clearing, delivered: &delivered.raw, scenario: &self.scenario };
        let given = (self.price)(&window).map_err(|error| Error::failure(error.to_string()))?;
        check(&given.bus, "bus", window.buses(), |bus| window.bus_name(bus))?;
        check(&given.unit, "unit", window.units(), |unit| window.unit_name(unit))?;
        let charge = if given.charge.is_empty() { &given.unit } else { &given.charge };
        check(charge, "unit", window.units(), |unit| window.unit_name(unit)).map_err(|error| error.at("charge"))?;
        prices.set_uniform(clearing, |bus| given.bus[bus.index()]);
        prices.charge.set(clearing.interval, |unit| charge[unit.index()]);
        prices.unit.set(clearing.interval, |unit| given.unit[unit.index()]);
        Ok(())
    }
}

fn check<'a>(prices: &[f64], noun: &str, wanted: usize, name: impl Fn(usize) -> &'a str) -> Result<()> {
    if prices.len() != wanted {
        let given = prices.len();
        return Err(Error::failure(format!("it gave {given} {noun} prices. Give {wanted}, one for each {noun}")));
    }
    match prices.iter().position(|price| !price.is_finite()) {
        Some(at) => {
            Err(Error::failure(format!("it priced {noun} {} at {}. Give a finite price", name(at), prices[at])))
        }
        None => Ok(()),
    }
}
