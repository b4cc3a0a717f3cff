//! Checks that the studies' options share. Their messages name the flag, which is also the option's name.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::model::limits::MAX_DAYS;
use crate::model::{AgentId, Scenario};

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

/// The agents that `--flag` lists, whose names may hold commas.
pub(crate) fn agents_named(scenario: &Scenario, flag: &str, pieces: &[String]) -> Result<Vec<AgentId>> {
    let names = rejoined(pieces, |name| scenario.agents.iter().any(|agent| agent.name == name));
    names.iter().map(|name| scenario.agent_named(name).map_err(|error| error.at(format!("--{flag}")))).collect()
}

/// The names in a list that was cut at every comma, even one within a name.
///
/// Pieces are joined only where the list cannot be read otherwise, or within double quotes. What
/// cannot be read at all stays as it was, for the caller to refuse.
pub(crate) fn rejoined(pieces: &[String], is_known: impl Fn(&str) -> bool) -> Vec<String> {
    const MOST_COMMAS: usize = 8;
    let name = |from: usize, to: usize| {
        let text = pieces[from..to].join(",");
        let unquoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        [Some(text.as_str()), unquoted].into_iter().flatten().find(|name| is_known(name)).map(String::from)
    };
    // From the end: for each start, the unread pieces in the best reading of the rest, and where its first name ends.
    let mut best = vec![(0, 0); pieces.len() + 1];
    for from in (0..pieces.len()).rev() {
        let ends = (from + 1..=pieces.len().min(from + 1 + MOST_COMMAS)).filter(|&to| name(from, to).is_some());
        best[from] = ends.map(|to| (best[to].0, to)).fold((best[from + 1].0 + 1, from + 1), Ord::min);
    }
    let (mut names, mut from) = (Vec::new(), 0);
    while from < pieces.len() {
        let to = best[from].1;
        names.push(name(from, to).unwrap_or_else(|| pieces[from].clone()));
        from = to;
    }
    names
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

#[cfg(test)]
mod tests {
    use super::rejoined;

    #[test]
    fn a_name_with_a_comma_is_put_together_again() {
        let read = |list: &str| {
            let pieces: Vec<String> = list.split(',').map(String::from).collect();
            rejoined(&pieces, |name| ["A", "B", "A,B", "Acme", "Acme, Inc."].contains(&name))
        };
        assert_eq!(read("B,Acme, Inc.,Acme"), ["B", "Acme, Inc.", "Acme"]);
        assert_eq!(read("A,B"), ["A", "B"]);
        assert_eq!(read("\"A,B\",A"), ["A,B", "A"]);
        assert_eq!(read("Acme, Inc.,C"), ["Acme, Inc.", "C"]);
    }
}
