//! A battery's schedule, judged from its flows alone: neither ν nor settlement's programme is used.

use super::transcript::{BatteryRecord, Settled, UnitLog};
use crate::model::{Flows, Storage};
use crate::solver::BatteryOffer;

/// The moves tried are the power range and this many halvings of it.
const HALVINGS: usize = 40;

/// The most by which one interval breaks a power limit, an energy limit or the energy balance.
pub(super) fn infeasibility_mw(unit: &UnitLog, battery: &BatteryRecord, at: usize, hours: f64) -> f64 {
    let BatteryRecord { storage, log, .. } = battery;
    let (flows, stored_mwh) = (log.flows[at], log.stored_mwh[at]);
    let before_mwh = at.checked_sub(1).map_or(storage.initial_mwh, |last| log.stored_mwh[last]);
    let misses = [
        -flows.charge_mw.min(flows.discharge_mw),
        -unit.trade(&unit.lmp).net_offer(at).spare_mw(flows),
        (flows.discharge_mw - flows.charge_mw - unit.dispatch_mw[at]).abs(),
        ((stored_mwh - before_mwh) / hours - storage.inflow(flows)).abs(),
        (storage.min_mwh - stored_mwh).max(stored_mwh - storage.max_mwh) / hours,
    ];
    misses.into_iter().fold(0.0, f64::max)
}

/// Limits on a lost opportunity cost, in $.
pub(super) struct LossBounds {
    pub least: f64,
    pub most: f64,
}

/// What a battery loses by its dispatch, from the simple changes that would pay it.
///
/// Any change to a schedule is a better split within intervals, plus at most one transfer of stored energy
/// for each interval: from one interval to another, or to or from the day's end. Surplus is concave, so the whole
/// gains no more than its parts, and halving finds at least half of the best transfer's gain.
pub(super) fn loss_bounds(unit: &UnitLog, battery: &BatteryRecord, settled: &Settled, hours: f64) -> LossBounds {
    let BatteryRecord { storage, log, .. } = battery;
    let trade = unit.trade(settled);
    let intervals: Vec<Interval> = (0..log.flows.len())
        .map(|at| Interval::new(trade.net_offer(at), storage, log.flows[at], log.stored_mwh[at], hours))
        .collect();
    let splits: f64 = intervals.iter().map(|interval| interval.split_gain).sum();
    let range_mw = intervals[0].inflows.1 - intervals[0].inflows.0;
    let sizes = std::iter::successors(Some(range_mw), |mw| Some(mw / 2.0)).take(HALVINGS + 1);
    let transfer = sizes.flat_map(|mw| [mw, -mw]).map(|mw| best_transfer(&intervals, mw)).fold(0.0, f64::max);
    LossBounds { least: hours * (splits + transfer), most: hours * (splits + 2.0 * intervals.len() as f64 * transfer) }
}

/// The largest gain in $/h from storing `mw` more in one interval, and as much less in a later one or never.
fn best_transfer(intervals: &[Interval], mw: f64) -> f64 {
    let (mut best, mut opened) = (0.0_f64, f64::NEG_INFINITY);
    for interval in intervals {
        best = best.max(opened + interval.gain(-mw));
        let has_room = (interval.room.0..=interval.room.1).contains(&mw);
        opened = if has_room { opened.max(interval.gain(mw)) } else { f64::NEG_INFINITY };
    }
    best.max(opened)
}

/// One interval's offered surplus, as a function of the inflow to the store in MW.
struct Interval {
    offer: BatteryOffer,
    storage: Storage,
    inflow: f64,
    /// The least and the most that the power limits allow.
    inflows: (f64, f64),
    /// How much less and more inflow the store has room for at the interval's end.
    room: (f64, f64),
    /// With the best split between charge and discharge.
    surplus: f64,
    split_gain: f64,
}

impl Interval {
    fn new(offer: BatteryOffer, storage: &Storage, flows: Flows, stored_mwh: f64, hours: f64) -> Self {
        let inflows = (-offer.discharge_mw / storage.discharge_efficiency, offer.charge_mw * storage.charge_efficiency);
        let inflow = storage.inflow(flows).clamp(inflows.0, inflows.1);
        let room = ((storage.min_mwh - stored_mwh) / hours, (storage.max_mwh - stored_mwh) / hours);
        let blank = Self { offer, storage: *storage, inflow, inflows, room, surplus: 0.0, split_gain: 0.0 };
        let surplus = blank.best_surplus(inflow);
        Self { surplus, split_gain: (surplus + offer.cost(flows)).max(0.0), ..blank }
    }

    /// From `mw` more inflow. Minus infinity past the power limits.
    fn gain(&self, mw: f64) -> f64 {
        match (self.inflows.0..=self.inflows.1).contains(&(self.inflow + mw)) {
            true => self.best_surplus(self.inflow + mw) - self.surplus,
            false => f64::NEG_INFINITY,
        }
    }

    fn best_surplus(&self, inflow: f64) -> f64 {
        let (offer, storage) = (&self.offer, &self.storage);
        let plain = Flows {
            charge_mw: inflow.max(0.0) / storage.charge_efficiency,
            discharge_mw: (-inflow).max(0.0) * storage.discharge_efficiency,
        };
        // Each further MW of charge, with `round_trip` MW of discharge, leaves the inflow as it is.
        let round_trip = storage.charge_efficiency * storage.discharge_efficiency;
        let area = offer.charge_mw * offer.discharge_mw;
        let spare = area - plain.charge_mw * offer.discharge_mw - plain.discharge_mw * offer.charge_mw;
        let most = if spare > 0.0 { spare / (offer.discharge_mw + round_trip * offer.charge_mw) } else { 0.0 };
        let margin =
            offer.bid - offer.slope * plain.charge_mw - round_trip * (offer.offer + offer.slope * plain.discharge_mw);
        let cycled = if margin > 0.0 { most.min(margin / (offer.slope * (1.0 + round_trip.powi(2)))) } else { 0.0 };
        -offer
            .cost(Flows { charge_mw: plain.charge_mw + cycled, discharge_mw: plain.discharge_mw + round_trip * cycled })
    }
}
