//! The limit on what a world keeps of one day.
//!
//! The solver's memory follows the window. Settlement needs the whole day, since a unit's lost opportunity is
//! against its best schedule for all of it.

use crate::error::{Error, Result};
use crate::market::Rule;
use crate::model::limits::MAX_DAY_BYTES;
use crate::model::{Scenario, WindowLength};

/// Refuses a day whose outputs and prices could pass the limit.
pub(crate) fn check(scenario: &Scenario, rules: &[Rule]) -> Result<()> {
    let market = &scenario.market;
    let (units, buses) = (scenario.generators.len(), scenario.network.buses.len());
    let ahead = match market.window {
        WindowLength::Rolling(length) => length.min(market.intervals) - 1,
        WindowLength::OneShot => 0,
    };
    // Values in each interval: the dispatch, its log and any expected day, and then each scheme's prices.
    let mut values = units + 4 * buses + if scenario.uses_expected_day() { units + buses } else { 0 };
    for (at, scheme) in rules.iter().map(|rule| rule.scheme).enumerate() {
        if rules[..at].iter().all(|rule| rule.scheme != scheme) {
            values += 2 * buses + scheme.keeps.rows_per_unit(ahead) * (units + buses);
        }
    }
    let interval_bytes = (size_of::<f64>() * values) as u64;
    let needed = interval_bytes * market.intervals as u64;
    if needed <= MAX_DAY_BYTES {
        return Ok(());
    }
    let [needed, limit] = [needed, MAX_DAY_BYTES].map(|bytes| bytes as f64 / 1e9);
    Err(Error::input(format!(
        "a day of {} intervals could need {needed:.1} GB under these rules, but the limit is {limit} GB. Run fewer \
         --rules at a time, or cut the demand into days of at most {} intervals",
        market.intervals,
        MAX_DAY_BYTES / interval_bytes
    )))
}
