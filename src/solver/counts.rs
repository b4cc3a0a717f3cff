//! How much work the solver did.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SolverCounts {
    pub windows: u64,
    /// Windows that the fast path handed to the general path.
    pub fallbacks: u64,
}

impl std::ops::AddAssign for SolverCounts {
    fn add_assign(&mut self, other: Self) {
        self.windows += other.windows;
        self.fallbacks += other.fallbacks;
    }
}
