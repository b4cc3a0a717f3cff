//! Shrinks a counterexample: takes every simplification under which the fault remains.

use crate::model::{
    AgentId, BusId, Cost, Forecast, Generator, HourlyRamp, Line, LineId, Scenario, Series, Storage, StrategySpec,
    UnitId, UnitKind, WindowLength,
};

/// Simplifies item number `index` of its kind, or does nothing if that cannot be done.
type Move = fn(&mut Scenario, usize);

/// The boldest first. Each keeps a valid market valid, and none undoes another.
const MOVES: [Move; 17] = [
    drop_unit,
    merge_line_ends,
    drop_first_interval,
    |market, _| market.market.intervals = (market.market.intervals - 1).max(1),
    drop_look_ahead,
    |market, _| market.forecast = Forecast::PERFECT,
    shorten_window,
    |market, agent| {
        market.agents.get_mut(AgentId::new(agent)).into_iter().for_each(|it| it.strategy = StrategySpec::truthful())
    },
    |market, line| market.network.lines.get_mut(LineId::new(line)).into_iter().for_each(|line| line.limit_mw = None),
    |market, line| market.network.lines.get_mut(LineId::new(line)).into_iter().for_each(|line| line.shift_mw = 0.0),
    |market, unit| market.generators.get_mut(UnitId::new(unit)).into_iter().for_each(|unit| unit.initial_mw = None),
    |market, unit| {
        market
            .generators
            .get_mut(UnitId::new(unit))
            .into_iter()
            .for_each(|it| it.ramp_mw_per_hour = HourlyRamp::UNLIMITED)
    },
    plain_limits,
    plain_cost,
    lossless_battery,
    hourly_intervals,
    |market, _| market.demand.samples[0].mw.iter_mut().for_each(|mw| *mw = mw.round()),
];

/// `market` has one demand sample and one adder for each agent, as a random one does.
pub(super) fn shrink(mut market: Scenario, mut still_fails: impl FnMut(&Scenario) -> bool) -> Scenario {
    loop {
        let before = market.clone();
        for simplify in MOVES {
            let mut refused = None;
            for index in (0..market.generators.len().max(market.network.lines.len())).rev() {
                let mut simpler = market.clone();
                simplify(&mut simpler, index);
                if simpler == market || refused.as_ref() == Some(&simpler) {
                    continue;
                }
                if still_fails(&simpler) { market = simpler } else { refused = Some(simpler) }
            }
        }
        if market == before {
            return market;
        }
    }
}

fn drop_unit(market: &mut Scenario, unit: usize) {
    let unit = UnitId::new(unit);
    let leaves_a_generator =
        market.generators.iter_enumerated().any(|(id, other)| id != unit && other.kind.is_generator());
    if market.generators.get(unit).is_none() || !leaves_a_generator {
        return;
    }
    let owner = market.generators.remove(unit).agent;
    market.agents[owner].units.retain(|&owned| owned != unit);
    market.agents.retain(|agent| !agent.units.is_empty());
    for (index, agent) in market.agents.iter_mut_enumerated() {
        for owned in &mut agent.units {
            *owned = UnitId::new(owned.index() - usize::from(*owned > unit));
            market.generators[*owned].agent = index;
        }
    }
}

fn merge_line_ends(market: &mut Scenario, line: usize) {
    let Some(&Line { from, to, .. }) = market.network.lines.get(LineId::new(line)) else { return };
    let (kept, gone) = (from.min(to), from.max(to));
    let renumbered = |bus: BusId| if bus == gone { kept } else { BusId::new(bus.index() - usize::from(bus > gone)) };
    market.network.buses.remove(gone);
    market
        .network
        .lines
        .iter_mut()
        .for_each(|line| (line.from, line.to) = (renumbered(line.from), renumbered(line.to)));
    market.network.lines.retain(|line| line.from != line.to);
    market.generators.iter_mut().for_each(|unit| unit.bus = renumbered(unit.bus));
    let profile = &mut market.demand.samples[0];
    let merged = |buses: &[f64]| {
        let mut buses = buses.to_vec();
        let moved = buses.remove(gone.index());
        buses[kept.index()] += moved;
        buses
    };
    profile.mw = profile.mw.chunks(profile.buses).flat_map(merged).collect();
    profile.buses -= 1;
}

fn drop_first_interval(market: &mut Scenario, _: usize) {
    if market.market.intervals == 1 {
        return;
    }
    market.market.intervals -= 1;
    market.demand.samples[0].mw.drain(..market.network.buses.len());
    if let Forecast::Table(rows) = &mut market.forecast {
        rows.drain(..rows.len().min(1));
    }
    for limits in market.generators.iter_mut().flat_map(|unit| [&mut unit.min_mw, &mut unit.capacity_mw]) {
        if let Series::ByInterval(values) = limits {
            values.remove(0);
        }
    }
}

fn drop_look_ahead(market: &mut Scenario, _: usize) {
    let profile = &mut market.demand.samples[0];
    profile.mw.truncate((profile.intervals() - 1).max(market.market.intervals) * profile.buses);
}

fn shorten_window(market: &mut Scenario, _: usize) {
    if let WindowLength::Rolling(length @ 2..) = &mut market.market.window {
        *length -= 1;
    }
}

fn plain_limits(market: &mut Scenario, unit: usize) {
    if let Some(unit) = market.generators.get_mut(UnitId::new(unit)).filter(|unit| unit.kind.is_generator()) {
        (unit.min_mw, unit.capacity_mw) = (Series::Constant(0.0), Series::Constant(unit.capacity_mw()));
        unit.initial_mw = unit.initial_mw.map(|mw| mw.max(0.0));
    }
}

fn plain_cost(market: &mut Scenario, unit: usize) {
    if let Some(unit) = market.generators.get_mut(UnitId::new(unit)).filter(|unit| !unit.is_battery()) {
        unit.cost = Cost::polynomial(unit.cost.steps[0].price.round(), 0.0);
    }
}

fn lossless_battery(market: &mut Scenario, unit: usize) {
    if let Some(Generator { kind: UnitKind::Battery(battery), cost, .. }) = market.generators.get_mut(UnitId::new(unit))
    {
        battery.storage = Storage { charge_efficiency: 1.0, discharge_efficiency: 1.0, ..battery.storage };
        *cost = battery.cost();
    }
}

fn hourly_intervals(market: &mut Scenario, _: usize) {
    market.stretch_intervals(60.0);
}
