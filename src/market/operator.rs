//! The operator, who clears each interval from offers alone.

use std::sync::Arc;

use super::PastDay;
use crate::error::Result;
use crate::model::{BusId, IntervalId, MarketDesign, Network, Offer, TiSlice, UnitId, WindowLength};
use crate::solver::{BatteryState, Method, OfferChange, RampNeed, ReserveWindow, Solution, Solver, Window};

pub(crate) struct Operator {
    design: MarketDesign,
    buses: usize,
    pub solver: Solver,
    problem: Problem,
    interval: IntervalId,
    /// The same day as it cleared with other offers, and how today's differ.
    pub past_day: Option<Arc<PastDay>>,
    changes: Vec<OfferChange>,
}

enum Problem {
    LookAhead(Window),
    RampAwards(Box<ReserveWindow>, RampNeed),
}

/// The interval that has just cleared, and the window that it cleared in.
pub(crate) struct Clearing<'a> {
    pub design: &'a MarketDesign,
    pub offers: &'a TiSlice<UnitId, Offer>,
    pub window: &'a Window,
    pub solution: &'a Solution,
    pub interval: IntervalId,
    /// Its place in the window.
    pub binding: usize,
    /// The ramping room that was bought with it, if the scheme buys any.
    pub ramp_need: Option<RampNeed>,
}

impl Operator {
    pub fn new(design: &MarketDesign, network: &Network, method: Method, buys_ramp: bool) -> Result<Self> {
        let problem = match buys_ramp {
            true => Problem::RampAwards(Box::default(), RampNeed { up: 0.0, down: 0.0 }),
            false => Problem::LookAhead(Window::default()),
        };
        let solver = Solver::new(network, method)?;
        Ok(Self {
            design: design.clone(),
            buses: network.buses.len(),
            solver,
            problem,
            interval: IntervalId::FIRST,
            past_day: None,
            changes: Vec::new(),
        })
    }

    /// How many intervals of demand it wants to see at `interval`, of the `known` that the day has.
    pub fn horizon(&self, interval: IntervalId, known: usize) -> usize {
        let wanted = match (&self.problem, self.design.window) {
            (Problem::RampAwards(..), _) => 2,
            (_, WindowLength::Rolling(length)) => length,
            (_, WindowLength::OneShot) if interval == IntervalId::FIRST => self.design.intervals,
            (_, WindowLength::OneShot) => 1,
        };
        wanted.min(known - interval.index())
    }

    /// Clears `interval`, given `demand` over its horizon and where each unit starts from.
    pub fn clear(
        &mut self,
        interval: IntervalId,
        demand: &[f64],
        offers: &TiSlice<UnitId, Offer>,
        starts: &TiSlice<UnitId, Option<f64>>,
    ) -> Result<()> {
        self.interval = interval;
        if interval == IntervalId::FIRST {
            self.solver.forget();
            self.changes.clear();
            self.changes.extend(self.past_day.iter().flat_map(|past| past.changes(offers)));
        }
        match &mut self.problem {
            Problem::LookAhead(_) if interval > IntervalId::FIRST && self.design.window == WindowLength::OneShot => {}
            Problem::LookAhead(window) => {
                window.reset(interval.index(), self.buses, demand);
                window.fill(&self.design, &offers.raw, &starts.raw);
                let precedent = self.past_day.as_ref().and_then(|past| past.windows.get(interval.index()));
                if let Some(precedent) = precedent {
                    self.solver.start_from(&precedent.solution);
                }
                if !precedent.is_some_and(|precedent| precedent.holds_for(window, &starts.raw, &self.changes)) {
                    self.solver.solve(window)?;
                }
            }
            Problem::RampAwards(reserve, need) => {
                let (now, next) = demand.split_at(self.buses);
                *need = ramp_need(&self.design, now, next);
                reserve.build(&self.design, (&offers.raw, &starts.raw), (interval.index(), now), *need);
                self.solver.solve_with_awards(reserve)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn clearing<'a>(&'a self, offers: &'a TiSlice<UnitId, Offer>) -> Clearing<'a> {
        let (window, binding, ramp_need) = match &self.problem {
            Problem::LookAhead(window) => (window, self.interval.index() - window.first, None),
            Problem::RampAwards(reserve, need) => (&reserve.window, ReserveWindow::OUTPUT, Some(*need)),
        };
        let (design, solution, interval) = (&self.design, self.solver.solution(), self.interval);
        Clearing { design, offers, window, solution, interval, binding, ramp_need }
    }
}

/// What `frp` buys each way: the forecast change from `now` to `next`, plus the margin. Nothing once the data end.
fn ramp_need(design: &MarketDesign, now: &[f64], next: &[f64]) -> RampNeed {
    if next.is_empty() {
        return RampNeed { up: 0.0, down: 0.0 };
    }
    let (now, next): (f64, f64) = (now.iter().sum(), next.iter().sum());
    let margin = design.frp_margin * next.abs();
    RampNeed { up: (next - now + margin).max(0.0), down: (now - next + margin).max(0.0) }
}

impl Clearing<'_> {
    #[inline]
    pub fn dispatch(&self, unit: UnitId) -> f64 {
        self.solution.output(unit.index(), self.binding)
    }

    /// Only for a battery.
    #[inline]
    pub fn battery(&self, unit: UnitId) -> BatteryState {
        self.solution.battery(unit.index(), self.binding)
    }

    #[inline]
    pub fn lmp(&self, bus: BusId) -> f64 {
        match self.ramp_need {
            None => self.solution.lmp(bus.index(), self.binding),
            Some(_) => ReserveWindow::lmp(self.solution, bus.index()),
        }
    }

    /// Shortage less surplus at `bus`, in one interval of the window.
    #[inline]
    pub fn slack(&self, bus: BusId, at: usize) -> f64 {
        self.solution.output(self.offers.len() + bus.index(), at)
    }

    /// The demand at `bus`, in one interval of the window.
    #[inline]
    pub fn demand(&self, bus: BusId, at: usize) -> f64 {
        self.window.demand[at * self.window.buses + bus.index()]
    }

    pub fn buses(&self) -> impl Iterator<Item = BusId> + Clone + use<> {
        BusId::all(self.window.buses)
    }

    /// The demand that is met at `bus`, in one interval of the window.
    pub fn served(&self, bus: BusId, at: usize) -> f64 {
        self.demand(bus, at) - self.slack(bus, at).max(0.0)
    }

    /// Each unit's output before the window, or a battery's energy.
    pub fn starts(&self) -> Vec<Option<f64>> {
        let mut starts: Vec<_> = self.window.devices[..self.offers.len()].iter().map(|device| device.start).collect();
        self.window.batteries.iter().for_each(|battery| starts[battery.device] = Some(battery.start_mwh));
        starts
    }

    /// Whether one window covers the whole day, so that no earlier run exists to carry over.
    pub fn is_one_shot(&self) -> bool {
        self.design.window == WindowLength::OneShot
    }
}
