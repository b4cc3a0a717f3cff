//! PGLib-UC cases.

use super::*;
use crate::model::{Cost, HourlyRamp, Series};

pub const CASE: &str = r#"{"time_periods": 2.0, "demand": [120, 150.5], "reserves": [3, 3],
"thermal_generators": {
  "steam": {"must_run": 1, "power_output_minimum": 50, "power_output_maximum": 100, "ramp_up_limit": 20,
    "ramp_down_limit": 30, "unit_on_t0": 1, "power_output_t0": 60, "startup": [{"lag": 1, "cost": 9}],
    "piecewise_production": [{"mw": 50, "cost": 2000}, {"mw": 80, "cost": 2300}, {"mw": 100, "cost": 2600}]},
  "=peaker": {"must_run": 0, "power_output_minimum": 10, "power_output_maximum": 40, "ramp_up_limit": 40,
    "ramp_down_limit": 40, "unit_on_t0": 0, "power_output_t0": 0,
    "piecewise_production": [{"mw": 10, "cost": 500}, {"mw": 20, "cost": 600}, {"mw": 40, "cost": 1600}]}},
"renewable_generators": {
  "wind": {"power_output_minimum": [0, 5], "power_output_maximum": [30, 25]}}}"#;

fn import_case(text: &str) -> Result<Imported> {
    import_file("fleet.json", text, &ImportOptions::default())
}

#[test]
fn a_fleet_becomes_a_dispatch_only_market() {
    let Imported { scenario, notes, files } = import_case(CASE).unwrap();
    let [steam, peaker, wind] = &scenario.generators.raw[..] else { panic!("{:?}", scenario.generators) };
    assert_eq!((scenario.market.intervals, &scenario.demand.samples[0].mw), (2, &vec![120.0, 150.5]));
    assert_eq!((steam.min_mw(), steam.initial_mw), (50.0, Some(60.0)));
    assert_eq!(steam.ramp_mw_per_hour, HourlyRamp { up: 20.0, down: 30.0 });
    assert_eq!(steam.cost, Cost::stepped([(80.0, 10.0), (100.0, 15.0)]));
    // The hull runs from being off straight to the point of least average cost.
    assert_eq!(peaker.cost, Cost::stepped([(20.0, 30.0), (40.0, 50.0)]));
    assert_eq!((peaker.min_mw(), peaker.initial_mw), (0.0, Some(0.0)));
    assert_eq!(wind.min_mw, Series::ByInterval(vec![0.0, 5.0]));
    assert_eq!(wind.capacity_mw, Series::ByInterval(vec![30.0, 25.0]));
    assert_mentions(&notes, "reserve requirement");
    assert_mentions(&notes, "unit commitment");
    assert!(files[1].1.contains("\n'=peaker,"), "a spreadsheet must take the name for text: {}", files[1].1);
}

#[test]
fn only_a_unit_that_starts_or_stops_has_its_ramps_widened() {
    let slow = patched(CASE, "\"ramp_up_limit\": 40,", "\"ramp_up_limit\": 4, \"ramp_startup_limit\": 12,");
    let on = patched(&slow, "\"unit_on_t0\": 0, \"power_output_t0\": 0", "\"unit_on_t0\": 1, \"power_output_t0\": 10");
    let must_stop = patched(&on, "[120, 150.5]", "[55, 150.5]");
    for (case, up) in [(slow, 12.0), (on, 4.0), (must_stop, 12.0)] {
        let units = import_case(&case).unwrap().scenario.generators;
        assert_eq!([0, 1].map(|unit| units.raw[unit].ramp_mw_per_hour.up), [20.0, up]);
    }
}

#[test]
fn another_tools_json_is_named_for_what_it_is() {
    for (text, what) in [
        (r#"{"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}"#, "a pandapower network"),
        (r#"{"bus": {}, "gen": {}, "branch": {}, "per_unit": true}"#, "PowerModels.jl"),
        ("[1, 2]", "another format than PGLib-UC"),
    ] {
        assert_refused(import_case(text), &[what]);
    }
}

#[test]
fn any_name_survives_the_generator_table() {
    for name in ["# 2", "#2", "Total", "'=x", "'", "a,b", "a;b|c", r#"\"x\""#, "name", "007"] {
        let imported = import_case(&patched(CASE, "steam", name)).unwrap();
        assert_eq!(imported.scenario.generators.raw[0].name(), name.replace('\\', ""));
    }
    let padded = import_case(&patched(CASE, "steam", "\u{feff}steam\u{200b} ")).unwrap();
    assert_eq!(padded.scenario.generators.raw[0].name(), "steam");
}

#[test]
fn a_broken_fleet_is_refused_at_its_line() {
    for (from, to, line, cause) in [
        ("[120, 150.5]", "[120]", 1, "1 values, but time_periods is 2"),
        ("[30, 25]", "[30]", 10, "power_output_maximum of \"wind\""),
        ("[0, 5]", "[0, 50]", 10, "above capacity_mw = 25 in interval 2"),
        ("\"ramp_up_limit\": 20,", "", 5, "missing field `ramp_up_limit`"),
        ("\"must_run\": 1", "\"must_run\": 2", 3, "neither 0 nor 1"),
        ("\"mw\": 80", "\"mw\": 8", 3, "out of order"),
        ("=peaker", "steam", 3, "duplicate generator name"),
        ("25]}}}", "25]}", 10, "EOF"),
    ] {
        assert_refused(import_case(&patched(CASE, from, to)), &[cause, &format!("fleet.json, line {line}:")]);
    }
    let ramp = ImportOptions { ramp: Some(0.5), ..Default::default() };
    assert_refused(import_file("fleet.json", CASE, &ramp), &["Leave out"]);
}
