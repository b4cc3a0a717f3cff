//! Proposition 1: a unit's lost opportunity cost is zero exactly when its dispatch meets the
//! optimality conditions of its own scheduling problem.
//!
//! Every feasible small change to a schedule is a sum of shifts, each moving a run of consecutive
//! intervals up or down together. So the conditions hold exactly when no such shift pays. That test
//! uses neither the market's ramp prices nor the dynamic programme that settlement uses.

use std::ops::Range;

use super::battery::{self, LossBounds};
use super::finding::Finding;
use super::transcript::{Transcript, UnitLog};
use crate::market::PriceSignal;
use crate::study::words::dollars;

/// A distance or a price this small, as a share of the unit's size or the day's prices, is rounding.
const NOISE: f64 = 1e-10;

struct Shift {
    intervals: Range<usize>,
    /// 1 for up, −1 for down.
    sign: f64,
    /// The gain per MW at first, in $/MWh.
    rate: f64,
}

pub(super) fn judge(days: &[&Transcript]) -> Finding {
    let mut finding = Finding::applicable();
    for day in days.iter().filter(|day| day.deviator().is_none()) {
        for (unit, settled) in day.units.iter().flat_map(|unit| [(unit, &unit.lmp), (unit, &unit.tlmp)]) {
            finding.tried += 1;
            if let Some(record) = &unit.battery {
                let LossBounds { least, most } = battery::loss_bounds(unit, record, settled, day.market.hours());
                finding.check((settled.loc - least).min(most - settled.loc).min(0.0), day.tolerance(unit), || {
                    let ([loc, least, most], scheme) = ([settled.loc, least, most].map(dollars), settled.scheme);
                    format!("{} is logged with a lost opportunity cost of {loc} under {scheme}, yet it loses {least} to {most}", unit.name)
                });
                continue;
            }
            let shifts = [1.0, -1.0].into_iter().filter_map(|sign| steepest_shift(unit, &settled.prices, sign));
            let paying = shifts.filter(|shift| shift.rate > NOISE * day.price_scale);
            let gain = paying.map(|shift| day.market.hours() * gain(unit, &settled.prices, &shift)).reduce(f64::max);
            let margin = gain.map_or(-settled.loc, |gain| (settled.loc - gain).min(0.0));
            finding.check(margin, day.tolerance(unit), || {
                let change =
                    gain.map_or("no small change pays".into(), |gain| format!("a change pays {}", dollars(gain)));
                let (name, scheme, loc) = (&unit.name, settled.scheme, dollars(settled.loc));
                format!("{name} is logged with a lost opportunity cost of {loc} under {scheme}, yet {change}")
            });
        }
    }
    finding
}

/// The run whose shift gains the most per MW, by Kadane's scan.
fn steepest_shift(unit: &UnitLog, prices: &[f64], sign: f64) -> Option<Shift> {
    let tight = NOISE * unit.size_mw();
    let (mut best, mut run): (Option<Shift>, Option<(usize, f64)>) = (None, None);
    for (at, (&mw, price)) in unit.dispatch_mw.iter().zip(prices).enumerate() {
        if output_room(unit, at, sign) <= tight {
            run = None;
            continue;
        }
        if step_room(unit, at, sign) > tight && run.is_none_or(|(_, rate)| rate < 0.0) {
            run = Some((at, 0.0));
        }
        let Some((start, rate)) = &mut run else { continue };
        let (below, above) = unit.offer.marginal_range(at.into(), mw, tight);
        *rate += if sign > 0.0 { price - above } else { below - price };
        if step_room(unit, at + 1, -sign) > tight && best.as_ref().is_none_or(|best| *rate > best.rate) {
            best = Some(Shift { intervals: *start..at + 1, sign, rate: *rate });
        }
    }
    best
}

/// What the shift really earns, in $/h, when it goes as far as pays or is allowed.
fn gain(unit: &UnitLog, prices: &[f64], Shift { intervals, sign, rate }: &Shift) -> f64 {
    let offer = &unit.offer;
    let ends = step_room(unit, intervals.start, *sign).min(step_room(unit, intervals.end, -sign));
    let mut size_mw = ends.min(rate / (2.0 * offer.cost.quadratic * intervals.len() as f64));
    for at in intervals.clone() {
        let edges = offer.cost.steps.iter().map(|step| sign * (step.up_to_mw - unit.dispatch_mw[at]));
        let ahead = edges.filter(|&distance| distance > NOISE * unit.size_mw());
        size_mw = ahead.fold(size_mw.min(output_room(unit, at, *sign)), f64::min);
    }
    let surplus = |at: usize, shift_mw: f64| {
        PriceSignal::energy(prices).surplus(offer, at.into(), unit.dispatch_mw[at] + shift_mw)
    };
    intervals.clone().map(|at| surplus(at, sign * size_mw) - surplus(at, 0.0)).sum()
}

fn output_room(unit: &UnitLog, at: usize, sign: f64) -> f64 {
    let (mw, (min, max)) = (unit.dispatch_mw[at], unit.offer.limits(at.into()));
    if sign > 0.0 { max - mw } else { mw - min }
}

fn step_room(unit: &UnitLog, at: usize, sign: f64) -> f64 {
    let (up, down) = unit.step_room(at.into());
    if sign > 0.0 { up } else { down }
}
