//! The second and third priorities: the least `Σ μ² + Σ φ²`, then the lowest λ.

use super::ramp_prices::{Support, runs, settle_separately, supports};
use crate::solver::linalg::echelon::{Echelon, zeroed};
use crate::solver::linalg::least_squares::{LeastSquares, evaluate};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::{Row, Rows};
use crate::solver::problem::solution::Solution;
use crate::solver::problem::tolerance::{PriceTolerance, max, min};
use crate::solver::problem::window::Window;

#[derive(Debug, Default)]
pub(crate) struct DualChoice {
    /// One per offer.
    supports: Vec<Support>,
    fixed: Echelon,
}

/// The price moves that keep every marginal block marginal.
#[derive(Default)]
pub(crate) struct Freedom {
    /// Each move, by row.
    pub by_row: Vec<Vec<f64>>,
    /// Each move, laid out like the bus prices.
    pub by_bus: Vec<Vec<f64>>,
}

/// How a ramp price depends on the variables of the least-squares problem.
type Dependence = Vec<(usize, f64)>;

impl DualChoice {
    /// Replaces the optimal prices in `solution.rows` by the canonical ones, and adds ramp prices.
    pub fn run(&mut self, window: &Window, grid: &Grid, tight: f64, solution: &mut Solution) -> Result<(), Failure> {
        let freedom = self.examine(window, grid, tight, solution);
        if freedom.by_row.is_empty() {
            return self.fit_ramp_prices(window, solution);
        }
        self.discriminate_least(window, &freedom, solution)?;
        solution.rows.bus_prices(window, grid, &mut solution.prices);
        self.lower_energy_prices(window, tight, solution);
        solution.rows.bus_prices(window, grid, &mut solution.prices);
        Ok(())
    }

    /// Works out the bus prices, and how the rows' prices could move and stay optimal.
    pub fn examine(&mut self, window: &Window, grid: &Grid, tight: f64, solution: &mut Solution) -> Freedom {
        self.supports.resize(window.offers.len(), Support::default());
        for (device, slots) in self.supports.chunks_mut(window.len).enumerate() {
            for (slot, support) in slots.iter_mut().zip(supports(window, device, &solution.output, tight)) {
                *slot = support;
            }
        }
        solution.rows.bus_prices(window, grid, &mut solution.prices);
        zeroed(&mut solution.ramp_prices, window.offers.len());
        self.freedom(window, grid, &solution.rows)
    }

    /// Finds the least ramp prices with the bus prices held.
    pub fn fit_ramp_prices(&self, window: &Window, solution: &mut Solution) -> Result<(), Failure> {
        for (index, device) in window.devices.iter().enumerate() {
            let (supports, prices) = (&self.supports[window.span(index)], &solution.prices[device.bus * window.len..]);
            let ramp_prices = &mut solution.ramp_prices[window.span(index)];
            if !settle_separately(supports, prices, ramp_prices) {
                let mut problem = LeastSquares::new(0);
                let dependence = add_device(&mut problem, supports, prices, &[], ramp_prices);
                let point = problem.solve(PriceTolerance::new(&solution.prices).force)?;
                ramp_prices.iter_mut().zip(&dependence).for_each(|(price, terms)| *price += evaluate(terms, &point));
            }
        }
        Ok(())
    }

    fn freedom(&mut self, window: &Window, grid: &Grid, rows: &Rows) -> Freedom {
        self.fixed.reset(rows.all.len());
        for (device, supports) in window.devices.iter().zip(self.supports.chunks(window.len)) {
            // A block is marginal if all of it is, and the ramps at both of its ends are slack.
            let mut start = None;
            for (at, support) in supports.iter().enumerate() {
                start = if support.is_ramping() { start } else { Some(at) }.filter(|_| support.is_marginal());
                if let Some(start) = start
                    && !supports.get(at + 1).is_some_and(Support::is_ramping)
                {
                    rows.fix(grid, device.bus, start..at + 1, &mut self.fixed);
                    if self.fixed.rank() == rows.all.len() {
                        return Freedom::default();
                    }
                }
            }
        }
        Freedom::left_by(&self.fixed, window, grid, rows)
    }

    fn discriminate_least(&self, window: &Window, freedom: &Freedom, solution: &mut Solution) -> Result<(), Failure> {
        let mut problem = freedom.problem(&solution.rows.all);
        // Offers that no binding ramp touches only bound their bus's price, so they share one range.
        let mut bounds = vec![(f64::NEG_INFINITY, f64::INFINITY); solution.prices.len()];
        let mut ramping = Vec::new();
        for (index, device) in window.devices.iter().enumerate() {
            let (supports, at_bus) = (&self.supports[window.span(index)], device.bus * window.len);
            for (at, support) in supports.iter().enumerate() {
                if !support.is_marginal() && !touches_ramp(supports, at) {
                    let (low, high) = &mut bounds[at_bus + at];
                    (*low, *high) = (max(*low, support.price.0), min(*high, support.price.1));
                }
            }
            if supports.iter().any(Support::is_ramping) {
                let moves: Vec<&[f64]> = freedom.by_bus.iter().map(|by_bus| &by_bus[at_bus..]).collect();
                let ramp_prices = &mut solution.ramp_prices[window.span(index)];
                ramping
                    .push((index, add_device(&mut problem, supports, &solution.prices[at_bus..], &moves, ramp_prices)));
            }
        }
        for (at, (&price, &range)) in solution.prices.iter().zip(&bounds).enumerate() {
            problem.add_range(price, &terms_at(&freedom.by_bus, at), range);
        }

        let point = problem.solve(PriceTolerance::new(&solution.prices).force)?;
        freedom.apply(&point, &mut solution.rows.all);
        for (index, dependence) in ramping {
            let ramp_prices = solution.ramp_prices[window.span(index)].iter_mut();
            ramp_prices.zip(&dependence).for_each(|(price, terms)| *price += evaluate(terms, &point));
        }
        Ok(())
    }

    /// Takes the lowest λ that is left in each interval, or the highest if nothing can be turned down.
    fn lower_energy_prices(&self, window: &Window, tight: f64, solution: &mut Solution) {
        for interval in window.balanced.clone() {
            let mut room = EnergyPriceRoom::default();
            for (index, device) in window.devices.iter().enumerate() {
                let offer = index * window.len + interval;
                let can_only_spill = device.is_slack && solution.output[offer] <= tight;
                room.narrow(self.supports[offer].price, solution.own_price(window, index, interval), can_only_spill);
            }
            let balance = solution.rows.within(interval..interval + 1).start;
            solution.rows.all[balance].price += room.canonical_change();
        }
    }
}

/// How far one interval's λ can move with all other prices held.
pub(crate) struct EnergyPriceRoom {
    down: f64,
    up: f64,
    can_turn_down: bool,
}

impl Default for EnergyPriceRoom {
    fn default() -> Self {
        Self { down: f64::NEG_INFINITY, up: f64::INFINITY, can_turn_down: false }
    }
}

impl EnergyPriceRoom {
    /// Keeps `price` in `range`. Spilling more surplus sets a floor, but turns nothing down.
    pub fn narrow(&mut self, range: (f64, f64), price: f64, can_only_spill: bool) {
        self.down = max(self.down, range.0 - price);
        self.up = min(self.up, range.1 - price);
        self.can_turn_down |= range.0.is_finite() && !can_only_spill;
    }

    pub fn canonical_change(&self) -> f64 {
        if self.can_turn_down || self.up.is_infinite() { self.down } else { self.up }
    }
}

impl Freedom {
    fn left_by(fixed: &Echelon, window: &Window, grid: &Grid, rows: &Rows) -> Self {
        let mut freedom = Self::default();
        for position in fixed.free_positions() {
            let (mut by_row, mut by_bus) = (vec![0.0; rows.all.len()], Vec::new());
            by_row[position] = 1.0;
            fixed.complete(&mut by_row);
            rows.spread(window, grid, |row| by_row[row], &mut by_bus);
            freedom.by_row.push(by_row);
            freedom.by_bus.push(by_bus);
        }
        freedom
    }

    /// A problem with one variable per move, which knows the lines' squares and signs.
    pub fn problem(&self, rows: &[Row]) -> LeastSquares {
        let mut problem = LeastSquares::new(self.by_row.len());
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.line.is_some()) {
            let terms = terms_at(&self.by_row, index);
            problem.add_square(row.price, &terms);
            if !row.is_equality {
                let range = if row.side > 0.0 { (0.0, f64::INFINITY) } else { (f64::NEG_INFINITY, 0.0) };
                problem.add_range(row.price, &terms, range);
            }
        }
        problem
    }

    pub fn apply(&self, point: &[f64], rows: &mut [Row]) {
        for (by_row, amount) in self.by_row.iter().zip(point) {
            rows.iter_mut().zip(by_row).for_each(|(row, change)| row.price += amount * change);
        }
    }
}

/// How each move changes position `at`.
pub(crate) fn terms_at(moves: &[impl AsRef<[f64]>], at: usize) -> Dependence {
    moves.iter().map(|values| values.as_ref()[at]).enumerate().filter(|term| term.1 != 0.0).collect()
}

fn touches_ramp(supports: &[Support], at: usize) -> bool {
    supports[at].is_ramping() || supports.get(at + 1).is_some_and(Support::is_ramping)
}

/// Adds a device's ramp prices to the problem. Each is then `ramp_prices[at]` plus the returned terms.
fn add_device(
    problem: &mut LeastSquares,
    supports: &[Support],
    prices: &[f64],
    moves: &[&[f64]],
    ramp_prices: &mut [f64],
) -> Vec<Dependence> {
    let mut dependence = vec![Dependence::new(); supports.len()];
    let mut change = vec![0.0; supports.len()];
    for run in runs(supports) {
        run.accumulate(|at| prices[at] - supports[at].price.0, ramp_prices);
        for (variable, by_interval) in moves.iter().enumerate() {
            run.accumulate(|at| by_interval[at], &mut change);
            run.ramps
                .clone()
                .filter(|&at| change[at] != 0.0)
                .for_each(|at| dependence[at].push((variable, change[at])));
        }
        let shift = run.can_shift().then(|| (problem.add_variable(), 1.0));
        for at in run.ramps {
            dependence[at].extend(shift);
            problem.add_square(ramp_prices[at], &dependence[at]);
            problem.add_range(ramp_prices[at], &dependence[at], supports[at].ramp_price());
        }
    }
    for at in (0..supports.len()).filter(|&at| !supports[at].is_marginal() && touches_ramp(supports, at)) {
        let mut terms = terms_at(moves, at);
        let next = dependence.get(at + 1).into_iter().flatten().copied();
        for (variable, amount) in next.chain(dependence[at].iter().map(|&(variable, amount)| (variable, -amount))) {
            match terms.iter_mut().find(|term| term.0 == variable) {
                Some(term) => term.1 += amount,
                None => terms.push((variable, amount)),
            }
        }
        let own_price = prices[at] + ramp_prices.get(at + 1).unwrap_or(&0.0) - ramp_prices[at];
        problem.add_range(own_price, &terms, supports[at].price);
    }
    dependence
}
