//! Solving a saved window on its own.

use super::pipeline::{Method, Solver};
use super::problem::saved::SavedWindow;
use crate::error::Result;

impl SavedWindow {
    /// Solves the window again, and returns its cost in $/h.
    pub fn solve(&self, method: Method) -> Result<f64> {
        Ok(Solver::new(&self.network, method)?.solve(&self.window)?.cost(&self.window))
    }
}
