//! One device's active limits, and the pivots that change them.
//!
//! Binding ramps join neighbouring intervals into *blocks*. A block is either *pinned*, by exactly
//! one interval at a limit or a step's edge, or *free* to move as one.

use std::ops::Range;

use crate::solver::problem::tolerance::{max, min};
use crate::solver::problem::window::{IntervalOffer, Window};

/// Rounding leaves an output at most this far from the edge that it was moved to.
const EDGE_MW: f64 = 1e-11;

/// One offer's state.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Node {
    pub mw: f64,
    /// How fast `mw` changes along the current search direction.
    pub speed: f64,
    /// The part of `mw` that the buses' injections already hold.
    pub counted: f64,
    /// The offer's limits, narrowed in the first interval by the ramp from the start.
    pub low: f64,
    pub high: f64,
    /// How far a free node can move before its marginal offer jumps.
    pub floor: f64,
    pub ceiling: f64,
    /// The marginal offer, less `curvature·mw`, just below and just above. Equal when free.
    pub below: f64,
    pub above: f64,
    pub curvature: f64,
    /// +1 or −1 when the ramp into this interval binds upward or downward.
    pub link: i8,
    pub pinned: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Pivot {
    #[default]
    None,
    Link {
        at: usize,
        side: i8,
    },
    Unlink {
        at: usize,
    },
    Pin {
        at: usize,
        side: i8,
    },
    Unpin {
        at: usize,
        side: i8,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub span: Range<usize>,
    pub pin: Option<usize>,
    pub curvature: f64,
}

/// The block that starts at `start`.
#[inline(always)]
pub(crate) fn block_at(nodes: &[Node], start: usize) -> Block {
    let (mut end, mut pin, mut curvature) = (start, None, 0.0);
    loop {
        let node = &nodes[end];
        curvature += node.curvature;
        if node.pinned {
            pin = Some(end);
        }
        end += 1;
        if end == nodes.len() || nodes[end].link == 0 {
            return Block { span: start..end, pin, curvature };
        }
    }
}

pub(crate) fn blocks(nodes: &[Node]) -> impl Iterator<Item = Block> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let block = (start < nodes.len()).then(|| block_at(nodes, start))?;
        start = block.span.end;
        Some(block)
    })
}

/// The marginal offer, less its curve, just below and just above `mw`. Past a limit it is infinite.
#[inline(always)]
fn offers_around(window: &Window, offer: &IntervalOffer, mw: f64, (low, high): (f64, f64)) -> (f64, f64) {
    let (below, above) = window.step_prices(offer, mw, EDGE_MW);
    (
        if mw <= low + EDGE_MW { f64::NEG_INFINITY } else { below + offer.adder },
        if mw >= high - EDGE_MW { f64::INFINITY } else { above + offer.adder },
    )
}

pub(crate) struct Basis<'a> {
    pub window: &'a Window,
    pub offers: &'a [IntervalOffer],
    pub nodes: &'a mut [Node],
}

impl<'a> Basis<'a> {
    #[inline]
    pub fn new(window: &'a Window, device: usize, nodes: &'a mut [Node]) -> Self {
        let span = window.span(device);
        Self { window, offers: &window.offers[span.clone()], nodes: &mut nodes[span] }
    }

    /// Starts from the feasible schedule that follows `guess` most closely, interval by interval.
    pub fn adopt(&mut self, start: Option<f64>, guess: impl Fn(usize) -> f64) {
        let (mut before, mut anchored) = (0.0, false);
        for (at, offer) in self.offers.iter().enumerate() {
            let (mut low, mut high) = (offer.min, offer.max);
            let (mut mw, mut link) = (guess(at), 0);
            if at > 0 {
                if mw >= before + offer.up - EDGE_MW {
                    (mw, link) = (before + offer.up, 1);
                } else if mw <= before - offer.down + EDGE_MW {
                    (mw, link) = (before - offer.down, -1);
                }
            } else if let Some(start) = start {
                (low, high) = (min(max(low, start - offer.down), high), max(min(high, start + offer.up), low));
            }
            let inside = min(max(mw, low), high);
            if (inside - mw).abs() > EDGE_MW {
                link = 0;
            }
            // A curve too flat to show in any price is a tie, not a curve.
            let is_flat = offer.curvature * max(offer.max.abs(), offer.min.abs()) < 1e-10;
            let curvature = if is_flat { 0.0 } else { offer.curvature };
            let (below, above) = offers_around(self.window, offer, inside, (low, high));
            let pinned = below != above;
            let link = if pinned && anchored { 0 } else { link };
            anchored = pinned || anchored && link != 0;
            let (floor, ceiling) = (low, high);
            self.nodes[at] = Node {
                mw: inside,
                speed: 0.0,
                counted: 0.0,
                low,
                high,
                floor,
                ceiling,
                below,
                above,
                curvature,
                link,
                pinned,
            };
            if !pinned && offer.step_count > 1 {
                self.unpin(at, 1);
            }
            before = inside;
        }
    }

    #[inline(always)]
    fn pin(&mut self, at: usize) {
        let (node, offer) = (&mut self.nodes[at], &self.offers[at]);
        (node.below, node.above) = offers_around(self.window, offer, node.mw, (node.low, node.high));
        node.pinned = true;
    }

    /// Frees a node to move on the step that lies to its `side`.
    #[inline]
    fn unpin(&mut self, at: usize, side: i8) {
        let (node, offer) = (&mut self.nodes[at], &self.offers[at]);
        let steps = self.window.steps_of(offer);
        let (mut step, beyond) = (0, node.mw + f64::from(side) * EDGE_MW);
        while step + 1 < steps.len() && (steps[step].up_to_mw < beyond || side > 0 && steps[step].up_to_mw == beyond) {
            step += 1;
        }
        node.floor = if step > 0 { max(node.low, steps[step - 1].up_to_mw) } else { node.low };
        node.ceiling = min(node.high, steps[step].up_to_mw);
        node.below = steps[step].price + offer.adder;
        node.above = node.below;
        node.pinned = false;
    }

    #[inline(always)]
    pub fn apply(&mut self, pivot: Pivot) {
        match pivot {
            Pivot::None => {}
            Pivot::Link { at, side } => self.nodes[at].link = side,
            Pivot::Unlink { at } => self.nodes[at].link = 0,
            Pivot::Unpin { at, side } => self.unpin(at, side),
            Pivot::Pin { at, side } => {
                let node = &mut self.nodes[at];
                node.mw = if side > 0 { node.ceiling } else { node.floor };
                self.pin(at);
            }
        }
    }

    /// Reports each multiplier of a block: its distance from the wrong sign, how fast that distance
    /// changes, and the pivot to make when it runs out.
    ///
    /// `price(interval)` gives the price and its rate of change. A free block moves at `speed`.
    #[inline(always)]
    pub fn multipliers(
        &self,
        block: &Block,
        speed: f64,
        price: impl Fn(usize) -> (f64, f64),
        mut report: impl FnMut(f64, f64, Pivot),
    ) {
        let pull = |at: usize| {
            let (node, (price, rate)) = (&self.nodes[at], price(at));
            (price - node.below - node.curvature * node.mw, rate - node.curvature * speed)
        };
        let can_unlink = |at: usize| self.offers[at].up + self.offers[at].down > 0.0;
        let (mut left, mut left_rate) = (0.0, 0.0);
        for at in block.span.start..block.pin.unwrap_or(block.span.end - 1) {
            let (force, rate) = pull(at);
            (left, left_rate) = (left + force, left_rate + rate);
            if can_unlink(at + 1) {
                let side = -f64::from(self.nodes[at + 1].link);
                report(side * left, side * left_rate, Pivot::Unlink { at: at + 1 });
            }
        }
        let Some(pin) = block.pin else { return };
        let (mut right, mut right_rate) = (0.0, 0.0);
        for at in (pin + 1..block.span.end).rev() {
            let (force, rate) = pull(at);
            (right, right_rate) = (right + force, right_rate + rate);
            if can_unlink(at) {
                let side = f64::from(self.nodes[at].link);
                report(side * right, side * right_rate, Pivot::Unlink { at });
            }
        }
        let (node, (price, rate)) = (&self.nodes[pin], price(pin));
        let (total, rate) = (left + right + price - node.curvature * node.mw, left_rate + right_rate + rate);
        report(node.above - total, -rate, Pivot::Unpin { at: pin, side: 1 });
        report(total - node.below, rate, Pivot::Unpin { at: pin, side: -1 });
    }

    /// How far a free block can move to its `side` on its own, and what stops it.
    #[inline(always)]
    pub fn room(&self, span: Range<usize>, side: i8) -> (f64, Pivot) {
        let mut nearest = (f64::INFINITY, Pivot::None);
        let mut consider = |room: f64, pivot: Pivot| {
            if room < nearest.0 {
                nearest = (room, pivot);
            }
        };
        for at in span.clone() {
            consider(self.room_on_step(at, side), Pivot::Pin { at, side });
        }
        if span.start > 0 {
            consider(self.room_on_ramp(span.start, side), Pivot::Link { at: span.start, side });
        }
        if span.end < self.nodes.len() {
            consider(self.room_on_ramp(span.end, -side), Pivot::Link { at: span.end, side: -side });
        }
        (max(nearest.0, 0.0), nearest.1)
    }

    #[inline(always)]
    fn room_on_step(&self, at: usize, side: i8) -> f64 {
        let node = &self.nodes[at];
        if side > 0 { node.ceiling - node.mw } else { node.mw - node.floor }
    }

    #[inline(always)]
    fn room_on_ramp(&self, at: usize, side: i8) -> f64 {
        let step = self.nodes[at].mw - self.nodes[at - 1].mw;
        if side > 0 { self.offers[at].up - step } else { self.offers[at].down + step }
    }

    /// When the nodes, moving at their speeds, first meet a limit, and how fast they meet it.
    #[inline]
    pub fn first_collision(&self) -> (f64, f64, Pivot) {
        let mut first = (f64::INFINITY, 0.0, Pivot::None);
        let mut consider = |room: f64, speed: f64, pivot: Pivot| {
            if room < first.0 * speed {
                first = (max(room, 0.0) / speed, speed, pivot);
            }
        };
        let sign = |speed: f64| if speed > 0.0 { 1 } else { -1 };
        let mut speed_before = self.nodes[0].speed;
        for (at, node) in self.nodes.iter().enumerate() {
            if node.speed != 0.0 {
                let side = sign(node.speed);
                consider(self.room_on_step(at, side), node.speed.abs(), Pivot::Pin { at, side });
            }
            let parting = node.speed - speed_before;
            if parting.abs() > 1e-11 * node.speed.abs() {
                let side = sign(parting);
                consider(self.room_on_ramp(at, side), parting.abs(), Pivot::Link { at, side });
            }
            speed_before = node.speed;
        }
        first
    }

    #[inline]
    pub fn shift(&mut self, span: Range<usize>, mw: f64) {
        self.nodes[span].iter_mut().for_each(|node| node.mw += mw);
    }

    /// Moves every node at its speed for `time`.
    #[inline]
    pub fn advance(&mut self, time: f64) {
        self.nodes.iter_mut().for_each(|node| node.mw += node.speed * time);
    }

    /// What a free block gains per MW that it rises.
    #[inline]
    pub fn force(&self, span: Range<usize>, prices: &[f64]) -> f64 {
        span.map(|at| prices[at] - self.nodes[at].below - self.nodes[at].curvature * self.nodes[at].mw).sum()
    }
}
