//! The bids that a search may try, and how flags describe them.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, unknown_name};
use crate::model::{AgentId, Bid, Parameter, Scenario};

/// Stands for one adder in every interval.
const EVERY_ADDER: &str = "adders";
/// Beyond this, no budget could cover the space.
const MOST_AXES: usize = 300;

/// One value per axis.
pub(crate) type Point = Vec<f64>;

/// One searched parameter. Its values lie on a decimal grid, so a printed bid replays exactly.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub parameter: Parameter,
    /// From 0, for an adder that holds in one interval.
    pub interval: Option<usize>,
    pub low: f64,
    pub high: f64,
    pub step: f64,
    /// A value on the grid.
    anchor: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Space {
    pub axes: Vec<Axis>,
    intervals: usize,
}

impl Axis {
    fn new(parameter: Parameter, interval: Option<usize>, (low, high): (f64, f64), step: Option<f64>) -> Self {
        let fine = 10_f64.powi((((high - low) * 1.000_001e-5).log10().floor() as i32).max(-12));
        Self { parameter, interval, low, high, step: step.unwrap_or(fine), anchor: step.map_or(0.0, |_| low) }
    }

    pub fn name(&self) -> String {
        name_of(self.parameter, self.interval)
    }

    pub fn width(&self) -> f64 {
        self.high - self.low
    }

    /// The nearest value that the search may try.
    pub fn snap(&self, value: f64) -> f64 {
        let on_grid = self.anchor + ((value - self.anchor) / self.step).round() * self.step;
        let scale = 10_f64.powi(4 - self.step.log10().floor() as i32);
        ((on_grid * scale).round() / scale).clamp(self.low, self.high) + 0.0
    }

    /// `count` values from end to end.
    pub fn evenly(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |at| self.snap(self.low + self.width() * at as f64 / (count.max(2) - 1) as f64))
    }

    /// Whether `value` is at an end that a wider search could pass.
    fn is_cut_off_at(&self, value: f64) -> bool {
        let (least, most) = self.parameter.domain();
        value != self.parameter.truthful() && (value == self.low && value > least || value == self.high && value < most)
    }
}

impl Space {
    /// The price and the ramp, or the price alone for an agent without ramp limits.
    pub fn usual(scenario: &Scenario, agent: AgentId) -> Self {
        let parameters: &[Parameter] =
            if has_ramp(scenario, agent) { &[Parameter::Adder, Parameter::RampShare] } else { &[Parameter::Adder] };
        Self::over(parameters, scenario, agent)
    }

    /// Each of `parameters` over its usual range.
    pub fn over(parameters: &[Parameter], scenario: &Scenario, agent: AgentId) -> Self {
        let axis = |&parameter| Axis::new(parameter, None, usual_range(parameter, scenario, agent), None);
        Self { axes: parameters.iter().map(axis).collect(), intervals: scenario.market.intervals }
    }

    /// Reads `--search`, as in `adder=-10..10,ramp_share`.
    pub fn parse(text: &str, scenario: &Scenario, agent: AgentId) -> Result<Self> {
        let mut space = Self::over(&[], scenario, agent);
        for item in text.split(',') {
            space.add(item.trim(), scenario, agent)?;
        }
        // An interval's own adder replaces the common one, so it comes later.
        space.axes.sort_by_key(|axis| axis.interval.is_some());
        Ok(space)
    }

    fn add(&mut self, item: &str, scenario: &Scenario, agent: AgentId) -> Result<()> {
        let (name, range) = item.split_once('=').map_or((item, None), |(name, range)| (name.trim(), Some(range)));
        let targets: Vec<(Parameter, Option<usize>)> = match name {
            EVERY_ADDER => (0..self.intervals).map(|interval| (Parameter::Adder, Some(interval))).collect(),
            _ => vec![read_name(name, self.intervals, &[EVERY_ADDER])?],
        };
        for (parameter, interval) in targets {
            let (ends, step) = match range {
                Some(range) => read_range(parameter, name, range)?,
                None => (usual_range(parameter, scenario, agent), None),
            };
            if self.axes.iter().any(|axis| (axis.parameter, axis.interval) == (parameter, interval)) {
                return Err(Error::input(format!("{} is given twice. Give it once", name_of(parameter, interval))));
            }
            if self.axes.len() == MOST_AXES {
                return Err(Error::input(format!(
                    "a search has at most {MOST_AXES} parameters. Name some, as in adder[18]"
                )));
            }
            self.axes.push(Axis::new(parameter, interval, ends, step));
        }
        Ok(())
    }

    /// The most distinct bids that a search with this `budget` can try. Both ends of a range count.
    pub fn most_bids(&self, budget: usize) -> usize {
        let points: f64 = self.axes.iter().map(|axis| (axis.width() / axis.step).ceil() + 2.0).product();
        points.min(budget as f64) as usize
    }

    pub fn bid(&self, point: &[f64]) -> Bid {
        let set =
            |bid, (axis, &value): (&Axis, &f64)| with(bid, (axis.parameter, axis.interval), value, self.intervals);
        let bid = self.axes.iter().zip(point).fold(Bid::truthful(), set);
        match bid.values(Parameter::Adder) {
            [first, rest @ ..] if rest.iter().all(|adder| adder == first) => bid.clone().with_adder(*first),
            _ => bid,
        }
    }

    /// The point nearest to `bid`.
    pub fn nearest(&self, bid: &Bid) -> Point {
        let value = |axis: &Axis| match axis.interval {
            Some(interval) => bid.adder.at(interval.into()),
            None => bid.values(axis.parameter)[0],
        };
        self.snap(&self.axes.iter().map(value).collect::<Point>())
    }

    pub fn snap(&self, point: &[f64]) -> Point {
        self.axes.iter().zip(point).map(|(axis, &value)| axis.snap(value)).collect()
    }

    /// The parameters of `bid` that a wider search could push further, as `name=value`.
    pub fn bounds_met(&self, bid: &Bid) -> Vec<String> {
        let values = self.axes.iter().zip(self.nearest(bid)).filter(|_| !bid.is_truthful());
        values
            .filter(|(axis, value)| axis.is_cut_off_at(*value))
            .map(|(axis, value)| format!("{}={value}", axis.name()))
            .collect()
    }

    /// The two axes of the heat map: the first and the ramp's, or else the first two.
    pub fn plane(&self) -> Option<(usize, usize)> {
        let ramp = self.axes.iter().position(|axis| axis.parameter == Parameter::RampShare);
        (self.axes.len() > 1).then(|| (usize::from(ramp == Some(0)), ramp.unwrap_or(1)))
    }
}

pub(crate) fn has_ramp(scenario: &Scenario, agent: AgentId) -> bool {
    scenario.agents[agent].units.iter().any(|&unit| !scenario.generators[unit].ramp_mw_per_hour.is_unlimited())
}

/// Wide enough for an offer to pass every rival's, in either direction.
fn usual_range(parameter: Parameter, scenario: &Scenario, agent: AgentId) -> (f64, f64) {
    let costs = scenario
        .generators
        .iter()
        .flat_map(|unit| [unit.min_mw(), unit.capacity_mw()].map(|mw| unit.marginal_cost(mw)));
    let (cheapest, dearest) = costs.fold((0.0, 1.0), |(low, high): (f64, f64), cost| (low.min(cost), high.max(cost)));
    let round_up = |value: f64| {
        let unit = 10_f64.powi(-(value.log10().floor() as i32));
        ((value * unit).ceil() / unit).min(parameter.domain().1)
    };
    let sizes = scenario.agents[agent].units.iter().map(|&unit| scenario.generators[unit].capacity_mw());
    match parameter {
        Parameter::Adder => (-round_up(dearest - cheapest), round_up(dearest - cheapest)),
        Parameter::Markup => (-0.5, 2.0),
        Parameter::Slope => (0.0, round_up((dearest - cheapest) / sizes.fold(1e-3, f64::max))),
        Parameter::RampShare => (0.0, 2.0),
        Parameter::CapacityShare | Parameter::EnergyShare => (0.0, 1.0),
        Parameter::Spread => (0.0, round_up(dearest - cheapest)),
    }
}

fn name_of(parameter: Parameter, interval: Option<usize>) -> String {
    interval.map_or_else(|| parameter.name().into(), |interval| format!("{}[{}]", parameter.name(), interval + 1))
}

fn with(bid: Bid, (parameter, interval): (Parameter, Option<usize>), value: f64, intervals: usize) -> Bid {
    let Some(interval) = interval else { return bid.with(parameter, value) };
    let adders = (0..intervals).map(|at| if at == interval { value } else { bid.adder.at(at.into()) }).collect();
    bid.with_adders(adders)
}

/// Reads a parameter's name, or `adder[N]`.
fn read_name(name: &str, intervals: usize, others: &[&str]) -> Result<(Parameter, Option<usize>)> {
    if let Some(number) = name.strip_prefix("adder[").and_then(|rest| rest.strip_suffix(']')) {
        let interval = number.trim().parse::<usize>().ok().filter(|number| (1..=intervals).contains(number));
        let refusal = || Error::input(format!("{name} names no interval. Use adder[1] to adder[{intervals}]"));
        return Ok((Parameter::Adder, Some(interval.ok_or_else(refusal)? - 1)));
    }
    let known = Parameter::ALL.map(Parameter::name).into_iter().chain(["adder[N]"]).chain(others.iter().copied());
    Parameter::named(name)
        .map(|parameter| (parameter, None))
        .ok_or_else(|| Error::input(unknown_name("parameter", name, known)))
}

fn read_value(parameter: Parameter, text: &str) -> Result<f64> {
    let refusal = |_| Error::input(format!("\"{text}\" is not a number. Write one such as 0.5"));
    let value = text.trim().parse().map_err(refusal)?;
    parameter.check(value).map_err(Error::input).map(|()| value)
}

/// Reads `LOW..HIGH` or `LOW..HIGH:STEP`.
fn read_range(parameter: Parameter, name: &str, text: &str) -> Result<((f64, f64), Option<f64>)> {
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
    let (low, high) = (read_value(parameter, low)?, read_value(parameter, high)?);
    if high - low < 1e-9 {
        return Err(Error::input(format!("{name}={text} is empty. Put the lower end first")));
    }
    let fits = |step: &f64| (1e-9 * (high - low)..=high - low).contains(step);
    let refusal =
        || Error::input(format!("the step in {name}={text} does not fit. Use a positive one up to {}", high - low));
    Ok(((low, high), step.map(|step| step.trim().parse().ok().filter(fits).ok_or_else(refusal)).transpose()?))
}

/// Reads `--try`, as in `adder=1,ramp_share=0.5`, `adder=0:5:0` or `adder[2]=5`.
pub(crate) fn read_bid(text: &str, intervals: usize) -> Result<Bid> {
    let (mut bid, mut seen) = (Bid::truthful(), Vec::new());
    let mut items: Vec<&str> = text.split(',').map(str::trim).filter(|item| *item != "truthful").collect();
    items.sort_by_key(|item| item.contains('['));
    for item in items {
        let (name, values) = item
            .split_once('=')
            .ok_or_else(|| Error::input(format!("\"{item}\" has no value. Write, say, adder=1")))?;
        let target = read_name(name.trim(), intervals, &[])?;
        if seen.contains(&target) {
            return Err(Error::input(format!("{name} is given twice. Give it once")));
        }
        seen.push(target);
        let values = values.trim_start_matches('\'').split(':').map(|value| read_value(target.0, value));
        bid = match (target, &values.collect::<Result<Vec<f64>>>()?[..]) {
            (_, [value]) => with(bid, target, *value, intervals),
            ((Parameter::Adder, None), adders) if adders.len() == intervals => bid.with_adders(adders.to_vec()),
            (_, values) => {
                let count = values.len();
                return Err(Error::input(format!(
                    "{name} has {count} values. Give one, or for adder one per interval ({intervals})"
                )));
            }
        };
    }
    Ok(bid)
}
