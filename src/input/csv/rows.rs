//! Turns the rows of a generator or line table into the tables that a scenario would hold.

use super::field::{Layout, Quantity};
use super::header::{Column, Headings};
use super::number::{Decimal, LIST_MARK, STEP_MARK};
use super::sheet::{Row, Sheet};
use crate::error::Result;
use crate::input::node::{Node, Value};
use crate::input::place::quoted;
use crate::input::sources::Sources;

/// Reads the file at `path`, but no more than one row past `limit`. An empty cell is a key left out.
pub(crate) fn read_rows(
    layout: &'static Layout,
    limit: usize,
    path: &Node,
    maps: &Node,
    sources: &mut Sources,
) -> Result<Vec<Node>> {
    let headings = Headings::new(layout, maps, &[])?;
    let source = sources.table(layout.key, path)?;
    let sheet = Sheet::open(&source, |heading| headings.is_known(heading))?;
    let (columns, rest) = headings.find(&sheet, |_| false, sources)?;
    headings.account_for(&sheet, &columns, &rest, sources)?;
    let numeric = columns.iter().filter(|column| column.field.quantity != Quantity::Text);
    let numeric: Vec<usize> = numeric.map(|column| column.index).collect();
    let decimal = Decimal::of(&sheet, &numeric, (layout.key, &headings.map), sources)?;
    sheet.rows().take(limit + 1).map(|row| read_row(&sheet, &row?, &columns, decimal)).collect()
}

fn read_row(sheet: &Sheet<'_>, row: &Row, columns: &[Column], decimal: Decimal) -> Result<Node> {
    let place = sheet.place(row);
    let mut table = Node::empty_table(&place);
    for column in columns {
        let (key, cell) = (column.field.key, row.cell(column.index));
        let may_be_unlimited = column.field.quantity == Quantity::Ramp || key == "limit_mw";
        let says_unlimited = ["inf", "unlimited", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word));
        if cell.is_empty() || (may_be_unlimited && says_unlimited) {
            continue;
        }
        if key == "name" && row.says_total(column.index) {
            return Err(
                place.error(format!("the row {} looks like a sum of the others. Remove or rename it", quoted(cell)))
            );
        }
        let node = |value| Node::new(value, &place);
        let number =
            |text: &str| Ok(node(Value::Number(decimal.read(text.trim(), sheet, row, column.index)? * column.factor)));
        let list = |items: Result<Vec<Node>>| items.map(|items| node(Value::List(items)));
        let step = |text: &str| match text.split_once(STEP_MARK) {
            Some((mw, price)) => list([mw, price].into_iter().map(number).collect()),
            None => Err(place.error(format!("{key} = {} is not valid. Write steps as 200@30|500@42", quoted(cell)))),
        };
        let value = match column.field.quantity {
            Quantity::Text => node(Value::Text(cell.into())),
            Quantity::Steps => list(cell.split(LIST_MARK).map(step).collect())?,
            Quantity::Power if cell.contains(LIST_MARK) => list(cell.split(LIST_MARK).map(number).collect())?,
            _ => number(cell)?,
        };
        match key.strip_prefix("cost_") {
            Some(part) => table.slot("cost", &place).set(part, value),
            None => table.set(key, value),
        }
    }
    let has_linear_column = columns.iter().any(|column| column.field.key == "cost_linear");
    if has_linear_column && table.get("cost").is_none_or(|cost| cost.get("linear").or(cost.get("steps")).is_none()) {
        return Err(place.error("cost_linear is empty. Fill it in, with 0 if that is meant"));
    }
    Ok(table)
}
