//! A window in which each battery is two plain devices, one that discharges and one that charges.
//!
//! The first keeps the battery's place. The second, whose output is negative, joins the end of the
//! window. Only constraints with prices of their own tie the two together, as they do lines.

use crate::model::{Flows, Step};
use crate::solver::problem::battery::BatteryState;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::window::{IntervalOffer, Window};

#[derive(Debug, Default)]
pub(crate) struct SplitWindow {
    pub window: Window,
    pub limits: Vec<BatteryLimits>,
}

/// A battery's constraints. Shares are those of its discharging device, then of its charging one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BatteryLimits {
    /// In what leaves the store.
    pub energy_shares: [f64; 2],
    /// How much can leave before it is empty, and (below zero) before it is full, in MW for one interval.
    empty_bound: f64,
    full_bound: f64,
    /// In the use of an interval, in MW of the smaller power limit. Zero if that limit is.
    pub power_shares: [f64; 2],
    pub power_bound: f64,
}

impl BatteryLimits {
    #[inline]
    pub fn energy_bound(&self, side: f64) -> f64 {
        if side > 0.0 { self.empty_bound } else { self.full_bound }
    }
}

impl SplitWindow {
    pub fn build(&mut self, window: &Window) {
        let split = &mut self.window;
        split.copy_from(window);
        let free = split.priced_offer(&[Step { up_to_mw: f64::MAX, price: 0.0 }]);
        let follower = IntervalOffer { up: 0.0, down: 0.0, size: f64::INFINITY, ..free };
        self.limits.clear();
        for battery in &window.batteries {
            split.devices.push(window.devices[battery.device]);
            for (interval, at) in window.span(battery.device).enumerate() {
                let both = window.offers[at];
                let mut halves = [
                    IntervalOffer { min: 0.0, first_step: both.first_step + 1, step_count: 1, ..both },
                    IntervalOffer { max: 0.0, step_count: 1, ..both },
                ];
                // With ramping awards, the first level is the battery's one state and the others follow it.
                if interval >= window.battery_len() {
                    halves = halves.map(|half| IntervalOffer { min: half.min, max: half.max, ..follower });
                }
                split.offers[at] = halves[0];
                split.offers.push(halves[1]);
            }
            let storage = &battery.storage;
            let offer = window.battery_offer(battery.device, 0);
            let smaller = offer.discharge_mw.min(offer.charge_mw);
            self.limits.push(BatteryLimits {
                energy_shares: [storage.discharge_efficiency.recip(), storage.charge_efficiency],
                empty_bound: (battery.start_mwh - storage.min_mwh) / battery.hours,
                full_bound: (battery.start_mwh - storage.max_mwh) / battery.hours,
                power_shares: match smaller > 0.0 {
                    true => [smaller / offer.discharge_mw, -smaller / offer.charge_mw],
                    false => [0.0; 2],
                },
                power_bound: smaller,
            });
        }
    }
}

/// The device that charges a battery of a split window.
#[inline]
pub(crate) fn charger(split: &Window, battery: usize) -> usize {
    split.devices.len() - split.batteries.len() + battery
}

/// Turns the outputs of the split window into those of `window`, and its batteries' states.
pub(crate) fn join_batteries(window: &Window, solution: &mut Solution) {
    solution.batteries.clear();
    if window.batteries.is_empty() {
        return;
    }
    solution.batteries.resize(window.offers.len(), BatteryState::default());
    for (index, battery) in window.batteries.iter().enumerate() {
        let charging = window.span(window.devices.len() + index);
        let mut stored_mwh = battery.start_mwh;
        for (interval, (at, charge_at)) in window.span(battery.device).zip(charging).enumerate() {
            let flows = Flows {
                charge_mw: (0.0 - solution.output[charge_at]).max(0.0),
                discharge_mw: solution.output[at].max(0.0),
            };
            if interval < window.battery_len() {
                stored_mwh += battery.hours * battery.storage.inflow(flows);
            }
            // An empty store should read zero, not a rounding below it. The check still tests the balance.
            stored_mwh = stored_mwh.clamp(battery.storage.min_mwh, battery.storage.max_mwh);
            solution.output[at] = flows.discharge_mw - flows.charge_mw;
            solution.batteries[at] = BatteryState { flows, stored_mwh, energy_price: 0.0 };
        }
    }
    solution.output.truncate(window.offers.len());
}
