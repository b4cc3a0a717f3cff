//! A window's dispatch and prices.

use super::battery::BatteryState;
use super::rows::Rows;
use super::window::Window;
use crate::model::Flows;

#[derive(Debug, Clone, Default)]
pub(crate) struct Solution {
    /// Where in the day the window starts.
    pub(crate) first: usize,
    pub(crate) len: usize,
    /// One per offer.
    pub(crate) output: Vec<f64>,
    /// Δ = μ⁺ − μ⁻ of the step into each offer.
    pub(crate) ramp_prices: Vec<f64>,
    /// One per offer, of which only the batteries' are used. Empty in a window without any.
    pub(crate) batteries: Vec<BatteryState>,
    /// `prices[bus * len + interval]`.
    pub(crate) prices: Vec<f64>,
    /// Every balance, and every line at a limit.
    pub(crate) rows: Rows,
    /// By interval: what the lines' prices earn, in $/h.
    pub(crate) congestion_rents: Vec<f64>,
}

impl Solution {
    /// Like `clone_from`, but keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        let Self { first, len, output, ramp_prices, batteries, prices, rows, congestion_rents } = other;
        (self.first, self.len) = (*first, *len);
        self.output.clone_from(output);
        self.ramp_prices.clone_from(ramp_prices);
        self.batteries.clone_from(batteries);
        self.prices.clone_from(prices);
        self.rows.copy_from(rows);
        self.congestion_rents.clone_from(congestion_rents);
    }

    #[inline]
    pub fn output(&self, device: usize, interval: usize) -> f64 {
        self.output[device * self.len + interval]
    }

    #[inline]
    pub fn lmp(&self, bus: usize, interval: usize) -> f64 {
        self.prices[bus * self.len + interval]
    }

    /// Δ of the step into `interval`, and zero past the window's end.
    #[inline]
    pub fn ramp_price(&self, device: usize, interval: usize) -> f64 {
        if interval < self.len { self.ramp_prices[device * self.len + interval] } else { 0.0 }
    }

    #[inline]
    pub fn battery(&self, device: usize, interval: usize) -> BatteryState {
        self.batteries[device * self.len + interval]
    }

    /// A battery's charge and discharge.
    pub fn flows(&self, device: usize, interval: usize) -> Flows {
        self.battery(device, interval).flows
    }

    /// A battery's ν.
    pub fn energy_price(&self, device: usize, interval: usize) -> f64 {
        self.battery(device, interval).energy_price
    }

    /// A device's temporal LMP.
    #[inline]
    pub fn own_price(&self, window: &Window, device: usize, interval: usize) -> f64 {
        self.lmp(window.devices[device].bus, interval) + self.ramp_price(device, interval + 1)
            - self.ramp_price(device, interval)
    }

    pub fn congestion_rent(&self, interval: usize) -> f64 {
        self.congestion_rents[interval]
    }

    /// Whether any line is at its limit anywhere in the window.
    pub fn has_full_line(&self) -> bool {
        self.rows.all.iter().any(|row| row.line.is_some())
    }

    /// The window's objective in $/h, slacks included.
    pub fn cost(&self, window: &Window) -> f64 {
        let cost = |(at, (offer, &mw))| {
            let (device, interval): (usize, usize) = (at / window.len, at % window.len);
            match window.devices[device].is_battery {
                false => window.cost(offer, mw),
                true if interval >= window.battery_len() => 0.0,
                true => window.battery_offer(device, interval).cost(self.flows(device, interval)),
            }
        };
        window.offers.iter().zip(&self.output).enumerate().map(cost).sum()
    }
}
