//! One interval, co-optimised with awards of upward and downward ramping room.
//!
//! Each unit is a chain of three levels: its output less its down award, its output, and its output
//! plus its up award. The steps between them are the awards, so the problem is an ordinary window.

use super::ascent::Trouble;
use super::duals::{EnergyPriceRoom, Freedom, terms_at};
use super::least_squares::LeastSquares;
use super::ramp_prices::Support;
use super::tolerance::{PowerTolerance, PriceTolerance};
use super::{Cell, Chain, Solution, Solver, Window};
use crate::error::Result;
use crate::model::{MarketDesign, Offer, Ramp, Step};

const LOWER: usize = 0;
const UPPER: usize = 2;

/// The ramping room that the operator wants, in MW.
pub(crate) type RampNeed = Ramp;

/// The price of upward and downward room, in $/MWh.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct RampProduct {
    pub up: f64,
    pub down: f64,
}

#[derive(Debug, Default)]
pub(crate) struct ReserveWindow {
    /// The interval without awards.
    plain: Window,
    pub window: Window,
}

impl ReserveWindow {
    /// Where the window holds the interval's own outputs.
    pub const OUTPUT: usize = 1;

    pub fn build(
        &mut self,
        design: &MarketDesign,
        (offers, starts): (&[Offer], &[Option<f64>]),
        (interval, demand): (usize, &[f64]),
        need: RampNeed,
    ) {
        let (plain, window) = (&mut self.plain, &mut self.window);
        plain.reset(interval, demand.len(), demand);
        plain.fill(design, offers, starts);
        window.reset(0, demand.len(), &demand.repeat(3));
        window.limited = Self::OUTPUT..Self::OUTPUT + 1;
        window.demand[LOWER * demand.len()] -= need.down;
        window.demand[UPPER * demand.len()] += need.up;
        window.steps.clone_from(&plain.steps);
        let free = Cell { size: f64::INFINITY, ..window.priced_cell(&[Step { up_to_mw: f64::MAX, price: 0.0 }]) };
        let mut ample = 1.0 + need.up + need.down;
        for (chain, cell) in plain.chains.iter().zip(&plain.cells) {
            let (mut output, mut level) =
                (*cell, Cell { min: cell.min, max: cell.max, down: 0.0, up: cell.up, ..free });
            (output.down, output.up) = (0.0, cell.down);
            if let Some(start) = chain.start {
                output.min = cell.min.max(start - cell.down).min(cell.max);
                output.max = cell.max.min(start + cell.up).max(output.min);
            }
            if chain.is_slack {
                // Shortage and surplus offer no room: all three levels move as one.
                (output.up, level.up) = (0.0, 0.0);
            } else {
                ample += cell.max - cell.min;
            }
            // The solver builds a first schedule forwards, so every lower level must lead to an output.
            let lower = Cell { min: cell.min.max(output.min - output.up), max: output.max, ..level };
            window.chains.push(Chain { start: None, ..*chain });
            window.cells.extend([lower, output, level]);
        }

        // The last chain is the shortfall of each need. Room beyond the need is free.
        let mut shortfall = |below: f64, above: f64| Cell {
            min: -ample,
            max: ample,
            size: f64::INFINITY,
            ..window.priced_cell(&[Step { up_to_mw: 0.0, price: below }, Step { up_to_mw: f64::MAX, price: above }])
        };
        let cells = [shortfall(-design.frp_shortfall_price, 0.0), free, shortfall(0.0, design.frp_shortfall_price)];
        window.chains.push(Chain { bus: 0, start: None, is_slack: false });
        window.cells.extend(cells);
    }

    pub fn product(solution: &Solution) -> RampProduct {
        RampProduct { up: solution.lmp(0, UPPER), down: -solution.lmp(0, LOWER) }
    }

    /// The marginal cost of demand at `bus`, which raises all three levels.
    pub fn lmp(solution: &Solution, bus: usize) -> f64 {
        (LOWER..=UPPER).map(|level| solution.lmp(bus, level)).sum()
    }

    /// The canonical solution. The needs' prices count among the squares that it minimises.
    pub fn solve<'a>(&self, solver: &'a mut Solver) -> Result<&'a Solution> {
        let window = &self.window;
        solver.solve_and(window, |solver, tolerance: PowerTolerance| {
            solver.take_dispatch(window, tolerance, true)?;
            let freedom = solver.duals.examine(window, &solver.grid, tolerance.tight, &mut solver.solution);
            if !freedom.by_row.is_empty() {
                self.choose_prices(&freedom, tolerance.tight, &mut solver.solution)?;
                solver.solution.rows.bus_prices(window, &solver.grid, &mut solver.solution.prices);
            }
            solver.duals.fit_ramp_prices(window, &mut solver.solution)?;
            solver.conclude(window, tolerance)
        })
    }

    fn choose_prices(&self, freedom: &Freedom, tight: f64, solution: &mut Solution) -> Result<(), Trouble> {
        let mut problem = freedom.problem(&solution.rows.all);
        let shortfall = self.window.span(self.plain.chains.len()).start;
        for level in [LOWER, UPPER] {
            let cell = shortfall + level;
            let range = match self.spare_room(level, solution) > tight {
                true => (0.0, 0.0),
                false => self.window.supporting_prices(&self.window.cells[cell], solution.output[cell], tight),
            };
            let terms = terms_at(&freedom.by_bus, level);
            problem.add_square(solution.lmp(0, level), &terms);
            problem.add_range(solution.lmp(0, level), &terms, range);
        }
        let mut conditions = Vec::new();
        for chain in 0..self.plain.chains.len() {
            self.add_chain(&mut problem, chain, (freedom, solution, tight), &mut conditions);
        }
        let point = problem.solve(PriceTolerance::new(&solution.prices).force)?;
        freedom.apply(&point, &mut solution.rows.all);

        let mut room = EnergyPriceRoom::default();
        for Condition { price, terms, range, can_only_spill } in conditions {
            room.narrow(range, price + super::least_squares::evaluate(&terms, &point), can_only_spill);
        }
        let balance = solution.rows.within(Self::OUTPUT..UPPER).start;
        solution.rows.all[balance].price += room.canonical_change();
        Ok(())
    }

    /// The room that the units have towards `level`, less the need.
    fn spare_room(&self, level: usize, solution: &Solution) -> f64 {
        let units =
            self.plain.chains.iter().zip(&self.plain.cells).enumerate().filter(|(_, (chain, _))| !chain.is_slack);
        let rooms = units.map(|(chain, (_, cell))| match (level, solution.output(chain, Self::OUTPUT)) {
            (LOWER, mw) => cell.down.min(mw - cell.min),
            (_, mw) => cell.up.min(cell.max - mw),
        });
        rooms.sum::<f64>() - (self.window.demand[level * self.window.buses] - self.plain.demand[0]).abs()
    }

    /// Requires that a chain gains nothing by a small move down, nor by one up.
    fn add_chain(
        &self,
        problem: &mut LeastSquares,
        chain: usize,
        (freedom, solution, tight): (&Freedom, &Solution, f64),
        conditions: &mut Vec<Condition>,
    ) {
        let (Chain { bus, start, is_slack }, cell) = (self.plain.chains[chain], &self.plain.cells[chain]);
        let mw = solution.output(chain, Self::OUTPUT);
        let support = Support::of(&self.plain, cell, mw - start.unwrap_or(f64::NAN), mw, tight);
        let ramp_price = support.is_ramping().then(|| problem.add_variable());
        if let Some(variable) = ramp_price {
            problem.add_square(0.0, &[(variable, 1.0)]);
            problem.add_range(0.0, &[(variable, 1.0)], support.ramp_price());
        }
        for (nudged, range) in
            [(mw - tight, (support.price.0, f64::INFINITY)), (mw + tight, (f64::NEG_INFINITY, support.price.1))]
        {
            // An outer level follows the output unless the unit's limit holds it.
            let follows = [is_slack || nudged - cell.min > cell.down, true, is_slack || cell.max - nudged > cell.up];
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
