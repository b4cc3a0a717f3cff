//! Checks that the studies' options share. Their messages name the flag, which is also the option's name.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::model::Scenario;
use crate::model::limits::MAX_DAYS;

/// Refuses a `value` of `--flag` outside `range`. An absent one passes.
pub(crate) fn check_range(flag: &str, value: impl Into<Option<u64>>, range: RangeInclusive<u64>) -> Result<()> {
    match value.into().filter(|value| !range.contains(value)) {
        None => Ok(()),
        Some(value) => Err(Error::input(format!(
            "--{flag} is {value}. Use a whole number from {} to {}",
            range.start(),
            range.end()
        ))),
    }
}

/// The same, for a count of days or of anything else that a study repeats.
pub(crate) fn check_count(flag: &str, value: impl Into<Option<u64>>) -> Result<()> {
    check_range(flag, value, 1..=MAX_DAYS as u64)
}

/// The items in their order, each once.
pub(crate) fn distinct<T: PartialEq + Clone>(items: &[T]) -> Vec<T> {
    items.iter().enumerate().filter(|(at, item)| !items[..*at].contains(item)).map(|(_, item)| item.clone()).collect()
}

/// The names that `--agent` and `--seats` accept, or the first few.
pub(crate) fn agent_names(scenario: &Scenario) -> String {
    const SHOWN: usize = 8;
    let names: Vec<&str> = scenario.agents.iter().take(SHOWN).map(|agent| agent.name.as_str()).collect();
    match scenario.agents.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}
