//! The expected day: a demand sample played without noise, with perfect forecasts and truthful offers.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{BusId, ByInterval, Generator, TiVec, UnitId};
use crate::error::Result;

/// The values that a scenario keeps of its expected days, at 8 bytes each. Later samples are played again when needed.
const MOST_KEPT_VALUES: usize = 64_000_000;

/// It depends on no bid, rule or seed.
#[derive(Debug)]
pub(crate) struct ExpectedDay {
    pub output_mw: ByInterval<UnitId>,
    pub lmp: ByInterval<BusId>,
    /// Of the units whose start or stored value this day sets.
    pub start_mw: TiVec<UnitId, Option<f64>>,
    pub stored_value: TiVec<UnitId, Option<f64>>,
}

impl ExpectedDay {
    /// Gives `unit` what the scenario left to the expected day.
    pub fn complete(&self, id: UnitId, unit: &mut Generator) {
        unit.initial_mw = self.start_mw[id].or(unit.initial_mw);
        if let Some(value) = self.stored_value[id] {
            unit.value_stored_energy(value);
        }
    }
}

/// The expected days of one scenario, each played once for all worlds and threads.
///
/// This is no part of what a scenario is: all are equal, and a clone, which may be changed, starts empty.
#[derive(Debug, Default)]
pub(crate) struct ExpectedDays(OnceLock<Vec<Mutex<Option<Arc<ExpectedDay>>>>>);

/// Which expected day is wanted, and how much there is to keep.
#[derive(Clone, Copy)]
pub(crate) struct SampleKey {
    pub sample: usize,
    pub samples: usize,
    pub values_per_day: usize,
}

impl ExpectedDays {
    pub fn get_or_play(&self, key: SampleKey, play: impl FnOnce() -> Result<ExpectedDay>) -> Result<Arc<ExpectedDay>> {
        let kept = key.samples.min(MOST_KEPT_VALUES / key.values_per_day).max(1);
        let slots = self.0.get_or_init(|| (0..kept).map(|_| Mutex::default()).collect());
        let Some(slot) = slots.get(key.sample) else { return play().map(Arc::new) };
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        match &*slot {
            Some(day) => Ok(Arc::clone(day)),
            None => Ok(Arc::clone(slot.insert(Arc::new(play()?)))),
        }
    }
}

impl Clone for ExpectedDays {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for ExpectedDays {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
