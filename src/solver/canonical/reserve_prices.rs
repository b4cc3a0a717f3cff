//! The canonical prices of an interval with ramping awards. The needs' prices count among the squares.

use super::duals::{DualChoice, SystemPriceRoom};
use super::freedom::Freedom;
use super::ramp_prices::Support;
use crate::solver::budget::Budget;
use crate::solver::linalg::dense::evaluate;
use crate::solver::linalg::least_squares::LeastSquares;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::reserve::{LOWER, ReserveWindow, UPPER};
use crate::solver::problem::solution::Solution;
use crate::solver::problem::tolerance::PriceTolerance;
use crate::solver::problem::window::Device;

/// A device's own price for a small move one way, and the range that makes the move no gain.
struct Condition {
    price: f64,
    terms: Vec<(usize, f64)>,
    support: Support,
    can_only_spill: bool,
}

/// An optimal dispatch of a reserve window, whose prices are still to be chosen.
struct Dispatch<'a> {
    reserve: &'a ReserveWindow,
    solution: &'a Solution,
    freedom: &'a Freedom,
    tight: f64,
}

impl DualChoice {
    /// Like [`Self::run`], for the window of `reserve`.
    pub fn run_with_awards(
        &mut self,
        reserve: &ReserveWindow,
        grid: &Grid,
        tight: f64,
        solution: &mut Solution,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let window = &reserve.window;
        if self.examine(window, grid, tight, solution, budget)? {
            // 1. The least sum of squares.
            let Self { freedom, problem, energy, .. } = self;
            freedom.begin(problem, &solution.rows.all);
            energy.add_to(problem, freedom, window, solution);
            let dispatch = Dispatch { reserve, solution, freedom, tight };
            dispatch.add_needs(problem);
            let mut conditions = Vec::new();
            for (index, _) in reserve.plain.devices.iter().enumerate().filter(|(_, device)| !device.is_battery) {
                dispatch.add_device(problem, index, &mut conditions);
            }
            let point =
                problem.solve(problem.variable_count(), PriceTolerance::new(&solution.prices).stationary, budget)?;
            freedom.apply(point, &mut solution.rows.all);
            solution.rows.bus_prices(window, grid, &mut solution.prices);
            energy.fit(window, solution);

            // 2. The lowest λ.
            let mut room = SystemPriceRoom::default();
            for Condition { price, terms, support, can_only_spill } in conditions {
                room.narrow(&support, price + evaluate(&terms, point), can_only_spill);
            }
            room.narrow_by_batteries(window, solution, 0, tight, |bus| ReserveWindow::lmp(solution, bus));
            let balance = solution.rows.within(ReserveWindow::OUTPUT..UPPER).start;
            solution.rows.all[balance].price += room.canonical_change();
            solution.rows.bus_prices(window, grid, &mut solution.prices);
        }
        self.fit_own_prices(window, solution, budget)
    }
}

impl Dispatch<'_> {
    fn add_needs(&self, problem: &mut LeastSquares) {
        let Self { reserve: ReserveWindow { plain, window }, solution, .. } = self;
        let shortfall = window.span(plain.devices.len()).start;
        for level in [LOWER, UPPER] {
            let offer = shortfall + level;
            let (low, high) = match self.spare_room(level) > self.tight {
                true => (0.0, 0.0),
                false => window.supporting_prices(&window.offers[offer], solution.output[offer], self.tight),
            };
            problem.add_square(solution.lmp(0, level), self.freedom.at(0, level));
            problem.add_range(solution.lmp(0, level), self.freedom.at(0, level), low, high);
        }
    }

    /// The room that the units have towards `level`, less the need.
    fn spare_room(&self, level: usize) -> f64 {
        let ReserveWindow { plain, window } = self.reserve;
        let units = plain.devices.iter().enumerate().filter(|(_, device)| !device.is_slack && !device.is_battery);
        let rooms = units.map(|(device, _)| {
            let offer = &plain.offers[device];
            let mw = self.solution.output(device, ReserveWindow::OUTPUT);
            if level == LOWER { offer.down.min(mw - offer.min) } else { offer.up.min(offer.max - mw) }
        });
        rooms.sum::<f64>() - (window.demand[level * window.buses] - plain.demand[0]).abs()
    }

    /// Requires that a device gains nothing by a small move down, nor by one up.
    fn add_device(&self, problem: &mut LeastSquares, device: usize, conditions: &mut Vec<Condition>) {
        let &Self { reserve: ReserveWindow { plain, .. }, solution, freedom, tight } = self;
        let Device { bus, start, is_slack, .. } = plain.devices[device];
        let offer = &plain.offers[device];
        let mw = solution.output(device, ReserveWindow::OUTPUT);
        let support = Support::of(plain, offer, mw - start.unwrap_or(f64::NAN), mw, tight);
        let ramp_price = support.is_ramping().then(|| problem.add_variable());
        if let Some(variable) = ramp_price {
            let (low, high) = support.ramp_price();
            problem.add_square(0.0, &[(variable, 1.0)]);
            problem.add_range(0.0, &[(variable, 1.0)], low, high);
        }
        let downward = Support { high: f64::INFINITY, ..support };
        let upward = Support { low: f64::NEG_INFINITY, ..support };
        for (nudged, support) in [(mw - tight, downward), (mw + tight, upward)] {
            // An outer level follows the output unless the unit's limit holds it.
            let follows =
                [is_slack || nudged - offer.min > offer.down, true, is_slack || offer.max - nudged > offer.up];
            let levels = || (LOWER..=UPPER).filter(|&level| follows[level]);
            let mut terms: Vec<_> = levels().flat_map(|level| freedom.at(bus, level)).copied().collect();
            terms.extend(ramp_price.map(|variable| (variable, -1.0)));
            let price = levels().map(|level| solution.lmp(bus, level)).sum();
            problem.add_range(price, &terms, support.low, support.high);
            conditions.push(Condition { price, terms, support, can_only_spill: is_slack && mw <= tight });
        }
    }
}
