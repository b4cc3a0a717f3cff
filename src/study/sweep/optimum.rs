//! The one-shot optimum of each day. It costs far more than a rolling day, so each is solved once
//! for all the cells and days that share it.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};

use super::measures::Costs;
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::{Forecast, Generator, Scenario, StrategySpec};
use crate::solver::SolverCounts;
use crate::study::{Lab, hindsight};
use crate::world::Simulation;

/// About 100 MB. Later optima are solved each time that they are needed.
const MOST_KEPT: usize = 1_000_000;

/// A market's fingerprint, and a day or a demand sample.
type Key = ([u8; 32], u64);

/// The optima that any thread has found. Each keeps its count of windows, so that a sweep's
/// manifest does not depend on which thread came first.
#[derive(Default)]
pub(super) struct Optima(Mutex<HashMap<Key, (Costs, SolverCounts)>>);

impl Optima {
    fn known(&self) -> MutexGuard<'_, HashMap<Key, (Costs, SolverCounts)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One cell's market, cleared in one shot on truthful offers.
pub(super) struct OneShot {
    lab: Lab,
    world: Simulation,
    fingerprint: [u8; 32],
}

impl OneShot {
    /// Absent where the day is too large for one window.
    pub fn new(lab: &Lab) -> Result<Option<Self>> {
        let Some(mut scenario) = hindsight::one_shot(&lab.scenario) else { return Ok(None) };
        // Cells that differ only in what one shot ignores have the same optima.
        scenario.forecast = Forecast::PERFECT;
        scenario.agents.iter_mut().for_each(|agent| agent.strategy = StrategySpec::truthful());
        let fingerprint = fingerprint(&scenario)?;
        let lab = lab.on(scenario);
        Ok(Some(Self { world: Simulation::new(&lab.scenario, &[Rule::TLMP], lab.engine())?, lab, fingerprint }))
    }

    pub fn costs(&mut self, day: u64, optima: &Optima) -> Result<(Costs, SolverCounts)> {
        let demand = &self.lab.scenario.demand;
        let key = (self.fingerprint, if demand.noise == 0.0 { demand.sample_of(day) as u64 } else { day });
        if let Some(&known) = optima.known().get(&key) {
            return Ok(known);
        }
        let played = self.world.play(self.lab.date(day)).map_err(|error| error.at("the one-shot optimum"))?;
        let found = (Costs::of(played), self.world.take_counts());
        let mut known = optima.known();
        if known.len() < MOST_KEPT {
            known.insert(key, found);
        }
        Ok(found)
    }
}

fn fingerprint(scenario: &Scenario) -> Result<[u8; 32]> {
    // The rolling window still sets the expected day, which only a rulebook or a battery reads.
    let reads_expected_day = !scenario.rulebook.is_bare() || scenario.generators.iter().any(Generator::is_battery);
    let window = scenario.expectation.window.filter(|_| reads_expected_day);
    let json = serde_json::to_vec(&(scenario, window)).map_err(|error| Error::failure(error.to_string()))?;
    Ok(Sha256::digest(json).into())
}
