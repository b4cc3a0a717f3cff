//! How `--search` and `--try` describe bids.

use super::Axis;
use super::axis::{Range, Target};
use super::ranges::{Ranges, affects, units_of};
use crate::error::{Error, Result, unknown_name};
use crate::model::{AgentId, Bid, Parameter, Scenario, Term};

/// In `--search`, these stand for one value in every interval.
const EVERY_INTERVAL: [(&str, Parameter); 2] = [("adders", Parameter::Adder), ("ramp_shares", Parameter::RampShare)];
/// In `--search`, `each.adder` stands for one adder for every unit.
const EVERY_UNIT: &str = "each";
/// Beyond this, no budget could cover the space.
const MOST_AXES: usize = 300;

/// One item of a flag, as in `peaker.adder[2]=5`.
struct Item<'a> {
    /// All before the `=`.
    label: &'a str,
    unit: Option<String>,
    name: &'a str,
    value: Option<&'a str>,
}

/// The parts of `text` between the `separator`s that stand outside double quotes.
fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = text.split(move |letter| {
        is_quoted ^= letter == '"';
        letter == separator && !is_quoted
    });
    parts.map(str::trim)
}

fn items(text: &str) -> impl Iterator<Item = Item<'_>> {
    split(text, ',').map(|item| {
        let label = split(item, '=').next().unwrap_or(item);
        let value = item[label.len()..].trim_start().strip_prefix('=');
        let Some((unit, name)) = label.rsplit_once('.') else { return Item { label, unit: None, name: label, value } };
        let quoted = unit.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let unit = quoted.map_or_else(|| unit.into(), |unit| unit.replace("\"\"", "\""));
        Item { label, unit: Some(unit), name, value }
    })
}

/// Reads `--search`.
pub(super) fn read_axes(text: &str, scenario: &Scenario, agent: AgentId) -> Result<Vec<Axis>> {
    let ranges = Ranges::new(scenario, agent);
    let mut axes: Vec<Axis> = Vec::new();
    for item in items(text) {
        for target in searched_targets(&item, scenario, agent)? {
            if axes.iter().any(|axis| axis.target() == target) {
                return Err(Error::input(format!("{} is given twice. Give it once", target.name())));
            }
            if axes.len() == MOST_AXES {
                return Err(Error::input(format!(
                    "a search has at most {MOST_AXES} parameters. Name some, as in adder[18]"
                )));
            }
            let given = item.value.map(|range| read_range(target.parameter, item.label, range)).transpose()?;
            let axis = ranges.axis(target, given.map(|(range, _)| range));
            axes.push(match given {
                Some((_, Some(step))) => axis.in_steps_of(step),
                _ => axis,
            });
        }
    }
    axes.sort_by_key(|axis| axis.target().precedence());
    Ok(axes)
}

fn searched_targets(item: &Item<'_>, scenario: &Scenario, agent: AgentId) -> Result<Vec<Target>> {
    let intervals = scenario.market.intervals;
    let (parameter, times): (Parameter, Vec<Option<usize>>) =
        match EVERY_INTERVAL.iter().find(|(name, _)| *name == item.name) {
            Some(&(_, parameter)) => (parameter, (0..intervals).map(Some).collect()),
            None => {
                let (parameter, interval) = read_name(item.name, intervals, &EVERY_INTERVAL.map(|(name, _)| name))?;
                (parameter, vec![interval])
            }
        };
    let owned = units_of(scenario, agent);
    let units: Vec<Option<String>> = match item.unit.as_deref() {
        Some(EVERY_UNIT) if owned.clone().all(|unit| unit.name != EVERY_UNIT) => {
            let affected: Vec<_> = owned.filter(|unit| affects(parameter, unit)).collect();
            if affected.len() > 1 { affected.iter().map(|unit| Some(unit.name.clone())).collect() } else { vec![None] }
        }
        _ => vec![owned_unit(item, scenario, agent)?],
    };
    let targets =
        |unit: Option<String>| times.iter().map(move |&interval| Target { unit: unit.clone(), parameter, interval });
    Ok(units.into_iter().flat_map(targets).take(MOST_AXES + 1).collect())
}

fn owned_unit(item: &Item<'_>, scenario: &Scenario, agent: AgentId) -> Result<Option<String>> {
    let names = units_of(scenario, agent).map(|unit| unit.name.as_str());
    match &item.unit {
        Some(unit) if names.clone().all(|name| name != unit) => {
            Err(Error::input(unknown_name("unit", unit, names)).at(&scenario.agents[agent].name))
        }
        unit => Ok(unit.clone()),
    }
}

/// Reads a parameter's name, perhaps with an interval as in `adder[18]`.
fn read_name(name: &str, intervals: usize, others: &[&str]) -> Result<(Parameter, Option<usize>)> {
    let numbered = name.strip_suffix(']').and_then(|rest| rest.split_once('['));
    let (stem, number) = numbered.map_or((name, None), |(stem, number)| (stem, Some(number)));
    let known = Parameter::ALL.map(Parameter::name).into_iter().chain(["adder[N]", "ramp_share[N]"]);
    let unknown = || Error::input(unknown_name("parameter", name, known.chain(others.iter().copied())));
    let parameter = Parameter::named(stem).ok_or_else(unknown)?;
    let Some(number) = number else { return Ok((parameter, None)) };
    if !parameter.may_vary() {
        return Err(Error::input(format!("{stem} holds for the whole day. Leave out [{number}]")));
    }
    let interval = number.trim().parse::<usize>().ok().filter(|number| (1..=intervals).contains(number));
    let refusal = || Error::input(format!("{name} names no interval. Use {stem}[1] to {stem}[{intervals}]"));
    Ok((parameter, Some(interval.ok_or_else(refusal)? - 1)))
}

fn read_value(parameter: Parameter, text: &str) -> Result<f64> {
    let refusal = |_| Error::input(format!("\"{text}\" is not a number. Write one such as 0.5"));
    let value = text.trim().parse().map_err(refusal)?;
    parameter.check(value).map_err(Error::input).map(|()| value)
}

/// Reads `LOW..HIGH` or `LOW..HIGH:STEP`.
fn read_range(parameter: Parameter, name: &str, text: &str) -> Result<(Range, Option<f64>)> {
    let (ends, step) = text.split_once(':').map_or((text, None), |(ends, step)| (ends, Some(step)));
    let Some((low, high)) = ends.split_once("..") else {
        return Err(Error::input(format!(
            "{name}={text} is not a range. Write {name}=LOW..HIGH, or score one bid with --try"
        )));
    };
    if ends.contains("...") {
        return Err(Error::input(format!(
            "{name}={text} can be read in two ways. Write two dots, and 0.5 rather than .5"
        )));
    }
    let range = Range { low: read_value(parameter, low)?, high: read_value(parameter, high)? };
    let width = range.high - range.low;
    if width < 1e-9 {
        return Err(Error::input(format!("{name}={text} is empty. Put the lower end first")));
    }
    let fits = |step: &f64| (1e-9 * width..=width).contains(step);
    let refusal = || Error::input(format!("the step in {name}={text} does not fit. Use a positive one up to {width}"));
    Ok((range, step.map(|step| step.trim().parse().ok().filter(fits).ok_or_else(refusal)).transpose()?))
}

/// Reads `--try`, as in `adder=1,ramp_share=0.5`, `adder=0:5:0`, `adder[2]=5` or `peaker.capacity_share=0`.
pub(super) fn read_bid(text: &str, scenario: &Scenario, agent: AgentId) -> Result<Bid> {
    let intervals = scenario.market.intervals;
    let mut terms: Vec<(Target, Vec<f64>)> = Vec::new();
    for item in items(text).filter(|item| item.label != "truthful" || item.value.is_some()) {
        let label = item.label;
        let values =
            item.value.ok_or_else(|| Error::input(format!("\"{label}\" has no value. Write, say, adder=1")))?;
        let (parameter, interval) = read_name(item.name, intervals, &[])?;
        let target = Target { unit: owned_unit(&item, scenario, agent)?, parameter, interval };
        if terms.iter().any(|(known, _)| *known == target) {
            return Err(Error::input(format!("{label} is given twice. Give it once")));
        }
        let values = values.trim_start_matches('\'').split(':').map(|value| read_value(parameter, value));
        let values = values.collect::<Result<Vec<f64>>>()?;
        let count = values.len();
        if count > 1 && !(count == intervals && parameter.may_vary() && interval.is_none()) {
            return Err(Error::input(format!(
                "{label} has {count} values. Give one, or for adder or ramp_share one per interval ({intervals})"
            )));
        }
        terms.push((target, values));
    }
    terms.sort_by_key(|(target, _)| target.precedence());
    Ok(terms.iter().fold(Bid::truthful(), |bid, (target, values)| match values[..] {
        [value] => target.set(bid, value, intervals),
        _ => bid.with_term(Term { unit: target.unit.as_deref(), parameter: target.parameter, values }),
    }))
}
