//! Theorem 2: where its conditions hold, every uniform price leaves some lost opportunity cost.

use super::finding::{Exhibit, Finding};
use super::transcript::{Transcript, UnitLog};
use crate::study::conflict::{Conflict, widest_conflict};
use crate::study::words::{amount, dollars};

pub(super) fn judge(day: &Transcript, one_shot: Option<&Transcript>) -> Finding {
    let schedules: Vec<_> = day.units.iter().map(|unit| (&unit.offer, &unit.dispatch_mw[..])).collect();
    let conflict = widest_conflict(&schedules, day.buses.len());
    let mut finding = match conflict {
        Some(_) => Finding::applicable(),
        None => Finding::not_applicable("no interval has two such units"),
    };
    finding.tried = 1;
    let certifiable = one_shot.filter(|best| day.buses.len() == 1 && !day.uses_slack() && !best.uses_slack());
    let least = certifiable.map(|best| certify(day, best, &mut finding));
    let Some(conflict) = conflict else { return finding };

    // At any one price, the two units' regrets add up to at least what a swap between them saves.
    let ([cheap, dear], saving) =
        ([conflict.cheap, conflict.dear].map(|free| &day.units[free.unit]), swap_saving(day, &conflict));
    for (loc, whose) in [(Some(cheap.lmp.loc + dear.lmp.loc), "their LMP"), (least, "the best uniform price")] {
        let Some(loc) = loc else { continue };
        finding.check((loc - saving).min(0.0), day.market_tolerance(), || {
            let (saving, loc) = (dollars(saving), dollars(loc));
            format!(
                "a swap between {} and {} saves {saving}, yet {whose} leaves only {loc} lost",
                cheap.name, dear.name
            )
        });
    }
    let size = least.unwrap_or(saving);
    let what = format!(
        "in interval {}, {} offers {} and {} offers {} $/MWh, and {} {} of lost opportunity cost",
        conflict.interval.number(),
        cheap.name,
        amount(conflict.cheap.marginal_offer),
        dear.name,
        amount(conflict.dear.marginal_offer),
        if least.is_some() { "the best of all uniform prices leaves" } else { "any uniform price leaves at least" },
        dollars(size),
    );
    Finding { exhibit: Some(Exhibit { size, what, witness: None }), ..finding }
}

/// The least total lost opportunity cost over all uniform prices.
///
/// No price leaves less than the offered cost above the one-shot dispatch's, since each unit could
/// have run that schedule. Self-scheduling at the one-shot LMP must show that it leaves just that.
fn certify(day: &Transcript, best: &Transcript, finding: &mut Finding) -> f64 {
    let offered = |unit: &UnitLog| -> f64 {
        (0..day.market.intervals).map(|at| day.market.hours() * unit.offered_cost(at)).sum()
    };
    let pairs = || day.units.iter().zip(&best.units);
    let least: f64 = pairs().map(|(unit, best)| offered(unit) - offered(best)).sum();
    let reached: f64 = pairs().map(|(unit, best)| day.regret(unit, &best.lmp)).sum();
    let at_lmp: f64 = day.units.iter().map(|unit| unit.lmp.loc).sum();
    let tolerance = day.market_tolerance().max(best.market_tolerance());
    for (margin, loc, price) in
        [(-(reached - least).abs(), reached, "one-shot"), ((at_lmp - least).min(0.0), at_lmp, "settled")]
    {
        finding.check(margin, tolerance, || {
            let (least, loc) = (dollars(least), dollars(loc));
            format!("the dispatch costs {least} more than the one-shot one, yet the {price} LMP leaves {loc} lost")
        });
    }
    least
}

/// The offered cost in $ saved by moving output from the dear unit to the cheap one, in that interval alone.
fn swap_saving(day: &Transcript, Conflict { interval, cheap, dear }: &Conflict) -> f64 {
    let rise = |unit: &UnitLog, by_mw: f64| {
        let mw = unit.dispatch_mw[interval.index()];
        unit.offer.cost_at(*interval, mw + by_mw) - unit.offer.cost_at(*interval, mw)
    };
    let halvings = std::iter::successors(Some(cheap.room_mw.min(dear.room_mw)), |mw| Some(mw / 2.0)).take(40);
    let savings = halvings.map(|mw| -rise(&day.units[cheap.unit], mw) - rise(&day.units[dear.unit], -mw));
    day.market.hours() * savings.fold(0.0, f64::max)
}
