//! The second and third priorities: the least `Σ μ² + Σ φ² + Σ ν²`, then the lowest λ.

use super::energy_prices::EnergyPrices;
use super::freedom::Freedom;
use super::ramp_prices::{RampForms, Support, settle_separately, supports, touches_ramp};
use crate::solver::budget::Budget;
use crate::solver::linalg::dense::zeroed;
use crate::solver::linalg::least_squares::LeastSquares;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::tolerance::{PriceTolerance, max, min};
use crate::solver::problem::window::Window;

#[derive(Debug, Default)]
pub(crate) struct DualChoice {
    /// One per offer. A battery's ask nothing.
    supports: Vec<Support>,
    /// The devices that have a ramp at its limit.
    ramping: Vec<usize>,
    pub(super) freedom: Freedom,
    pub(super) energy: EnergyPrices,
    pub(super) problem: LeastSquares,
    ramp_forms: RampForms,
    /// Laid out like the bus prices: the range that the offers with no binding ramp allow.
    ranges: Vec<(f64, f64)>,
    /// By row: whether a marginal block enters it alone.
    is_fixed: Vec<bool>,
    marginal: Vec<MarginalBlock>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MarginalBlock {
    len: usize,
    start: usize,
    bus: usize,
}

impl DualChoice {
    /// Replaces the optimal prices in `solution.rows` by the canonical ones, and adds every other price.
    pub fn run(
        &mut self,
        window: &Window,
        grid: &Grid,
        tight: f64,
        solution: &mut Solution,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        if !self.examine(window, grid, tight, solution, budget)? {
            return self.fit_own_prices(window, solution, budget);
        }
        self.discriminate_least(window, solution, budget)?;
        solution.rows.bus_prices(window, grid, &mut solution.prices);
        self.fit_own_prices(window, solution, budget)?;
        self.lower_system_prices(window, tight, solution);
        solution.rows.bus_prices(window, grid, &mut solution.prices);
        Ok(())
    }

    /// Works out the bus prices, and returns whether the rows' prices could move and stay optimal.
    pub(super) fn examine(
        &mut self,
        window: &Window,
        grid: &Grid,
        tight: f64,
        solution: &mut Solution,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        solution.rows.bus_prices(window, grid, &mut solution.prices);
        zeroed(&mut solution.ramp_prices, window.offers.len());
        self.energy.examine(window, solution, tight);
        let rows = &solution.rows;

        // 1. Find the marginal blocks: all of one is marginal, and the ramps at both of its ends are slack.
        self.supports.resize(window.offers.len(), Support::default());
        self.ramping.clear();
        self.marginal.clear();
        self.is_fixed.clear();
        self.is_fixed.resize(rows.all.len(), false);
        for (index, (device, slots)) in
            window.devices.iter().zip(self.supports.chunks_exact_mut(window.len)).enumerate()
        {
            if device.is_battery {
                slots.fill(Support::ANY_PRICE);
                continue;
            }
            let (mut is_ramping, mut is_marginal) = (false, false);
            for (slot, support) in slots.iter_mut().zip(supports(window, index, &solution.output, tight)) {
                *slot = support;
                is_ramping |= support.is_ramping();
                is_marginal |= support.is_marginal();
            }
            if is_ramping {
                self.ramping.push(index);
            }
            let mut start = None;
            for (at, support) in slots.iter().enumerate().take(if is_marginal { window.len } else { 0 }) {
                start = if support.is_ramping() { start } else { Some(at) }.filter(|_| support.is_marginal());
                let Some(start) = start.filter(|_| !slots.get(at + 1).is_some_and(Support::is_ramping)) else {
                    continue;
                };
                match rows.within(start..at + 1) {
                    entered if entered.len() == 1 => self.is_fixed[entered.start] = true,
                    _ => self.marginal.push(MarginalBlock { len: at + 1 - start, start, bus: device.bus }),
                }
            }
        }
        if self.is_fixed.iter().all(|&is_fixed| is_fixed) {
            return Ok(false);
        }

        // 2. Each fixes a sum of prices. Short ones go first, which keeps the moves sparse.
        self.marginal.sort_unstable();
        self.marginal.dedup();
        self.freedom.reset(rows, |row| self.is_fixed[row]);
        for &MarginalBlock { len, start, bus } in &self.marginal {
            self.freedom.include(grid, rows, bus, start..start + len, 1.0);
            self.freedom.fix(budget)?;
            if self.freedom.count() == 0 {
                return Ok(false);
            }
        }
        self.energy.restrict(&mut self.freedom, window, grid, solution, budget)?;
        if self.freedom.count() > 0 {
            self.freedom.spread(window, grid, rows);
        }
        Ok(self.freedom.count() > 0)
    }

    /// Finds the least ramp prices and prices of stored energy, with the bus prices held.
    pub(super) fn fit_own_prices(
        &mut self,
        window: &Window,
        solution: &mut Solution,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        for &index in &self.ramping {
            let supports = &self.supports[window.span(index)];
            let prices = &solution.prices[window.devices[index].bus * window.len..][..window.len];
            let ramp_prices = &mut solution.ramp_prices[window.span(index)];
            if !settle_separately(supports, prices, ramp_prices) {
                self.problem.reset(0);
                let shifts = self.ramp_forms.add_to(&mut self.problem, supports, prices, |_| &[]);
                let point = self.problem.solve(shifts, PriceTolerance::new(prices).stationary, budget)?;
                self.ramp_forms.evaluate(point, ramp_prices);
            }
        }
        self.energy.fit(window, solution);
        Ok(())
    }

    /// Moves the rows' prices to where the sum of squares can be least.
    fn discriminate_least(
        &mut self,
        window: &Window,
        solution: &mut Solution,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let Self { freedom, problem, .. } = self;
        freedom.begin(problem, &solution.rows.all);

        // Offers that no binding ramp touches only bound their bus's price, so they share one range.
        self.ranges.clear();
        self.ranges.resize(solution.prices.len(), (f64::NEG_INFINITY, f64::INFINITY));
        for (device, supports) in window.devices.iter().zip(self.supports.chunks(window.len)) {
            for (at, (support, (low, high))) in
                supports.iter().zip(&mut self.ranges[device.bus * window.len..]).enumerate()
            {
                if !support.is_marginal() && !touches_ramp(supports, at) {
                    (*low, *high) = (max(*low, support.low), min(*high, support.high));
                }
            }
        }
        for (at, (&price, &(low, high))) in solution.prices.iter().zip(&self.ranges).enumerate() {
            problem.add_range(price, freedom.at(at / window.len, at % window.len), low, high);
        }

        for &index in &self.ramping {
            let bus = window.devices[index].bus;
            let supports = &self.supports[window.span(index)];
            if (0..window.len).any(|at| touches_ramp(supports, at) && !freedom.at(bus, at).is_empty()) {
                self.ramp_forms
                    .add_to(problem, supports, &solution.prices[bus * window.len..], |at| freedom.at(bus, at));
            }
        }
        self.energy.add_to(problem, freedom, window, solution);

        let point = problem.solve(freedom.count(), PriceTolerance::new(&solution.prices).stationary, budget)?;
        freedom.apply(point, &mut solution.rows.all);
        Ok(())
    }

    /// Takes the lowest λ that is left in each interval, or the highest if nothing can be turned down.
    fn lower_system_prices(&self, window: &Window, tight: f64, solution: &mut Solution) {
        for interval in window.balanced.clone() {
            let balance = solution.rows.within(interval..interval + 1).start;
            if self.is_fixed[balance] {
                continue;
            }
            let mut room = SystemPriceRoom::default();
            for (index, device) in window.devices.iter().enumerate() {
                let offer = index * window.len + interval;
                let can_only_spill = device.is_slack && solution.output[offer] <= tight;
                room.narrow(&self.supports[offer], solution.own_price(window, index, interval), can_only_spill);
            }
            room.narrow_by_batteries(window, solution, interval, tight, |bus| solution.lmp(bus, interval));
            solution.rows.all[balance].price += room.canonical_change();
        }
    }
}

/// How far one interval's λ can move with all other prices held.
pub(super) struct SystemPriceRoom {
    down: f64,
    up: f64,
    can_turn_down: bool,
}

impl Default for SystemPriceRoom {
    fn default() -> Self {
        Self { down: f64::NEG_INFINITY, up: f64::INFINITY, can_turn_down: false }
    }
}

impl SystemPriceRoom {
    /// Keeps `price` in the support's range. Spilling more surplus sets a floor, but turns nothing down.
    pub fn narrow(&mut self, support: &Support, price: f64, can_only_spill: bool) {
        self.down = max(self.down, support.low - price);
        self.up = min(self.up, support.high - price);
        self.can_turn_down |= support.low.is_finite() && !can_only_spill;
    }

    pub fn narrow_by_batteries(
        &mut self,
        window: &Window,
        solution: &Solution,
        interval: usize,
        tight: f64,
        price_at: impl Fn(usize) -> f64,
    ) {
        for battery in &window.batteries {
            let state = solution.battery(battery.device, interval);
            let offer =
                window.battery_offer(battery.device, interval).with_energy_price(&battery.storage, state.energy_price);
            let (low, high) = offer.supporting_prices(state.flows, tight);
            self.narrow(
                &Support { low, high, ..Support::ANY_PRICE },
                price_at(window.devices[battery.device].bus),
                false,
            );
        }
    }

    pub fn canonical_change(&self) -> f64 {
        if self.can_turn_down || self.up.is_infinite() { self.down } else { self.up }
    }
}
