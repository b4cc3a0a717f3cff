//! The way to an optimum: where the ascent starts, and whether it goes by way of smoothing.

use super::ascent::{Ascent, Context, OnTies, Outcome};
use super::constraint::Constraint;
use super::smoothing::smooth;
use super::warm_start::{Overlap, priced_constraints, split_output, truncate};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::solution::Solution;
use crate::solver::problem::window::Window;

#[derive(Debug, Default)]
pub(crate) struct Search {
    pub ascent: Ascent,
    /// The optimal constraints of the last window as smoothed. Empty if it was not.
    pub smoothed_optimum: Vec<Constraint>,
    known: Vec<Constraint>,
    start: Vec<Constraint>,
    smoothed: Window,
}

impl Search {
    /// The next window starts without smoothing.
    pub fn forget(&mut self) {
        self.smoothed_optimum.clear();
    }

    /// Leaves the ascent at an optimum of `split`, which is `window` with its batteries split.
    pub fn run(
        &mut self,
        window: &Window,
        split: &Window,
        context: &mut Context<'_>,
        last: &Solution,
    ) -> Result<(), Failure> {
        let is_warm = !last.output.is_empty()
            && last.output.len() == window.devices.len() * last.len
            && last.batteries.is_empty() == window.batteries.is_empty();
        let is_smoothed = match is_warm {
            true => self.climb_from(last, window, split, context)?,
            false => self.climb_from_nothing(split, context)?,
        };
        if !is_smoothed {
            self.forget();
            return Ok(());
        }
        self.smoothed_optimum = self.ascent.constraints();
        self.ascent.cross_over(split, &mut self.smoothed, context)
    }

    /// Like the other climbs, returns whether the optimum is that of the smoothed window.
    fn climb_from(
        &mut self,
        last: &Solution,
        window: &Window,
        split: &Window,
        context: &mut Context<'_>,
    ) -> Result<bool, Failure> {
        let overlap = Overlap::new(window, last.first, last.len);
        // Ties that slowed the last window will slow this one.
        let is_smoothed = !self.smoothed_optimum.is_empty();
        if is_smoothed {
            overlap.carry(window, &self.smoothed_optimum, &mut self.start);
        } else {
            priced_constraints(window, context.batteries, last, &mut self.known);
            overlap.carry(window, &self.known, &mut self.start);
        }
        match window.batteries.is_empty() {
            true => self.climb(split, context, is_smoothed, |device, at| last.output(device, overlap.earlier(at))),
            false => self.climb(split, context, is_smoothed, |device, at| {
                split_output(window, last, device, overlap.earlier(at))
            }),
        }
    }

    /// A large window is grown from its first interval, since each interval's prices are a good guess at the next's.
    fn climb_from_nothing(&mut self, split: &Window, context: &mut Context<'_>) -> Result<bool, Failure> {
        let is_large = split.len * (1 + context.grid.lines.len()) > LARGE;
        let mut len = if is_large && split.limited == (0..split.len) { 1 } else { split.len };
        let mut head = Window::default();
        let mut is_smoothed = false;
        let mut outputs = Vec::new();
        loop {
            if len < split.len {
                truncate(split, len, &mut head);
            }
            let window = if len < split.len { &head } else { split };
            if outputs.is_empty() {
                self.start.clear();
                self.start.extend(window.balanced.clone().map(|interval| Constraint::balance(interval, 0.0)));
                is_smoothed =
                    self.climb(window, context, false, |device, _| split.devices[device].start.unwrap_or(0.0))?;
            } else {
                let earlier_len = outputs.len() / split.devices.len();
                let overlap = Overlap::new(window, window.first, earlier_len);
                overlap.carry(window, &self.ascent.constraints(), &mut self.start);
                let guess = |device: usize, at: usize| outputs[device * earlier_len + overlap.earlier(at)];
                is_smoothed = self.climb(window, context, is_smoothed, guess)?;
            }
            if len == split.len {
                return Ok(is_smoothed);
            }
            outputs = self.ascent.schedules.outputs().collect();
            len = split.len.min(len + 1 + len / GROWTH);
        }
    }

    /// Climbs from `start` and the outputs `guess(device, interval)`.
    fn climb(
        &mut self,
        window: &Window,
        context: &mut Context<'_>,
        is_smoothed: bool,
        guess: impl Fn(usize, usize) -> f64,
    ) -> Result<bool, Failure> {
        let Self { ascent, start, smoothed, .. } = self;
        // Over many intervals, batteries level the price and then tie with themselves in all of them.
        let is_smoothed = is_smoothed || !window.batteries.is_empty() && window.len > LONG;
        if is_smoothed {
            smooth(window, smoothed);
        }
        ascent.begin(if is_smoothed { smoothed } else { window }, context, start, guess, 0.0)?;
        if !is_smoothed {
            if ascent.climb(window, context, OnTies::GiveUp)? == Outcome::Optimal {
                return Ok(false);
            }
            smooth(window, smoothed);
            ascent.restart(smoothed, context, 0.0)?;
        }
        ascent.climb(smoothed, context, OnTies::GoOn).map(|_| true)
    }
}

/// A window that could have more constraints than this is grown.
const LARGE: usize = 200;
/// A window of more intervals than this is smoothed at once if it has batteries.
const LONG: usize = 48;
/// Each stage adds one interval, and one more for every this many.
const GROWTH: usize = 4;
