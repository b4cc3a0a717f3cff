//! One dispatch problem, as devices of outputs tied together by balance and line limits.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::battery::{Battery, BatteryOffer};
use crate::model::{IntervalId, MarketDesign, Offer, Ramp, Step, step_prices, step_total};

/// One device's output in one interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct IntervalOffer {
    pub min: f64,
    pub max: f64,
    /// The step into this interval lies in `[−down, up]`.
    pub down: f64,
    pub up: f64,
    /// The marginal offer at `g` is its step's price, plus `adder`, plus `curvature·g`.
    pub adder: f64,
    pub curvature: f64,
    /// Ties go to the dispatch with the least `Σ g²/size`.
    pub size: f64,
    pub first_step: u32,
    pub step_count: u32,
}

/// A unit's schedule over the window, or a bus's shortage less its surplus.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Device {
    pub bus: usize,
    /// The output just before the window. Without one, the first step is free.
    pub start: Option<f64>,
    pub is_slack: bool,
    /// Whether one of the window's batteries is behind it. Its offers are then read by [`Window::battery_offer`].
    #[serde(default)]
    pub is_battery: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Window {
    /// Where in the day the window starts, from 0.
    pub first: usize,
    pub len: usize,
    pub buses: usize,
    /// The intervals in which supply must meet demand.
    pub balanced: Range<usize>,
    /// The intervals in which line limits hold.
    pub limited: Range<usize>,
    /// Interval by interval.
    pub demand: Vec<f64>,
    #[serde(alias = "chains")]
    pub devices: Vec<Device>,
    /// Device by device.
    #[serde(alias = "cells")]
    pub offers: Vec<IntervalOffer>,
    pub steps: Vec<Step>,
    #[serde(default)]
    pub batteries: Vec<Battery>,
    /// Whether the intervals are the three levels of one, with ramping awards between them.
    /// A battery then has one state, the same at each level.
    #[serde(default)]
    pub is_reserve: bool,
}

impl Window {
    /// Empties the window and sizes it for `demand`, which starts at interval `first`.
    pub fn reset(&mut self, first: usize, buses: usize, demand: &[f64]) {
        self.first = first;
        self.buses = buses;
        self.len = demand.len() / buses;
        self.balanced = 0..self.len;
        self.limited = 0..self.len;
        self.demand.clear();
        self.demand.extend_from_slice(demand);
        self.devices.clear();
        self.offers.clear();
        self.steps.clear();
        self.batteries.clear();
    }

    /// Like `clone_from`, but keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        let Self { first, len, buses, balanced, limited, demand, devices, offers, steps, batteries, is_reserve } =
            other;
        (self.first, self.len, self.buses, self.is_reserve) = (*first, *len, *buses, *is_reserve);
        (self.balanced, self.limited) = (balanced.clone(), limited.clone());
        self.demand.clone_from(demand);
        self.devices.clone_from(devices);
        self.offers.clone_from(offers);
        self.steps.clone_from(steps);
        self.batteries.clone_from(batteries);
    }

    /// Adds a device for each offer, starting from `starts`, then a slack device for each bus.
    /// A battery's start is the energy that it holds.
    pub fn fill(&mut self, design: &MarketDesign, offers: &[Offer], starts: &[Option<f64>]) {
        for (offer, &start) in offers.iter().zip(starts) {
            if let Some(storage) = offer.storage {
                let start_mwh = start.unwrap_or(storage.initial_mwh).clamp(storage.min_mwh, storage.max_mwh);
                self.batteries.push(Battery { device: self.devices.len(), storage, start_mwh, hours: design.hours() });
            }
            self.add_offer(offer, start.filter(|_| offer.storage.is_none()));
        }
        self.add_slacks(design);
    }

    fn add_offer(&mut self, offer: &Offer, start: Option<f64>) {
        let blank = IntervalOffer { curvature: 2.0 * offer.cost.quadratic, ..self.priced_offer(&offer.cost.steps) };
        self.devices.push(Device {
            bus: offer.bus.index(),
            start,
            is_slack: false,
            is_battery: offer.storage.is_some(),
        });
        let offer_in = |interval: usize| {
            let interval = IntervalId::new(interval);
            let (min, max) = offer.limits(interval);
            let Ramp { up, down } = offer.ramp(interval);
            IntervalOffer { min, max, down, up, adder: offer.adder.at(interval), size: max - min.min(0.0), ..blank }
        };
        if offer.is_steady() {
            self.offers.extend(std::iter::repeat_n(offer_in(0), self.len));
        } else {
            self.offers.extend((self.first..self.first + self.len).map(offer_in));
        }
    }

    fn add_slacks(&mut self, design: &MarketDesign) {
        let blank = self.priced_offer(&[
            Step { up_to_mw: 0.0, price: design.surplus_price },
            Step { up_to_mw: f64::MAX, price: design.shortage_price },
        ]);
        // More surplus than can ever arise. A finite floor gives every device a best schedule at any price.
        let capacity: f64 = self.offers.iter().map(|offer| offer.max.abs()).sum();
        let spill = 1.0 + capacity + self.demand.iter().map(|mw| mw.abs()).sum::<f64>();
        let (balanced, demand, buses) = (self.balanced.clone(), &self.demand, self.buses);
        for bus in 0..buses {
            self.devices.push(Device { bus, start: None, is_slack: true, is_battery: false });
            self.offers.extend((0..self.len).map(|interval| {
                let demand = demand[interval * buses + bus];
                match balanced.contains(&interval) {
                    true => IntervalOffer { min: -spill, max: demand.max(0.0), size: demand.max(1.0), ..blank },
                    false => blank,
                }
            }));
        }
        self.cover_stranded_consumers();
    }

    /// Lets a bus's shortage also cover what its units cannot stop consuming in time.
    fn cover_stranded_consumers(&mut self) {
        let units = self.devices.len() - self.buses;
        for unit in 0..units {
            let Device { bus, start, .. } = self.devices[unit];
            let Some(mut highest) = start.filter(|&mw| mw < 0.0) else { continue };
            for interval in 0..self.balanced.end {
                highest += self.offers[unit * self.len + interval].up;
                if highest < 0.0 && interval >= self.balanced.start {
                    self.offer_mut(units + bus, interval).max -= highest;
                }
            }
        }
    }

    /// An offer fixed at zero, with no ramp limits, whose cost follows `steps`.
    pub fn priced_offer(&mut self, steps: &[Step]) -> IntervalOffer {
        let first_step = self.steps.len() as u32;
        self.steps.extend_from_slice(steps);
        IntervalOffer {
            min: 0.0,
            max: 0.0,
            down: f64::INFINITY,
            up: f64::INFINITY,
            adder: 0.0,
            curvature: 0.0,
            size: 1.0,
            first_step,
            step_count: steps.len() as u32,
        }
    }

    #[inline]
    pub fn span(&self, device: usize) -> Range<usize> {
        device * self.len..(device + 1) * self.len
    }

    pub fn offer_mut(&mut self, device: usize, interval: usize) -> &mut IntervalOffer {
        &mut self.offers[device * self.len + interval]
    }

    #[inline(always)]
    pub fn steps_of(&self, offer: &IntervalOffer) -> &[Step] {
        &self.steps[offer.first_step as usize..(offer.first_step + offer.step_count) as usize]
    }

    /// A battery charges on the first of its two steps, and discharges on the second.
    #[inline]
    pub fn battery_offer(&self, device: usize, interval: usize) -> BatteryOffer {
        let offer = &self.offers[device * self.len + interval];
        let steps = self.steps_of(offer);
        BatteryOffer {
            charge_mw: -offer.min,
            discharge_mw: offer.max,
            bid: steps[0].price + offer.adder,
            offer: steps[1].price + offer.adder,
            slope: offer.curvature,
        }
    }

    /// How many states each battery passes through.
    pub fn battery_len(&self) -> usize {
        if self.is_reserve { 1 } else { self.len }
    }

    /// The intervals whose balances a battery's state in `interval` enters.
    pub fn battery_levels(&self, interval: usize) -> Range<usize> {
        if self.is_reserve { 0..self.len } else { interval..interval + 1 }
    }

    /// The prices of the offer's steps just below and just above `mw`.
    #[inline(always)]
    pub fn step_prices(&self, offer: &IntervalOffer, mw: f64, tolerance: f64) -> (f64, f64) {
        let first = &self.steps[offer.first_step as usize];
        if offer.step_count == 1 {
            return (first.price, first.price);
        }
        if offer.step_count == 2 {
            let second = self.steps[offer.first_step as usize + 1].price;
            let price = |is_first: bool| if is_first { first.price } else { second };
            return (price(first.up_to_mw >= mw - tolerance), price(first.up_to_mw > mw + tolerance));
        }
        step_prices(self.steps_of(offer), mw, tolerance)
    }

    /// The marginal offer just below and just above `mw`, ignoring the offer's limits.
    #[inline(always)]
    pub fn marginal_range(&self, offer: &IntervalOffer, mw: f64, tolerance: f64) -> (f64, f64) {
        let (below, above) = self.step_prices(offer, mw, tolerance);
        let rest = offer.adder + offer.curvature * mw;
        (below + rest, above + rest)
    }

    /// The prices at which `mw` is the offer's best output. At a limit, one end is infinite.
    #[inline(always)]
    pub fn supporting_prices(&self, offer: &IntervalOffer, mw: f64, tolerance: f64) -> (f64, f64) {
        let (below, above) = self.marginal_range(offer, mw, tolerance);
        (
            if mw <= offer.min + tolerance { f64::NEG_INFINITY } else { below },
            if mw >= offer.max - tolerance { f64::INFINITY } else { above },
        )
    }

    /// The offered cost in $/h of an offer at `mw`.
    pub fn cost(&self, offer: &IntervalOffer, mw: f64) -> f64 {
        step_total(self.steps_of(offer), mw) + (offer.adder + offer.curvature * mw / 2.0) * mw
    }

    /// The size of the powers in play, which sets every tolerance in MW.
    pub fn scale_mw(&self) -> f64 {
        let total = |buses: &[f64]| buses.iter().map(|mw| mw.abs()).sum::<f64>();
        let started: f64 = self.devices.iter().filter_map(|device| device.start).map(f64::abs).sum();
        self.demand.chunks(self.buses).map(total).fold(started.max(1000.0), f64::max)
    }
}
