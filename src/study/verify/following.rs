//! Theorems 1, 3 and 4: the dispatch clears the market, and at its prices no unit wants another.

use super::battery;
use super::finding::Finding;
use super::transcript::{Settled, Transcript, UnitLog};
use crate::model::BusId;
use crate::study::words::{dollars, grouped};

/// Theorem 1.
pub(super) fn under_lmp(day: &Transcript) -> Finding {
    let mut finding = feasibility(day);
    day.units.iter().for_each(|unit| has_no_regret(day, unit, &unit.lmp, &mut finding));
    finding
}

/// Theorem 4, and the units' part of Theorem 3.
pub(super) fn under_tlmp(day: &Transcript) -> Finding {
    let mut finding = feasibility(day);
    for unit in &day.units {
        has_no_regret(day, unit, &unit.tlmp, &mut finding);
        let regret = day.interval_regret(unit, &unit.tlmp);
        finding.check(-regret, day.tolerance(unit), || {
            format!("at its TLMP, {} would earn {} more with each interval's best output", unit.name, dollars(regret))
        });
    }
    finding
}

fn has_no_regret(day: &Transcript, unit: &UnitLog, settled: &Settled, finding: &mut Finding) {
    let loc = day.regret(unit, settled).max(settled.loc);
    finding.check(-loc, day.tolerance(unit), || {
        format!("under {}, {} has a lost opportunity cost of {}", settled.scheme, unit.name, dollars(loc))
    });
}

/// A dispatch that breaks a limit or misses demand proves nothing by leaving no regret.
fn feasibility(day: &Transcript) -> Finding {
    let mut finding = Finding { tried: day.units.len() as u64, ..Finding::applicable() };
    let market_tolerance = day.market_tolerance();
    let tolerances: Vec<f64> = day.units.iter().map(|unit| day.tolerance(unit)).collect();
    for at in 0..day.market.intervals {
        let mut require = |miss_mw: f64, tolerance: f64, who: &str, what: &str| {
            finding.check(-miss_mw * day.dollars_per_mw(), tolerance, || {
                format!("{who} {what} by {} MW in interval {}", grouped(miss_mw, 6), at + 1)
            });
        };
        let unserved = |bus: BusId| day.log.demand_mw.row(bus)[at] - day.log.slack_mw.row(bus)[at];
        let mut excess_mw = -day.buses.keys().map(unserved).sum::<f64>();
        for (unit, &tolerance) in day.units.iter().zip(&tolerances) {
            let (mw, (min, max), (up, down)) =
                (unit.dispatch_mw[at], unit.offer.limits(at.into()), unit.step_room(at.into()));
            let room_mw = (mw - min).min(max - mw).min(up).min(down);
            require((-room_mw).max(0.0), tolerance, &unit.name, "is dispatched past a declared limit");
            if let Some(battery) = &unit.battery {
                let miss_mw = battery::infeasibility_mw(unit, battery, at, day.market.hours());
                require(miss_mw, tolerance, &unit.name, "breaks its power limits or its energy balance");
            }
            excess_mw += mw;
        }
        require(excess_mw.abs(), market_tolerance, "supply", "misses demand");
    }
    finding
}
