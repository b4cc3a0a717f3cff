//! Where the search starts: the last window's answer, moved along to this one.

use std::ops::Range;

use super::constraint::{Constraint, Kind};
use super::split::BatteryLimits;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::window::Window;

/// How an earlier window's intervals line up with those of the one to solve.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Overlap {
    /// How many intervals earlier it started.
    lag: isize,
    earlier_len: usize,
}

impl Overlap {
    pub fn new(window: &Window, earlier_first: usize, earlier_len: usize) -> Self {
        Self { lag: window.first as isize - earlier_first as isize, earlier_len }
    }

    /// The earlier window's interval that is nearest to `interval`.
    #[inline]
    pub fn earlier(self, interval: usize) -> usize {
        interval.saturating_add_signed(self.lag).min(self.earlier_len - 1)
    }

    /// Sets `constraints` to those of the earlier window, given interval by interval in `known`.
    pub fn carry(self, window: &Window, known: &[Constraint], constraints: &mut Vec<Constraint>) {
        constraints.clear();
        if known.len() == self.earlier_len && known.iter().all(|each| each.kind == Kind::Balance) {
            let balance = |interval: usize| Constraint::balance(interval, known[self.earlier(interval)].price);
            return constraints.extend(window.balanced.clone().map(balance));
        }
        let (network, storage) = known.split_at(known.partition_point(|each| each.kind.battery().is_none()));
        let within = |interval: usize| -> Range<usize> {
            network.partition_point(|each| each.interval < interval)
                ..network.partition_point(|each| each.interval <= interval)
        };
        for interval in window.balanced.clone() {
            let known = &network[within(self.earlier(interval))];
            if known.is_empty() {
                constraints.push(Constraint::balance(interval, 0.0));
            }
            let holds = |each: &&Constraint| each.kind == Kind::Balance || window.limited.contains(&interval);
            constraints.extend(known.iter().filter(holds).map(|each| Constraint { interval, ..*each }));
        }
        for each in storage.iter().filter(|_| !window.is_reserve) {
            // New intervals take the last one's ν, as they take its other prices.
            let is_last = each.interval + 1 == self.earlier_len && matches!(each.kind, Kind::Energy(_));
            let interval = if is_last { Some(window.len - 1) } else { each.interval.checked_add_signed(-self.lag) };
            let Some(interval) = interval.filter(|&interval| interval < window.len) else { continue };
            let moved = Constraint { interval, ..*each };
            if !is_last
                || !constraints
                    .iter()
                    .rev()
                    .take_while(|other| other.kind.battery() == each.kind.battery())
                    .any(|other| other.is_same_as(&moved))
            {
                constraints.push(moved);
            }
        }
    }
}

/// Sets `head` to the first `len` intervals of `window`, all of which are balanced.
pub(crate) fn truncate(window: &Window, len: usize, head: &mut Window) {
    head.reset(window.first, window.buses, &window.demand[..len * window.buses]);
    head.devices.clone_from(&window.devices);
    head.offers.extend(window.offers.chunks(window.len).flat_map(|offers| &offers[..len]));
    head.steps.clone_from(&window.steps);
    head.batteries.clone_from(&window.batteries);
}

/// The constraints that have a price in `solution`. Its devices are those of `window`, which is not split.
pub(crate) fn priced_constraints(
    window: &Window,
    limits: &[BatteryLimits],
    solution: &Solution,
    constraints: &mut Vec<Constraint>,
) {
    constraints.clear();
    constraints.extend(solution.rows.all.iter().filter_map(|row| match row.line {
        None => Some(Constraint::balance(row.interval, row.price)),
        Some(line) => {
            (row.side * row.price > 0.0).then(|| Constraint::limit(row.interval, Kind::Line(line), row.side, row.price))
        }
    }));
    for (index, (battery, limits)) in window.batteries.iter().zip(limits).enumerate() {
        let offer = window.battery_offer(battery.device, 0);
        for at in 0..solution.len {
            let state = solution.battery(battery.device, at);
            let next_price = if at + 1 < solution.len { solution.energy_price(battery.device, at + 1) } else { 0.0 };
            let fall = state.energy_price - next_price;
            if fall != 0.0 {
                constraints.push(Constraint::limit(at, Kind::Energy(index), fall.signum(), fall));
            }
            // Where both charging and discharging would pay, time itself has a price.
            let offer = offer.with_energy_price(&battery.storage, state.energy_price);
            let price = solution.lmp(window.devices[battery.device].bus, at);
            let discharging = (price - offer.offer - offer.slope * state.flows.discharge_mw) * offer.discharge_mw;
            let charging = (offer.bid - offer.slope * state.flows.charge_mw - price) * offer.charge_mw;
            let worth = discharging.min(charging);
            if worth > 1e-6 * limits.power_bound && limits.power_bound > 0.0 {
                constraints.push(Constraint::limit(at, Kind::Power(index), 1.0, worth / limits.power_bound));
            }
        }
    }
}

/// The output of a device of the split window in `solution`.
#[inline]
pub(crate) fn split_output(window: &Window, solution: &Solution, device: usize, interval: usize) -> f64 {
    match window.devices.get(device) {
        Some(plain) if !plain.is_battery => solution.output(device, interval),
        Some(_) => solution.flows(device, interval).discharge_mw,
        None => -solution.flows(window.batteries[device - window.devices.len()].device, interval).charge_mw,
    }
}
