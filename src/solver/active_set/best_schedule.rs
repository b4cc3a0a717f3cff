//! One device's best schedule at given prices, by pivoting from the one that it holds.

use super::basis::{Basis, Pivot, block_at};
use crate::solver::problem::tolerance::min;

impl Basis<'_> {
    /// The margin of a device whose every offer rests at an edge on its own, and is content there.
    #[inline]
    fn margin_at_rest(&self, prices: &[f64]) -> Option<f64> {
        let mut margin = f64::INFINITY;
        for (node, price) in self.nodes.iter().zip(prices) {
            if !node.pinned || node.link != 0 {
                return None;
            }
            let price = price - node.curvature * node.mw;
            margin = min(margin, min(node.above - price, price - node.below));
        }
        (margin >= 0.0).then_some(margin)
    }

    /// Pivots to the schedule that is best at `prices`. Returns how far every price can then move
    /// before the schedule does, or nothing if the pivots do not end.
    pub fn settle(&mut self, prices: &[f64], tolerance: f64) -> Option<f64> {
        let (mut start, mut margin) = (0, f64::INFINITY);
        if let Some(margin) = self.margin_at_rest(prices) {
            return Some(margin);
        }
        let mut pivots_left = 50 + self.nodes.len() * (4 * self.nodes.len() + 8 * self.offers[0].step_count as usize);
        while start < self.nodes.len() {
            let block = block_at(self.nodes, start);
            let mut pivot = Pivot::None;
            if block.pin.is_none() {
                margin = 0.0;
                let force = self.force(block.span.clone(), prices);
                if force.abs() > tolerance * block.span.len() as f64 {
                    let (room, stop) = self.room(block.span.clone(), if force > 0.0 { 1 } else { -1 });
                    let wanted = force.abs() / block.curvature;
                    if min(room, wanted) > 1e300 {
                        return None;
                    }
                    self.shift(block.span.clone(), min(room, wanted).copysign(force));
                    pivot = if room <= wanted { stop } else { Pivot::None };
                }
            }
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
            while self.nodes[start].link != 0 {
                start -= 1;
            }
        }
        Some(margin)
    }
}
