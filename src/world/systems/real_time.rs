//! Each interval: forecast, clear, deliver and price.

use bevy_ecs::prelude::*;

use crate::market::{self, Pricing};
use crate::model::random::{Stream, generator};
use crate::model::{DayDemand, Forecast, WindowLength};
use crate::world::components::{Output, Stored, TrueRamp, Unit};
use crate::world::resources::{Clock, Dispatch, Load, Pricers, Setup, Submissions};

pub(crate) fn forecast(setup: Res<Setup>, clock: Res<Clock>, dispatch: Res<Dispatch>, load: ResMut<Load>) {
    let (scenario, Clock { date, interval, .. }) = (&setup.scenario, &*clock);
    let Load { actual, seen } = load.into_inner();
    let forecast =
        if scenario.market.window == WindowLength::OneShot { &Forecast::PERFECT } else { &scenario.forecast };
    let mut rng = generator(date.seed, Stream::Forecast, &[date.day, interval.index() as u64]);
    let horizon = dispatch.operator.horizon(*interval, actual.intervals());
    let demand = DayDemand { profile: scenario.demand.profile(date.day), actual };
    forecast.look_ahead(demand, *interval, horizon, &mut rng, seen);
}

/// The operator. It is handed offers, meter readings and demand, and no true cost.
pub(crate) fn clear(
    mut clock: ResMut<Clock>,
    load: Res<Load>,
    submissions: Res<Submissions>,
    dispatch: ResMut<Dispatch>,
) {
    let Dispatch { operator, log } = dispatch.into_inner();
    match operator.clear(clock.interval, &load.seen, &submissions.offers, &submissions.starts) {
        Ok(()) => log.note(&operator.clearing(&submissions.offers)),
        Err(error) => clock.fail(error),
    }
}

pub(crate) fn deliver(
    clock: Res<Clock>,
    dispatch: Res<Dispatch>,
    submissions: ResMut<Submissions>,
    mut units: Query<(&Unit, &TrueRamp, &mut Output)>,
    mut batteries: Query<(&Unit, &mut Stored)>,
) {
    if clock.has_failed() {
        return;
    }
    let Submissions { offers, starts, metered_mw } = submissions.into_inner();
    let (clearing, at) = (dispatch.operator.clearing(offers), clock.interval.index());
    for (&Unit(unit), &TrueRamp(ramp), mut output) in &mut units {
        metered_mw[unit] = market::deliver(&clearing, unit, ramp, &mut starts[unit]);
        output.note(clock.interval, clearing.dispatch(unit), metered_mw[unit]);
    }
    for (&Unit(unit), mut stored) in &mut batteries {
        let state = clearing.battery(unit);
        stored.0.flows[at] = state.flows;
        stored.0.stored_mwh[at] = state.stored_mwh;
    }
}

pub(crate) fn price(
    mut clock: ResMut<Clock>,
    dispatch: Res<Dispatch>,
    submissions: Res<Submissions>,
    mut pricers: ResMut<Pricers>,
) {
    if clock.has_failed() {
        return;
    }
    let (clearing, delivered) = (&dispatch.operator.clearing(&submissions.offers), submissions.metered_mw.as_slice());
    for pricer in &mut pricers.all {
        let pricing = Pricing { clearing, delivered, solver: &mut pricer.solver, prices: &mut pricer.prices };
        if let Err(error) = pricer.scheme.price(pricing) {
            return clock.fail(error.at(format!("the pricing run of {}", pricer.kind.name)));
        }
    }
}
