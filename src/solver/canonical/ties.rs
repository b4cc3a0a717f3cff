//! The first priority: among optimal dispatches, the one with the least `Σ g²/size`.
//!
//! Any optimal prices mark out all optimal dispatches: limits with a price stay binding, and only
//! offers at the price may move. That face is itself a window, with a strictly convex cost.

use crate::model::Step;
use crate::solver::active_set::ascent::Ascent;
use crate::solver::active_set::basis::{Basis, Node, Pivot, block_at, blocks};
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::Row;
use crate::solver::problem::tolerance::{PowerTolerance, PriceTolerance, max};
use crate::solver::problem::window::{Device, IntervalOffer, Window};

#[derive(Debug, Default)]
pub(crate) struct TieBreak {
    face: Window,
    /// The window's device behind each of the face's.
    sources: Vec<usize>,
    ascent: Ascent,
}

impl TieBreak {
    /// Replaces `output`, an optimum that `optimum` found, by the canonical one.
    pub fn run(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        optimum: &mut Ascent,
        tolerance: PowerTolerance,
        output: &mut [f64],
    ) -> Result<(), Failure> {
        let tie = PriceTolerance::new(&optimum.fleet.prices).tie;
        let is_unpriced = |row: &Row| row.line.is_some() && row.price.abs() <= tie;
        let mut is_tied = optimum.direction.repeats > 0
            || !optimum.direction.flat.is_empty() && optimum.rows.all.iter().any(is_unpriced);
        self.sources.clear();
        for (index, device) in window.devices.iter().enumerate() {
            let fleet = &mut optimum.fleet;
            if fleet.asleep_until[index] - fleet.travelled[device.bus] > 2.0 * tie
                || fleet.nodes[window.span(index)].iter().all(|node| node.curvature > 0.0)
            {
                continue;
            }
            self.sources.push(index);
            if !is_tied {
                let basis = Basis::new(window, index, &mut fleet.nodes);
                for_each_multiplier(&basis, &fleet.prices[device.bus * window.len..], |size, _| is_tied |= size <= tie);
            }
        }
        if !is_tied {
            return Ok(());
        }

        self.build_face(window, optimum, tie);
        let rows = optimum.rows.all.iter().filter(|row| !is_unpriced(row));
        self.ascent.rows.all.clear();
        self.ascent.rows.all.extend(rows.map(|row| Row { is_equality: true, price: 0.0, ..*row }));
        let tolerance = PowerTolerance { residual: 10.0 * tolerance.residual, ..tolerance };
        let guess = |device: usize, interval: usize| output[self.sources[device] * window.len + interval];
        self.ascent.run(&self.face, grid, tolerance, guess)?;
        // A long climb gathers rounding, which a short one from its end removes.
        if self.error(grid) > 0.1 {
            self.ascent.refine(&self.face, grid, tolerance)?;
            if self.error(grid) > 1.0 {
                return Err(Failure::NotConverged(Stage::Ties));
            }
        }
        for (device, &source) in self.sources.iter().enumerate() {
            let nodes = &self.ascent.fleet.nodes[self.face.span(device)];
            output[window.span(source)].iter_mut().zip(nodes).for_each(|(mw, node)| *mw = node.mw);
        }
        Ok(())
    }

    fn build_face(&mut self, window: &Window, optimum: &mut Ascent, tie: f64) {
        let (face, fleet) = (&mut self.face, &mut optimum.fleet);
        face.reset(window.first, window.buses, &fleet.net);
        face.demand.iter_mut().for_each(|net| *net = -*net);
        (face.balanced, face.limited) = (window.balanced.clone(), window.limited.clone());
        let blank = face.priced_offer(&[Step { up_to_mw: f64::MAX, price: 0.0 }]);
        for &source in &self.sources {
            let device = window.devices[source];
            let basis = Basis::new(window, source, &mut fleet.nodes);
            let first = face.offers.len();
            face.devices.push(Device { start: None, ..device });
            for (at, (node, offer)) in basis.nodes.iter().zip(basis.offers).enumerate() {
                face.demand[at * window.buses + device.bus] += node.mw;
                let mut kept = IntervalOffer { min: node.mw, max: node.mw, down: offer.down, up: offer.up, ..blank };
                if !node.pinned {
                    widen(&mut kept, window, offer, node, node.below, tie);
                }
                face.offers.push(kept);
            }
            let kept = &mut face.offers[first..];
            for_each_multiplier(&basis, &fleet.prices[device.bus * window.len..], |size, pivot| match pivot {
                Pivot::Unlink { at } if size > tie => {
                    let step = if basis.nodes[at].link > 0 { kept[at].up } else { -kept[at].down };
                    (kept[at].up, kept[at].down) = (step, -step);
                }
                Pivot::Unpin { at, side } if size <= tie => {
                    let node = &basis.nodes[at];
                    let price = if side > 0 { node.above } else { node.below };
                    widen(&mut kept[at], window, &basis.offers[at], node, price, tie);
                }
                _ => {}
            });
            for (kept, offer) in kept.iter_mut().zip(basis.offers) {
                // By the middle of its range, as rounding can leave a shortage's end just below zero.
                let is_surplus = device.is_slack && kept.min + kept.max < 0.0 && offer.size.is_finite();
                kept.curvature = if is_surplus { 1.0 } else { offer.size.max(1e-9).recip() };
            }
        }
    }

    /// How far the face is from its best at prices worked out afresh, as a share of what is allowed.
    fn error(&mut self, grid: &Grid) -> f64 {
        let (face, fleet, rows) = (&self.face, &mut self.ascent.fleet, &self.ascent.rows);
        rows.bus_prices(face, grid, &mut fleet.prices);
        let mut worst = 0.0;
        let mut note = |error: f64| worst = if error.is_nan() { f64::INFINITY } else { max(worst, error) };
        rows.all.iter().filter(|row| !row.is_equality).for_each(|row| note(-row.side * row.price));
        for (index, device) in face.devices.iter().enumerate() {
            let (basis, prices) = (Basis::new(face, index, &mut fleet.nodes), &fleet.prices[device.bus * face.len..]);
            for_each_multiplier(&basis, prices, |size, _| note(-size));
            let free = blocks(basis.nodes).filter(|block| block.pin.is_none());
            free.for_each(|block| note(basis.force(block.span, prices).abs()));
        }
        worst / PriceTolerance::new(&fleet.prices).tie
    }
}

fn for_each_multiplier(basis: &Basis<'_>, prices: &[f64], mut report: impl FnMut(f64, Pivot)) {
    let mut start = 0;
    while start < basis.nodes.len() {
        let block = block_at(basis.nodes, start);
        basis.multipliers(&block, 0.0, |at| (prices[at], 0.0), |size, _, pivot| report(size, pivot));
        start = block.span.end;
    }
}

/// Lets `kept` range over the flat steps of `offer` that are offered at `price`.
fn widen(kept: &mut IntervalOffer, window: &Window, offer: &IntervalOffer, node: &Node, price: f64, tie: f64) {
    if node.curvature > 0.0 {
        return;
    }
    let mut from = f64::NEG_INFINITY;
    for step in window.steps_of(offer) {
        if (step.price + offer.adder - price).abs() <= tie {
            kept.min = kept.min.min(from.max(node.low));
            kept.max = kept.max.max(step.up_to_mw.min(node.high));
        }
        from = step.up_to_mw;
    }
}
