//! One device's best schedule at given prices, by pivoting from the one that it holds.

use super::basis::{Basis, Pivot, block_at, block_start, blocks};
use crate::solver::problem::tolerance::{max, min};

impl Basis<'_> {
    /// The margin of a device whose every offer rests at an edge on its own, and is content there.
    #[inline]
    fn margin_at_rest(&self, prices: &[f64]) -> Option<f64> {
        let mut margin = f64::INFINITY;
        for (variable, price) in self.variables.iter().zip(prices) {
            if !variable.pinned || variable.link != 0 {
                return None;
            }
            let price = price - variable.curvature * variable.mw;
            margin = min(margin, min(variable.above - price, price - variable.below));
        }
        (margin >= 0.0).then_some(margin)
    }

    /// Reports each multiplier at `prices`, with the pivot that lets go of its limit.
    pub fn for_each_multiplier(&self, prices: &[f64], mut report: impl FnMut(f64, Pivot)) {
        for block in blocks(self.variables) {
            self.multipliers(&block, 0.0, |at| (prices[at], 0.0), |size, _, pivot| report(size, pivot));
        }
    }

    /// The most that some move would gain per MW at `prices`. It is zero in a best schedule.
    pub fn discontent(&self, prices: &[f64]) -> f64 {
        let mut worst = 0.0;
        let mut note = |gain: f64| worst = if gain.is_nan() { f64::INFINITY } else { max(worst, gain) };
        self.for_each_multiplier(prices, |size, _| note(-size));
        let free = blocks(self.variables).filter(|block| block.pin.is_none());
        free.for_each(|block| note(self.gain(block.span, prices).abs()));
        worst
    }

    /// Pivots to the schedule that is best at `prices`. Returns how far every price can then move
    /// before the schedule does, or nothing if the pivots do not end.
    pub fn settle(&mut self, prices: &[f64], tolerance: f64) -> Option<f64> {
        let (mut start, mut margin) = (0, f64::INFINITY);
        if let Some(margin) = self.margin_at_rest(prices) {
            return Some(margin);
        }
        let mut pivots_left =
            50 + self.variables.len() * (4 * self.variables.len() + 8 * self.offers[0].step_count as usize);
        while start < self.variables.len() {
            let block = block_at(self.variables, start);
            let mut pivot = Pivot::None;
            // 1. A free block moves to where it gains no more, or to the limit on the way.
            if block.pin.is_none() {
                margin = 0.0;
                let gain = self.gain(block.span.clone(), prices);
                if gain.abs() > tolerance * block.span.len() as f64 {
                    let (room, stop) = self.room(block.span.clone(), if gain > 0.0 { 1 } else { -1 });
                    let wanted = gain.abs() / block.curvature;
                    if min(room, wanted) > 1e300 {
                        return None;
                    }
                    self.shift(block.span.clone(), min(room, wanted).copysign(gain));
                    pivot = if room <= wanted { stop } else { Pivot::None };
                }
            }
            // 2. A block that stands lets go of the limit whose multiplier is most wrong.
            if pivot == Pivot::None {
                let mut worst = (f64::INFINITY, Pivot::None);
                let keep_worst = |distance: f64, _, pivot| {
                    if distance < worst.0 {
                        worst = (distance, pivot);
                    }
                };
                self.multipliers(&block, 0.0, |at| (prices[at], 0.0), keep_worst);
                let length = block.span.len() as f64;
                if worst.0 >= -2.0 * tolerance * length {
                    margin = min(margin, worst.0 / length);
                    start = block.span.end;
                    continue;
                }
                pivot = worst.1;
            }
            self.apply(pivot);
            pivots_left = pivots_left.checked_sub(1)?;
            start = block_start(self.variables, start);
        }
        Some(margin)
    }
}
