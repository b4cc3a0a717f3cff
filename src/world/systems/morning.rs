//! Before the day: from the agents' bids to the offers in force.

use bevy_ecs::prelude::*;

use crate::error::Error;
use crate::market::BidInForce;
use crate::model::random::{Stream, generator};
use crate::model::{IntervalId, Offer};
use crate::strategy::Morning;
use crate::world::components::{Bidder, InForce, Offered, Truth, Unit};
use crate::world::resources::{Bids, Clock, Expected, Load, MarketMonitor, Pricers, Setup, Submissions};

pub(crate) fn open(setup: Res<Setup>, clock: Res<Clock>, mut load: ResMut<Load>, mut pricers: ResMut<Pricers>) {
    let date = clock.date;
    setup.progress.open_day();
    setup.scenario.demand.draw(date.day, &mut generator(date.seed, Stream::Demand, &[date.day]), &mut load.actual);
    for pricer in &mut pricers.all {
        pricer.scheme = (pricer.new_day)();
        pricer.solver.forget();
        pricer.prices.open_day();
    }
}

/// Looks up the expected day, and gives the units the starts and stored values that it sets.
pub(crate) fn expect(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    mut expected: ResMut<Expected>,
    mut units: Query<(&Unit, &mut Truth)>,
    mut bidders: Query<&mut Bidder>,
) {
    let (scenario, Expected { day_ahead, is_needed, sample, day: held }) = (&setup.scenario, &mut *expected);
    let today = scenario.demand.sample_of(clock.date.day);
    if !*is_needed || *sample == Some(today) {
        return;
    }
    let day = match day_ahead.expected_day(clock.date.day) {
        Ok(day) => held.insert(day),
        Err(error) => return clock.fail(error),
    };
    *sample = Some(today);
    for (&Unit(unit), mut truth) in &mut units {
        day.complete(unit, &mut truth.0);
    }
    for mut bidder in &mut bidders {
        for (&unit, own) in scenario.agents[bidder.agent].units.iter().zip(&mut bidder.units) {
            day.complete(unit, own);
        }
    }
}

pub(crate) fn bid(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    expected: Res<Expected>,
    mut bidders: Query<&mut Bidder>,
    mut bids: ResMut<Bids>,
    mut demand_mw: Local<Vec<f64>>,
) {
    if clock.has_failed() {
        return;
    }
    let (scenario, date) = (&setup.scenario, clock.date);
    let profile = scenario.expected_demand(date.day);
    demand_mw.clear();
    demand_mw.extend(IntervalId::all(scenario.market.intervals).map(|interval| profile.total(interval)));
    let day_ahead = &expected.day_ahead;
    let expected_day = || day_ahead.expected_day(date.day);
    for mut bidder in &mut bidders {
        let Bidder { agent, name_key, units, strategy: Some(strategy), .. } = &mut *bidder else { continue };
        let mut morning = Morning {
            units,
            demand_mw: &demand_mw,
            interval_hours: scenario.market.hours(),
            rulebook: &scenario.rulebook,
            expected_day: Some(&expected_day),
            rng: generator(date.seed, Stream::Strategy, &[date.day, *name_key]),
        };
        match strategy.try_bid(&mut morning) {
            Ok(bid) => bids.0[*agent] = bid,
            Err(error) => return clock.fail(bidder.failure(scenario, &error)),
        }
    }
    for (bid, agent) in bids.0.iter().zip(&scenario.agents) {
        let owned = agent.units.iter().map(|&unit| scenario.generators[unit].name());
        if let Err(reason) = bid.check().and_then(|()| bid.check_units(owned)) {
            return clock.fail(Error::failure(format!("the strategy of {} bid {reason}", agent.name)));
        }
    }
}

/// Each unit takes its owner's bid, within the rulebook's offer limits.
pub(crate) fn limit_bids(
    setup: Res<Setup>,
    clock: Res<Clock>,
    bids: Res<Bids>,
    mut units: Query<(&Truth, &mut InForce)>,
) {
    if clock.has_failed() {
        return;
    }
    let scenario = &setup.scenario;
    for (Truth(truth), mut in_force) in &mut units {
        let bid = bids.0[truth.agent].of_unit(&truth.name);
        let bid = scenario.rulebook.limited(truth, bid, scenario.market.hours());
        in_force.set_if_neq(InForce(BidInForce { bid, is_mitigated: false }));
    }
}

/// The market monitor. Unlike the operator, it knows the true costs.
pub(crate) fn mitigate(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    mut monitor: ResMut<MarketMonitor>,
    mut units: Query<(&Truth, &mut InForce)>,
) {
    let Some(monitor) = monitor.0.as_mut().filter(|_| !clock.has_failed()) else { return };
    let submitted =
        units.iter_many(&setup.units).flatten().map(|(Truth(truth), InForce(in_force))| (truth, &in_force.bid));
    match monitor.review(clock.date.day, submitted) {
        Ok(mitigated) => {
            for unit in mitigated {
                if let Ok((_, mut in_force)) = units.get_mut(setup.units[unit]) {
                    in_force.0.mitigate();
                }
            }
        }
        Err(error) => clock.fail(error),
    }
}

pub(crate) fn submit_offers(
    setup: Res<Setup>,
    mut units: Query<(&Unit, Ref<Truth>, Ref<InForce>, &mut Offered)>,
    mut submissions: ResMut<Submissions>,
) {
    for (&Unit(unit), truth, in_force, mut offered) in &mut units {
        if truth.is_changed() || in_force.is_changed() {
            offered.0 = Offer::new(&truth.0, &in_force.0.bid, setup.scenario.market.hours());
            submissions.offers[unit].clone_from(&offered.0);
        }
        submissions.starts[unit] = offered.0.start();
    }
}
