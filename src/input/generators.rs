//! A generator's keys.

use std::ops::RangeInclusive;

use super::node::{ANY_MW, ANY_PRICE, Node, Value};
use super::place::number_text;
use crate::error::Result;
use crate::model::limits::{MAX_COST_STEPS, MAX_MW, MAX_PRICE};
use crate::model::{Cost, Generator, HourlyRamp, IntervalId, MarketDesign, Series, Site, UnitKind};

const RAMP_KEYS: [&str; 3] = ["ramp_mw_per_hour", "ramp_up_mw_per_hour", "ramp_down_mw_per_hour"];
pub(super) const KEYS: &[&str] =
    &["name", "bus", "owner", "capacity_mw", "min_mw", RAMP_KEYS[0], RAMP_KEYS[1], RAMP_KEYS[2], "initial_mw", "cost"];
/// Files often stand a huge number in for an unlimited ramp.
const MAX_RAMP: f64 = 1e12;

pub(super) struct Reader<'a> {
    pub market: &'a MarketDesign,
    pub ramp_scale: f64,
}

impl Reader<'_> {
    pub fn generator(&self, table: &Node, site: Site) -> Result<Generator> {
        let ramp_mw_per_hour = read_ramp(table)?.scaled(self.ramp_scale);
        let capacity = table.required("capacity_mw", "500")?;
        let capacity_mw = self.limits(capacity, "capacity_mw", 0.0..=MAX_MW, ramp_mw_per_hour)?;
        let mut min_mw = Series::Constant(0.0);
        if let Some(min) = table.get("min_mw") {
            min_mw = self.limits(min, "min_mw", ANY_MW, ramp_mw_per_hour)?;
            let intervals = min_mw.values().len().max(capacity_mw.values().len());
            if let Some(t) = IntervalId::all(intervals).find(|&t| min_mw.at(t) > capacity_mw.at(t)) {
                let when = if intervals > 1 { format!(" in interval {}", t.number()) } else { String::new() };
                return Err(min.or_flag(Some(capacity)).error(format!(
                    "min_mw = {} is above capacity_mw = {}{when}. Lower the one or raise the other",
                    min_mw.at(t),
                    capacity_mw.at(t)
                )));
            }
        }
        let cost = read_cost(table.required("cost", "30")?, capacity, (min_mw.smallest(), capacity_mw.largest()))?;
        let Site { name, bus, agent } = site;
        let kind = UnitKind::Generator;
        let mut unit =
            Generator { name, bus, agent, capacity_mw, min_mw, ramp_mw_per_hour, initial_mw: None, cost, kind };
        unit.initial_mw = table.get("initial_mw").map(|node| self.initial(node, &unit)).transpose()?;
        Ok(unit)
    }

    fn limits(&self, node: &Node, key: &str, range: RangeInclusive<f64>, ramp: HourlyRamp) -> Result<Series> {
        if matches!(node.value, Value::List(_)) && !ramp.is_unlimited() {
            return Err(node.error(format!(
                "{key} varies by interval, which only a unit without ramp limits may do. \
                 Give one number, or remove the ramp limits"
            )));
        }
        read_series(node, key, range, self.market.intervals)
    }

    fn initial(&self, node: &Node, unit: &Generator) -> Result<f64> {
        let initial = node.number("initial_mw", ANY_MW)?;
        let ramp = unit.ramp_mw_per_hour.per_interval(self.market.hours());
        let (min, capacity) = (unit.min_mw.at(IntervalId::FIRST), unit.capacity_mw.at(IntervalId::FIRST));
        let (low, high) = (min - ramp.up, capacity + ramp.down);
        let rounding = 1e-12 * initial.abs().max(1.0);
        if initial < low - rounding || initial > high + rounding {
            let (side, limit, reach) =
                if initial < low { ("below min_mw", min, ramp.up) } else { ("above capacity_mw", capacity, ramp.down) };
            return Err(node.error(format!(
                "initial_mw = {initial} is {side} = {limit} by more than one interval's ramp of {} MW. \
                 Start the unit within its limits, or remove initial_mw",
                number_text(reach)
            )));
        }
        Ok(initial)
    }
}

/// One number, or one for each of the `needed` intervals.
pub(super) fn read_series(node: &Node, key: &str, range: RangeInclusive<f64>, needed: usize) -> Result<Series> {
    if !matches!(node.value, Value::List(_)) {
        return node.number(key, range).map(Series::Constant);
    }
    let values = node.numbers(key, range)?;
    let given = values.len();
    if given < needed {
        return Err(
            node.error(format!("{key} has {given} values for {needed} intervals. Give one number, or {needed}"))
        );
    }
    Ok(Series::ByInterval(values))
}

fn read_ramp(table: &Node) -> Result<HourlyRamp> {
    let [both, up, down] = RAMP_KEYS;
    if table.get(both).is_none() {
        return Ok(HourlyRamp { up: table.limit(up, MAX_RAMP)?, down: table.limit(down, MAX_RAMP)? });
    }
    if let Some((key, node)) = table.entries().find(|(key, _)| [up, down].contains(key)) {
        return Err(node.error(format!("both {both} and {key} are given. Give either {both}, or {up} and {down}")));
    }
    let limit = table.limit(both, MAX_RAMP)?;
    Ok(HourlyRamp { up: limit, down: limit })
}

fn read_cost(node: &Node, capacity: &Node, (min_mw, capacity_mw): (f64, f64)) -> Result<Cost> {
    const FORMS: &str = "Write a number, { linear = 30, quadratic = 0.01 } or { steps = [[200, 30], [500, 42]] }";
    match node.value {
        Value::Number(_) | Value::Text(_) => return Ok(Cost::polynomial(node.number("cost", ANY_PRICE)?, 0.0)),
        Value::Table(_) => node.only_keys("cost", &["linear", "quadratic", "steps"])?,
        _ => return Err(node.wrong("cost", FORMS)),
    }
    match (node.get("steps"), node.entries().count()) {
        (_, 0) => return Err(node.error(format!("the cost is empty. {FORMS}"))),
        (Some(steps), 1) => return read_cost_steps(steps, capacity, capacity_mw),
        (Some(_), _) => return Err(node.error("the cost has steps and also a linear or quadratic part. Keep one form")),
        (None, _) => {}
    }
    let quadratic = node.get("quadratic").unwrap_or(node);
    if matches!(quadratic.value, Value::Number(value) if value < 0.0) {
        return Err(
            quadratic.error(format!("quadratic = {} makes the cost non-convex. Use 0 or more", quadratic.shown()))
        );
    }
    let cost =
        Cost::polynomial(node.number_or("linear", 0.0, ANY_PRICE)?, node.number_or("quadratic", 0.0, 0.0..=MAX_PRICE)?);
    for mw in [min_mw, capacity_mw] {
        let marginal = cost.marginal_range(mw, 0.0).0;
        if !ANY_PRICE.contains(&marginal) {
            return Err(quadratic.error(format!(
                "quadratic = {} gives a marginal cost of {} at {mw} MW, past the limit of {MAX_PRICE} $/MWh. \
                 Check that it is in $/MW²h",
                quadratic.shown(),
                number_text(marginal)
            )));
        }
    }
    Ok(cost)
}

fn read_cost_steps(node: &Node, capacity: &Node, capacity_mw: f64) -> Result<Cost> {
    let steps = read_steps(node, "cost", ANY_MW, |key, before, price| {
        let problem = format!("the price falls from {before} to {price} at {key}, which makes the cost non-convex");
        (price < before).then(|| problem + ". Use prices that never fall")
    })?;
    let end = steps[steps.len() - 1].0;
    if end < capacity_mw {
        let problem = format!("the cost's steps end at {end} MW, short of capacity_mw = {capacity_mw}");
        return Err(node.or_flag(Some(capacity)).error(problem + ". Extend the last step"));
    }
    Ok(Cost::stepped(steps))
}

/// The `(up to MW, $/MWh)` pairs of a `curve`. `fault(step, price before, price)` says if a price is out of order.
pub(super) fn read_steps(
    node: &Node,
    curve: &str,
    ends_mw: RangeInclusive<f64>,
    fault: impl Fn(&str, f64, f64) -> Option<String>,
) -> Result<Vec<(f64, f64)>> {
    let items = node.list("steps", "[[200, 30], [500, 42]]")?;
    if !(1..=MAX_COST_STEPS).contains(&items.len()) {
        return Err(node.error(format!("the {curve} has {} steps. Give from 1 to {MAX_COST_STEPS}", items.len())));
    }
    let mut steps: Vec<(f64, f64)> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let key = format!("step {}", index + 1);
        let Ok([mw, price]) = item.list(&key, "") else {
            return Err(item.wrong(&key, "Write each step as [up to MW, $/MWh]"));
        };
        let mw = mw.number(&format!("{key}, MW"), ends_mw.clone())?;
        let price = price.number(&format!("{key}, price"), ANY_PRICE)?;
        if let Some(&(mw_before, price_before)) = steps.last() {
            if mw <= mw_before {
                let fix = "Give each step's upper end, not its width, in rising order";
                return Err(item.error(format!("{key} ends at {mw} MW, not above the {mw_before} MW before it. {fix}")));
            }
            if let Some(fault) = fault(&key, price_before, price) {
                return Err(item.error(fault));
            }
        }
        steps.push((mw, price));
    }
    Ok(steps)
}
