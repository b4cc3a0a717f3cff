//! One interval, co-optimised with awards of upward and downward ramping room.
//!
//! Each unit is a device of three levels: its output less its down award, its output, and its output
//! plus its up award. The steps between them are the awards, so the problem is an ordinary window.

use super::solution::Solution;
use super::window::{Device, IntervalOffer, Window};
use crate::model::{MarketDesign, Offer, Ramp, Step};

pub(crate) const LOWER: usize = 0;
pub(crate) const UPPER: usize = 2;

/// The ramping room that the operator wants, in MW.
pub(crate) type RampNeed = Ramp;

/// The price of upward and downward room, in $/MWh.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct RampProduct {
    pub up: f64,
    pub down: f64,
}

#[derive(Debug, Default)]
pub(crate) struct ReserveWindow {
    /// The interval without awards.
    pub plain: Window,
    pub window: Window,
}

impl ReserveWindow {
    /// Where the window holds the interval's own outputs.
    pub const OUTPUT: usize = 1;

    pub fn build(
        &mut self,
        design: &MarketDesign,
        (offers, starts): (&[Offer], &[Option<f64>]),
        (interval, demand): (usize, &[f64]),
        need: RampNeed,
    ) {
        let (plain, window) = (&mut self.plain, &mut self.window);
        plain.reset(interval, demand.len(), demand);
        plain.fill(design, offers, starts);
        window.reset(0, demand.len(), &demand.repeat(3));
        window.limited = Self::OUTPUT..Self::OUTPUT + 1;
        window.demand[LOWER * demand.len()] -= need.down;
        window.demand[UPPER * demand.len()] += need.up;
        window.steps.clone_from(&plain.steps);
        window.batteries.clone_from(&plain.batteries);
        window.is_reserve = true;
        let free =
            IntervalOffer { size: f64::INFINITY, ..window.priced_offer(&[Step { up_to_mw: f64::MAX, price: 0.0 }]) };
        let mut ample = 1.0 + need.up + need.down;
        for (device, offer) in plain.devices.iter().zip(&plain.offers) {
            if device.is_battery {
                // A battery sells no room.
                window.devices.push(*device);
                window.offers.extend([*offer; 3]);
                ample += offer.max - offer.min;
                continue;
            }
            let (mut output, mut level) =
                (*offer, IntervalOffer { min: offer.min, max: offer.max, down: 0.0, up: offer.up, ..free });
            (output.down, output.up) = (0.0, offer.down);
            if let Some(start) = device.start {
                output.min = offer.min.max(start - offer.down).min(offer.max);
                output.max = offer.max.min(start + offer.up).max(output.min);
            }
            if device.is_slack {
                // Shortage and surplus offer no room: all three levels move as one.
                (output.up, level.up) = (0.0, 0.0);
            } else {
                ample += offer.max - offer.min;
            }
            // The solver builds a first schedule forwards, so every lower level must lead to an output.
            let lower = IntervalOffer { min: offer.min.max(output.min - output.up), max: output.max, ..level };
            window.devices.push(Device { start: None, ..*device });
            window.offers.extend([lower, output, level]);
        }

        // The last device is the shortfall of each need. Room beyond the need is free.
        let mut shortfall = |below: f64, above: f64| IntervalOffer {
            min: -ample,
            max: ample,
            size: f64::INFINITY,
            ..window.priced_offer(&[Step { up_to_mw: 0.0, price: below }, Step { up_to_mw: f64::MAX, price: above }])
        };
        let offers = [shortfall(-design.frp_shortfall_price, 0.0), free, shortfall(0.0, design.frp_shortfall_price)];
        window.devices.push(Device { bus: 0, start: None, is_slack: false, is_battery: false });
        window.offers.extend(offers);
    }

    pub fn product(solution: &Solution) -> RampProduct {
        RampProduct { up: solution.lmp(0, UPPER), down: -solution.lmp(0, LOWER) }
    }

    /// The marginal cost of demand at `bus`, which raises all three levels.
    pub fn lmp(solution: &Solution, bus: usize) -> f64 {
        (LOWER..=UPPER).map(|level| solution.lmp(bus, level)).sum()
    }
}
