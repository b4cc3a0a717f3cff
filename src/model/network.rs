//! Buses and the lines between them.

use serde::{Deserialize, Serialize};

use super::{BusId, LineId, TiVec};

/// A line whose flow from `from` to `to` is `(angle_from − angle_to) / reactance + shift_mw`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Line {
    pub from: BusId,
    pub to: BusId,
    /// Never zero. A series capacitor's is negative.
    pub reactance: f64,
    pub limit_mw: Option<f64>,
    /// The flow that a phase shifter drives when both ends are at one angle.
    pub shift_mw: f64,
}

/// A connected DC network. One bus needs no lines.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    pub buses: TiVec<BusId, String>,
    pub lines: TiVec<LineId, Line>,
}

impl Network {
    /// The name of the only bus of a scenario that names none.
    pub const ONLY_BUS: &str = "system";

    pub fn single_bus() -> Self {
        Self { buses: vec![Self::ONLY_BUS.into()].into(), lines: TiVec::new() }
    }
}
