//! Values that are valid, but were probably not meant.

use std::collections::BTreeMap;

use crate::model::{Forecast, Scenario};

pub(super) fn of_scenario(scenario: &Scenario) -> impl Iterator<Item = String> {
    percentages(scenario).chain(split_owner(scenario))
}

/// A standard deviation of 100% or more was probably meant as a percentage.
fn percentages(scenario: &Scenario) -> impl Iterator<Item = String> {
    let sigma = if let Forecast::Sigma(sigma) = scenario.forecast { sigma } else { 0.0 };
    let shares = [("demand.noise", scenario.demand.noise), ("forecast.sigma", sigma)];
    shares.into_iter().filter(|(_, share)| *share >= 1.0).map(|(key, share)| {
        format!("{key} = {share} means {:.0}%. For {share}%, write {}", share * 100.0, share / 100.0)
    })
}

/// An owner typed in two ways becomes two agents, each with less market power.
fn split_owner(scenario: &Scenario) -> Option<String> {
    let mut seen = BTreeMap::new();
    scenario.agents.iter().map(|agent| &agent.name).find_map(|name| {
        let other = seen.insert(name.to_lowercase(), name)?;
        Some(format!("\"{other}\" and \"{name}\" bid as separate agents. If they are one owner, spell them alike"))
    })
}
