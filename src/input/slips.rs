//! Common slips in naming or writing a scenario, which would otherwise pass unseen or get a puzzling message.

use std::collections::BTreeMap;
use std::path::Path;

use super::Builtin;
use crate::error::{Error, Result};
use crate::model::{Forecast, Scenario};

/// Someone who edits the file from `truebid new NAME`, and then gives NAME, still gets the built-in.
pub(crate) fn unused_edit(name: &str, builtins: &[Builtin]) -> Option<String> {
    let builtin = builtins.iter().find(|builtin| builtin.name == name && !Path::new(name).is_file())?;
    let file = format!("{name}.toml");
    let is_edited = Path::new(&file).is_file() && std::fs::read(&file).ok()? != builtin.text.as_bytes();
    is_edited.then(|| format!("{name} is the built-in, which differs from {file} here. For that file, write {file}"))
}

/// Says what to do with a file of another kind that was given as the scenario.
pub(crate) fn refuse_other_kinds(scenario: &str) -> Result<()> {
    let path = Path::new(scenario);
    let advice = match path.extension().map(|end| end.to_string_lossy().to_lowercase()).as_deref() {
        Some("m" | "json") => "If it is a MATPOWER or PGLib-UC case, turn it into one with `truebid import`",
        Some("csv") => "Name it in one, as `generators` or `lines` under [system] or as `file` under [demand]",
        _ => return Ok(()),
    };
    Err(Error::input(format!("{scenario} is not a TOML scenario. {advice}")))
}

/// A standard deviation of 100% or more was probably meant as a percentage.
pub(crate) fn percentages(scenario: &Scenario) -> impl Iterator<Item = String> {
    let sigma = if let Forecast::Sigma(sigma) = scenario.forecast { sigma } else { 0.0 };
    let shares = [("demand.noise", scenario.demand.noise), ("forecast.sigma", sigma)];
    shares.into_iter().filter(|(_, share)| *share >= 1.0).map(|(key, share)| {
        format!("{key} = {share} means {:.0}%. For {share}%, write {}", share * 100.0, share / 100.0)
    })
}

/// An owner typed in two ways becomes two agents, each with less market power.
pub(crate) fn split_owner(scenario: &Scenario) -> Option<String> {
    let mut seen = BTreeMap::new();
    scenario.agents.iter().map(|agent| &agent.name).find_map(|name| {
        let other = seen.insert(name.to_lowercase(), name)?;
        Some(format!("\"{other}\" and \"{name}\" bid as separate agents. If they are one owner, spell them alike"))
    })
}
