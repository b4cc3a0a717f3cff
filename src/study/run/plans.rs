//! The log of what each window foresaw and planned.

use crate::market::{Clearing, Rule};
use crate::model::Scenario;
use crate::study::{Sink, record};

record! {
    PlanRow in "plans.csv" {
        rule: &'a str, day: u64, interval: usize, ahead: usize, generator: &'a str,
        /// The system's demand.
        forecast_mw: f64,
        planned_mw: f64, lmp: f64,
        /// Δ of the step into this interval. `frp` has no window, and so none.
        ramp_price: Option<f64>,
        stored_mwh: Option<f64>, energy_price: Option<f64>,
    }
}

/// Writes the window that has just cleared, once for each of the `rules` that share it.
pub(super) fn write_plans(scenario: &Scenario, day: u64, rules: &[Rule], clearing: &Clearing<'_>, sink: &mut dyn Sink) {
    let Clearing { solution, binding, .. } = *clearing;
    let has_window = clearing.ramp_need.is_none();
    let planned = match has_window {
        // A one-shot day has one window, which its first interval shows.
        true if binding > 0 => return,
        true => 0..clearing.window.len,
        false => binding..binding + 1,
    };
    for rule in rules.iter().map(Rule::to_string) {
        for at in planned.clone() {
            let forecast_mw = clearing.buses().map(|bus| clearing.demand(bus, at)).sum();
            for (id, unit) in scenario.generators.iter_enumerated() {
                let battery = unit.is_battery().then(|| solution.battery(id.index(), at));
                PlanRow {
                    rule: &rule,
                    day,
                    interval: clearing.interval.number(),
                    ahead: at - binding,
                    generator: &unit.name,
                    forecast_mw,
                    planned_mw: solution.output(id.index(), at),
                    lmp: if has_window { solution.lmp(unit.bus.index(), at) } else { clearing.lmp(unit.bus) },
                    ramp_price: has_window.then(|| solution.ramp_price(id.index(), at)),
                    stored_mwh: battery.map(|battery| battery.stored_mwh),
                    energy_price: battery.map(|battery| battery.energy_price),
                }
                .write(sink);
            }
        }
    }
}
