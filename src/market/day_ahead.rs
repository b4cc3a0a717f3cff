//! Runs on the expected demand, before the day: the expected day itself, and the monitor's impact test.

use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Operator, deliver};
use crate::error::{Error, Result};
use crate::model::{
    Bid, BusId, ByInterval, ExpectedDay, Generator, IntervalId, MarketDesign, Offer, SampleKey, Scenario, Start,
    TiSlice, TiVec, UnitId,
};
use crate::solver::Method;

/// The look-ahead dispatch with perfect forecasts, whatever the rule.
#[derive(Clone)]
pub(crate) struct DayAhead {
    pub(super) scenario: Arc<Scenario>,
    method: Method,
    onlooker: Arc<dyn Onlooker>,
}

/// Whoever waits for a run.
pub(crate) trait Onlooker: Send + Sync + RefUnwindSafe {
    /// Set when the run should stop.
    fn stop(&self) -> &Arc<AtomicBool>;

    fn played_ahead(&self, interval: IntervalId);
}

pub(super) struct Schedule {
    pub output_mw: ByInterval<UnitId>,
    pub lmp: ByInterval<BusId>,
}

impl DayAhead {
    pub fn new(scenario: &Arc<Scenario>, method: Method, onlooker: Arc<dyn Onlooker>) -> Self {
        Self { scenario: Arc::clone(scenario), method, onlooker }
    }

    pub(super) fn operator(&self) -> Result<Operator> {
        let scenario = &self.scenario;
        let window = scenario.expectation.window.unwrap_or(scenario.market.window);
        let design = MarketDesign { window, ..scenario.market.clone() };
        let mut operator = Operator::new(&design, &scenario.network, self.method, false)?;
        operator.solver.watch(self.onlooker.stop());
        Ok(operator)
    }

    /// The expected day of the sample that `day` plays.
    pub fn expected_day(&self, day: u64) -> Result<Arc<ExpectedDay>> {
        let scenario = &self.scenario;
        let key = SampleKey {
            sample: scenario.demand.sample_of(day),
            samples: scenario.demand.samples.len(),
            values_per_day: (scenario.generators.len() + scenario.network.buses.len()) * scenario.market.intervals,
        };
        let played = scenario.expectation.days.get_or_play(key, || self.play_expected_day(day));
        played.map_err(|error| error.at("the expected day"))
    }

    fn play_expected_day(&self, day: u64) -> Result<ExpectedDay> {
        let scenario = &self.scenario;
        let (mut operator, truthful) = (self.operator()?, Bid::truthful());
        let mut play_truthfully =
            |units: &[&Generator]| self.play(&mut operator, day, TiSlice::from_ref(units), |_| &truthful);
        let mut units = scenario.generators.clone();

        // 1. A stored MWh is worth the mean LMP at its bus, on the day without any storage.
        let mut stored_value: TiVec<UnitId, Option<f64>> = vec![None; units.len()].into();
        if units.iter().any(Generator::awaits_stored_value) {
            let others: Vec<&Generator> = units.iter().filter(|unit| !unit.is_battery()).collect();
            let lmp = play_truthfully(&others)?.lmp;
            for (unit, value) in units.iter_mut().zip(&mut stored_value).filter(|(unit, _)| unit.awaits_stored_value())
            {
                let mean = lmp.row(unit.bus).iter().sum::<f64>() / scenario.market.intervals as f64;
                unit.value_stored_energy(*value.insert(mean));
            }
        }

        // 2. The whole market.
        let Schedule { output_mw, lmp } = play_truthfully(&units.iter().collect::<Vec<_>>())?;

        // 3. The starts. They matter only to a unit with a ramp limit.
        let start = |(id, unit): (UnitId, &Generator)| {
            let is_open = unit.initial_mw.is_none() && !unit.ramp_mw_per_hour.is_unlimited();
            (is_open && scenario.rulebook.start == Start::Expected)
                .then(|| output_mw.row(id)[0].clamp(unit.min_mw(), unit.capacity_mw()))
        };
        let start_mw = units.iter_enumerated().map(start).collect();
        Ok(ExpectedDay { output_mw, lmp, start_mw, stored_value })
    }

    /// Plays the expected demand of `day`, from the units' own starts.
    pub(super) fn play<'b>(
        &self,
        operator: &mut Operator,
        day: u64,
        units: &TiSlice<UnitId, &Generator>,
        bid: impl Fn(UnitId) -> &'b Bid,
    ) -> Result<Schedule> {
        let (demand, market) = (self.scenario.expected_demand(day), &self.scenario.market);
        let offers: TiVec<UnitId, Offer> =
            units.iter_enumerated().map(|(id, unit)| Offer::new(unit, bid(id), market.hours())).collect();
        let mut starts: TiVec<UnitId, Option<f64>> = offers.iter().map(Offer::start).collect();
        let mut output_mw = ByInterval::new(units.len(), market.intervals);
        let mut lmp = ByInterval::new(demand.buses, market.intervals);
        for interval in IntervalId::all(market.intervals) {
            if self.onlooker.stop().load(Ordering::Relaxed) {
                return Err(Error::cancelled("stopped"));
            }
            let seen = demand.span(interval, operator.horizon(interval, demand.intervals()));
            let cleared = operator.clear(interval, seen, &offers, &starts);
            cleared.map_err(|error| error.at(format!("interval {}", interval.number())))?;
            let clearing = operator.clearing(&offers);
            lmp.set(interval, |bus| clearing.lmp(bus));
            output_mw.set(interval, |unit| {
                deliver(&clearing, unit, units[unit].ramp_mw_per_hour.per_interval(market.hours()), &mut starts[unit])
            });
            self.onlooker.played_ahead(interval);
        }
        Ok(Schedule { output_mw, lmp })
    }
}
