//! The market's day, step by step. The mathematics stays in `model`, `solver` and `market`.

use bevy_ecs::prelude::*;

use super::components::{Accounts, Bidder, Offered, Output, TrueRamp, Truth, Unit, delivery};
use super::resources::{Bids, Clock, ControlRoom, Desks, Load, Setup, Submissions};
use crate::error::{BoxError, Error};
use crate::market::{self, Pricing, SelfScheduler};
use crate::model::random::{Stream, generator};
use crate::model::{Forecast, IntervalId, Offer, WindowLength};
use crate::strategy::{Evening, Morning, UnitDay};

pub(super) fn open(setup: Res<Setup>, clock: Res<Clock>, mut load: ResMut<Load>, mut desks: ResMut<Desks>) {
    let date = clock.date;
    setup.scenario.demand.draw(date.day, &mut generator(date.seed, Stream::Demand, &[date.day]), &mut load.actual);
    for desk in &mut desks.all {
        desk.scheme = (desk.new_day)();
        desk.solver.forget();
        desk.prices.side.clear();
        desk.prices.ramp_products.clear();
    }
}

pub(super) fn bid(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    mut bidders: Query<&mut Bidder>,
    mut bids: ResMut<Bids>,
    mut demand_mw: Local<Vec<f64>>,
) {
    let (scenario, date) = (&setup.scenario, clock.date);
    let profile = scenario.demand.profile(date.day);
    demand_mw.clear();
    demand_mw.extend(IntervalId::all(scenario.market.intervals).map(|interval| profile.total(interval)));
    for mut bidder in &mut bidders {
        let Bidder { agent, name_key, units, strategy: Some(strategy), strategy_name } = &mut *bidder else { continue };
        let rng = generator(date.seed, Stream::Strategy, &[date.day, *name_key]);
        let mut morning = Morning { units, demand_mw: &demand_mw, interval_hours: scenario.market.hours(), rng };
        match strategy.try_bid(&mut morning) {
            Ok(bid) => bids.0[*agent] = bid,
            Err(error) => {
                clock.failure = Some(strategy_failure(strategy_name, &scenario.agents[*agent].name, &error));
                return;
            }
        }
    }
    let refusal = bids.0.iter().zip(&scenario.agents).find_map(|(bid, agent)| Some((&agent.name, bid.check().err()?)));
    clock.failure = refusal.map(|(name, reason)| Error::failure(format!("the strategy of {name} bid {reason}")));
}

pub(super) fn submit_offers(
    setup: Res<Setup>,
    bids: Res<Bids>,
    mut units: Query<(&Unit, &Truth, &mut Offered)>,
    mut submissions: ResMut<Submissions>,
) {
    for (&Unit(unit), Truth(truth), mut offered) in &mut units {
        let bid = &bids.0[truth.agent];
        if offered.bid != *bid {
            *offered = Offered { bid: bid.clone(), offer: Offer::new(truth, bid, setup.scenario.market.hours()) };
            submissions.offers[unit].clone_from(&offered.offer);
        }
        submissions.last_mw[unit] = truth.initial_mw;
    }
}

pub(super) fn forecast(setup: Res<Setup>, clock: Res<Clock>, room: Res<ControlRoom>, load: ResMut<Load>) {
    let (scenario, Clock { date, interval, .. }) = (&setup.scenario, &*clock);
    let Load { actual, seen } = load.into_inner();
    let forecast =
        if scenario.market.window == WindowLength::OneShot { &Forecast::PERFECT } else { &scenario.forecast };
    let mut rng = generator(date.seed, Stream::Forecast, &[date.day, interval.index() as u64]);
    let horizon = room.operator.horizon(*interval, actual.intervals());
    forecast.look_ahead((scenario.demand.profile(date.day), actual), *interval, horizon, &mut rng, seen);
}

/// The operator. It is handed offers, meter readings and demand, and no true cost.
pub(super) fn clear(
    mut clock: ResMut<Clock>,
    load: Res<Load>,
    submissions: Res<Submissions>,
    room: ResMut<ControlRoom>,
) {
    let ControlRoom { operator, log } = room.into_inner();
    match operator.clear(clock.interval, &load.seen, &submissions.offers, &submissions.last_mw) {
        Ok(()) => log.note(&operator.clearing(&submissions.offers)),
        Err(error) => clock.failure = Some(error),
    }
}

pub(super) fn deliver(
    clock: Res<Clock>,
    room: Res<ControlRoom>,
    submissions: ResMut<Submissions>,
    mut units: Query<(&Unit, &TrueRamp, &mut Output)>,
) {
    if clock.failure.is_some() {
        return;
    }
    let Submissions { offers, last_mw } = submissions.into_inner();
    let clearing = room.operator.clearing(offers);
    for (&Unit(unit), &TrueRamp(ramp), output) in &mut units {
        let (instruction, output) = (clearing.dispatch(unit), output.into_inner());
        let mw = market::deliver(instruction, last_mw[unit], ramp);
        (output.dispatch_mw[clock.interval.index()], output.delivered_mw[clock.interval.index()]) = (instruction, mw);
        last_mw[unit] = Some(mw);
    }
}

pub(super) fn price(
    mut clock: ResMut<Clock>,
    room: Res<ControlRoom>,
    submissions: Res<Submissions>,
    mut desks: ResMut<Desks>,
) {
    if clock.failure.is_some() {
        return;
    }
    let (clearing, delivered) = (&room.operator.clearing(&submissions.offers), submissions.last_mw.as_slice());
    for desk in desks.all.iter_mut().filter(|desk| desk.is_open) {
        if let Err(error) =
            desk.scheme.price(Pricing { clearing, delivered, solver: &mut desk.solver, prices: &mut desk.prices })
        {
            clock.failure = Some(error.at(format!("the pricing run of {}", desk.kind.name)));
            return;
        }
    }
}

pub(super) fn settle(
    setup: Res<Setup>,
    desks: Res<Desks>,
    mut units: Query<(&Unit, &Truth, &Offered, &Output, &mut Accounts)>,
    mut scheduler: Local<SelfScheduler>,
) {
    for (unit, truth, offered, output, mut accounts) in &mut units {
        if desks.only_agent.is_some_and(|agent| agent != truth.0.agent) {
            continue;
        }
        let delivery = delivery(unit, truth, offered, output);
        for (desk, account) in desks.all.iter().zip(&mut accounts.0).filter(|(desk, _)| desk.is_open) {
            let scheduler = desk.kind.has_price.then_some(&mut *scheduler);
            *account = delivery.settle(&setup.scenario.market, (&desk.prices, &desk.prices), scheduler);
        }
    }
}

/// Strategies that remember learn under the world's first rule, which is then its only one.
pub(super) fn learn(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    desks: Res<Desks>,
    mut bidders: Query<&mut Bidder>,
    units: Query<(&Output, &Accounts)>,
) {
    let (scenario, rule, prices) = (&setup.scenario, setup.rules[0], &desks.all[0].prices);
    let mut mean_price = None;
    for mut bidder in &mut bidders {
        let Bidder { agent, units: own, strategy: Some(strategy), strategy_name, .. } = &mut *bidder else { continue };
        if !strategy.remembers() {
            continue;
        }
        let (mut days, mut profit) = (Vec::new(), 0.0);
        for (&unit, generator) in scenario.agents[*agent].units.iter().zip(own.iter()) {
            let Ok((output, accounts)) = units.get(setup.units[unit]) else { continue };
            profit += accounts.0[0].paying(rule.uplift).profit();
            let (bus_price, own_price) = (prices.bus.row(generator.bus), prices.unit.row(unit));
            days.push(UnitDay { bus_price, own_price, delivered_mw: &output.delivered_mw });
        }
        let all = prices.bus.values();
        let mean_price = *mean_price.get_or_insert_with(|| all.iter().sum::<f64>() / all.len() as f64);
        let evening = Evening { units: own, days: &days, profit, mean_price, interval_hours: scenario.market.hours() };
        if let Err(error) = strategy.try_learn(&evening) {
            clock.failure = Some(strategy_failure(strategy_name, &scenario.agents[*agent].name, &error));
            return;
        }
    }
}

fn strategy_failure(strategy: &str, agent: &str, error: &BoxError) -> Error {
    Error::failure(format!("the strategy \"{strategy}\" of {agent} failed: {error}"))
}
