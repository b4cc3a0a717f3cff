//! An exact active-set method that climbs the dual of a window.
//!
//! Every device always holds its best schedule at the current prices, so only balance and line
//! limits are unmet. Each step moves the few prices, passing any number of devices' pivots on the
//! way, or moves the marginal blocks that set those prices. Lines join only once overloaded.

use super::basis::{Basis, Node, Pivot, blocks};
use super::direction::{Direction, FlatBlock, Move};
use super::line_search::{Course, Fleet, LineSearch, Stop};
use crate::solver::linalg::echelon::{dot, zeroed};
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::{Row, Rows};
use crate::solver::problem::tolerance::{PowerTolerance, PriceTolerance, largest_size, max};
use crate::solver::problem::window::Window;

#[derive(Debug, Default)]
pub(crate) struct Ascent {
    pub rows: Rows,
    pub fleet: Fleet,
    pub direction: Direction,
    /// Lines let go during a stall, which must not be overloaded again.
    pub loose: Vec<Row>,
    search: LineSearch,
    residual: Vec<f64>,
    overloads: Vec<Row>,
}

impl Ascent {
    /// Climbs from the prices in `rows` and the outputs `guess(device, interval)` to an optimum.
    pub fn run(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        tolerance: PowerTolerance,
        guess: impl Fn(usize, usize) -> f64,
    ) -> Result<(), Failure> {
        self.begin(window, grid, guess, 0.0)?;
        self.climb(window, grid, tolerance, None).map(drop)
    }

    /// Climbs again from where it stands, with every sum worked out afresh.
    pub fn refine(&mut self, window: &Window, grid: &mut Grid, tolerance: PowerTolerance) -> Result<(), Failure> {
        let outputs = self.outputs();
        self.run(window, grid, tolerance, |device, at| outputs[device * window.len + at])
    }

    /// One per offer.
    pub fn outputs(&self) -> Vec<f64> {
        self.fleet.nodes.iter().map(|node| node.mw).collect()
    }

    /// Returns whether it reached an optimum. Given a `patience` in steps, it gives up after that
    /// many, or sooner if ties are slowing it down.
    pub fn climb(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        tolerance: PowerTolerance,
        patience: Option<usize>,
    ) -> Result<bool, Failure> {
        let mut ties_met = 0;
        let (mut steps, mut steps_in_place) = (0, 0);
        self.loose.clear();
        loop {
            (steps, steps_in_place) = (steps + 1, steps_in_place + 1);
            let size = self.rows.all.len() + self.loose.len();
            if steps > 2_000 + 600 * size + 10 * window.offers.len() {
                return Err(Failure::NotConverged(Stage::Search));
            }
            let is_stalled = steps_in_place > 20 + 3 * size;
            self.measure(window, grid);
            ties_met += self.direction.repeats;
            if patience.is_some_and(|patience| steps > patience || steps > 5 && ties_met > 50 + 20 * size) {
                return Ok(false);
            }
            let is_met = match self.direction.choose(&self.residual, tolerance.residual) {
                Move::Outputs if is_stalled => self.move_together(window, grid, tolerance.residual),
                Move::Outputs => self.move_outputs(window, tolerance.residual),
                Move::Prices => {
                    if is_stalled {
                        self.direction.choose_steepest(&self.residual, |block, column| {
                            self.rows.column(grid, window.devices[block.device].bus, block.span.clone(), column);
                        });
                        if !self.move_together(window, grid, tolerance.residual) {
                            continue;
                        }
                        self.measure_residual(window, grid);
                    }
                    let (has_moved, stop) = self.move_prices(window, grid, is_stalled);
                    if has_moved {
                        steps_in_place = 0;
                        self.loose.clear();
                    }
                    match stop {
                        Stop::Stuck => return Err(Failure::NotConverged(Stage::Schedule)),
                        Stop::Never if largest_size(&self.residual) > tolerance.tight => {
                            return Err(Failure::Infeasible);
                        }
                        _ => stop == Stop::Never,
                    }
                }
            };
            if is_met && !self.add_overloaded_lines(window, grid, 10.0 * tolerance.residual) {
                return Ok(true);
            }
        }
    }

    /// Puts every device at a schedule that is its best, to within `slack` $/MWh or rounding.
    pub fn begin(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        guess: impl Fn(usize, usize) -> f64,
        slack: f64,
    ) -> Result<(), Failure> {
        self.rows.all.iter().filter_map(|row| row.line).for_each(|line| grid.prepare(line));
        self.rows.index(window.len);
        let fleet = &mut self.fleet;
        self.rows.bus_prices(window, grid, &mut fleet.prices);
        let tolerance = max(slack, PriceTolerance::new(&fleet.prices).force);
        fleet.nodes.resize(window.offers.len(), Node::default());
        fleet.net.clear();
        fleet.net.extend(window.demand.iter().map(|demand| -demand));
        zeroed(&mut fleet.travelled, window.buses);
        fleet.asleep_until.clear();
        for (index, device) in window.devices.iter().enumerate() {
            let mut basis = Basis::new(window, index, &mut fleet.nodes);
            basis.adopt(device.start, |interval| guess(index, interval));
            let prices = &fleet.prices[device.bus * window.len..][..window.len];
            let margin = basis.settle(prices, tolerance).ok_or(Failure::NotConverged(Stage::Schedule))?;
            fleet.asleep_until.push(if margin > 0.0 { margin } else { f64::NEG_INFINITY });
            fleet.recount(window, index);
        }
        Ok(())
    }

    fn measure_residual(&mut self, window: &Window, grid: &Grid) {
        self.residual.clear();
        if window.buses == 1 {
            return self.residual.extend(self.fleet.net[window.balanced.clone()].iter().map(|net| -net));
        }
        self.residual.extend(self.rows.all.iter().map(|row| residual_of(row, window, grid, &self.fleet.net)));
    }

    /// Finds what each row still lacks, and the free blocks that could supply it.
    pub fn measure(&mut self, window: &Window, grid: &Grid) {
        self.measure_residual(window, grid);
        self.direction.reset(self.rows.all.len());
        for device in (0..window.devices.len()).filter(|&device| self.fleet.may_be_free(device)) {
            let bus = window.devices[device].bus;
            for block in blocks(&self.fleet.nodes[window.span(device)]) {
                if block.pin.is_some() {
                    continue;
                }
                if block.curvature == 0.0 {
                    self.direction.add_flat(&self.rows, grid, bus, FlatBlock { device, span: block.span });
                } else {
                    self.direction.add_curved(&self.rows, grid, bus, block.span, block.curvature);
                }
            }
        }
    }

    /// Returns whether the prices moved by more than rounding, and why they stopped.
    fn move_prices(&mut self, window: &Window, grid: &Grid, is_stalled: bool) -> (bool, Stop) {
        let changes = &self.direction.prices;
        let (mut limit, mut spent_row) = (f64::INFINITY, 0);
        for (index, (row, change)) in self.rows.all.iter().zip(changes).enumerate() {
            if !row.is_equality && row.side * change < 0.0 && max(-row.price / change, 0.0) < limit {
                (limit, spent_row) = (max(-row.price / change, 0.0), index);
            }
        }
        self.rows.spread(window, grid, |row| changes[row], &mut self.search.rates);
        let course =
            Course { slope: dot(changes, &self.residual), limit, scale: largest_size(changes), jumps: !is_stalled };
        let (time, stop) = self.search.run(window, &mut self.fleet, course);
        let mut largest_price = 100.0;
        for (row, change) in self.rows.all.iter_mut().zip(changes) {
            row.price += time * change;
            largest_price = max(largest_price, row.price.abs());
        }
        if stop == Stop::Limit {
            let row = self.rows.all.remove(spent_row);
            self.loose.extend(is_stalled.then_some(Row { price: 0.0, ..row }));
            self.rows.index(window.len);
        }
        (stop == Stop::Curve || time * course.scale > PriceTolerance::new(&[largest_price]).force, stop)
    }

    /// Gives each flat block its planned amount as its speed.
    pub(crate) fn set_speeds(&mut self, window: &Window, tolerance: f64) {
        for (block, &mw) in self.direction.flat.iter().zip(&self.direction.outputs) {
            let speed = if mw.abs() > 0.01 * tolerance { mw } else { 0.0 };
            self.fleet.nodes[window.span(block.device)][block.span.clone()]
                .iter_mut()
                .for_each(|node| node.speed = speed);
        }
    }

    /// Moves the flat blocks to meet every row, and returns true. If some cannot go that far, only
    /// the device that falls furthest short moves, up to the limit that stops it.
    fn move_outputs(&mut self, window: &Window, tolerance: f64) -> bool {
        self.set_speeds(window, tolerance);
        let mut worst = (tolerance, usize::MAX, 1.0, Pivot::None);
        for device in self.direction.flat_devices() {
            let basis = Basis::new(window, device, &mut self.fleet.nodes);
            let (time, speed, pivot) = basis.first_collision();
            if time < 1.0 {
                let shortfall =
                    (1.0 - time) * basis.nodes.iter().fold(speed, |fastest, node| max(fastest, node.speed.abs()));
                if shortfall > worst.0 {
                    worst = (shortfall, device, time, pivot);
                }
            }
        }
        let (_, blocked, time, pivot) = worst;
        for device in self.direction.flat_devices() {
            if blocked == usize::MAX || blocked == device {
                let mut basis = Basis::new(window, device, &mut self.fleet.nodes);
                basis.advance(time);
                basis.apply(pivot);
            }
            self.fleet.recount(window, device);
        }
        blocked == usize::MAX
    }

    /// Adds the most overloaded line of each interval. Returns whether there was any.
    fn add_overloaded_lines(&mut self, window: &Window, grid: &mut Grid, tolerance: f64) -> bool {
        if grid.lines.is_empty() {
            return false;
        }
        self.overloads.clear();
        for interval in window.limited.clone() {
            let net = &self.fleet.net[interval * window.buses..];
            let mut worst = (tolerance, None);
            for (index, (line, flow)) in grid.flows(|bus| net[bus]).enumerate() {
                if flow.abs() - line.limit > worst.0 && !self.rows.holds(interval, index) {
                    worst = (flow.abs() - line.limit, Some(Row::limit(interval, index, flow.signum(), 0.0)));
                }
            }
            self.overloads.extend(worst.1);
        }
        for row in &self.overloads {
            row.line.into_iter().for_each(|line| grid.prepare(line));
            self.loose.retain(|loose| (loose.interval, loose.line) != (row.interval, row.line));
            self.rows.all.push(*row);
        }
        self.rows.index(window.len);
        !self.overloads.is_empty()
    }
}

/// The demand that a balance has yet to meet, or a line's flow less the limit that it is held at.
#[inline(always)]
pub(crate) fn residual_of(row: &Row, window: &Window, grid: &Grid, net: &[f64]) -> f64 {
    let net = &net[row.interval * window.buses..][..window.buses];
    match row.line {
        None => -net.iter().sum::<f64>(),
        Some(line) => dot(grid.factors(line), net) + grid.lines[line].idle_flow - row.side * grid.lines[line].limit,
    }
}
