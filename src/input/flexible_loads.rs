//! A flexible load's keys.

use super::generators::{read_series, read_steps};
use super::node::{ANY_PRICE, Node, Value};
use crate::error::Result;
use crate::model::limits::{MAX_MW, MAX_PRICE};
use crate::model::{Cost, Generator, Site};

pub(super) const KEYS: &[&str] = &["name", "bus", "owner", "max_mw", "value"];
const FORMS: &str = "Write a number, { steps = [[15, 60], [40, 25]] } or { linear = 60, quadratic = -0.1 }";

pub(super) fn read(table: &Node, site: Site, intervals: usize) -> Result<Generator> {
    let max = table.required("max_mw", "40")?;
    let max_mw = read_series(max, "max_mw", 0.0..=MAX_MW, intervals)?;
    let value = table.required("value", "60")?;
    match value.value {
        Value::Number(_) | Value::Text(_) => {}
        Value::Table(_) => value.only_keys("value", &["steps", "linear", "quadratic"])?,
        _ => return Err(value.wrong("value", FORMS)),
    }
    let cost = match (value.get("steps"), value.entries().count()) {
        (_, 0) if matches!(value.value, Value::Table(_)) => {
            return Err(value.error(format!("the value is empty. {FORMS}")));
        }
        (_, 0) => Cost::polynomial(value.number("value", ANY_PRICE)?, 0.0),
        (Some(steps), 1) => read_value_steps(steps, max, max_mw.largest())?,
        (Some(_), _) => {
            return Err(value.error("the value has steps and also a linear or quadratic part. Keep one form"));
        }
        (None, _) => read_curve(value, max_mw.largest())?,
    };
    Ok(Generator::new_flexible_load(site, &max_mw, cost))
}

fn read_value_steps(node: &Node, max: &Node, max_mw: f64) -> Result<Cost> {
    let steps = read_steps(node, "value", 0.0..=MAX_MW, |key, before, value| {
        let problem = format!("the value rises from {before} to {value} at {key}");
        (value > before).then(|| problem + ". List the most valuable MW first, so that it never rises")
    })?;
    let end = steps[steps.len() - 1].0;
    if end < max_mw {
        let problem = format!("the value's steps end at {end} MW, short of max_mw = {max_mw}");
        return Err(node.or_flag(Some(max)).error(problem + ". Extend the last step"));
    }
    Ok(Cost::of_values(&steps))
}

/// Taking `x` MW is worth `linear·x + quadratic·x²`.
fn read_curve(table: &Node, max_mw: f64) -> Result<Cost> {
    if let Some(node) = table.get("quadratic").filter(|node| matches!(node.value, Value::Number(part) if part > 0.0)) {
        return Err(node.error(format!("quadratic = {} makes the value rise. Use 0 or less", node.shown())));
    }
    let quadratic = table.number_or("quadratic", 0.0, -MAX_PRICE / (2.0 * max_mw).max(1.0)..=0.0)?;
    Ok(Cost::polynomial(table.number_or("linear", 0.0, ANY_PRICE)?, 0.0 - quadratic))
}
