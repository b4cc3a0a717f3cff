//! Proposition 2: each price lies between the finite differences of the cost that it is the slope of.
//!
//! A window's least cost is convex in demand and in any one output, so a true slope lies between the
//! one-sided differences at every step size. Only the perturbed windows' costs are used.
//! A battery's TLMP rests on ν, which is the slope of the cost in the energy that the window starts with.

use super::finding::Finding;
use super::prober::{Difference, Target};
use super::transcript::Transcript;
use crate::study::words::grouped;

pub(super) fn judge(days: &[&Transcript]) -> Finding {
    let mut finding = Finding::applicable();
    for day in days {
        for &Difference { target, interval, sign, slope, tolerance } in &day.differences {
            let (scheme, name, price) = match target {
                Target::Unit(unit) => {
                    let (unit, at) = (&day.units[unit], interval.index());
                    match unit.offer.storage {
                        None => ("TLMP", &unit.name, unit.tlmp.prices[at]),
                        Some(storage) => {
                            let withheld = unit.lmp.prices[at] - unit.tlmp.prices[at];
                            ("value of stored energy in the TLMP", &unit.name, withheld * storage.discharge_efficiency)
                        }
                    }
                }
                Target::Bus(bus) => ("LMP", &day.buses[bus], day.log.lmp.row(bus)[interval.index()]),
            };
            finding.tried += 1;
            finding.check(sign * (slope - price), tolerance, || {
                let (price, slope, side) =
                    (grouped(price, 4), grouped(slope, 4), if sign > 0.0 { "above" } else { "below" });
                let interval = interval.number();
                format!(
                    "the {scheme} of {name} in interval {interval} is {price}, {side} the finite difference of {slope}"
                )
            });
        }
    }
    if finding.tried == 0 { Finding::not_applicable("ramp limits fix every output that was drawn") } else { finding }
}
