//! The canonical prices of an interval with ramping awards.

use super::duals::{EnergyPriceRoom, Freedom, terms_at};
use super::ramp_prices::Support;
use crate::error::Result;
use crate::solver::linalg::least_squares::{LeastSquares, evaluate};
use crate::solver::pipeline::Solver;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::reserve::{LOWER, ReserveWindow, UPPER};
use crate::solver::problem::solution::Solution;
use crate::solver::problem::tolerance::{PowerTolerance, PriceTolerance};
use crate::solver::problem::window::Device;

impl ReserveWindow {
    /// The canonical solution. The needs' prices count among the squares that it minimises.
    pub fn solve<'a>(&self, solver: &'a mut Solver) -> Result<&'a Solution> {
        let window = &self.window;
        let select = |solver: &mut Solver, tolerance: PowerTolerance| {
            solver.take_dispatch(window, tolerance, true)?;
            let freedom = solver.duals.examine(window, &solver.grid, tolerance.tight, &mut solver.solution);
            if !freedom.by_row.is_empty() {
                self.choose_prices(&freedom, tolerance.tight, &mut solver.solution)?;
                solver.solution.rows.bus_prices(window, &solver.grid, &mut solver.solution.prices);
            }
            solver.duals.fit_ramp_prices(window, &mut solver.solution)?;
            solver.conclude(window, tolerance)
        };
        solver.solve_and(window, select, |general, grid, solution| general.solve_reserve(self, grid, solution))
    }

    fn choose_prices(&self, freedom: &Freedom, tight: f64, solution: &mut Solution) -> Result<(), Failure> {
        let mut problem = freedom.problem(&solution.rows.all);
        let shortfall = self.window.span(self.plain.devices.len()).start;
        for level in [LOWER, UPPER] {
            let offer = shortfall + level;
            let range = match self.spare_room(level, solution) > tight {
                true => (0.0, 0.0),
                false => self.window.supporting_prices(&self.window.offers[offer], solution.output[offer], tight),
            };
            let terms = terms_at(&freedom.by_bus, level);
            problem.add_square(solution.lmp(0, level), &terms);
            problem.add_range(solution.lmp(0, level), &terms, range);
        }
        let mut conditions = Vec::new();
        for device in 0..self.plain.devices.len() {
            self.add_device(&mut problem, device, (freedom, solution, tight), &mut conditions);
        }
        let point = problem.solve(PriceTolerance::new(&solution.prices).force)?;
        freedom.apply(&point, &mut solution.rows.all);

        let mut room = EnergyPriceRoom::default();
        for Condition { price, terms, range, can_only_spill } in conditions {
            room.narrow(range, price + evaluate(&terms, &point), can_only_spill);
        }
        let balance = solution.rows.within(Self::OUTPUT..UPPER).start;
        solution.rows.all[balance].price += room.canonical_change();
        Ok(())
    }

    /// The room that the units have towards `level`, less the need.
    fn spare_room(&self, level: usize, solution: &Solution) -> f64 {
        let units =
            self.plain.devices.iter().zip(&self.plain.offers).enumerate().filter(|(_, (device, _))| !device.is_slack);
        let rooms = units.map(|(device, (_, offer))| match (level, solution.output(device, Self::OUTPUT)) {
            (LOWER, mw) => offer.down.min(mw - offer.min),
            (_, mw) => offer.up.min(offer.max - mw),
        });
        rooms.sum::<f64>() - (self.window.demand[level * self.window.buses] - self.plain.demand[0]).abs()
    }

    /// Requires that a device gains nothing by a small move down, nor by one up.
    fn add_device(
        &self,
        problem: &mut LeastSquares,
        device: usize,
        (freedom, solution, tight): (&Freedom, &Solution, f64),
        conditions: &mut Vec<Condition>,
    ) {
        let (Device { bus, start, is_slack, .. }, offer) = (self.plain.devices[device], &self.plain.offers[device]);
        let mw = solution.output(device, Self::OUTPUT);
        let support = Support::of(&self.plain, offer, mw - start.unwrap_or(f64::NAN), mw, tight);
        let ramp_price = support.is_ramping().then(|| problem.add_variable());
        if let Some(variable) = ramp_price {
            problem.add_square(0.0, &[(variable, 1.0)]);
            problem.add_range(0.0, &[(variable, 1.0)], support.ramp_price());
        }
        for (nudged, range) in
            [(mw - tight, (support.price.0, f64::INFINITY)), (mw + tight, (f64::NEG_INFINITY, support.price.1))]
        {
            // An outer level follows the output unless the unit's limit holds it.
            let follows =
                [is_slack || nudged - offer.min > offer.down, true, is_slack || offer.max - nudged > offer.up];
            let sum =
                |prices: &[f64]| (LOWER..=UPPER).filter(|&at| follows[at]).map(|at| prices[bus * 3 + at]).sum::<f64>();
            let mut terms: Vec<_> = freedom.by_bus.iter().map(|prices| sum(prices)).enumerate().collect();
            terms.extend(ramp_price.map(|variable| (variable, -1.0)));
            let price = sum(&solution.prices);
            problem.add_range(price, &terms, range);
            conditions.push(Condition { price, terms, range, can_only_spill: is_slack && mw <= tight });
        }
    }
}

struct Condition {
    price: f64,
    terms: Vec<(usize, f64)>,
    range: (f64, f64),
    can_only_spill: bool,
}
