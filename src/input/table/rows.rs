//! Turns the rows of a table of units or lines into the tables that a scenario would hold.

use super::columns::Columns;
use super::heading::squash;
use super::layout::{Field, Layout};
use super::layouts::{LINES, ZERO_IS_UNLIMITED};
use super::map::{ColumnMap, describe};
use super::number::{Decimal, LIST_MARK, STEP_MARK, flag, is_missing};
use super::open::open;
use super::record::is_total;
use super::sheet::{Row, Sheet};
use super::unit::{Fit, Quantity, Scale};
use crate::error::{Error, Result};
use crate::input::node::{ANY_MW, Node, Value};
use crate::input::place::{Place, quoted, some_of};
use crate::input::sources::{Reading, Sources};

/// Far above any share of capacity that a file would give.
const LARGEST_SHARE: f64 = 2.0;

/// What the scenario says that bears on its tables.
pub(crate) struct Context<'a> {
    /// Its `[columns]`.
    pub maps: &'a Node,
    pub interval_hours: f64,
    pub has_lines: bool,
}

/// A column with everything about it decided.
struct Column {
    field: &'static Field,
    index: usize,
    scale: Scale,
    zero_is_unlimited: bool,
}

struct Table<'a> {
    map: &'a ColumnMap,
    /// Those whose scale depends on another column come last.
    columns: Vec<Column>,
    decimal: Decimal,
    base_mva: f64,
}

/// Where a column's value goes in its row's table: a key, and perhaps a key within that.
pub(crate) fn key_path(column: &str) -> (&str, Option<&str>) {
    match column.rsplit_once('_') {
        Some((key, part @ ("linear" | "quadratic" | "steps"))) => (key, Some(part)),
        _ => (column, None),
    }
}

/// Reads the file at `path`, but no more than one row past the layout's limit. An empty cell is a key left out.
pub(crate) fn read_rows(
    layout: &'static Layout,
    path: &Node,
    context: &Context<'_>,
    sources: &mut Sources,
) -> Result<Vec<Node>> {
    let map = ColumnMap::new(layout, context.maps, context.interval_hours, &["zero_is_unlimited", "base_mva"])?;
    let sheet = open(&sources.table(layout.key, path)?, &map, |_| false, sources)?;
    let table = Table::new(&sheet, &map, context.has_lines, sources)?;

    let status = table.columns.iter().find(|column| column.field.quantity == Quantity::Status);
    let is_out = |row: &Row<'_>| status.is_some_and(|status| flag(row.cell(status.index)) == Some(false));
    if let Some(first) = sheet.rows().find(is_out) {
        let lines = some_of(sheet.rows().filter(is_out).map(Row::line));
        let cause = first.shown(status.map_or(0, |status| status.index));
        let fix = format!("To keep them, list that column under ignore in {}", map.section());
        sources.warn(
            &first.place(),
            format!("{cause} means out of service, so the rows on these lines were left out: {lines}. {fix}"),
        );
    }
    let rows = sheet.rows().filter(|row| !is_out(row)).take(layout.most_rows + 1);
    let rows: Vec<Node> = rows.map(|row| table.read(row)).collect::<Result<_>>()?;

    check_last_row(&rows)?;

    let mut reading = Reading::new(&sheet.place);
    reading.add("rows", rows.len().to_string());
    for Column { field, index, scale, zero_is_unlimited } in &table.columns {
        let unit = if field.quantity.is_numeric() { describe(*scale, field.quantity.unit()) } else { String::new() };
        let zero = if *zero_is_unlimited { ", with 0 as unlimited" } else { "" };
        reading.add(field.key, format!("{} {unit}{zero}", sheet.quoted(*index)).trim().into());
    }
    sources.readings.push(reading);
    Ok(rows)
}

/// Refuses a footer such as "Total fleet", which its capacity tells from a unit of the firm Total.
fn check_last_row(rows: &[Node]) -> Result<()> {
    let [others @ .., last] = rows else { return Ok(()) };
    let capacity = |row: &Node| row.get("capacity_mw").and_then(|node| node.number("", ANY_MW).ok()).unwrap_or(0.0);
    let name = last.get("name").and_then(|name| name.text("name").ok()).unwrap_or_default();
    let sum: f64 = others.iter().map(capacity).sum();
    if name.split(|c: char| !c.is_alphabetic()).any(is_total) && (sum - capacity(last)).abs() < 1e-3 * sum {
        return Err(looks_like_a_sum(&last.place, name));
    }
    Ok(())
}

fn looks_like_a_sum(place: &Place, name: &str) -> Error {
    place.error(format!("the row {} looks like a sum of the others. Remove or rename it", quoted(name)))
}

impl<'a> Table<'a> {
    fn new(sheet: &Sheet, map: &'a ColumnMap, has_lines: bool, sources: &mut Sources) -> Result<Self> {
        let is_matpowers = map.layout.key == LINES.key || sheet.headings.iter().any(|text| squash(text) == "mbase");
        let means_otherwise = |heading: &str| match squash(heading).as_str() {
            // Without lines, a test system's fleet is at one bus.
            "busid" | "genbus" => !has_lines,
            // Unit commitment data uses it for a unit that is off as the day begins.
            "status" => !is_matpowers,
            _ => false,
        };
        let found = Columns::find(sheet, map, means_otherwise)?;
        let section = map.section();
        let numeric = found.found.iter().filter(|(field, _)| field.quantity.is_numeric());
        let decimal = map.decimal(sheet, &numeric.map(|found| found.1).collect::<Vec<_>>(), sources)?;
        let stated_zero = map.get("zero_is_unlimited").map(|node| node.flag("zero_is_unlimited")).transpose()?;
        let base_mva = map.get("base_mva").map(|node| node.number("base_mva", 1e-6..=1e9)).transpose()?;

        let mut columns = Vec::new();
        for &(field, index) in &found.found {
            let heading = &found.headings[index];
            let first_with = |is_wanted: fn(f64) -> bool| {
                sheet.rows().find(|row| decimal.parse(row.cell(index)).is_some_and(is_wanted))
            };
            let fit = match map.fit(field, heading) {
                // PyPSA's headings for shares are also given to megawatts.
                Fit::Sure(Scale::Of(_, "capacity_mw"))
                    if heading.unit.is_absent() && first_with(|value| value > LARGEST_SHARE).is_some() =>
                {
                    Fit::Likely(Scale::Times(1.0))
                }
                fit => fit,
            };
            let scale = map.scale(field, sheet, index, fit, sources)?;
            if matches!(scale, Scale::Radians(_)) && base_mva.is_none() && first_with(|value| value != 0.0).is_some() {
                let reading = format!("column {} was read as angles, with reactances", sheet.quoted(index));
                sources.warn(
                    &sheet.place,
                    format!("{reading} in p.u. of 100 MVA. To be sure, give base_mva in {section}"),
                );
            }
            if heading.unit.is_ohms() {
                let problem = format!("column {} is in ohms, which is right only if", sheet.quoted(index));
                sources.warn(
                    &sheet.place,
                    format!("{problem} every line has the same voltage. Otherwise give it in p.u."),
                );
            }
            let is_limit = matches!(field.quantity, Quantity::Rating | Quantity::Ramp);
            let is_own_ramp = field.quantity == Quantity::Ramp && sheet.headings[index] == field.key;
            let is_matpower = ZERO_IS_UNLIMITED.contains(&heading.name().as_str());
            if let Some(row) = first_with(|value| value == 0.0)
                .filter(|_| is_limit && !is_matpower && !is_own_ramp && stated_zero.is_none())
            {
                let effect = if field.quantity == Quantity::Rating { "closes the line" } else { "fixes the output" };
                let fix = format!("Write zero_is_unlimited = true in {section} if it means no limit, or else false");
                sources.warn(&row.place(), format!("{} {effect}. {fix}", row.shown(index)));
            }
            if let Some(row) = sheet.rows().find(|row| field.key == "owner" && is_missing_mark(row.cell(index))) {
                sources.warn(&row.place(), format!("{} was read as no owner", row.shown(index)));
            }
            columns.push(Column {
                field,
                index,
                scale,
                zero_is_unlimited: is_limit && stated_zero.unwrap_or(is_matpower),
            });
        }
        found.account_for_rest(sheet, map, sources)?;
        columns.sort_by_key(|column| match (column.field.quantity, column.scale) {
            (Quantity::Derating(_), _) => 3,
            (_, Scale::Times(_)) => 0,
            (_, Scale::Of(_, "power_mw")) => 1,
            _ => 2,
        });
        Ok(Self { map, columns, decimal, base_mva: base_mva.unwrap_or(100.0) })
    }

    fn read(&self, row: Row<'_>) -> Result<Node> {
        let place = row.place();
        let mut table = Node::empty_table(&place);
        for column in self.columns.iter().filter(|column| !self.is_left_out(column, row.cell(column.index))) {
            let Field { key, quantity, .. } = column.field;
            if *key == "name" && row.says_total(column.index) {
                return Err(looks_like_a_sum(&place, row.cell(column.index)));
            }
            let value = self.value(column, row, &table)?;
            match (quantity, key_path(key)) {
                (Quantity::Derating(key), _) => {
                    let share = value.number(column.field.key, 0.0..=LARGEST_SHARE)?;
                    if let Some(&Node { value: Value::Number(whole), .. }) = table.get(key) {
                        table.set(key, Node::new(Value::Number(whole * share), &place));
                    }
                }
                (_, (key, None)) => table.set(key, value),
                (_, (key, Some(part))) => {
                    if table.get(key).is_some_and(|other| !matches!(other.value, Value::Table(_))) {
                        return Err(place.error(format!("both {key} and {key}_{part} are given. Empty one")));
                    }
                    table.slot(key, &place).set(part, value);
                }
            }
        }
        let has_linear_column = self.columns.iter().any(|column| column.field.key == "cost_linear");
        if has_linear_column && table.get("cost").is_none_or(|cost| cost.get("linear").or(cost.get("steps")).is_none())
        {
            return Err(place.error("cost_linear is empty. Fill it in, with 0 if that is meant"));
        }
        Ok(table)
    }

    fn is_left_out(&self, column: &Column, cell: &str) -> bool {
        let says_unlimited =
            || ["inf", "infinity", "unlimited", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word));
        let is_required = || self.map.layout.required.contains(&&[column.field.key][..]);
        match column.field.quantity {
            Quantity::Status => true,
            // NA can be the name of a unit or a bus.
            Quantity::Text if column.field.key != "owner" => cell.is_empty(),
            Quantity::Rating | Quantity::Ramp if says_unlimited() => true,
            _ if column.zero_is_unlimited && self.decimal.parse(cell) == Some(0.0) => true,
            _ => cell.is_empty() || (is_missing(cell) && !is_required()),
        }
    }

    /// A cell's value. `table` holds the values of the columns before it.
    fn value(&self, column: &Column, row: Row<'_>, table: &Node) -> Result<Node> {
        let place = row.place();
        let cell = row.cell(column.index);
        let other = |key: &str| match table.get(key) {
            Some(&Node { value: Value::Number(number), .. }) => Ok(number),
            _ => Err(place.error(format!("{} needs one number for {key}. Give it", row.shown(column.index)))),
        };
        let factor = match column.scale {
            Scale::Times(factor) => factor,
            Scale::Of(factor, key) => factor * other(key)?,
            Scale::Radians(factor) => -factor * self.base_mva / other("reactance")?,
        };
        let node = |value| Node::new(value, &place);
        let number = |text: &str| Ok(node(Value::Number(self.decimal.read(text.trim(), row, column.index)? * factor)));
        let list = |items: Result<Vec<Node>>| items.map(|items| node(Value::List(items)));
        let step = |text: &str| match text.split_once(STEP_MARK) {
            Some((mw, price)) => list([mw, price].into_iter().map(number).collect()),
            None => Err(place.error(format!("{} is not valid. Write steps as 200@30|500@42", row.shown(column.index)))),
        };
        match column.field.quantity {
            Quantity::Text => Ok(node(Value::Text(cell.into()))),
            Quantity::PriceOr(word) if cell.eq_ignore_ascii_case(word) => Ok(node(Value::Text(word.into()))),
            Quantity::Steps => list(cell.split(LIST_MARK).map(step).collect()),
            Quantity::Power if cell.contains(LIST_MARK) => list(cell.split(LIST_MARK).map(number).collect()),
            _ => number(cell),
        }
    }
}

fn is_missing_mark(cell: &str) -> bool {
    !cell.is_empty() && is_missing(cell)
}
