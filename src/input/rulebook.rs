//! The rulebook: its keys in a scenario, and the files that hold only those.

use super::builtin::RULEBOOKS;
use super::format::check_format;
use super::market;
use super::node::{ANY_MW, ANY_PRICE, Node, Value};
use super::overrides::Override;
use super::sources::{Folder, Sources};
use crate::error::Result;
use crate::model::limits::MAX_PRICE;
use crate::model::{Demand, Expectation, Mitigation, OfferLimits, Rulebook, Start, Threshold};

/// The scenario's key that names a rulebook, which `--rulebook` sets.
pub(super) const KEY: &str = "rulebook";
pub(super) const OFFER_KEYS: &[&str] = &["cap", "floor", "least_ramp_share", "least_capacity_share"];
pub(super) const MITIGATION_KEYS: &[&str] =
    &["conduct_adder", "conduct_markup", "exempt_below", "impact_adder", "impact_markup"];
const TABLES: [(&str, &[&str]); 3] =
    [("market", market::KEYS), ("offers", OFFER_KEYS), ("mitigation", MITIGATION_KEYS)];

/// Writes the keys of the named rulebook into the scenario, before any `--set`.
///
/// One that a flag names overrides the scenario's keys. One that the scenario names yields to them.
pub(super) fn merge(root: &mut Node, overrides: &[Override], sources: &mut Sources) -> Result<()> {
    for change in overrides.iter().filter(|change| change.is_of(KEY)) {
        change.apply(root)?;
    }
    let Some(named) = root.remove(KEY) else { return Ok(()) };
    let is_flag = named.place.is_flag();
    let scenario_folder = sources.folder.clone();
    if is_flag {
        sources.folder = Folder::Disk(Default::default());
    }
    let document = sources.document(KEY, named.text(KEY)?, Some(&named.place), &RULEBOOKS);
    sources.folder = scenario_folder;

    let mut book = document?.root;
    book.get("format").map(check_format).transpose()?;
    book.only_keys(KEY, &["format", "market", "offers", "mitigation"])?;
    for (name, keys) in TABLES {
        let given = book.section(name, keys)?;
        let mut table = root.section(name, keys)?;
        for (key, node) in given.entries() {
            if is_flag || table.get(key).is_none() {
                table.set(key, node.clone());
            }
        }
        root.set(name, table);
    }
    Ok(())
}

/// Takes `[offers]` and `[mitigation]` from the scenario, and reads them with the rulebook's keys in `market`.
pub(super) fn read(root: &mut Node, market: &Node, sources: &mut Sources) -> Result<Rulebook> {
    Ok(Rulebook {
        start: market.get("start").map_or(Ok(Start::Free), read_start)?,
        forward_share: share(market, "forward_share")?,
        offers: read_offer_limits(&root.section("offers", OFFER_KEYS)?)?,
        mitigation: read_mitigation(&root.section("mitigation", MITIGATION_KEYS)?, sources)?,
    })
}

fn read_start(node: &Node) -> Result<Start> {
    match &node.value {
        Value::Text(text) if text == "free" => Ok(Start::Free),
        Value::Text(text) if text == "expected" => Ok(Start::Expected),
        _ => Err(node.wrong("start", "Use \"free\" or \"expected\"")),
    }
}

fn share(table: &Node, key: &str) -> Result<f64> {
    table.get(key).map_or(Ok(0.0), |node| fraction(node, key, 0.0))
}

/// A number from `least` to 1. One that looks like a percentage gets its fraction suggested.
pub(super) fn fraction(node: &Node, key: &str, least: f64) -> Result<f64> {
    match node.value {
        Value::Number(percent) if (2.0..=100.0).contains(&percent) => Err(node.error(format!(
            "{key} = {percent} is out of range. Use a fraction from 0 to 1: for {percent}%, write {}",
            (percent * 1e6).round() / 1e8
        ))),
        _ => node.number(key, least..=1.0),
    }
}

fn price(table: &Node, key: &str) -> Result<Option<f64>> {
    table.get(key).map(|node| node.number(key, ANY_PRICE)).transpose()
}

fn read_offer_limits(table: &Node) -> Result<OfferLimits> {
    let limits = OfferLimits {
        cap: price(table, "cap")?,
        floor: price(table, "floor")?,
        least_ramp_share: share(table, "least_ramp_share")?,
        least_capacity_share: share(table, "least_capacity_share")?,
    };
    match (limits.floor, limits.cap) {
        (Some(floor), Some(cap)) if floor > cap => Err(table
            .get("floor")
            .unwrap_or(table)
            .or_flag(table.get("cap"))
            .error(format!("floor = {floor} is above cap = {cap}. Lower the one or raise the other"))),
        _ => Ok(limits),
    }
}

fn read_mitigation(table: &Node, sources: &mut Sources) -> Result<Option<Mitigation>> {
    let Some((_, first)) = table.entries().next() else { return Ok(None) };
    let threshold = |test: &str| -> Result<Threshold> {
        let part = |key: String| table.get(&key).map(|node| node.number(&key, 0.0..=MAX_PRICE)).transpose();
        Ok(Threshold { adder: part(format!("{test}_adder"))?, markup: part(format!("{test}_markup"))? })
    };
    let mitigation = Mitigation {
        conduct: threshold("conduct")?,
        exempt_below: price(table, "exempt_below")?,
        impact: threshold("impact")?,
    };
    if !mitigation.conduct.is_set() {
        sources.warn(&first.place, "no offer can fail the conduct test. Give conduct_adder or conduct_markup");
    }
    Ok(Some(mitigation))
}

/// Reads `market.expected_demand_mw`, which must cover every interval that has demand.
pub(super) fn read_expectation(market: &Node, demand: &Demand) -> Result<Expectation> {
    const KEY: &str = "expected_demand_mw";
    let Some(node) = market.get(KEY) else { return Ok(Expectation::default()) };
    let totals = node.numbers(KEY, ANY_MW)?;
    let needed = demand.samples.iter().map(|sample| sample.intervals()).max().unwrap_or_default();
    if totals.len() < needed {
        let given = totals.len();
        return Err(node.error(format!("{KEY} has {given} values for {needed} intervals of demand. Give {needed}")));
    }
    Ok(Expectation { demand_mw: Some(totals), ..Expectation::default() })
}
