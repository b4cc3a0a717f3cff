//! A battery's keys.

use super::node::{ANY_PRICE, Node, Value};
use super::rulebook::fraction;
use crate::error::Result;
use crate::model::limits::{MAX_MW, MAX_MWH, MAX_PRICE};
use crate::model::{Battery, Flows, Generator, Site, Storage};

pub(super) const KEYS: &[&str] = &[
    "name",
    "bus",
    "owner",
    "power_mw",
    "charge_mw",
    "discharge_mw",
    "energy_mwh",
    "min_mwh",
    "initial_mwh",
    "charge_efficiency",
    "discharge_efficiency",
    "cost",
    "stored_value",
];
/// A smaller one would multiply a stored MWh's value past the solver's range.
const LEAST_EFFICIENCY: f64 = 0.01;

pub(super) fn read(table: &Node, site: Site) -> Result<Generator> {
    let power = read_power(table)?;
    let battery = Battery {
        storage: read_store(table)?,
        wear_cost: table.number_or("cost", 0.0, 0.0..=MAX_PRICE)?,
        stored_value: table.get("stored_value").map_or(Ok(None), read_stored_value)?,
    };
    Ok(Generator::new_battery(site, power, battery))
}

fn read_power(table: &Node) -> Result<Flows> {
    let sides = ["charge_mw", "discharge_mw"];
    let limit = |key| table.required(key, "25")?.number(key, 0.0..=MAX_MW);
    match table.entries().find(|(key, _)| sides.contains(key)) {
        None => limit("power_mw").map(|mw| Flows { charge_mw: mw, discharge_mw: mw }),
        Some(_) if table.get("power_mw").is_none() => {
            Ok(Flows { charge_mw: limit(sides[0])?, discharge_mw: limit(sides[1])? })
        }
        Some((key, node)) => Err(node
            .error(format!("both power_mw and {key} are given. Give either power_mw, or charge_mw and discharge_mw"))),
    }
}

fn read_store(table: &Node) -> Result<Storage> {
    let energy = table.required("energy_mwh", "100")?;
    let max_mwh = energy.number("energy_mwh", 0.0..=MAX_MWH)?;
    let min_mwh = table.number_or("min_mwh", 0.0, 0.0..=MAX_MWH)?;
    let min = table.get("min_mwh");
    if let Some(min) = min.filter(|_| min_mwh > max_mwh) {
        let problem = format!("min_mwh = {min_mwh} is above energy_mwh = {max_mwh}");
        return Err(min.or_flag(Some(energy)).error(problem + ". Lower the one or raise the other"));
    }
    let initial = table.required("initial_mwh", &((min_mwh + max_mwh) / 2.0).to_string())?;
    let initial_mwh = initial.number("initial_mwh", -MAX_MWH..=MAX_MWH)?;
    if !(min_mwh..=max_mwh).contains(&initial_mwh) {
        return Err(initial.or_flag(Some(energy)).or_flag(min).error(format!(
            "initial_mwh = {initial_mwh} is out of range. Use a number from min_mwh = {min_mwh} to energy_mwh = {max_mwh}"
        )));
    }
    Ok(Storage {
        min_mwh,
        max_mwh,
        initial_mwh,
        charge_efficiency: read_efficiency(table, "charge_efficiency")?,
        discharge_efficiency: read_efficiency(table, "discharge_efficiency")?,
    })
}

fn read_efficiency(table: &Node, key: &str) -> Result<f64> {
    table.get(key).map_or(Ok(1.0), |node| fraction(node, key, LEAST_EFFICIENCY))
}

fn read_stored_value(node: &Node) -> Result<Option<f64>> {
    match &node.value {
        Value::Text(text) if text == "expected" => Ok(None),
        Value::Number(_) => node.number("stored_value", ANY_PRICE).map(Some),
        _ => Err(node.wrong("stored_value", "Use a number in $/MWh, or \"expected\"")),
    }
}
