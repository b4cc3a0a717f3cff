//! The constraints that the search prices, and what each still lacks.
//!
//! Each inequality reads `side·(flow − bound) ≤ 0`, for a *flow* that is linear in the outputs. Its
//! price has the sign of `side`, and lowers a device's price by the device's share in that flow.

use std::ops::Range;

use super::schedules::{Schedules, Stretch, battery_site, hull, site_count};
use super::split::{BatteryLimits, charger};
use crate::solver::linalg::dense::{add_scaled, dot, evaluate, zeroed};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::window::Window;

/// How many overloaded lines of one interval join at a time. Relieving a few relieves many of the rest.
const LINES_AT_ONCE: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Balance,
    /// One of the grid's limited lines.
    Line(usize),
    /// A battery's energy at the interval's end. The flow is all that has left the store, per hour
    /// of one interval, so side +1 is empty and −1 full.
    Energy(usize),
    /// A battery's charge and discharge share one interval. The flow is in MW of the smaller limit.
    Power(usize),
}

impl Kind {
    #[inline]
    pub fn battery(self) -> Option<usize> {
        match self {
            Self::Balance | Self::Line(_) => None,
            Self::Energy(battery) | Self::Power(battery) => Some(battery),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Constraint {
    pub interval: usize,
    pub kind: Kind,
    /// +1 at the upper bound and −1 at the lower.
    pub side: f64,
    /// Whether the price may take either sign.
    pub is_equality: bool,
    pub price: f64,
}

impl Constraint {
    pub fn balance(interval: usize, price: f64) -> Self {
        Self { interval, kind: Kind::Balance, side: 0.0, is_equality: true, price }
    }

    pub fn limit(interval: usize, kind: Kind, side: f64, price: f64) -> Self {
        Self { interval, kind, side, is_equality: false, price }
    }

    /// Sorts interval by interval and then battery by battery, which keeps the factors sparse.
    pub fn order(&self) -> (Option<usize>, usize, Kind) {
        (self.kind.battery(), self.interval, self.kind)
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.interval == other.interval && self.kind == other.kind
    }

    /// Its interval, or past the intervals its battery.
    #[inline]
    fn group(&self, window: &Window) -> usize {
        self.kind.battery().map_or(self.interval, |battery| window.len + battery)
    }
}

/// The constraints in the working set. Each keeps its *row* of the linear system while it stays.
#[derive(Debug, Default)]
pub(crate) struct Constraints {
    rows: Vec<Option<Constraint>>,
    vacant: Vec<usize>,
    /// The rows of each interval's balance and lines, then those of each battery.
    groups: Vec<Vec<usize>>,
    batteries: Vec<BatteryLimits>,
    /// By row, and zero in a vacant one.
    pub residuals: Vec<f64>,
    /// The injections that the residuals were worked out from.
    measured_net: Vec<f64>,
    changes: Vec<(usize, f64)>,
    overloads: Vec<(f64, Constraint)>,
    by_row: Vec<f64>,
    by_bus: Vec<f64>,
    /// Multiplications since it was last taken.
    operations: usize,
}

impl Constraints {
    pub fn reset(&mut self, window: &Window, grid: &mut Grid, batteries: &[BatteryLimits], constraints: &[Constraint]) {
        self.residuals.clear();
        self.batteries.clear();
        self.batteries.extend_from_slice(batteries);
        self.rows.clear();
        self.vacant.clear();
        self.groups.resize_with(self.groups.len().max(window.len + window.batteries.len()), Vec::new);
        self.groups.iter_mut().for_each(Vec::clear);
        constraints.iter().for_each(|&constraint| _ = self.insert(window, grid, constraint));
    }

    /// Returns its row.
    #[inline]
    pub fn insert(&mut self, window: &Window, grid: &mut Grid, constraint: Constraint) -> usize {
        if let Kind::Line(line) = constraint.kind {
            grid.prepare(line);
        }
        let row = self.vacant.pop().unwrap_or(self.rows.len());
        if row == self.rows.len() {
            self.rows.push(None);
        }
        self.rows[row] = Some(constraint);
        self.groups[constraint.group(window)].push(row);
        row
    }

    pub fn remove(&mut self, window: &Window, row: usize) -> Option<Constraint> {
        let constraint = self.rows[row].take()?;
        self.groups[constraint.group(window)].retain(|&other| other != row);
        self.vacant.push(row);
        self.residuals[row] = 0.0;
        Some(constraint)
    }

    pub fn take_operations(&mut self) -> usize {
        std::mem::take(&mut self.operations)
    }

    pub fn count(&self) -> usize {
        self.rows.len() - self.vacant.len()
    }

    /// One past the last row.
    pub fn extent(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Constraint)> {
        self.rows.iter().enumerate().filter_map(|(row, slot)| Some((row, slot.as_ref()?)))
    }

    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (usize, &mut Constraint)> {
        self.rows.iter_mut().enumerate().filter_map(|(row, slot)| Some((row, slot.as_mut()?)))
    }

    #[inline]
    fn of_group(&self, group: usize) -> impl Iterator<Item = (usize, &Constraint)> {
        self.groups[group].iter().filter_map(|&row| Some((row, self.rows[row].as_ref()?)))
    }

    /// The one of the same kind and interval, if it is here.
    pub fn find(&self, window: &Window, wanted: &Constraint) -> Option<&Constraint> {
        self.of_group(wanted.group(window)).map(|(_, held)| held).find(|held| held.is_same_as(wanted))
    }

    /// How much of a constraint's price reaches a block at `site`, summed over the block's intervals.
    #[inline]
    pub fn weight(&self, constraint: &Constraint, window: &Window, grid: &Grid, site: usize, block: &Stretch) -> f64 {
        let covers = block.span.contains(&constraint.interval);
        let half = |battery: usize| site.checked_sub(battery_site(window, battery)).filter(|&half| half < 2);
        match constraint.kind {
            Kind::Balance if covers => 1.0,
            Kind::Line(line) if covers => -grid.factors(line)[window.devices[block.device].bus],
            Kind::Power(battery) if covers => {
                half(battery).map_or(0.0, |half| -self.batteries[battery].power_shares[half])
            }
            Kind::Energy(battery) => {
                let intervals = (block.span.start..block.span.end.min(constraint.interval + 1)).len();
                half(battery).map_or(0.0, |half| -self.batteries[battery].energy_shares[half] * intervals as f64)
            }
            _ => 0.0,
        }
    }

    /// The demand that a balance has yet to meet, or a flow less its bound.
    #[inline]
    pub fn residual(&self, constraint: &Constraint, window: &Window, grid: &Grid, schedules: &Schedules) -> f64 {
        let &Constraint { interval, kind, side, .. } = constraint;
        let net = &schedules.net[interval * window.buses..][..window.buses];
        match kind {
            Kind::Balance => -net.iter().sum::<f64>(),
            Kind::Line(line) => {
                dot(grid.factors(line), net) + grid.lines[line].idle_flow - side * grid.lines[line].limit
            }
            Kind::Energy(battery) => {
                let limits = &self.batteries[battery];
                let drawn = (0..=interval).map(|at| battery_flow(window, schedules, battery, at, limits.energy_shares));
                drawn.sum::<f64>() - limits.energy_bound(side)
            }
            Kind::Power(battery) => {
                let limits = &self.batteries[battery];
                battery_flow(window, schedules, battery, interval, limits.power_shares) - limits.power_bound
            }
        }
    }

    /// Appends how a block at `site` enters each row.
    #[inline]
    pub fn column(&self, window: &Window, grid: &Grid, site: usize, block: &Stretch, terms: &mut Vec<(usize, f64)>) {
        let bus = window.devices[block.device].bus;
        for interval in block.span.clone() {
            for (row, constraint) in self.of_group(interval) {
                let weight = if let Kind::Line(line) = constraint.kind { -grid.factors(line)[bus] } else { 1.0 };
                if weight != 0.0 {
                    terms.push((row, weight));
                }
            }
        }
        if let Some(past_buses) = site.checked_sub(window.buses) {
            let own = self.of_group(window.len + past_buses / 2);
            terms.extend(
                own.map(|(row, each)| (row, self.weight(each, window, grid, site, block))).filter(|term| term.1 != 0.0),
            );
        }
    }

    /// Adds a small correction to each row's price. A limit's stops at zero.
    pub fn move_prices(&mut self, changes: &[f64]) {
        for (row, constraint) in self.iter_mut() {
            constraint.price += changes[row];
            if !constraint.is_equality && constraint.side * constraint.price < 0.0 {
                constraint.price = 0.0;
            }
        }
    }

    /// The prices at every site.
    pub fn site_prices(&mut self, window: &Window, grid: &Grid, by_site: &mut Vec<f64>) {
        let mut prices = std::mem::take(&mut self.by_row);
        prices.clear();
        prices.extend(self.rows.iter().map(|slot| slot.map_or(0.0, |constraint| constraint.price)));
        zeroed(by_site, site_count(window) * window.len);
        self.spread(window, grid, &prices, by_site);
        self.by_row = prices;
    }

    /// Spreads one value per row over the sites, into `by_site`, which holds zeros. Returns the
    /// intervals outside which it still does.
    pub fn spread(&mut self, window: &Window, grid: &Grid, values: &[f64], by_site: &mut [f64]) -> Range<usize> {
        let len = window.len;
        let mut reach = 0..0;
        let mut by_bus = std::mem::take(&mut self.by_bus);
        for interval in 0..len {
            let mut uniform = 0.0;
            let mut lines = 0;
            for (row, constraint) in self.of_group(interval).filter(|&(row, _)| values[row] != 0.0) {
                let Kind::Line(line) = constraint.kind else {
                    uniform = values[row];
                    continue;
                };
                if lines == 0 {
                    zeroed(&mut by_bus, window.buses);
                }
                add_scaled(&mut by_bus, -values[row], grid.factors(line));
                lines += 1;
            }
            if lines == 0 && uniform == 0.0 {
                continue;
            }
            for bus in 0..window.buses {
                by_site[bus * len + interval] = if lines == 0 { uniform } else { uniform + by_bus[bus] };
            }
            reach = hull(&reach, &(interval..interval + 1));
            self.operations += (lines + 4) * window.buses;
        }
        self.by_bus = by_bus;

        let bus_reach = reach.clone();
        for (index, battery) in window.batteries.iter().enumerate() {
            let (buses, own) = by_site.split_at_mut(battery_site(window, index) * len);
            let (discharge, charge) = own[..2 * len].split_at_mut(len);
            let mut last = None;
            // First each interval's own energy price, kept in `discharge` until it is summed.
            for (row, constraint) in self.of_group(len + index).filter(|&(row, _)| values[row] != 0.0) {
                if let Kind::Energy(_) = constraint.kind {
                    discharge[constraint.interval] = values[row];
                }
                last = last.max(Some(constraint.interval));
            }
            let at_bus = &buses[window.devices[battery.device].bus * len..][..len];
            let Some(last) = last else {
                for at in bus_reach.clone() {
                    (discharge[at], charge[at]) = (at_bus[at], at_bus[at]);
                }
                continue;
            };
            let shares = self.batteries[index].energy_shares;
            let mut energy_price = 0.0;
            for at in (0..bus_reach.end.max(last + 1)).rev() {
                energy_price += discharge[at];
                discharge[at] = at_bus[at] - shares[0] * energy_price;
                charge[at] = at_bus[at] - shares[1] * energy_price;
                if energy_price != 0.0 {
                    reach = hull(&reach, &(at..at + 1));
                }
            }
            for (row, constraint) in self.of_group(len + index).filter(|&(row, _)| values[row] != 0.0) {
                if let Kind::Power(_) = constraint.kind {
                    let at = constraint.interval;
                    let shares = self.batteries[index].power_shares;
                    discharge[at] -= shares[0] * values[row];
                    charge[at] -= shares[1] * values[row];
                    reach = hull(&reach, &(at..at + 1));
                }
            }
        }
        self.operations += 8 * (self.rows.len() + window.batteries.len() * reach.len());
        reach
    }

    /// Works out every residual afresh.
    pub fn measure(&mut self, window: &Window, grid: &Grid, schedules: &mut Schedules) {
        self.residuals.resize(self.residuals.len().max(self.rows.len()), 0.0);
        self.residuals.fill(0.0);
        for (row, slot) in self.rows.iter().enumerate() {
            self.residuals[row] = slot.as_ref().map_or(0.0, |each| self.residual(each, window, grid, schedules));
        }
        self.operations += self.rows.len() * window.buses;
        self.measured_net.clone_from(&schedules.net);
        schedules.moved_intervals = 0..0;
        schedules.moved_batteries.clear();
    }

    /// Brings the residuals up to date with the outputs that have moved.
    pub fn update_residuals(&mut self, window: &Window, grid: &Grid, schedules: &mut Schedules) {
        for interval in std::mem::take(&mut schedules.moved_intervals) {
            let buses = interval * window.buses..(interval + 1) * window.buses;
            self.changes.clear();
            for (bus, (now, then)) in schedules.net[buses.clone()].iter().zip(&mut self.measured_net[buses]).enumerate()
            {
                if *now != *then {
                    self.changes.push((bus, *now - std::mem::replace(then, *now)));
                }
            }
            self.operations += window.buses + 4 * self.changes.len() * self.groups[interval].len();
            if self.changes.is_empty() {
                continue;
            }
            for &row in &self.groups[interval] {
                self.residuals[row] += match self.rows[row] {
                    Some(Constraint { kind: Kind::Line(line), .. }) => evaluate(&self.changes, grid.factors(line)),
                    _ => -self.changes.iter().map(|change| change.1).sum::<f64>(),
                };
            }
        }
        while let Some(battery) = schedules.moved_batteries.pop() {
            for &row in &self.groups[window.len + battery] {
                self.residuals[row] = self.rows[row].map_or(0.0, |each| self.residual(&each, window, grid, schedules));
                self.operations += 4 * window.len;
            }
        }
    }

    /// Appends limits that are not here and are broken by more than `tolerance`: the worst lines of
    /// each interval, and the worst energy limit and every power limit of each battery.
    pub fn find_broken(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        schedules: &Schedules,
        tolerance: f64,
        broken: &mut Vec<Constraint>,
    ) {
        for interval in if grid.lines.is_empty() { 0..0 } else { window.limited.clone() } {
            let net = &schedules.net[interval * window.buses..];
            let flows = grid.flows(|bus| net[bus]).enumerate();
            self.overloads.clear();
            self.overloads.extend(flows.filter(|(_, (line, flow))| flow.abs() - line.limit > tolerance).map(
                |(index, (line, flow))| {
                    (flow.abs() - line.limit, Constraint::limit(interval, Kind::Line(index), flow.signum(), 0.0))
                },
            ));
            self.overloads.sort_by(|a, b| b.0.total_cmp(&a.0));
            let new =
                self.overloads.iter().map(|overload| overload.1).filter(|limit| self.find(window, limit).is_none());
            broken.extend(new.take(LINES_AT_ONCE));
            self.operations += 40 * grid.network.lines.len();
        }
        for battery in 0..window.batteries.len() {
            let limits = self.batteries[battery];
            let mut worst = Worst { excess: tolerance, constraint: None };
            let mut drawn = 0.0;
            for at in 0..window.battery_len() {
                drawn += battery_flow(window, schedules, battery, at, limits.energy_shares);
                for side in [1.0, -1.0] {
                    let limit = || Constraint::limit(at, Kind::Energy(battery), side, 0.0);
                    worst.consider(side * (drawn - limits.energy_bound(side)), limit, self, window);
                }
                let mut power = Worst { excess: tolerance, constraint: None };
                let limit = || Constraint::limit(at, Kind::Power(battery), 1.0, 0.0);
                let used = battery_flow(window, schedules, battery, at, limits.power_shares);
                power.consider(used - limits.power_bound, limit, self, window);
                broken.extend(power.constraint);
            }
            broken.extend(worst.constraint);
            self.operations += 40 * window.len;
        }
    }
}

#[inline]
fn battery_flow(window: &Window, schedules: &Schedules, battery: usize, interval: usize, shares: [f64; 2]) -> f64 {
    let output = |device: usize| schedules.variables[device * window.len + interval].mw;
    shares[0] * output(window.batteries[battery].device) + shares[1] * output(charger(window, battery))
}

/// The most broken limit so far that is not in the working set.
struct Worst {
    excess: f64,
    constraint: Option<Constraint>,
}

impl Worst {
    #[inline(always)]
    fn consider(&mut self, excess: f64, limit: impl Fn() -> Constraint, held: &Constraints, window: &Window) {
        if excess > self.excess && held.find(window, &limit()).is_none() {
            *self = Self { excess, constraint: Some(limit()) };
        }
    }
}
