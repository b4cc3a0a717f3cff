//! A window as a sparse quadratic programme in outputs and angles, solved by Clarabel.

use std::ops::Range;

use super::programme::Programme;
use crate::model::Flows;
use crate::solver::problem::battery::Battery;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::window::{IntervalOffer, Window};

/// A window's programme, with handles to its outputs.
pub(crate) struct Formulation {
    pub programme: Programme,
    /// Each offer's output is the sum of these variables.
    parts: Vec<Range<usize>>,
}

impl Formulation {
    pub fn new(window: &Window, grid: &Grid) -> Self {
        let mut this = Self { programme: Programme::default(), parts: Vec::new() };
        this.add_outputs(window);
        for battery in &window.batteries {
            this.add_battery(window, battery);
        }
        this.add_ramps(window);
        for interval in window.balanced.clone() {
            this.add_balance(window, grid, interval);
        }
        this
    }

    /// The window's objective in $/h at `values`.
    pub fn cost(&self, window: &Window, values: &[f64]) -> f64 {
        let cost = |(at, offer): (usize, &IntervalOffer)| {
            let (device, interval) = (at / window.len, at % window.len);
            let parts = &values[self.parts[at].clone()];
            match window.devices[device].is_battery {
                false => window.cost(offer, parts.iter().sum()),
                true if interval >= window.battery_len() => 0.0,
                true => {
                    window.battery_offer(device, interval).cost(Flows { charge_mw: -parts[0], discharge_mw: parts[1] })
                }
            }
        };
        window.offers.iter().enumerate().map(cost).sum()
    }

    pub fn terms(&self, offer: usize, sign: f64) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.parts[offer].clone().map(move |part| (part, sign))
    }

    fn add_outputs(&mut self, window: &Window) {
        for (device, offers) in window.devices.iter().zip(window.offers.chunks(window.len)) {
            for offer in offers {
                // A slack's floor never binds.
                let min = if device.is_slack && offer.min < offer.max { f64::NEG_INFINITY } else { offer.min };
                let parts =
                    if device.is_battery { 0..0 } else { self.add_offer(window, &IntervalOffer { min, ..*offer }) };
                self.parts.push(parts);
            }
        }
    }

    /// A battery's two parts are minus its charge, and its discharge.
    fn add_battery(&mut self, window: &Window, &Battery { device, storage, start_mwh, hours }: &Battery) {
        let programme = &mut self.programme;
        let mut before = None;
        for at in 0..window.battery_len() {
            let offer = window.battery_offer(device, at);
            let taken = programme.variable(offer.slope, offer.bid);
            let given = programme.variable(offer.slope, offer.offer);
            let stored = programme.variable(0.0, 0.0);
            programme.between(&[(taken, 1.0)], -offer.charge_mw, 0.0);
            programme.between(&[(given, 1.0)], 0.0, offer.discharge_mw);
            if offer.charge_mw > 0.0 && offer.discharge_mw > 0.0 {
                let shares = [(taken, -offer.charge_mw.recip()), (given, offer.discharge_mw.recip())];
                programme.between(&shares, f64::NEG_INFINITY, 1.0);
            }
            programme.between(&[(stored, 1.0)], storage.min_mwh, storage.max_mwh);
            let mut balance = vec![
                (stored, 1.0),
                (taken, hours * storage.charge_efficiency),
                (given, hours / storage.discharge_efficiency),
            ];
            balance.extend(before.replace(stored).map(|before| (before, -1.0)));
            programme.equal(&balance, if at == 0 { start_mwh } else { 0.0 });
            window.battery_levels(at).for_each(|level| self.parts[device * window.len + level] = taken..stored);
        }
    }

    /// One variable per step within the offer's limits. The first holds the output up to its edge.
    fn add_offer(&mut self, window: &Window, offer: &IntervalOffer) -> Range<usize> {
        let (programme, mut from) = (&mut self.programme, offer.min);
        let first = programme.cost.len();
        if offer.min == offer.max {
            let output = programme.variable(0.0, 0.0);
            programme.equal(&[(output, 1.0)], offer.min);
            return first..first + 1;
        }
        for step in window.steps_of(offer) {
            let to = step.up_to_mw.min(offer.max);
            if to > from {
                let origin = if programme.cost.len() == first { 0.0 } else { from };
                let part = programme.variable(offer.curvature, step.price + offer.adder + offer.curvature * origin);
                programme.between(&[(part, 1.0)], from - origin, to - origin);
                from = to;
            }
        }
        first..programme.cost.len()
    }

    fn add_ramps(&mut self, window: &Window) {
        for (index, device) in window.devices.iter().enumerate() {
            for (interval, at) in window.span(index).enumerate() {
                let (offer, mut terms): (_, Vec<_>) = (&window.offers[at], self.terms(at, 1.0).collect());
                if interval > 0 {
                    terms.extend(self.terms(at - 1, -1.0));
                    self.programme.between(&terms, -offer.down, offer.up);
                } else if let Some(start) = device.start {
                    self.programme.between(&terms, start - offer.down, start + offer.up);
                }
            }
        }
    }

    fn add_balance(&mut self, window: &Window, grid: &Grid, interval: usize) {
        let has_limits = !grid.lines.is_empty() && window.limited.contains(&interval);
        let node_of = |bus: usize| if has_limits { bus } else { 0 };
        let mut nodes = vec![(Vec::new(), 0.0); if has_limits { window.buses } else { 1 }];
        for (index, device) in window.devices.iter().enumerate() {
            nodes[node_of(device.bus)].0.extend(self.terms(index * window.len + interval, 1.0));
        }
        for bus in 0..window.buses {
            nodes[node_of(bus)].1 += window.demand[interval * window.buses + bus];
        }
        if has_limits {
            let angles: Vec<usize> = (0..window.buses).map(|_| self.programme.variable(0.0, 0.0)).collect();
            self.programme.equal(&[(angles[0], 1.0)], 0.0);
            for line in &grid.network.lines {
                let flow = [
                    (angles[line.from.index()], line.reactance.recip()),
                    (angles[line.to.index()], -line.reactance.recip()),
                ];
                for (bus, sign) in [(line.from, -1.0), (line.to, 1.0)] {
                    nodes[bus.index()].0.extend(flow.map(|(angle, value)| (angle, sign * value)));
                    nodes[bus.index()].1 -= sign * line.shift_mw;
                }
                if let Some(limit) = line.limit_mw {
                    self.programme.between(&flow, -limit - line.shift_mw, limit - line.shift_mw);
                }
            }
        }
        nodes.iter().for_each(|(terms, demand)| self.programme.equal(terms, *demand));
    }
}
