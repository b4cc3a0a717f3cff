//! Decides which columns of a load file hold demand, and at which buses.

use std::collections::{HashMap, HashSet};

use crate::error::{Result, nearest};
use crate::input::csv::{Column, DEMAND, Decimal, Headings, Quantity, Sheet, mapped_column, split_unit, squash};
use crate::input::node::{Node, Value};
use crate::input::place::{quoted, some_of};
use crate::input::sources::Sources;
use crate::model::Network;

/// Parts of headings that come with load data, and are not taken for a bus that no line reaches.
const NOT_LOAD: [&str; 9] =
    ["temperature", "drybulb", "dewpoint", "humidity", "price", "lmp", "weekday", "dayofweek", "holiday"];

/// The scenario's buses, by the names that a load file may give them.
pub(super) struct BusNames<'a> {
    known: &'a [String],
    exact: HashSet<&'a str>,
    /// By squashed name. `None` where two buses share it.
    loose: HashMap<String, Option<&'a str>>,
    /// The column map's `buses`: a bus, and what the file calls it.
    mapped: Vec<(&'a str, &'a Node)>,
}

impl<'a> BusNames<'a> {
    pub fn new(known: &'a [String], map: &'a Node) -> Result<Self> {
        let mut loose = HashMap::new();
        for bus in known {
            loose.entry(loosely(bus)).and_modify(|shared| *shared = None).or_insert(Some(bus.as_str()));
        }
        let mapped: Vec<_> = match map.get("buses") {
            Some(table) if matches!(table.value, Value::Table(_)) => table.entries().collect(),
            Some(other) => return Err(other.wrong("buses", "Write a table such as { north = \"Zone N\" }")),
            None => Vec::new(),
        };
        for &(bus, node) in &mapped {
            loose.insert(loosely(&node.name(bus)?), Some(bus));
        }
        Ok(Self { known, exact: known.iter().map(String::as_str).collect(), loose, mapped })
    }

    pub fn bus(&self, name: &str) -> Option<&'a str> {
        self.exact.get(name).copied().or_else(|| *self.loose.get(&loosely(name))?)
    }

    /// The bus that a heading names, and the heading's unit.
    fn bus_and_unit<'h>(&self, heading: &'h str) -> Option<(&'a str, &'h str)> {
        let last_word =
            heading.rsplit_once([' ', '_']).filter(|(_, unit)| Quantity::Load.factor(&squash(unit)).is_some());
        [(heading, ""), split_unit(heading)]
            .into_iter()
            .chain(last_word)
            .find_map(|(name, unit)| Some((self.bus(name)?, unit)))
    }

    pub fn is_bus(&self, heading: &str) -> bool {
        self.bus_and_unit(heading).is_some()
    }
}

/// A name in lower case, with its words parted alike. Signs and points stay, since they tell numbers apart.
fn loosely(name: &str) -> String {
    name.to_lowercase().replace('_', " ").split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) struct LoadColumn {
    pub index: usize,
    pub bus: String,
    pub factor: f64,
}

/// Wide form has a load column for each bus. Long form has one, and a column of bus names.
pub(super) struct Form {
    pub bus_column: Option<usize>,
    /// Never empty.
    pub loads: Vec<LoadColumn>,
}

impl Form {
    /// `rest` are the columns that are neither known by their headings nor tell the time.
    pub fn new(
        sheet: &Sheet<'_>,
        headings: &Headings,
        names: &BusNames<'_>,
        found: &[Column],
        mut rest: Vec<usize>,
        sources: &mut Sources,
    ) -> Result<Self> {
        let (header, place) = (&sheet.header, sheet.place(&sheet.header));
        let column = |key: &str| found.iter().find(|column| column.field.key == key);
        let load = |index: usize, bus: &str, unit: &str| match Quantity::Load.factor(&squash(unit)) {
            Some(factor) => Ok(LoadColumn { index, bus: bus.into(), factor }),
            None => Err(place.error(format!(
                "column {} has a unit that truebid cannot convert. Give its values in MW",
                quoted(header.cell(index))
            ))),
        };
        let mut bus_column = column("bus").map(|column| column.index);
        let mut loads: Vec<LoadColumn> = Vec::new();
        if bus_column.is_none() {
            for &(bus, node) in &names.mapped {
                let index = mapped_column(sheet, bus, node)?;
                loads.push(load(index, bus, split_unit(header.cell(index)).1)?);
                rest.retain(|&other| other != index);
            }
        }
        for &index in &rest {
            if let Some((bus, unit)) = names.bus_and_unit(header.cell(index)) {
                loads.push(load(index, bus, unit)?);
            }
        }
        rest.retain(|&index| !names.is_bus(header.cell(index)));
        let mut numeric = numeric_columns(sheet, &rest)?;
        numeric.retain(|&index| !NOT_LOAD.iter().any(|word| squash(header.cell(index)).contains(word)));
        if loads.is_empty()
            && bus_column.is_none()
            && let Some(Ok(first)) = sheet.rows().next()
        {
            let names_a_bus = |&index: &usize| !numeric.contains(&index) && names.bus(first.cell(index)).is_some();
            bus_column = rest.iter().position(names_a_bus).map(|position| rest.remove(position));
        }
        let only_bus = if let [only] = names.known { only } else { Network::ONLY_BUS };

        if !loads.is_empty() {
            numeric.extend(column("mw").map(|column| column.index));
            bus_column = None;
        } else if let Some(&Column { index, factor, .. }) = column("mw") {
            if bus_column.is_none() && names.known.len() > 1 {
                return Err(place.error(format!(
                    "column {} names no bus. Give a column for each bus ({}), or add a column \"bus\"",
                    quoted(header.cell(index)),
                    some_of(names.known)
                )));
            }
            loads.push(LoadColumn { index, bus: only_bus.into(), factor });
            numeric.clear();
        } else if let Some(&index) = numeric.iter().find(|&&index| is_number(header.cell(index))) {
            return Err(place.error(format!(
                "the heading {} is a number and no bus. Begin the file with a header row, such as interval,load",
                quoted(header.cell(index))
            )));
        } else if let [index] = numeric[..]
            && (bus_column.is_some() || names.known.len() <= 1)
        {
            let (name, unit) = split_unit(header.cell(index));
            let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
            loads.push(load(index, if name.is_empty() { only_bus } else { &name }, unit)?);
            numeric.clear();
            rest.retain(|&other| other != index);
        }

        for index in numeric {
            let heading = quoted(header.cell(index));
            if !is_total(sheet, index, &loads)? {
                let keys = DEMAND.fields.iter().map(|field| field.key);
                let meant = nearest(header.cell(index), names.known.iter().map(String::as_str).chain(keys));
                let hint = meant.map_or(String::new(), |bus| format!(" Did you mean \"{bus}\"?"));
                return Err(place.error(format!(
                    "column {heading} holds numbers, but no line reaches a bus of that name.{hint} \
                     Correct it, add a line to it, or drop it with ignore = [{heading}] in [columns.demand]"
                )));
            }
            sources.warn(&place, format!("column {heading} is the sum of the buses, so it is not used"));
            rest.retain(|&other| other != index);
        }
        if loads.is_empty() {
            return Err(place.error(format!(
                "none of the columns {} holds demand. Give a column of MW for each bus",
                some_of(header.cells().map(quoted))
            )));
        }
        let mut seen = HashSet::new();
        if let Some(twice) = loads.iter().find(|load| !seen.insert(&load.bus)) {
            return Err(place.error(format!("bus {} has two columns. Keep one", quoted(&twice.bus))));
        }
        headings.account_for(sheet, found, &rest, sources)?;
        Ok(Self { bus_column, loads })
    }
}

fn number(cell: &str) -> Option<f64> {
    Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell))
}

fn is_number(cell: &str) -> bool {
    number(cell).is_some()
}

/// Those of `columns` that hold any number, but for the unnamed row count that pandas and R write.
fn numeric_columns(sheet: &Sheet<'_>, columns: &[usize]) -> Result<Vec<usize>> {
    let mut numeric = Vec::new();
    if columns.is_empty() {
        return Ok(numeric);
    }
    let mut unseen = columns.to_vec();
    let mut counts_rows = matches!(sheet.header.cell(0), "" | "Unnamed: 0") && sheet.width() > 1;
    let mut start = None;
    for (count, row) in sheet.rows().enumerate() {
        let row = row?;
        numeric.extend(unseen.extract_if(.., |&mut column| is_number(row.cell(column))));
        let offset = number(row.cell(0)).map(|value| value - count as f64);
        counts_rows &= matches!(offset, Some(0.0 | 1.0)) && *start.get_or_insert(offset) == offset;
    }
    numeric.retain(|&column| column > 0 || !counts_rows);
    numeric.sort_unstable();
    Ok(numeric)
}

/// Whether a column is headed like a total, and is the sum of `loads` in every row but for rounding.
fn is_total(sheet: &Sheet<'_>, column: usize, loads: &[LoadColumn]) -> Result<bool> {
    let heading = squash(sheet.header.cell(column));
    let mut marks = vec![Decimal::Point, Decimal::Comma];
    if loads.is_empty() || !["total", "sum", "system", "load", "demand"].iter().any(|word| heading.contains(word)) {
        return Ok(false);
    }
    for row in sheet.rows() {
        let row = row?;
        marks.retain(|mark| {
            let sum: Option<f64> = loads.iter().map(|load| mark.parse(row.cell(load.index))).sum();
            sum.zip(mark.parse(row.cell(column))).is_some_and(|(sum, total)| (sum - total).abs() <= 2e-3 * total.abs())
        });
    }
    Ok(!marks.is_empty())
}
