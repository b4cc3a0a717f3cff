//! One battery's prices of stored energy ν, given its flows and its bus's prices.
//!
//! Each interval's flows are the best only for ν within bounds that are affine in the bus's price.
//! From one interval to the next, ν can fall only where the store is empty, and rise only where it
//! is full. Past the window's end it is zero.

use std::ops::Range;

use super::freedom::Freedom;
use crate::solver::budget::Budget;
use crate::solver::linalg::least_squares::LeastSquares;
use crate::solver::problem::battery::Battery;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::tolerance::{max, min};
use crate::solver::problem::window::Window;

/// A bound on ν at `slope·price + offset`. One that is both a floor and a ceiling fixes it.
#[derive(Debug, Clone, Copy, Default)]
struct Bound {
    slope: f64,
    offset: f64,
    is_floor: bool,
    is_ceiling: bool,
}

/// What optimality asks of one interval.
#[derive(Debug, Clone)]
struct Conditions {
    /// The window's intervals whose prices add up to the battery's: all three levels, with ramping awards.
    levels: Range<usize>,
    bounds: [Bound; 3],
    ends_empty: bool,
    ends_full: bool,
}

impl Conditions {
    fn equalities(&self) -> impl Iterator<Item = (&Self, &Bound)> {
        self.bounds.iter().filter(|bound| bound.is_floor && bound.is_ceiling).map(move |bound| (self, bound))
    }

    fn ends_at_limit(&self) -> bool {
        self.ends_empty || self.ends_full
    }

    fn price(&self, solution: &Solution, bus: usize) -> f64 {
        self.levels.clone().map(|level| solution.lmp(bus, level)).sum()
    }
}

/// Every battery's conditions, battery by battery.
#[derive(Debug, Default)]
pub(crate) struct EnergyPrices {
    conditions: Vec<Conditions>,
    ranges: Vec<(f64, f64)>,
}

impl EnergyPrices {
    pub fn examine(&mut self, window: &Window, solution: &Solution, tight: f64) {
        self.conditions.clear();
        for &Battery { device, storage, hours, .. } in &window.batteries {
            let (into_store, out_of_store) = (storage.charge_efficiency, storage.discharge_efficiency.recip());
            for at in 0..window.battery_len() {
                let state = solution.battery(device, at);
                let offer = window.battery_offer(device, at);
                let bid = offer.bid - offer.slope * state.flows.charge_mw;
                let ask = offer.offer + offer.slope * state.flows.discharge_mw;
                let charges = state.flows.charge_mw > tight;
                let discharges = state.flows.discharge_mw > tight;
                let has_spare = offer.spare_mw(state.flows) > tight;
                // With no time to spare, what it does must also earn as much as the other use of that time.
                let must_choose = !has_spare && offer.charge_mw > 0.0 && offer.discharge_mw > 0.0;
                let energy_at_stake = offer.charge_mw * into_store + offer.discharge_mw * out_of_store;
                let bounds = [
                    Bound {
                        slope: out_of_store.recip(),
                        offset: -ask / out_of_store,
                        is_floor: has_spare && offer.discharge_mw > 0.0,
                        is_ceiling: discharges,
                    },
                    Bound {
                        slope: into_store.recip(),
                        offset: -bid / into_store,
                        is_floor: charges,
                        is_ceiling: has_spare && offer.charge_mw > 0.0,
                    },
                    Bound {
                        slope: (offer.charge_mw + offer.discharge_mw) / energy_at_stake,
                        offset: -(offer.charge_mw * bid + offer.discharge_mw * ask) / energy_at_stake,
                        is_floor: must_choose && charges,
                        is_ceiling: must_choose && discharges,
                    },
                ];
                self.conditions.push(Conditions {
                    levels: if window.is_reserve { 0..window.len } else { at..at + 1 },
                    bounds,
                    ends_empty: state.stored_mwh <= storage.min_mwh + tight * hours,
                    ends_full: state.stored_mwh >= storage.max_mwh - tight * hours,
                });
            }
        }
    }

    /// Each battery's bus and conditions.
    fn batteries<'a>(&'a self, window: &'a Window) -> impl Iterator<Item = (usize, &'a [Conditions])> {
        let buses = window.batteries.iter().map(|battery| window.devices[battery.device].bus);
        buses.zip(self.conditions.chunks(window.battery_len()))
    }

    /// Intervals that share one ν and fix it twice fix a combination of bus prices.
    pub fn restrict(
        &self,
        freedom: &mut Freedom,
        window: &Window,
        grid: &Grid,
        solution: &Solution,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        for (bus, conditions) in self.batteries(window) {
            for segment in conditions.split_inclusive(Conditions::ends_at_limit) {
                let mut equalities = segment.iter().flat_map(Conditions::equalities);
                let first = if is_open(segment) { None } else { equalities.next() };
                for (interval, bound) in equalities {
                    freedom.include(grid, &solution.rows, bus, interval.levels.clone(), bound.slope);
                    if let Some((interval, bound)) = first {
                        freedom.include(grid, &solution.rows, bus, interval.levels.clone(), -bound.slope);
                    }
                    freedom.fix(budget)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the squares and bounds of every ν whose battery's prices can move.
    pub fn add_to(&self, problem: &mut LeastSquares, freedom: &Freedom, window: &Window, solution: &Solution) {
        let is_free = |bus: usize| (0..window.len).any(|at| !freedom.at(bus, at).is_empty());
        for (bus, conditions) in self.batteries(window).filter(|&(bus, _)| is_free(bus)) {
            let form_of = |interval: &Conditions, bound: &Bound| {
                let terms = interval.levels.clone().flat_map(|level| freedom.at(bus, level));
                Form {
                    constant: bound.slope * interval.price(solution, bus) + bound.offset,
                    terms: terms.map(|&(variable, value)| (variable, bound.slope * value)).collect(),
                }
            };
            let mut next = Form::default();
            for segment in conditions.split_inclusive(Conditions::ends_at_limit).rev() {
                let price = match segment.iter().flat_map(Conditions::equalities).next() {
                    _ if is_open(segment) => Form::default(),
                    Some((interval, bound)) => form_of(interval, bound),
                    None => Form { constant: 0.0, terms: vec![(problem.add_variable(), 1.0)] },
                };
                for interval in segment {
                    problem.add_square(price.constant, &price.terms);
                    for bound in interval.bounds.iter().filter(|bound| bound.is_floor != bound.is_ceiling) {
                        price.compare(problem, &form_of(interval, bound), bound.is_floor);
                    }
                }
                if let Some(last) = segment.last().filter(|last| last.ends_empty != last.ends_full) {
                    price.compare(problem, &next, last.ends_empty);
                }
                next = price;
            }
        }
    }

    /// Sets the least ν with the bus prices held. Once each interval's range has been narrowed by its
    /// neighbours', the points nearest zero are in order too, so each is the least that it can be.
    pub fn fit(&mut self, window: &Window, solution: &mut Solution) {
        for (battery, conditions) in window.batteries.iter().zip(self.conditions.chunks(window.battery_len())) {
            let bus = window.devices[battery.device].bus;
            self.ranges.clear();
            let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
            for interval in conditions {
                let price = interval.price(solution, bus);
                for bound in &interval.bounds {
                    let value = bound.slope * price + bound.offset;
                    low = if bound.is_floor { max(low, value) } else { low };
                    high = if bound.is_ceiling { min(high, value) } else { high };
                }
                self.ranges.push((low, high));
                low = if interval.ends_empty { f64::NEG_INFINITY } else { low };
                high = if interval.ends_full { f64::INFINITY } else { high };
            }
            let states = &mut solution.batteries[window.span(battery.device)];
            let mut next = 0.0;
            for (at, (interval, &(low, high))) in conditions.iter().zip(&self.ranges).enumerate().rev() {
                let own = min(max(0.0, low), high);
                next = match (interval.ends_empty, interval.ends_full) {
                    (true, true) => own,
                    (true, false) => max(own, next),
                    (false, true) => min(own, next),
                    (false, false) => next,
                };
                states[at].energy_price = next;
            }
            if window.is_reserve {
                let state = states[0];
                states.fill(state);
            }
        }
    }
}

/// Whether a segment runs on past the window's end, where ν is zero.
fn is_open(segment: &[Conditions]) -> bool {
    segment.last().is_some_and(|last| !last.ends_at_limit())
}

/// A price that is affine in the problem's variables.
#[derive(Default)]
struct Form {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Form {
    /// Keeps it at or above `other`, or else at or below.
    fn compare(&self, problem: &mut LeastSquares, other: &Self, is_above: bool) {
        let negated = other.terms.iter().map(|&(variable, value)| (variable, -value));
        let terms: Vec<_> = self.terms.iter().copied().chain(negated).collect();
        let (low, high) = if is_above { (0.0, f64::INFINITY) } else { (f64::NEG_INFINITY, 0.0) };
        problem.add_range(self.constant - other.constant, &terms, low, high);
    }
}
