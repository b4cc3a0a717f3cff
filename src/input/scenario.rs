//! Puts a whole scenario together.

use super::agent::assign_strategies;
use super::format::check_format;
use super::node::{Node, Value};
use super::overrides::Override;
use super::sources::{Document, Reading, SourceFile, Sources};
use super::table::{Context, FLEXIBLE_LOADS, GENERATORS, LINES, Layout, STORAGE, read_rows};
use super::units::UnitTables;
use super::{demand, market, network, rulebook, warnings};
use crate::error::Result;
use crate::model::Scenario;
use crate::strategy::Registry;

const SYSTEM_KEYS: &[&str] = &["generators", "storage", "flexible_loads", "lines", "ramp_scale"];
const FORECAST_KEYS: &[&str] = &["sigma", "table"];
const KEYS: &[&str] = &[
    "format",
    "name",
    "market",
    "system",
    "demand",
    "forecast",
    "line",
    "generator",
    "storage",
    "flexible_load",
    "strategies",
    "columns",
    rulebook::KEY,
    "offers",
    "mitigation",
];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Loaded {
    pub scenario: Scenario,
    /// What was assumed or ignored, each with its place.
    pub warnings: Vec<String>,
    /// The scenario itself, then every file that it names.
    pub files: Vec<SourceFile>,
    /// How each table was read.
    pub readings: Vec<Reading>,
}

impl From<Scenario> for Loaded {
    fn from(scenario: Scenario) -> Self {
        Self { scenario, warnings: Vec::new(), files: Vec::new(), readings: Vec::new() }
    }
}

pub(super) fn assemble(
    Document { name, mut root, folder }: Document,
    overrides: &[Override],
    registry: &Registry,
    mut sources: Sources,
) -> Result<Loaded> {
    sources.folder = folder;
    let overrides_of = |table| overrides.iter().filter(move |change| change.entry_of() == table);
    rulebook::merge(&mut root, overrides, &mut sources)?;
    overrides_of(None).filter(|change| !change.is_of(rulebook::KEY)).try_for_each(|change| change.apply(&mut root))?;
    // A newer format explains its unknown keys, and a misspelt key explains a missing format.
    root.get("format").map(check_format).transpose()?;
    check_placement(&root)?;
    root.only_keys("scenario", KEYS)?;
    if root.get("format").is_none() {
        return Err(root.place.line(1).error("format is missing. Begin the scenario with the line: format = 1"));
    }
    let name = root.get("name").map_or(Ok(name), read_name)?;
    let market_table = root.section("market", market::KEYS)?;
    let system = root.section("system", SYSTEM_KEYS)?;
    let demand_table = root.section("demand", demand::KEYS)?;
    let forecast_table = root.section("forecast", FORECAST_KEYS)?;
    let columns = root.section("columns", &["generators", "storage", "flexible_loads", "lines", "demand"])?;

    let mut market = market::read(&market_table)?;
    let has_lines = system.get(LINES.key).or(root.get("line")).is_some();
    let context = Context { maps: &columns, interval_hours: market.hours(), has_lines };
    let mut gather = |key: &str, layout: &'static Layout| {
        let from_file = system.get(layout.key).map(|path| read_rows(layout, path, &context, &mut sources));
        let mut rows = from_file.transpose()?.unwrap_or_default();
        match root.remove(key) {
            Some(Node { value: Value::List(inline), .. }) => rows.extend(inline),
            Some(other) => return Err(other.wrong(key, &format!("Begin each {key} with [[{key}]], in two brackets"))),
            None => {}
        }
        let Layout { key: table, most_rows, .. } = layout;
        match rows.get(*most_rows) {
            Some(row) => Err(row.error(format!("there are more than {most_rows} {table}, which is the limit"))),
            None => Ok(rows),
        }
    };
    let mut units = UnitTables {
        generators: gather("generator", &GENERATORS)?,
        storage: gather("storage", &STORAGE)?,
        flexible_loads: gather("flexible_load", &FLEXIBLE_LOADS)?,
    };
    let mut lines = gather("line", &LINES)?;
    overrides_of(Some("generator")).try_for_each(|change| change.apply_to_units(&mut units.generators))?;
    overrides_of(Some("storage")).try_for_each(|change| change.apply_to_units(&mut units.storage))?;
    overrides_of(Some("flexible_load")).try_for_each(|change| change.apply_to_units(&mut units.flexible_loads))?;
    overrides_of(Some("line")).try_for_each(|change| change.apply_to_lines(&mut lines))?;
    if units.generators.is_empty() {
        return Err(root.error("there are no generators. Add a [[generator]] table, or name a CSV file in [system]"));
    }

    let lines = network::read_lines(&lines)?;
    let known_buses = network::named_buses(&lines, units.all());
    let loads = demand::read_loads(&demand_table, &columns, &market, &known_buses, &mut sources)?;
    let network = network::connect(&loads.buses, &lines)?;
    market::fit(&mut market, &market_table, &loads, units.all().count() + network.buses.len())?;
    let buses_with_demand = loads.buses.len();
    let demand = demand::spread_over(&network, loads, &demand_table)?;
    let forecast = demand::read_forecast(&forecast_table, &market, &demand)?;
    let ramp_scale = system.number_or("ramp_scale", 1.0, 0.0..=1e6)?;
    let (generators, agents) = units.read(&network, &market, ramp_scale, &mut sources)?;
    network::check_bare_buses(&network, &lines, buses_with_demand, &generators.raw, &mut sources)?;
    network::check_shifters(&network, &lines, &demand, &generators.raw)?;

    let rulebook = rulebook::read(&mut root, &market_table, &mut sources)?;
    let expectation = rulebook::read_expectation(&market_table, &demand)?;

    let mut scenario = Scenario { name, market, network, generators, agents, demand, forecast, rulebook, expectation };
    let strategies = root.remove("strategies").unwrap_or_else(|| Node::empty_table(&root.place));
    assign_strategies(&mut scenario, strategies, overrides_of(Some("strategies")), registry, &mut sources)?;
    sources.warnings.extend(warnings::of_scenario(&scenario));
    Ok(Loaded { scenario, warnings: sources.warnings, files: sources.files, readings: sources.readings })
}

/// A scenario's name is also that of its result folders.
fn read_name(node: &Node) -> Result<String> {
    let name = node.name("name")?;
    match fit_for_a_name(&name) {
        fit if fit == name => Ok(name),
        fit => Err(node.wrong("name", &format!("Use a name that a folder could have, such as \"{fit}\""))),
    }
}

/// `text` as part of a folder's name on any system, and as TOML text without escapes.
pub(super) fn fit_for_a_name(text: &str) -> String {
    const LONGEST: usize = 50;
    let is_safe = |c: char| c.is_alphanumeric() || " -_.,+()".contains(c);
    let safe: String = text.chars().take(LONGEST).map(|c| if is_safe(c) { c } else { '_' }).collect();
    Some(safe.trim_matches(['.', ' '])).filter(|name| !name.is_empty()).unwrap_or("scenario").into()
}

/// Names the table of a key that was written without it. `generators` and `lines` are left to the spelling hint.
fn check_placement(root: &Node) -> Result<()> {
    let tables = [
        ("market", market::KEYS),
        ("demand", demand::KEYS),
        ("forecast", FORECAST_KEYS),
        ("system", &["ramp_scale"]),
        ("offers", rulebook::OFFER_KEYS),
        ("mitigation", rulebook::MITIGATION_KEYS),
    ];
    for (key, node) in root.entries() {
        if let Some((table, _)) = tables.iter().find(|(_, keys)| keys.contains(&key)) {
            return Err(node.error(format!("{key} belongs under [{table}]. Write {table}.{key}")));
        }
    }
    Ok(())
}
