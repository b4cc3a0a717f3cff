//! A window's dispatch and prices.

use super::rows::Rows;
use super::window::Window;

#[derive(Debug, Clone, Default)]
pub(crate) struct Solution {
    /// Where in the day the window starts.
    pub(crate) first: usize,
    pub(crate) len: usize,
    /// One per offer.
    pub(crate) output: Vec<f64>,
    /// Δ = μ⁺ − μ⁻ of the step into each offer.
    pub(crate) ramp_prices: Vec<f64>,
    /// `prices[bus * len + interval]`.
    pub(crate) prices: Vec<f64>,
    /// Every balance, and every line at a limit.
    pub(crate) rows: Rows,
    /// By interval: what the lines' prices earn, in $/h.
    pub(crate) congestion_rents: Vec<f64>,
}

impl Solution {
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
        window.offers.iter().zip(&self.output).map(|(offer, &mw)| window.cost(offer, mw)).sum()
    }
}
