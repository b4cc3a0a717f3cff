//! A window as a [`Programme`], and the way back from its optimum to a [`Solution`].

use std::ops::Range;

use super::cycles::Cycles;
use super::programme::{Entry, Link, Point, Programme, Variable};
use crate::model::Flows;
use crate::solver::problem::battery::{Battery, BatteryState};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::reserve::{LOWER, ReserveWindow, UPPER};
use crate::solver::problem::rows::Row;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::window::{IntervalOffer, Window};

pub(super) struct Formulation<'a> {
    pub programme: Programme,
    window: &'a Window,
    /// By interval: its balance rows. One for each bus where line limits hold, and otherwise one or none.
    balances: Vec<Range<usize>>,
    /// By interval: the flow on each line, where their limits hold.
    flows: Vec<Range<usize>>,
    /// By offer.
    outputs: Vec<Output>,
    /// Battery by battery.
    battery_states: Vec<BatteryVariables>,
    /// By device, in a reserve window: the step from its last output.
    start_steps: Vec<Option<usize>>,
}

/// An output is `base` plus one variable for each step of its offer.
#[derive(Debug, Clone, Default)]
struct Output {
    parts: Range<usize>,
    base: f64,
    /// The change from the output before, where a ramp limit could bind.
    step: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
struct BatteryVariables {
    charge: usize,
    discharge: usize,
    /// The energy gained since the window's start, in MW-intervals.
    gained: usize,
    /// The row whose dual is ν.
    energy_balance: usize,
}

/// A row `output − previous output − step = 0`, and its variable `step`.
#[derive(Debug, Clone, Copy)]
struct RampRow {
    row: usize,
    step: usize,
}

impl<'a> Formulation<'a> {
    /// `plain` is a reserve window's interval without awards, which holds the ramps from the last outputs.
    pub fn new(window: &'a Window, plain: Option<&Window>, grid: &Grid, cycles: &Cycles, tight: f64) -> Self {
        let mut this = Self {
            programme: Programme::with_rows(0),
            window,
            balances: Vec::new(),
            flows: Vec::new(),
            outputs: vec![Output::default(); window.offers.len()],
            battery_states: Vec::new(),
            start_steps: vec![None; window.devices.len()],
        };
        for interval in 0..window.len {
            this.add_network(grid, cycles, interval);
        }
        for device in (0..window.devices.len()).filter(|&device| !window.devices[device].is_battery) {
            this.add_device(device, plain, tight);
        }
        for battery in &window.batteries {
            this.add_battery(battery);
        }
        if window.is_reserve {
            // The needs' prices count among the squares.
            for level in [LOWER, UPPER] {
                this.square_dual(this.balances[level].start);
            }
        }
        this
    }

    /// A row's dual is the price of a variable that is fixed at zero in that row alone.
    fn square_dual(&mut self, row: usize) {
        self.programme.add_variable(Variable::limit(0.0, 0.0), &[(row, 1.0)]);
    }

    fn balance(&self, bus: usize, interval: usize) -> Option<usize> {
        let rows = &self.balances[interval];
        (!rows.is_empty()).then(|| rows.start + bus % rows.len())
    }

    fn add_network(&mut self, grid: &Grid, cycles: &Cycles, interval: usize) {
        let (window, programme) = (self.window, &mut self.programme);
        let demand = &window.demand[interval * window.buses..][..window.buses];
        let first_bus = programme.targets.len();
        let first_flow = programme.variables.len();
        let has_limits = !grid.lines.is_empty() && window.limited.contains(&interval);
        if has_limits {
            programme.targets.extend(demand);
        } else if window.balanced.contains(&interval) {
            programme.add_row(demand.iter().sum());
        }
        let first_cycle = programme.targets.len();
        if has_limits {
            programme.targets.extend(&cycles.targets);
            let mut column = Vec::new();
            for (line, loops) in grid.network.lines.iter().zip(&cycles.by_line) {
                column.clear();
                column.extend([(first_bus + line.from.index(), -1.0), (first_bus + line.to.index(), 1.0)]);
                column.extend(loops.iter().map(|&(cycle, coefficient)| (first_cycle + cycle, coefficient)));
                let limit = line.limit_mw.unwrap_or(f64::INFINITY);
                programme.add_variable(Variable::limit(-limit, limit), &column);
            }
        }
        self.balances.push(first_bus..first_cycle);
        self.flows.push(first_flow..programme.variables.len());
    }

    /// The row for the step into `offer` from an output within `before`, unless no ramp limit can bind.
    fn add_ramp(&mut self, offer: &IntervalOffer, before: (f64, f64), step: Variable, tight: f64) -> Option<RampRow> {
        let (least, most) = (offer.min - before.1, offer.max - before.0);
        let low = if least > tight - offer.down { f64::NEG_INFINITY } else { -offer.down };
        let high = if most < offer.up - tight { f64::INFINITY } else { offer.up };
        if low.is_infinite() && high.is_infinite() {
            return None;
        }
        // Rounding can leave the last output a hair out of reach of this interval's limits.
        let (low, high) = (low.min(most.max(low - tight)), high.max(least.min(high + tight)));
        let row = self.programme.add_row(0.0);
        Some(RampRow { row, step: self.programme.add_variable(Variable { low, high, ..step }, &[(row, -1.0)]) })
    }

    fn add_ramp_from(&mut self, start: Option<f64>, offer: &IntervalOffer, tight: f64) -> Option<RampRow> {
        let start = start?;
        let ramp = self.add_ramp(offer, (start, start), Variable::limit(0.0, 0.0), tight)?;
        self.programme.targets[ramp.row] = start;
        Some(ramp)
    }

    fn add_device(&mut self, index: usize, plain: Option<&Window>, tight: f64) {
        let window = self.window;
        let (device, offers) = (window.devices[index], &window.offers[window.span(index)]);
        // The steps between a reserve window's levels are awards, and their prices are no ramp prices.
        let step = Variable { is_price_squared: !window.is_reserve, ..Variable::default() };
        let start_ramp = plain
            .filter(|plain| index < plain.devices.len())
            .and_then(|plain| self.add_ramp_from(plain.devices[index].start, &plain.offers[index], tight));
        self.start_steps[index] = start_ramp.map(|ramp| ramp.step);
        let mut ramp_in = self.add_ramp_from(device.start, &offers[0], tight);
        let mut column = Vec::new();
        for (at, offer) in offers.iter().enumerate() {
            let ramp_out = offers.get(at + 1).and_then(|next| self.add_ramp(next, (offer.min, offer.max), step, tight));
            self.programme.links.extend(ramp_out.map(|ramp| Link { interval: at + 1, row: ramp.row }));
            column.clear();
            column.extend(self.balance(device.bus, at).map(|row| (row, 1.0)));
            column.extend(ramp_in.map(|ramp| (ramp.row, 1.0)));
            column.extend(ramp_out.map(|ramp| (ramp.row, -1.0)));
            column.extend(start_ramp.filter(|_| at == ReserveWindow::OUTPUT).map(|ramp| (ramp.row, 1.0)));
            let output = self.add_output(offer, device.is_slack, &column);
            self.outputs[index * window.len + at] = Output { step: ramp_in.map(|ramp| ramp.step), ..output };
            ramp_in = ramp_out;
        }
    }

    /// Each part is the output held within one step, so its cost and its tie weight are the output's own.
    fn add_output(&mut self, offer: &IntervalOffer, is_slack: bool, column: &[Entry]) -> Output {
        let first = self.programme.variables.len();
        // A slack's floor never binds, and its size would only spoil the scaling.
        let mut low = if is_slack && offer.min < offer.max { f64::NEG_INFINITY } else { offer.min };
        let mut base = 0.0;
        for step in self.window.steps_of(offer) {
            let high = step.up_to_mw.min(offer.max);
            // A shortage keeps its part even with no room, since demand can give it some.
            if high > low || is_slack && high == low {
                let is_surplus = is_slack && high <= 0.0 && offer.size.is_finite();
                let part = Variable {
                    cost: step.price + offer.adder,
                    curvature: offer.curvature,
                    tie_weight: if is_surplus { 1.0 } else { offer.size.max(1e-9).recip() },
                    ..Variable::between(low, high)
                };
                if self.programme.add_variable(part, column) > first {
                    base -= low;
                }
                low = high;
            }
        }
        let parts = first..self.programme.variables.len();
        if parts.is_empty() {
            base = offer.min;
        }
        column.iter().for_each(|&(row, coefficient)| self.programme.targets[row] -= coefficient * base);
        Output { parts, base, step: None }
    }

    fn add_battery(&mut self, &Battery { device, storage, start_mwh, hours }: &Battery) {
        let window = self.window;
        let first_row = self.programme.targets.len();
        self.programme.targets.resize(first_row + window.battery_len(), 0.0);
        for at in 0..window.battery_len() {
            let offer = window.battery_offer(device, at);
            let energy_balance = first_row + at;
            self.programme.links.push(Link { interval: at, row: energy_balance });
            self.square_dual(energy_balance);

            let bus = window.devices[device].bus;
            let balances: Vec<usize> = window.battery_levels(at).filter_map(|level| self.balance(bus, level)).collect();
            // The interval that charging and discharging share, in MW of the smaller limit.
            let shared_mw = offer.charge_mw.min(offer.discharge_mw);
            let shared = (shared_mw > 0.0).then(|| self.programme.add_row(shared_mw));
            if let Some(row) = shared {
                self.programme.add_variable(Variable::between(0.0, f64::INFINITY), &[(row, 1.0)]);
            }
            let mut add_flow = |limit_mw: f64, sign: f64, cost: f64, stored: f64| {
                let mut column: Vec<Entry> = balances.iter().map(|&row| (row, sign)).collect();
                column.push((energy_balance, stored));
                column.extend(shared.map(|row| (row, shared_mw / limit_mw)));
                let flow = Variable {
                    cost,
                    curvature: offer.slope,
                    tie_weight: (offer.charge_mw + offer.discharge_mw).max(1e-9).recip(),
                    ..Variable::between(0.0, if shared.is_some() { f64::INFINITY } else { limit_mw })
                };
                self.programme.add_variable(flow, &column)
            };
            let charge = add_flow(offer.charge_mw, -1.0, -offer.bid, storage.charge_efficiency);
            let discharge = add_flow(offer.discharge_mw, 1.0, offer.offer, -storage.discharge_efficiency.recip());

            let room = Variable::between((storage.min_mwh - start_mwh) / hours, (storage.max_mwh - start_mwh) / hours);
            let column = [(energy_balance, -1.0), (energy_balance + 1, 1.0)];
            let gained = self.programme.add_variable(room, &column[..(window.battery_len() - at).min(2)]);
            self.battery_states.push(BatteryVariables { charge, discharge, gained, energy_balance });
        }
    }

    /// Where a bus's demand enters a balanced interval: its balance row, and its shortage.
    pub fn demand_terms(&self, bus: usize, interval: usize) -> (usize, usize) {
        let window = self.window;
        let slack = window.devices.len() - window.buses + bus;
        let rows = &self.balances[interval];
        (rows.start + bus % rows.len(), self.outputs[slack * window.len + interval].parts.end - 1)
    }

    /// The variables that make up an interval's offered cost.
    pub fn outputs_in(&self, interval: usize) -> impl Iterator<Item = usize> {
        let len = self.window.len;
        let parts = self.outputs.iter().skip(interval).step_by(len).flat_map(|output| output.parts.clone());
        let batteries = self.battery_states.iter().skip(interval).step_by(len);
        parts.chain(batteries.flat_map(|battery| [battery.charge, battery.discharge]))
    }

    /// By device, in a reserve window: the price of the ramp from its last output.
    pub fn start_prices(&self, reduced_costs: &[f64]) -> Vec<f64> {
        self.start_steps.iter().map(|step| step.map_or(0.0, |step| -reduced_costs[step])).collect()
    }

    /// Writes an optimum, with its reduced costs, into `solution`.
    pub fn read(&self, grid: &Grid, point: &Point, reduced_costs: &[f64], tight: f64, solution: &mut Solution) {
        let window = self.window;
        let output =
            |output: &Output| point.values[output.parts.clone()].iter().fold(output.base, |mw, part| mw + part);
        let ramp_price = |output: &Output| output.step.map_or(0.0, |step| 0.0 - reduced_costs[step]);
        (solution.first, solution.len) = (window.first, window.len);
        solution.output = self.outputs.iter().map(output).collect();
        solution.ramp_prices = self.outputs.iter().map(ramp_price).collect();
        self.read_batteries(point, solution);

        solution.prices = vec![0.0; window.buses * window.len];
        solution.congestion_rents = vec![0.0; window.len];
        solution.rows.all.clear();
        for interval in window.balanced.clone() {
            let balances = &point.duals[self.balances[interval].clone()];
            solution.rows.all.push(Row::balance(interval, balances[0]));
            let flows = self.flows[interval].clone().zip(&grid.network.lines);
            let limited = flows.filter(|(_, line)| line.limit_mw.is_some()).map(|(flow, _)| flow).zip(&grid.lines);
            let mut is_congested = false;
            for (index, (flow, line)) in limited.enumerate() {
                let (mw, price) = (point.values[flow], 0.0 - reduced_costs[flow]);
                if mw.abs() >= line.limit - tight {
                    let side = if price == 0.0 { mw.signum() } else { price.signum() };
                    let is_equality = line.limit <= tight;
                    solution.rows.all.push(Row { is_equality, ..Row::limit(interval, index, side, price) });
                    solution.congestion_rents[interval] += price.abs() * line.limit - price * line.idle_flow;
                    is_congested |= price != 0.0;
                }
            }
            for bus in 0..window.buses {
                solution.prices[bus * window.len + interval] = balances[if is_congested { bus } else { 0 }];
            }
        }
        solution.rows.index(window.len);
    }

    fn read_batteries(&self, point: &Point, solution: &mut Solution) {
        let window = self.window;
        solution.batteries.clear();
        for (battery, states) in window.batteries.iter().zip(self.battery_states.chunks(window.battery_len())) {
            solution.batteries.resize(window.offers.len(), BatteryState::default());
            for (at, variables) in states.iter().enumerate() {
                let flows = Flows {
                    charge_mw: point.values[variables.charge],
                    discharge_mw: point.values[variables.discharge],
                };
                let stored_mwh = battery.start_mwh + battery.hours * point.values[variables.gained];
                let state = BatteryState {
                    flows,
                    stored_mwh: stored_mwh.clamp(battery.storage.min_mwh, battery.storage.max_mwh),
                    energy_price: point.duals[variables.energy_balance],
                };
                for offer in window.battery_levels(at).map(|level| battery.device * window.len + level) {
                    solution.batteries[offer] = state;
                    solution.output[offer] = flows.discharge_mw - flows.charge_mw;
                }
            }
        }
    }
}
