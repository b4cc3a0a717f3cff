//! One device's active limits, and the pivots that change them.
//!
//! Binding ramps join neighbouring intervals into *blocks*. A block is either *pinned*, by exactly
//! one interval at a limit or a step's edge, or *free* to move as one.

use std::ops::Range;

use crate::solver::problem::tolerance::{EDGE_MW, FLAT_OFFER, NOISE, max, min};
use crate::solver::problem::window::{IntervalOffer, Window};

/// One device's output in one interval, and the limits that hold it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Variable {
    pub mw: f64,
    /// How fast `mw` changes along the current search direction.
    pub speed: f64,
    /// The part of `mw` that the buses' injections already hold.
    pub counted: f64,
    /// The offer's limits, narrowed in the first interval by the ramp from the start.
    pub low: f64,
    pub high: f64,
    /// How far a free variable can move before its marginal offer jumps.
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

/// A change of the active limits. `side` is +1 upward and −1 downward.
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

/// A moving variable meets a limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Collision {
    pub time: f64,
    /// How fast it closes on the limit.
    pub speed: f64,
    pub pivot: Pivot,
}

#[derive(Debug, Clone)]
pub(crate) struct Block {
    pub span: Range<usize>,
    pub pin: Option<usize>,
    pub curvature: f64,
}

/// Where the block that holds `at` starts.
#[inline(always)]
pub(crate) fn block_start(variables: &[Variable], mut at: usize) -> usize {
    while variables[at].link != 0 {
        at -= 1;
    }
    at
}

/// The block that starts at `start`.
#[inline(always)]
pub(crate) fn block_at(variables: &[Variable], start: usize) -> Block {
    let (mut end, mut pin, mut curvature) = (start, None, 0.0);
    loop {
        let variable = &variables[end];
        curvature += variable.curvature;
        if variable.pinned {
            pin = Some(end);
        }
        end += 1;
        if end == variables.len() || variables[end].link == 0 {
            return Block { span: start..end, pin, curvature };
        }
    }
}

pub(crate) fn blocks(variables: &[Variable]) -> impl Iterator<Item = Block> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let block = (start < variables.len()).then(|| block_at(variables, start))?;
        start = block.span.end;
        Some(block)
    })
}

/// The marginal offer, less its curve, just below and just above `mw`. Past a limit it is infinite.
#[inline(always)]
fn offers_around(window: &Window, offer: &IntervalOffer, mw: f64, low: f64, high: f64) -> (f64, f64) {
    let (below, above) = window.step_prices(offer, mw, EDGE_MW);
    (
        if mw <= low + EDGE_MW { f64::NEG_INFINITY } else { below + offer.adder },
        if mw >= high - EDGE_MW { f64::INFINITY } else { above + offer.adder },
    )
}

pub(crate) struct Basis<'a> {
    pub window: &'a Window,
    pub offers: &'a [IntervalOffer],
    pub variables: &'a mut [Variable],
}

impl<'a> Basis<'a> {
    #[inline(always)]
    pub fn new(window: &'a Window, device: usize, variables: &'a mut [Variable]) -> Self {
        let (first, len) = (device * window.len, window.len);
        Self { window, offers: &window.offers[first..][..len], variables: &mut variables[first..][..len] }
    }

    /// Starts from the feasible schedule that follows `guess` most closely, interval by interval.
    pub fn adopt(&mut self, start: Option<f64>, guess: impl Fn(usize) -> f64) {
        let (mut before, mut anchored) = (0.0, false);
        for (at, offer) in self.offers.iter().enumerate() {
            let (mut mw, mut link) = (guess(at), 0);
            // Most variables rest where the last one did, on the same offer.
            if at > 1 && mw == before && min(offer.up, offer.down) > 1e3 * EDGE_MW {
                let last = &self.variables[at - 1];
                let shape =
                    |offer: &IntervalOffer| (offer.min, offer.max, offer.adder, offer.curvature, offer.first_step);
                if last.pinned && last.link == 0 && shape(offer) == shape(&self.offers[at - 1]) {
                    self.variables[at] = *last;
                    continue;
                }
            }
            // 1. Follow the guess as far as the ramp and the limits allow.
            let (mut low, mut high) = (offer.min, offer.max);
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
            let is_flat = offer.curvature * max(offer.max.abs(), offer.min.abs()) < FLAT_OFFER;
            let curvature = if is_flat { 0.0 } else { offer.curvature };
            // 2. Pin it if it sits on an edge. A block keeps only one pin.
            let (below, above) = offers_around(self.window, offer, inside, low, high);
            let pinned = below != above;
            let link = if pinned && anchored { 0 } else { link };
            anchored = pinned || anchored && link != 0;
            let (floor, ceiling) = (low, high);
            self.variables[at] = Variable {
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
        let (variable, offer) = (&mut self.variables[at], &self.offers[at]);
        (variable.below, variable.above) = offers_around(self.window, offer, variable.mw, variable.low, variable.high);
        variable.pinned = true;
    }

    /// Frees a variable to move on the step that lies to its `side`.
    #[inline]
    fn unpin(&mut self, at: usize, side: i8) {
        let (variable, offer) = (&mut self.variables[at], &self.offers[at]);
        let steps = self.window.steps_of(offer);
        let (mut step, beyond) = (0, variable.mw + f64::from(side) * EDGE_MW);
        while step + 1 < steps.len() && (steps[step].up_to_mw < beyond || side > 0 && steps[step].up_to_mw == beyond) {
            step += 1;
        }
        variable.floor = if step > 0 { max(variable.low, steps[step - 1].up_to_mw) } else { variable.low };
        variable.ceiling = min(variable.high, steps[step].up_to_mw);
        variable.below = steps[step].price + offer.adder;
        variable.above = variable.below;
        variable.pinned = false;
    }

    #[inline(always)]
    pub fn apply(&mut self, pivot: Pivot) {
        match pivot {
            Pivot::None => {}
            Pivot::Link { at, side } => self.variables[at].link = side,
            Pivot::Unlink { at } => self.variables[at].link = 0,
            Pivot::Unpin { at, side } => self.unpin(at, side),
            Pivot::Pin { at, side } => {
                let variable = &mut self.variables[at];
                variable.mw = if side > 0 { variable.ceiling } else { variable.floor };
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
        let gain_at = |at: usize| {
            let (variable, (price, rate)) = (&self.variables[at], price(at));
            (price - variable.below - variable.curvature * variable.mw, rate - variable.curvature * speed)
        };
        let can_unlink = |at: usize| self.offers[at].up + self.offers[at].down > 0.0;
        // A link's multiplier is what the part of the block beyond it, seen from the pin, would gain by moving.
        let (mut left, mut left_rate) = (0.0, 0.0);
        for at in block.span.start..block.pin.unwrap_or(block.span.end - 1) {
            let (gain, rate) = gain_at(at);
            (left, left_rate) = (left + gain, left_rate + rate);
            if can_unlink(at + 1) {
                let side = -f64::from(self.variables[at + 1].link);
                report(side * left, side * left_rate, Pivot::Unlink { at: at + 1 });
            }
        }
        let Some(pin) = block.pin else { return };
        let (mut right, mut right_rate) = (0.0, 0.0);
        for at in (pin + 1..block.span.end).rev() {
            let (gain, rate) = gain_at(at);
            (right, right_rate) = (right + gain, right_rate + rate);
            if can_unlink(at) {
                let side = f64::from(self.variables[at].link);
                report(side * right, side * right_rate, Pivot::Unlink { at });
            }
        }
        // The pin holds the whole block, between the offers on its two sides.
        let (variable, (price, rate)) = (&self.variables[pin], price(pin));
        let (total, rate) = (left + right + price - variable.curvature * variable.mw, left_rate + right_rate + rate);
        report(variable.above - total, -rate, Pivot::Unpin { at: pin, side: 1 });
        report(total - variable.below, rate, Pivot::Unpin { at: pin, side: -1 });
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
        if span.end < self.variables.len() {
            consider(self.room_on_ramp(span.end, -side), Pivot::Link { at: span.end, side: -side });
        }
        (max(nearest.0, 0.0), nearest.1)
    }

    #[inline(always)]
    fn room_on_step(&self, at: usize, side: i8) -> f64 {
        let variable = &self.variables[at];
        if side > 0 { variable.ceiling - variable.mw } else { variable.mw - variable.floor }
    }

    #[inline(always)]
    fn room_on_ramp(&self, at: usize, side: i8) -> f64 {
        let step = self.variables[at].mw - self.variables[at - 1].mw;
        if side > 0 { self.offers[at].up - step } else { self.offers[at].down + step }
    }

    /// The first limit that the variables meet, if those in `span` move at their speeds and the others stand.
    #[inline]
    pub fn first_collision(&self, span: Range<usize>) -> Collision {
        let mut first = Collision { time: f64::INFINITY, speed: 0.0, pivot: Pivot::None };
        let mut consider = |room: f64, speed: f64, pivot: Pivot| {
            if room < first.time * speed {
                first = Collision { time: max(room, 0.0) / speed, speed, pivot };
            }
        };
        let sign = |speed: f64| if speed > 0.0 { 1 } else { -1 };
        let mut speed_before = if span.start == 0 { self.variables[0].speed } else { 0.0 };
        for at in span.clone() {
            let speed = self.variables[at].speed;
            if speed != 0.0 {
                let side = sign(speed);
                consider(self.room_on_step(at, side), speed.abs(), Pivot::Pin { at, side });
            }
            let parting = speed - speed_before;
            if parting.abs() > NOISE * speed.abs() {
                let side = sign(parting);
                consider(self.room_on_ramp(at, side), parting.abs(), Pivot::Link { at, side });
            }
            speed_before = speed;
        }
        if speed_before != 0.0 && span.end < self.variables.len() {
            let (at, side) = (span.end, sign(-speed_before));
            consider(self.room_on_ramp(at, side), speed_before.abs(), Pivot::Link { at, side });
        }
        first
    }

    #[inline]
    pub fn shift(&mut self, span: Range<usize>, mw: f64) {
        self.variables[span].iter_mut().for_each(|variable| variable.mw += mw);
    }

    #[inline]
    pub fn set_speed(&mut self, span: Range<usize>, speed: f64) {
        self.variables[span].iter_mut().for_each(|variable| variable.speed = speed);
    }

    /// Moves the variables in `span` at their speeds for `time`.
    #[inline]
    pub fn advance(&mut self, span: Range<usize>, time: f64) {
        self.variables[span].iter_mut().for_each(|variable| variable.mw += variable.speed * time);
    }

    /// What a free block gains per MW that it rises.
    #[inline]
    pub fn gain(&self, span: Range<usize>, prices: &[f64]) -> f64 {
        span.map(|at| prices[at] - self.variables[at].below - self.variables[at].curvature * self.variables[at].mw)
            .sum()
    }
}
