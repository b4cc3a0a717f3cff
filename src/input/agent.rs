//! Agent files, and the `[strategies]` table of a scenario.

use std::collections::BTreeMap;
use std::path::Path;

use super::builtin::{AGENTS, builtin_agents, unused_edit};
use super::format::check_format;
use super::node::{Node, Value};
use super::overrides::Override;
use super::sources::{Document, Sources};
use crate::error::Result;
use crate::model::{Scenario, Setting, StrategySpec};
use crate::strategy::Registry;

/// Reads an agent file, or the built-in agent of that name, for a market that settles `intervals` a day.
pub(crate) fn load_agent(path_or_builtin: &str, intervals: usize, registry: &Registry) -> Result<StrategySpec> {
    let document = Sources::default().document("agent", path_or_builtin, None, &AGENTS)?;
    read_spec(Some(document.name), &document.root, intervals, registry)
}

/// What [`load_agent`] assumes of this file or name.
pub(crate) fn agent_warnings(path_or_builtin: &str) -> Vec<String> {
    let builtin = builtin_agents().into_iter().find(|builtin| builtin.name == path_or_builtin);
    builtin.filter(|_| !Path::new(path_or_builtin).is_file()).iter().filter_map(unused_edit).collect()
}

/// Gives each agent that `strategies` or an override names its strategy.
pub(super) fn assign_strategies<'a>(
    scenario: &mut Scenario,
    mut strategies: Node,
    overrides: impl Iterator<Item = &'a Override>,
    registry: &Registry,
    sources: &mut Sources,
) -> Result<()> {
    if !matches!(strategies.value, Value::Table(_)) {
        return Err(strategies.wrong("strategies", "Write a [strategies] table with a key for each agent"));
    }
    let names: Vec<String> = scenario.agents.iter().map(|agent| agent.name.clone()).collect();
    for change in overrides {
        change.apply_to_strategies(&mut strategies, &names, |name| Ok(open(name, sources)?.root))?;
    }
    let intervals = scenario.market.intervals;
    let Value::Table(entries) = &strategies.value else { return Ok(()) };
    for (name, node) in entries {
        let agent = scenario.agent_named(name).map_err(|error| error.at(&node.place))?;
        scenario.agents[agent].strategy = match node.value {
            Value::Table(_) => read_spec(None, node, intervals, registry)?,
            Value::Text(_) => {
                let document = open(node, sources)?;
                read_spec(Some(document.name), &document.root, intervals, registry)?
            }
            Value::Unset => StrategySpec::truthful(),
            _ => return Err(node.wrong(name, "Write a table such as { markup = 0.1 }, or an agent's name or path")),
        };
        scenario.check_units(agent, &scenario.agents[agent].strategy).map_err(|message| node.error(message))?;
    }
    Ok(())
}

fn open(name: &Node, sources: &mut Sources) -> Result<Document> {
    sources.document("agent", name.text("agent")?, Some(&name.place), &AGENTS)
}

fn read_spec(name: Option<String>, table: &Node, intervals: usize, registry: &Registry) -> Result<StrategySpec> {
    let kind = table.get("kind").map_or(Ok(StrategySpec::FIXED), |kind| kind.text("kind"))?;
    let mut settings = BTreeMap::new();
    let mut places = BTreeMap::new();
    for (key, node) in table.entries() {
        match key {
            "kind" => {}
            "format" => check_format(node)?,
            StrategySpec::UNITS if matches!(node.value, Value::Table(_)) => {
                for (unit, bid) in node.entries() {
                    if !matches!(bid.value, Value::Table(_)) {
                        return Err(bid.wrong(unit, "Write a unit's name and its bid, as in units.peaker.adder = 5"));
                    }
                    for (name, value) in bid.entries() {
                        let key = format!("{key}.{unit}.{name}");
                        settings.insert(key.clone(), read_setting(&key, value)?);
                        places.insert(key, value);
                    }
                }
            }
            _ => drop(settings.insert(key.to_owned(), read_setting(key, node)?)),
        }
    }
    let spec = StrategySpec { name: name.unwrap_or_else(|| kind.into()), kind: kind.into(), settings };
    match registry.build(&spec, intervals) {
        Ok(_) => Ok(spec),
        Err(error) => {
            Err(places.get(&error.key).copied().or(table.get(&error.key)).unwrap_or(table).error(error.message))
        }
    }
}

fn read_setting(key: &str, node: &Node) -> Result<Setting> {
    let finite = |node: &Node| match node.value {
        Value::Number(number) if number.is_finite() => Ok(number),
        _ => Err(node.wrong(key, "Use a finite number")),
    };
    match &node.value {
        Value::Flag(flag) => Ok(Setting::Flag(*flag)),
        Value::Text(text) => Ok(Setting::Text(text.clone())),
        Value::Number(_) => finite(node).map(Setting::Number),
        Value::List(items) => items.iter().map(finite).collect::<Result<_>>().map(Setting::Numbers),
        Value::Table(_) | Value::Unset => Err(node.error(format!(
            "{key} is a table, which a strategy cannot hold. Write its keys at the top, as in markup = 0.1"
        ))),
    }
}
