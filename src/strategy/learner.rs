//! What every learner does alike: keep a grid of bids, and a memory of how they fared that can be saved.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::behaviour::Strategy;
use super::default_grid::default_grid;
use super::grid::listed_grid;
use super::settings::{SettingError, Settings};
use super::view::{Evening, Morning};
use crate::error::BoxError;
use crate::model::Bid;

/// A way to choose among numbered bids, and to learn from the outcome.
pub(super) trait Policy: Send + Sync + 'static {
    type Memory: Serialize + DeserializeOwned + Send + Sync;

    fn blank_memory(&self, bids: usize) -> Self::Memory;

    fn choose(&self, memory: &Self::Memory, morning: &mut Morning<'_>) -> usize;

    fn update(&self, memory: &mut Self::Memory, chosen: usize, evening: &Evening<'_>);
}

struct Learner<P: Policy> {
    policy: P,
    /// The grid of its file. Without one, its seat decides on the first morning.
    listed: Option<Vec<Bid>>,
    state: Option<State<P::Memory>>,
}

#[derive(Serialize, Deserialize)]
struct State<M> {
    /// Empty where the file lists a grid.
    default_grid: Vec<Bid>,
    memory: M,
    chosen: usize,
}

pub(super) fn learner(policy: impl Policy, settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    Ok(Box::new(Learner { policy, listed: listed_grid(settings)?, state: None }))
}

impl<P: Policy> Strategy for Learner<P> {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let state = self.state.get_or_insert_with(|| {
            let default_grid =
                if self.listed.is_some() { Vec::new() } else { default_grid(morning.units, morning.rulebook) };
            let memory = self.policy.blank_memory(self.listed.as_ref().unwrap_or(&default_grid).len());
            State { default_grid, memory, chosen: 0 }
        });
        state.chosen = self.policy.choose(&state.memory, morning);
        self.listed.as_ref().unwrap_or(&state.default_grid)[state.chosen].clone()
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        if let Some(state) = &mut self.state {
            self.policy.update(&mut state.memory, state.chosen, evening);
        }
    }

    fn grid(&self) -> &[Bid] {
        self.listed.as_deref().or(self.state.as_ref().map(|state| &state.default_grid[..])).unwrap_or_default()
    }

    fn save(&self) -> Option<String> {
        serde_json::to_string(&self.state).ok()
    }

    fn restore(&mut self, saved: &str) -> Result<(), BoxError> {
        self.state = serde_json::from_str(saved)?;
        Ok(())
    }
}
