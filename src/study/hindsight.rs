//! The same market, cleared in one shot on the demand that actually came.

use crate::model::limits::{MAX_WINDOW, MAX_WINDOW_CELLS};
use crate::model::{Scenario, WindowLength};

/// Absent where the day is too large for one window.
pub(crate) fn one_shot(scenario: &Scenario) -> Option<Scenario> {
    let (intervals, width) = (scenario.market.intervals, scenario.generators.len() + scenario.network.buses.len());
    (intervals <= MAX_WINDOW.min(MAX_WINDOW_CELLS / width)).then(|| {
        let mut scenario = scenario.clone();
        scenario.expectation.window.get_or_insert(scenario.market.window);
        scenario.market.window = WindowLength::OneShot;
        scenario
    })
}
