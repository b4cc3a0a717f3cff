//! The field of a tournament: who enters, and how each must be played.

use std::path::Path;

use super::plan::{Entrant, Needs};
use crate::error::{Error, Result};
use crate::input::{agent_warnings, builtin_agents, load_agent};
use crate::model::StrategySpec;
use crate::strategy::BestResponse;
use crate::study::Lab;
use crate::study::options::rejoined;

/// Truthful, then the others by name.
pub(super) fn field(lab: &Lab, sources: &[String]) -> Result<Vec<Entrant>> {
    let mut specs = load_all(lab, sources).map_err(|error| error.at("--entrants"))?;
    let truthful = StrategySpec::truthful();
    if specs.iter().any(|spec| spec.name == truthful.name && *spec != truthful) {
        let message = "--entrants: \"truthful\" is the built-in that gains are measured from. Rename your file";
        return Err(Error::input(message));
    }
    specs.retain(|spec| *spec != truthful);
    if specs.is_empty() {
        return Err(Error::input("--entrants has only truthful. Add a rival, as in --entrants truthful,markup"));
    }
    specs.sort_by(|a, b| a.name.cmp(&b.name));
    [truthful].into_iter().chain(specs).map(|spec| Ok(Entrant { needs: needs(lab, &spec)?, spec })).collect()
}

pub(super) fn needs(lab: &Lab, spec: &StrategySpec) -> Result<Needs> {
    let strategy = lab.build(spec)?;
    let remembers = strategy.remembers();
    Ok(Needs {
        warm_up: remembers,
        dispatch_per_rule: remembers || BestResponse::is(spec),
        repetitions: strategy.is_random(),
    })
}

fn load_all(lab: &Lab, sources: &[String]) -> Result<Vec<StrategySpec>> {
    let sources = rejoined(sources, |source| Path::new(source).is_file() || is_agent(source) || is_kind(lab, source));
    sources.iter().flat_map(|name| agent_warnings(name)).for_each(|warning| lab.warn(warning));
    let others = || {
        builtin_agents().into_iter().map(|agent| agent.name).filter(|name| !sources.iter().any(|source| source == name))
    };
    let expanded = sources.iter().flat_map(|source| match source.as_str() {
        "all" => others().collect(),
        one => vec![one],
    });
    let mut loaded: Vec<(&str, StrategySpec)> = Vec::new();
    for source in expanded {
        let spec = load(lab, source)?;
        if let Some((earlier, _)) = loaded.iter().find(|(_, other)| other.name == spec.name) {
            return Err(Error::input(format!(
                "{earlier} and {source} would both be called \"{}\". Enter each once, and give each file its own name",
                spec.name
            )));
        }
        loaded.push((source, spec));
    }
    Ok(loaded.into_iter().map(|(_, spec)| spec).collect())
}

/// A file, or else a built-in agent, or else a kind of strategy with its defaults.
fn load(lab: &Lab, source: &str) -> Result<StrategySpec> {
    if is_kind(lab, source) && !is_agent(source) && !Path::new(source).is_file() {
        return Ok(StrategySpec { name: source.into(), kind: source.into(), settings: Default::default() });
    }
    load_agent(source, lab.scenario.market.intervals, &lab.registry)
}

fn is_agent(name: &str) -> bool {
    builtin_agents().iter().any(|agent| agent.name == name)
}

fn is_kind(lab: &Lab, name: &str) -> bool {
    lab.registry.kinds().any(|kind| kind.name == name)
}
