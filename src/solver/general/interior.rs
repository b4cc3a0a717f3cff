//! A window as a sparse quadratic programme in outputs and angles, solved by Clarabel.

use std::ops::Range;

use super::programme::{Iterate, Programme};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::Row;
use crate::solver::problem::window::{IntervalOffer, Window};

/// A window's programme, with handles to its outputs and prices.
pub(crate) struct Formulation {
    pub programme: Programme,
    /// Each offer's output is the sum of these variables.
    parts: Vec<Range<usize>>,
    /// By balanced interval: the equation of bus 0, whose dual is λ.
    balances: Vec<(usize, usize)>,
    /// The interval, the limited line, and the bounds of its backward and forward flow.
    limits: Vec<(usize, usize, [Option<usize>; 2])>,
}

impl Formulation {
    pub fn new(window: &Window, grid: &Grid) -> Self {
        let mut this =
            Self { programme: Programme::default(), parts: Vec::new(), balances: Vec::new(), limits: Vec::new() };
        this.add_outputs(window);
        this.add_ramps(window);
        for interval in window.balanced.clone() {
            this.add_balance(window, grid, interval);
        }
        this
    }

    pub fn output(&self, offer: usize, values: &[f64]) -> f64 {
        values[self.parts[offer].clone()].iter().sum()
    }

    pub fn terms(&self, offer: usize, sign: f64) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.parts[offer].clone().map(move |part| (part, sign))
    }

    fn add_outputs(&mut self, window: &Window) {
        for (device, offers) in window.devices.iter().zip(window.offers.chunks(window.len)) {
            for offer in offers {
                // A slack's floor never binds.
                let min = if device.is_slack && offer.min < offer.max { f64::NEG_INFINITY } else { offer.min };
                let parts = self.add_offer(window, &IntervalOffer { min, ..*offer });
                self.parts.push(parts);
            }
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
            let mut limited = 0;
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
                    let bounds = self.programme.between(&flow, -limit - line.shift_mw, limit - line.shift_mw);
                    self.limits.push((interval, limited, bounds));
                    limited += 1;
                }
            }
        }
        let equations: Vec<usize> = nodes.iter().map(|(terms, demand)| self.programme.equal(terms, *demand)).collect();
        self.balances.push((interval, equations[0]));
    }

    /// The rows that an interior point shows to be binding, with its prices.
    pub fn binding_rows(&self, iterate: &Iterate) -> Vec<Row> {
        let balances =
            self.balances.iter().map(|&(interval, row)| Row::balance(interval, -iterate.equation_duals[row]));
        let limits = self.limits.iter().filter_map(|&(interval, line, bounds)| {
            let [backward, forward] = bounds.map(|row| row.map_or(0.0, |row| iterate.bound_duals[row]));
            let price = forward - backward;
            (price.abs() > 1e-4).then(|| Row::limit(interval, line, price.signum(), price))
        });
        balances.chain(limits).collect()
    }
}
