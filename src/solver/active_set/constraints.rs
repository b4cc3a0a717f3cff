//! The constraints that the search prices: how they meet the devices, and what each still lacks.

use std::ops::Range;

use super::constraint::{Constraint, Kind};
use super::schedules::{BatteryHalf, Schedules, Site, Stretch, hull};
use super::split::BatteryLimits;
use crate::solver::linalg::dense::{add_scaled, dot, evaluate, zeroed};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::window::Window;

/// Up to this many, a step is so cheap that keeping it local, or choosing it well, does not pay.
pub(crate) const FEW_CONSTRAINTS: usize = 12;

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
    by_row: Vec<f64>,
    by_bus: Vec<f64>,
    /// Multiplications since it was last taken.
    operations: usize,
}

impl Constraints {
    pub fn reset(&mut self, window: &Window, grid: &mut Grid, batteries: &[BatteryLimits], constraints: &[Constraint]) {
        self.operations = 0;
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

    /// Whether there has never been a limit, as in most windows. The rows are then the balanced intervals in order.
    #[inline(always)]
    pub fn has_only_balances(&self, window: &Window) -> bool {
        self.rows.len() == window.balanced.len()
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
    pub fn weight(&self, constraint: &Constraint, window: &Window, grid: &Grid, site: Site, block: &Stretch) -> f64 {
        let covers = block.span.contains(&constraint.interval);
        let half = |battery: usize| site.battery(window).filter(|own| own.battery == battery).map(|own| own.half);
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
            Kind::Balance => shortfall(net),
            Kind::Line(line) => {
                dot(grid.factors(line), net) + grid.lines[line].idle_flow - side * grid.lines[line].limit
            }
            Kind::Energy(battery) => {
                let limits = &self.batteries[battery];
                let drawn = (0..=interval).map(|at| schedules.battery_flow(window, battery, at, limits.energy_shares));
                drawn.sum::<f64>() - limits.energy_bound(side)
            }
            Kind::Power(battery) => {
                let limits = &self.batteries[battery];
                schedules.battery_flow(window, battery, interval, limits.power_shares) - limits.power_bound
            }
        }
    }

    /// Appends how a block at `site` enters each row.
    #[inline]
    pub fn column(&self, window: &Window, grid: &Grid, site: Site, block: &Stretch, terms: &mut Vec<(usize, f64)>) {
        if self.has_only_balances(window) {
            let first = window.balanced.start;
            return (block.span.start.max(first)..block.span.end)
                .for_each(|interval| terms.push((interval - first, 1.0)));
        }
        let bus = window.devices[block.device].bus;
        for interval in block.span.clone() {
            for (row, constraint) in self.of_group(interval) {
                let weight = if let Kind::Line(line) = constraint.kind { -grid.factors(line)[bus] } else { 1.0 };
                if weight != 0.0 {
                    terms.push((row, weight));
                }
            }
        }
        if let Some(BatteryHalf { battery, .. }) = site.battery(window) {
            let own = self.of_group(window.len + battery);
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
        zeroed(by_site, Site::count(window) * window.len);
        self.spread(window, grid, &prices, by_site);
        self.by_row = prices;
    }

    /// Spreads one value per row over the sites, into `by_site`, which holds zeros. Returns the
    /// intervals outside which it still does.
    pub fn spread(&mut self, window: &Window, grid: &Grid, values: &[f64], by_site: &mut [f64]) -> Range<usize> {
        let len = window.len;
        let mut reach = 0..0;
        if self.has_only_balances(window) {
            for (interval, &value) in window.balanced.clone().zip(values).filter(|&(_, &value)| value != 0.0) {
                (0..Site::count(window)).for_each(|site| by_site[site * len + interval] = value);
                reach = hull(&reach, &(interval..interval + 1));
            }
            self.operations += 2 * Site::count(window) * reach.len();
            return reach;
        }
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
        self.operations += 8 * (self.rows.len() + window.batteries.len() * reach.len());
        self.spread_to_batteries(window, values, reach, by_site)
    }

    /// Fills the batteries' sites from their buses, which are zero outside `bus_reach`. Returns the reach of both.
    fn spread_to_batteries(
        &self,
        window: &Window,
        values: &[f64],
        bus_reach: Range<usize>,
        by_site: &mut [f64],
    ) -> Range<usize> {
        let len = window.len;
        let mut reach = bus_reach.clone();
        for (index, battery) in window.batteries.iter().enumerate() {
            let (buses, own) =
                by_site.split_at_mut(Site::of_battery(window, BatteryHalf { battery: index, half: 0 }).index() * len);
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
        reach
    }

    /// Works out every residual afresh.
    pub fn measure(&mut self, window: &Window, grid: &Grid, schedules: &mut Schedules) {
        self.residuals.resize(self.residuals.len().max(self.rows.len()), 0.0);
        for (row, slot) in self.rows.iter().enumerate() {
            self.residuals[row] = slot.as_ref().map_or(0.0, |each| self.residual(each, window, grid, schedules));
        }
        self.operations += self.rows.len() * window.buses;
        self.measured_net.clone_from(&schedules.net);
        schedules.moved_intervals = 0..0;
        schedules.moved_batteries.clear();
    }

    /// Brings the residuals up to date with the outputs that have moved.
    #[inline]
    pub fn update_residuals(&mut self, window: &Window, grid: &Grid, schedules: &mut Schedules) {
        let moved = std::mem::take(&mut schedules.moved_intervals);
        if self.has_only_balances(window) {
            for interval in moved.start.max(window.balanced.start)..moved.end {
                let net = &schedules.net[interval * window.buses..][..window.buses];
                self.residuals[interval - window.balanced.start] = shortfall(net);
            }
            self.operations += 2 * window.buses * moved.len();
            return schedules.moved_batteries.clear();
        }
        for interval in moved {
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
}

/// The demand that one interval's injections leave unmet.
#[inline(always)]
fn shortfall(net: &[f64]) -> f64 {
    if let [only] = net { -only } else { -net.iter().sum::<f64>() }
}
