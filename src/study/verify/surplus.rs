//! The operator's surplus under one-shot TLMP: its parts (Theorem 3) and its sign (revenue adequacy).

use super::finding::{Finding, Standing};
use super::transcript::{BatteryRecord, Transcript};
use crate::model::IntervalId;
use crate::study::words::{dollars, listed};

/// In $, from the shadow prices and the limits alone.
#[derive(Default)]
struct Parts {
    ramp_limits: f64,
    /// Each battery's energy limits, measured from its initial energy.
    energy_limits: f64,
    /// The first step's ramp price on each unit's initial output.
    initial_outputs: f64,
    congestion: f64,
    /// Units are paid for surplus that is spilled, and no demand pays for it.
    spill: f64,
}

impl Parts {
    fn of(day: &Transcript) -> Self {
        let hours = day.market.hours();
        let spill = -day.market.surplus_price * day.log.slack_mwh(hours).1;
        let mut parts = Self { congestion: day.congestion_rent, spill, ..Self::default() };
        for unit in &day.units {
            for (interval, &price) in IntervalId::all(unit.ramp_prices.len()).zip(&unit.ramp_prices) {
                let ramp = unit.offer.ramp(interval);
                let limit = if price > 0.0 { ramp.up } else { ramp.down };
                if limit.is_finite() {
                    parts.ramp_limits += hours * price.abs() * limit;
                }
            }
            parts.energy_limits += unit.battery.as_ref().map_or(0.0, energy_limit_rent);
            parts.initial_outputs += hours * unit.ramp_prices[0] * unit.offer.initial_mw.unwrap_or(0.0);
        }
        parts
    }
}

/// ν rises only after an interval that ends full, and falls only after one that ends empty. It is zero after the day.
fn energy_limit_rent(BatteryRecord { storage, energy_prices, .. }: &BatteryRecord) -> f64 {
    let rises = energy_prices.iter().zip(energy_prices[1..].iter().chain([&0.0])).map(|(now, next)| next - now);
    rises.map(|rise| rise * (if rise > 0.0 { storage.max_mwh } else { storage.min_mwh } - storage.initial_mwh)).sum()
}

/// Requires that the money left after settlement is the sum of its parts.
pub(super) fn with_parts_checked(day: &Transcript, mut finding: Finding) -> Finding {
    let parts = Parts::of(day);
    let sum = parts.ramp_limits + parts.energy_limits + parts.initial_outputs + parts.congestion + parts.spill;
    finding.check(-(day.operator_surplus - sum).abs(), day.market_tolerance(), || {
        format!("the operator keeps {}, but the limits are worth {}", dollars(day.operator_surplus), dollars(sum))
    });
    finding
}

/// A deficit is excused as far as the parts that can be negative explain it.
pub(super) fn adequacy(day: &Transcript, has_phase_shifter: bool) -> Finding {
    let (parts, tolerance) = (Parts::of(day), day.market_tolerance());
    let causes = [
        (parts.initial_outputs, "the initial ramp binds, so a unit is paid for output that it cannot shed in time"),
        (if has_phase_shifter { parts.congestion } else { 0.0 }, "a phase shifter drives flow against the prices"),
        (parts.spill, "spilled surplus is paid a positive price"),
    ];
    let explained: f64 = causes.iter().map(|(part, _)| part.min(0.0)).sum();
    let failure = if day.operator_surplus - explained >= -tolerance { Standing::Excused } else { Standing::Broken };
    let mut finding = Finding { tried: 1, ..Finding::applicable() };
    finding.check_or(failure, day.operator_surplus, tolerance, || {
        let felt = causes.iter().filter(|(part, _)| *part < -tolerance / causes.len() as f64);
        let reasons: Vec<String> = felt.map(|(part, cause)| format!("{cause} ({})", dollars(*part))).collect();
        let why = if failure == Standing::Excused {
            format!("because {}", listed(&reasons))
        } else {
            "for no known reason".into()
        };
        format!("the operator's surplus is {}, {why}", dollars(day.operator_surplus))
    });
    finding
}
