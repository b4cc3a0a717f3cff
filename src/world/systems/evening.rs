//! After the day: settlement, and what the agents learn from it.

use bevy_ecs::prelude::*;

use crate::market::SelfScheduler;
use crate::strategy::{Evening, UnitDay};
use crate::world::components::{Accounts, Bidder, InForce, Output, Stored, UnitRecord};
use crate::world::resources::{Clock, Expected, Pricers, Setup};

pub(crate) fn settle(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    pricers: Res<Pricers>,
    expected: Res<Expected>,
    mut units: Query<(UnitRecord, &mut Accounts)>,
    mut scheduler: Local<SelfScheduler>,
) {
    let scenario = &setup.scenario;
    for (record, mut accounts) in &mut units {
        if pricers.only_agent.is_some_and(|agent| agent != record.truth.0.agent) {
            continue;
        }
        // Settling a year of a large fleet takes seconds.
        if let Err(stopped) = setup.progress.control.check() {
            return clock.fail(stopped);
        }
        let delivery = record.delivery(expected.forward_sales(scenario));
        for (pricer, account) in pricers.all.iter().zip(&mut accounts.0) {
            let scheduler = pricer.kind.has_price.then_some(&mut *scheduler);
            *account = delivery.settle(&scenario.market, (&pricer.prices, &pricer.prices), scheduler);
        }
    }
}

/// Strategies that remember learn under the world's first rule, which is then its only one.
pub(crate) fn learn(
    setup: Res<Setup>,
    mut clock: ResMut<Clock>,
    pricers: Res<Pricers>,
    mut bidders: Query<&mut Bidder>,
    units: Query<(&InForce, &Output, Option<&Stored>, &Accounts)>,
) {
    if clock.has_failed() {
        return;
    }
    let (scenario, rule, prices) = (&setup.scenario, setup.rules[0], &pricers.all[0].prices);
    let mut mean_price = None;
    for mut bidder in &mut bidders {
        let Bidder { agent, units: own, strategy: Some(strategy), .. } = &mut *bidder else { continue };
        if !strategy.remembers() {
            continue;
        }
        let (mut days, mut profit) = (Vec::new(), 0.0);
        for (&unit, generator) in scenario.agents[*agent].units.iter().zip(own.iter()) {
            let Ok((InForce(in_force), output, stored, accounts)) = units.get(setup.units[unit]) else { continue };
            profit += accounts.0[0].paying(rule.uplift).profit();
            days.push(UnitDay {
                bus_price: prices.bus.row(generator.bus),
                own_price: prices.unit.row(unit),
                delivered_mw: output.delivered_mw(),
                stored_mwh: stored.map_or(&[], |stored| &stored.0.stored_mwh),
                charge_price: stored.map_or(&[], |_| prices.charge.row(unit)),
                mitigated: in_force.is_mitigated,
            });
        }
        let all = prices.bus.values();
        let evening = Evening {
            units: own,
            days: &days,
            profit,
            mean_price: *mean_price.get_or_insert_with(|| all.iter().sum::<f64>() / all.len() as f64),
            interval_hours: scenario.market.hours(),
            mitigated: days.iter().any(|day| day.mitigated),
        };
        if let Err(error) = strategy.try_learn(&evening) {
            return clock.fail(bidder.failure(scenario, &error));
        }
    }
}
