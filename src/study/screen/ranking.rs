//! The agents of one rule and stance, from the largest gain down.

use serde::{Deserialize, Serialize};

use crate::model::AgentId;
use crate::study::respond::{Response, Space, Verdict, View};

/// An agent whose lies are searched.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Suspect {
    pub agent: AgentId,
    pub name: String,
    pub capacity_mw: f64,
    pub residual_supply_index: Option<f64>,
    pub space: Space,
    pub budget: usize,
}

pub(super) struct Row<'a> {
    pub suspect: &'a Suspect,
    pub response: Response<'a>,
}

pub(super) struct Ranking<'a> {
    pub view: View,
    pub rows: Vec<Row<'a>>,
}

impl Row<'_> {
    pub fn gain(&self) -> f64 {
        self.response.answer.gain.mean + 0.0
    }

    pub fn gain_per_mw(&self) -> Option<f64> {
        (self.suspect.capacity_mw > 0.0).then(|| self.gain() / self.suspect.capacity_mw)
    }

    pub fn gains(&self) -> bool {
        self.response.verdict() == Verdict::Gains
    }

    pub fn is_pivotal(&self) -> bool {
        self.suspect.residual_supply_index.is_some_and(|index| index < 1.0)
    }
}

impl<'a> Ranking<'a> {
    /// Those whose gain is clear of its error.
    pub fn gainers(&self) -> impl Iterator<Item = &Row<'a>> + Clone {
        self.rows.iter().filter(|row| row.gains())
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.rows.iter().filter(|row| row.response.verdict() == verdict).count()
    }
}
