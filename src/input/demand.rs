//! The `[demand]` and `[forecast]` tables.

use super::load::{self, LoadFile, Loads, Sample};
use super::node::{ANY_MW, Node, Value};
use super::sources::Sources;
use super::text::trimmed;
use crate::error::Result;
use crate::model::limits::MAX_DAY_CELLS;
use crate::model::{Demand, Forecast, MarketDesign, Network, Profile, WindowLength};

pub(super) const KEYS: &[&str] = &["mw", "file", "noise", "cut_into_days"];
/// The largest relative error of demand or of a forecast step.
const MAX_SPREAD: f64 = 10.0;

pub(super) fn read_loads(
    table: &Node,
    columns: &Node,
    market: &MarketDesign,
    known_buses: &[String],
    sources: &mut Sources,
) -> Result<Loads> {
    let loads = match (table.get("mw"), table.get("file")) {
        (Some(mw), None) => read_inline(mw)?,
        (None, Some(path)) => {
            let file = &sources.table("file", path)?;
            let interval_minutes = market.interval_minutes;
            load::read(&LoadFile { file, maps: columns, interval_minutes, known_buses, is_shape: false }, sources)?
        }
        (Some(_), Some(path)) => return Err(path.error("demand has both mw and file. Keep one")),
        (None, None) => {
            return Err(table.error("there is no demand. In [demand], write mw = [420, 590] or file = \"load.csv\""));
        }
    };
    load::cut_into_days(loads, table.get("cut_into_days"), market, sources)
}

fn read_inline(mw: &Node) -> Result<Loads> {
    let mut series = Vec::new();
    if let Value::Table(_) = mw.value {
        for (bus, node) in mw.entries() {
            let key = format!("mw.{bus}");
            let name = Node::new(Value::Text(bus.into()), &node.place).bus("bus")?;
            if trimmed(bus) != bus {
                return Err(node.error(format!("the bus name \"{bus}\" has spaces around it. Remove them")));
            }
            if name != bus && mw.get(&name).is_some() {
                return Err(node.error(format!("{key} and mw.{name} are one bus. Keep one")));
            }
            series.push((name, node.numbers(&key, ANY_MW)?, node, key));
        }
    } else {
        series.push((Network::ONLY_BUS.into(), mw.numbers("mw", ANY_MW)?, mw, "mw".into()));
    }
    let Some((_, longest, longest_node, longest_key)) =
        series.iter().max_by_key(|bus| bus.1.len()).filter(|bus| !bus.1.is_empty())
    else {
        return Err(mw.error("the demand is empty. Give one value for each interval, as in mw = [420, 590]"));
    };
    if let Some((_, values, node, key)) = series.iter().find(|bus| bus.1.len() < longest.len()) {
        return Err(node.or_flag(Some(longest_node)).error(format!(
            "{key} has {} values, but {longest_key} has {}. Give every bus the same number",
            values.len(),
            longest.len()
        )));
    }
    let values = (0..longest.len()).flat_map(|interval| series.iter().map(move |bus| bus.1[interval]));
    let profile = Profile { buses: series.len(), mw: values.collect() };
    Ok(Loads {
        buses: series.into_iter().map(|(name, _, node, _)| (name, node.place.clone())).collect(),
        samples: vec![Sample { label: "the demand".into(), place: mw.place.clone(), profile }],
        day_length: None,
        local_times: None,
    })
}

/// Adds the buses without demand, which `network` lists after those with it.
pub(super) fn spread_over(network: &Network, loads: Loads, table: &Node) -> Result<Demand> {
    let buses = network.buses.len();
    let intervals: usize = loads.samples.iter().map(|sample| sample.profile.intervals()).sum();
    if intervals.saturating_mul(buses) > MAX_DAY_CELLS {
        return Err(table.error(format!(
            "{intervals} intervals of demand at {buses} buses pass the limit of {MAX_DAY_CELLS} values. Use fewer samples"
        )));
    }
    let widen = |Sample { profile, .. }: Sample| {
        let mut mw = vec![0.0; profile.intervals() * buses];
        for (wide, narrow) in mw.chunks_mut(buses).zip(profile.mw.chunks(profile.buses)) {
            wide[..narrow.len()].copy_from_slice(narrow);
        }
        Profile { buses, mw }
    };
    let noise = table.number_or("noise", 0.0, 0.0..=MAX_SPREAD)?;
    Ok(Demand { samples: loads.samples.into_iter().map(widen).collect(), noise })
}

pub(super) fn read_forecast(table: &Node, market: &MarketDesign, demand: &Demand) -> Result<Forecast> {
    let Some(node) = table.get("table") else {
        return Ok(Forecast::Sigma(table.number_or("sigma", 0.0, 0.0..=MAX_SPREAD)?));
    };
    if let Some(sigma) = table.get("sigma") {
        return Err(sigma.error("the forecast has both sigma and table. Keep one"));
    }
    let row_nodes = node.list("table", "[[600], [590]]")?;
    let read_row = |(index, row): (usize, &Node)| row.numbers(&format!("table row {}", index + 1), ANY_MW);
    let rows: Vec<Vec<f64>> = row_nodes.iter().enumerate().map(read_row).collect::<Result<_>>()?;
    if let WindowLength::Rolling(window) = market.window {
        let longest = demand.samples.iter().map(Profile::intervals).max().unwrap_or_default();
        for now in 0..market.intervals {
            let given = rows.get(now).map_or(0, Vec::len);
            let needed = window.min(longest - now) - 1;
            if given < needed {
                return Err(row_nodes.get(now).unwrap_or(node).error(format!(
                    "row {} of the forecast table has {given} values, but a window of {window} needs {needed} there. \
                     Add forecasts, or shorten the window",
                    now + 1
                )));
            }
        }
    }
    Ok(Forecast::Table(rows))
}
