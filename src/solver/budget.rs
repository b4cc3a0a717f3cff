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

#[derive(Debug)]
pub(crate) struct Budget {
    /// In multiplications of a dense loop, or what takes as long.
    pub left: usize,
    /// Operations for each offer and line of a window.
    pub allowance: usize,
    pub stop: Arc<AtomicBool>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { left: 0, allowance: ALLOWANCE, stop: Arc::default() }
    }
}

impl Budget {
    /// Adds a window's allowance.
    pub fn renew(&mut self, window: &Window, grid: &Grid, is_cold: bool) {
        let lines = if grid.lines.is_empty() { 0 } else { grid.network.lines.len() * window.limited.len() };
        // A tiny window still gets room for a few hundred steps.
        let size = 100 + window.offers.len() + window.steps.len() * window.len + lines;
        // What easy windows saved lets a harder one finish, where handing over would cost more.
        let grant = self.allowance.saturating_mul(size);
        let most = grant.saturating_mul(4);
        // A short window that starts from nothing is the first of many, and borrows from them.
        self.left = if is_cold && window.len < 24 { most } else { self.left.saturating_add(grant).min(most) };
    }

    /// Fails once the budget is used up, or the user has asked to stop.
    #[inline]
    pub fn spend(&mut self, operations: usize) -> Result<(), Failure> {
        if self.is_stopped() {
            return Err(Failure::Stopped);
        }
        let is_over = operations > self.left;
        self.left = self.left.saturating_sub(operations);
        if is_over { Err(Failure::OverBudget) } else { Ok(()) }
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }
}
