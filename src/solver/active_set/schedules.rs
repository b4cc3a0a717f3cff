//! Every device's best schedule at the current prices.

use std::ops::Range;

use super::basis::{Basis, Variable};
use super::split::charger;
use crate::solver::linalg::dense::zeroed;
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::window::Window;

/// Some intervals of one device.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Stretch {
    pub device: usize,
    pub span: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Schedules {
    /// One per offer of the window.
    pub variables: Vec<Variable>,
    /// By device.
    pub sites: Vec<Site>,
    /// `prices[site * len + interval]`.
    pub prices: Vec<f64>,
    /// Output less demand, at `net[interval * buses + bus]`.
    pub net: Vec<f64>,
    /// By site: a bound on how far any of its prices has moved in all.
    pub travelled: Vec<f64>,
    /// By device: it cannot change before its site's prices have travelled this far, so it is not
    /// looked at. One that may have a free block has minus infinity.
    pub steady_until: Vec<f64>,
    /// Where the blocks have changed since the working set last read them.
    pub pivoted: Vec<Stretch>,
    /// The intervals, and the batteries, whose outputs have moved since the residuals were last updated.
    pub moved_intervals: Range<usize>,
    pub moved_batteries: Vec<usize>,
}

/// Where a device reads its prices: its bus, or past the buses one of two for each battery, which
/// add the prices of the battery's own limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Site(usize);

/// Which of a battery's two devices reads a site: 0 discharges and 1 charges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct BatteryHalf {
    pub battery: usize,
    pub half: usize,
}

impl Site {
    #[inline]
    pub fn of_battery(window: &Window, BatteryHalf { battery, half }: BatteryHalf) -> Self {
        Self(window.buses + 2 * battery + half)
    }

    #[inline]
    pub fn battery(self, window: &Window) -> Option<BatteryHalf> {
        self.0.checked_sub(window.buses).map(|past| BatteryHalf { battery: past / 2, half: past % 2 })
    }

    #[inline]
    pub fn count(window: &Window) -> usize {
        window.buses + 2 * window.batteries.len()
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0
    }

    /// Its part of a list with one value for each site and interval.
    #[inline(always)]
    pub fn of<'a>(self, window: &Window, values: &'a [f64]) -> &'a [f64] {
        &values[self.0 * window.len..][..window.len]
    }
}

/// The smallest range that holds both. An empty one counts for nothing.
#[inline]
pub(crate) fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    if a.start >= a.end { b.clone() } else { a.start.min(b.start)..a.end.max(b.end) }
}

impl Schedules {
    /// Puts every device at a schedule near `guess(device, interval)` that is its best at `prices`,
    /// to within `tolerance` $/MWh.
    pub fn start(
        &mut self,
        window: &Window,
        guess: impl Fn(usize, usize) -> f64,
        tolerance: f64,
    ) -> Result<(), Failure> {
        self.sites.clear();
        self.sites.extend(window.devices.iter().map(|device| Site(device.bus)));
        for (index, battery) in window.batteries.iter().enumerate() {
            self.sites[battery.device] = Site::of_battery(window, BatteryHalf { battery: index, half: 0 });
            self.sites[charger(window, index)] = Site::of_battery(window, BatteryHalf { battery: index, half: 1 });
        }
        self.variables.resize(window.offers.len(), Variable::default());
        self.net.clear();
        self.net.extend(window.demand.iter().map(|demand| -demand));
        zeroed(&mut self.travelled, Site::count(window));
        self.steady_until.clear();
        self.pivoted.clear();
        for (index, device) in window.devices.iter().enumerate() {
            let mut basis = Basis::new(window, index, &mut self.variables);
            basis.adopt(device.start, |interval| guess(index, interval));
            let prices = self.sites[index].of(window, &self.prices);
            let margin = basis.settle(prices, tolerance).ok_or(Failure::NotConverged(Stage::Schedule))?;
            let mut at = device.bus;
            for variable in basis.variables {
                variable.counted = variable.mw;
                self.net[at] += variable.mw;
                at += window.buses;
            }
            if margin > 0.0 {
                self.steady_until.push(margin);
            } else {
                self.steady_until.push(f64::NEG_INFINITY);
                self.pivoted.push(Stretch { device: index, span: 0..window.len });
            }
        }
        Ok(())
    }

    #[inline]
    pub fn may_be_free(&self, device: usize) -> bool {
        self.steady_until[device] == f64::NEG_INFINITY
    }

    /// How far a device's prices can still move with no change to its schedule.
    #[inline]
    pub fn margin(&self, device: usize) -> f64 {
        self.steady_until[device] - self.travelled[self.sites[device].index()]
    }

    /// Brings the injections up to date with a stretch that has moved, and stops it.
    #[inline]
    pub fn recount(&mut self, window: &Window, Stretch { device, span }: &Stretch) {
        let mut at = span.start * window.buses + window.devices[*device].bus;
        for variable in &mut self.variables[window.span(*device)][span.clone()] {
            self.net[at] += variable.mw - variable.counted;
            at += window.buses;
            (variable.counted, variable.speed) = (variable.mw, 0.0);
        }
        self.moved_intervals = hull(&self.moved_intervals, span);
        if let Some(BatteryHalf { battery, .. }) = self.sites[*device].battery(window) {
            self.moved_batteries.push(battery);
        }
    }

    /// The sum of a battery's two outputs in one interval, each times its share.
    #[inline]
    pub fn battery_flow(&self, window: &Window, battery: usize, interval: usize, shares: [f64; 2]) -> f64 {
        let output = |device: usize| self.variables[device * window.len + interval].mw;
        shares[0] * output(window.batteries[battery].device) + shares[1] * output(charger(window, battery))
    }

    /// One per offer.
    pub fn outputs(&self) -> impl Iterator<Item = f64> {
        self.variables.iter().map(|variable| variable.mw)
    }
}
