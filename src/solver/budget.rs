//! How much more the fast path may work on a window. It counts operations, never time, so that
//! the same inputs hand over at the same step on every machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::problem::window::Window;

/// Clarabel's time grows about in proportion to a window's offers and lines. This many operations
/// for each take about half of it, which leaves room for the general path within twice its time.
const ALLOWANCE: usize = 30_000;
/// What easy windows save, up to this many allowances, lets a hard one finish where handing over would cost more.
const MOST_SAVED: usize = 8;
/// A window that starts from nothing gets this many, since it is solved several times as it grows.
const COLD_START: usize = 2;
/// After running out it waits for this many. One attempt with three can succeed where three with one each would fail.
const RECOVERY: usize = 3;

#[derive(Debug)]
pub(crate) struct Budget {
    /// In multiplications of a dense loop, or what takes as long.
    pub left: usize,
    /// Operations for each offer and line of a window.
    pub allowance: usize,
    pub stop: Arc<AtomicBool>,
    pub is_recovering: bool,
    /// Whether the last window had no answer to start from.
    pub was_cold: bool,
}

impl Default for Budget {
    fn default() -> Self {
        Self { left: 0, allowance: ALLOWANCE, stop: Arc::default(), is_recovering: false, was_cold: false }
    }
}

impl Budget {
    /// Starts a new run of windows, with nothing saved.
    pub fn reset(&mut self) {
        self.left = 0;
        self.is_recovering = false;
    }

    /// Adds a window's allowance. Fails if an attempt on it would be wasted.
    pub fn renew(&mut self, window: &Window, grid: &Grid, is_cold: bool) -> Result<(), Failure> {
        let lines = if grid.lines.is_empty() { 0 } else { grid.network.lines.len() * window.limited.len() };
        // A tiny window still gets room for a few hundred steps.
        let size = 100 + window.offers.len() + window.steps.len() * window.len + lines;
        // Ramps join the copies of a large network into a mesh in time, whose factors fill in and slow Clarabel.
        let fill = if grid.lines.len() >= 100 { (window.len / 8).clamp(1, 4) } else { 1 };
        let grant = self.allowance.saturating_mul(size * fill);
        // Running out from a cold start says little about a warm one.
        self.is_recovering &= !std::mem::replace(&mut self.was_cold, is_cold);
        self.left = match (is_cold, self.is_recovering) {
            (true, _) => grant.saturating_mul(COLD_START),
            // Saving at half the rate halves what is lost on a day that the fast path never wins.
            (false, true) => self.left.saturating_add(grant / 2),
            (false, false) => self.left.saturating_add(grant).min(grant.saturating_mul(MOST_SAVED)),
        };
        self.is_recovering &= self.left < grant.saturating_mul(RECOVERY);
        if self.is_recovering { Err(Failure::OverBudget) } else { Ok(()) }
    }

    /// Fails once the budget is used up, or the user has asked to stop.
    #[inline]
    pub fn spend(&mut self, operations: usize) -> Result<(), Failure> {
        if self.is_stopped() {
            return Err(Failure::Stopped);
        }
        if operations > self.left {
            self.is_recovering = self.allowance > 0;
            self.left = 0;
            return Err(Failure::OverBudget);
        }
        self.left -= operations;
        Ok(())
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }
}
