//! Generators, their costs and their owners.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::node::{ANY_MW, ANY_PRICE, Node, Value};
use super::place::{number_text, quoted, some_of};
use super::sources::Sources;
use crate::error::{Error, Result, unknown_name};
use crate::model::limits::{MAX_COST_STEPS, MAX_MW, MAX_PRICE};
use crate::model::{
    Agent, AgentId, BusId, Cost, Generator, HourlyRamp, IntervalId, MarketDesign, Network, Series, StrategySpec, TiVec,
    UnitId, UnitKind,
};

const RAMP_KEYS: [&str; 3] = ["ramp_mw_per_hour", "ramp_up_mw_per_hour", "ramp_down_mw_per_hour"];
const KEYS: &[&str] =
    &["name", "bus", "owner", "capacity_mw", "min_mw", RAMP_KEYS[0], RAMP_KEYS[1], RAMP_KEYS[2], "initial_mw", "cost"];
/// Files often stand a huge number in for an unlimited ramp.
const MAX_RAMP: f64 = 1e12;

/// Reads the generators and groups them by owner. Every agent starts out truthful.
pub(super) fn read(
    tables: &[Node],
    network: &Network,
    market: &MarketDesign,
    ramp_scale: f64,
    sources: &mut Sources,
) -> Result<(TiVec<UnitId, Generator>, TiVec<AgentId, Agent>)> {
    let buses = network.buses.iter_enumerated().map(|(index, name)| (name.as_str(), index)).collect();
    let reader = Reader { network, buses, market, ramp_scale };
    let (mut generators, mut agents) = (TiVec::<UnitId, Generator>::new(), TiVec::<AgentId, Agent>::new());
    let (mut unit_numbers, mut agent_numbers) = (HashMap::new(), HashMap::new());
    for (index, table) in tables.iter().enumerate() {
        table.only_keys("generator", KEYS)?;
        let name_node = table.required("name", "\"G1\"")?;
        let name = name_node.name("name")?;
        if let Some(first) = unit_numbers.insert(name.clone(), index) {
            let first = tables[first].get("name").unwrap_or(&tables[first]);
            return Err(name_node.error(format!(
                "duplicate generator name {}, first used at {}. Give each generator its own name",
                quoted(&name),
                first.place
            )));
        }
        let owner = table.get("owner").map_or(Ok(name.clone()), |owner| owner.name("owner"))?;
        let agent = *agent_numbers.entry(owner.clone()).or_insert_with(|| {
            agents.push_and_get_key(Agent { name: owner, units: Vec::new(), strategy: StrategySpec::truthful() })
        });
        agents[agent].units.push(UnitId::new(index));
        let named = |error: Error| Error::input(format!("{error} (generator {})", quoted(&name)));
        generators.push(reader.generator(table, name.clone(), agent).map_err(named)?);
    }
    for (number, agent) in agents.iter_enumerated() {
        let Some(&namesake) = unit_numbers.get(&agent.name) else { continue };
        let (table, name) = (&tables[namesake], quoted(&agent.name));
        if generators[UnitId::new(namesake)].agent != number {
            sources.warn(&table.place, format!("the agent {name} does not own the generator {name}. Rename one"));
        } else if agent.units.len() > 1 && table.get("owner").is_none() {
            let fix = format!("Give it owner = {name} if that is meant");
            sources.warn(&table.place, format!("generator {name} bids as one with the units that {name} owns. {fix}"));
        }
    }
    warn_of_slack_prices(tables, &generators.raw, market, sources);
    Ok((generators, agents))
}

/// Such costs are legal, but the operator then sheds load or dumps power beside an able unit.
fn warn_of_slack_prices(tables: &[Node], generators: &[Generator], market: &MarketDesign, sources: &mut Sources) {
    let mut warn = |is_beyond: &dyn Fn(&Generator) -> bool, outcome: String| {
        let beyond = || generators.iter().zip(tables).filter(|(unit, _)| is_beyond(unit));
        if let Some((_, table)) = beyond().next() {
            let names = some_of(beyond().map(|(unit, _)| unit.name()));
            sources.warn(&table.place, format!("the marginal cost of {names} goes {outcome}"));
        }
    };
    warn(
        &|unit| unit.marginal_cost(unit.capacity_mw()) > market.shortage_price,
        format!("above shortage_price = {}, so load is shed first", market.shortage_price),
    );
    warn(
        &|unit| unit.cost.marginal_range(unit.min_mw(), 0.0).1 < market.surplus_price,
        format!("below surplus_price = {}, so power is made only to be dumped", market.surplus_price),
    );
}

struct Reader<'a> {
    network: &'a Network,
    buses: HashMap<&'a str, BusId>,
    market: &'a MarketDesign,
    ramp_scale: f64,
}

impl Reader<'_> {
    fn generator(&self, table: &Node, name: String, agent: AgentId) -> Result<Generator> {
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
        let bus = self.bus(table)?;
        let mut unit = Generator {
            name,
            bus,
            agent,
            capacity_mw,
            min_mw,
            ramp_mw_per_hour,
            initial_mw: None,
            cost,
            kind: UnitKind::Generator,
        };
        unit.initial_mw = table.get("initial_mw").map(|node| self.initial(node, &unit)).transpose()?;
        Ok(unit)
    }

    fn bus(&self, table: &Node) -> Result<BusId> {
        let known = &self.network.buses;
        let Some(node) = table.get("bus") else {
            let missing = || table.error(format!("bus is missing. Give one of: {}", some_of(known)));
            return if known.len() == 1 { Ok(BusId::FIRST) } else { Err(missing()) };
        };
        let name = node.bus("bus")?;
        self.buses.get(name.as_str()).copied().ok_or_else(|| {
            let unknown = unknown_name("bus", &name, known.iter().map(String::as_str));
            node.error(format!("{unknown}; or add a line to it"))
        })
    }

    fn limits(&self, node: &Node, key: &str, range: RangeInclusive<f64>, ramp: HourlyRamp) -> Result<Series> {
        if !matches!(node.value, Value::List(_)) {
            return node.number(key, range).map(Series::Constant);
        }
        if !ramp.is_unlimited() {
            return Err(node.error(format!(
                "{key} varies by interval, which only a unit without ramp limits may do. \
                 Give one number, or remove the ramp limits"
            )));
        }
        let values = node.numbers(key, range)?;
        let (given, needed) = (values.len(), self.market.intervals);
        if given < needed {
            return Err(
                node.error(format!("{key} has {given} values for {needed} intervals. Give one number, or {needed}"))
            );
        }
        Ok(Series::ByInterval(values))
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
        (Some(steps), 1) => return read_steps(steps, capacity, capacity_mw),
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

fn read_steps(node: &Node, capacity: &Node, capacity_mw: f64) -> Result<Cost> {
    let items = node.list("steps", "[[200, 30], [500, 42]]")?;
    if !(1..=MAX_COST_STEPS).contains(&items.len()) {
        return Err(node.error(format!("the cost has {} steps. Give from 1 to {MAX_COST_STEPS}", items.len())));
    }
    let mut steps: Vec<(f64, f64)> = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let key = format!("step {}", index + 1);
        let Ok([mw, price]) = item.list(&key, "") else {
            return Err(item.wrong(&key, "Write each step as [up to MW, $/MWh]"));
        };
        let (mw, price) =
            (mw.number(&format!("{key}, MW"), ANY_MW)?, price.number(&format!("{key}, price"), ANY_PRICE)?);
        match steps.last() {
            Some(&(before, _)) if mw <= before => {
                let fix = "Give each step's upper end, not its width, in rising order";
                return Err(item.error(format!("{key} ends at {mw} MW, not above the {before} MW before it. {fix}")));
            }
            Some(&(_, before)) if price < before => {
                return Err(item.error(format!(
                    "the price falls from {before} to {price} at {key}, which makes the cost non-convex. \
                     Use prices that never fall"
                )));
            }
            _ => steps.push((mw, price)),
        }
    }
    let end = steps[steps.len() - 1].0;
    if end < capacity_mw {
        let problem = format!("the cost's steps end at {end} MW, short of capacity_mw = {capacity_mw}");
        return Err(node.or_flag(Some(capacity)).error(problem + ". Extend the last step"));
    }
    Ok(Cost::stepped(steps))
}
