//! MATPOWER cases.

use super::*;
use crate::model::{Cost, HourlyRamp, Line};

/// A made-up case with one of each thing that the importer must handle.
pub const CASE: &str = "function mpc = made_up  % 'quoted' [
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  10  3  0    0  0  0  1  1  0  230  1  1.1  0.9  7;  % one extra column
  20  1  90   0  5  0  1  1  0  230  1  1.1  0.9  7;
  35  1  6e1  0  0  0  1  1  0  230  1  1.1  0.9  7
  40  4  11   0  0  0  1  1  0  230  1  1.1  0.9  7;
];
%{
mpc.bus(1, 3) = 5;
%}
mpc.gen = [
  10, 0, 0, Inf, -Inf, 1, 100, 1, 200, 20, 0, 0, 0, 0, 0, 0, 1, 5, 12;
  20  0  0  0  0  1  100  1  80  -30  0 0 0 0 0 0  1  5  0;
  20  0  0  0  0  1  100  0  80  0    0 0 0 0 0 0  0  0  0;
  35  0  0  0  0  1  100  1  50  0    0 0 0 0 0 0  2  0  0;
  35  0  0  0  0  1  100  1  40  0    0 0 0 0 0 0  0  0  0;
  40  0  0  0  0  1  100  1  50  0    0 0 0 0 0 0  0  0  0;
];
mpc.branch = [
  10  20  0.01  0.1  0  100  0  0  0     0  1  -360  360;
  20  35  0.01  0.2  0  0    0  0  1.25  9  1  -30   30;
  10  35  0.01  0.1  0  50   0  0  0     0  0  -360  360;
  35  40  0.01  0.1  0  50   0  0  0 ...
                                         0  1  -360  360;
];
mpc.gencost = [
  2  500  0  3  0.01  20  100  0  0  0;
  1  0  0  3  -30  -300  0  0  80  2400;
  2  0  0  4  1  1  1  1  0  0;
  2  0  0  2  45  0  0  0  0  0;
  2  0  0  4  0  0.5  7  0  0  0;
  2  0  0  1  9  0  0  0  0  0;
];
mpc.dcline = [10 35 0 1 1];
mpc.bus_name = {'it''s % one'; 'two'};
";

fn import_case(text: &str) -> Result<Imported> {
    import_file("case.m", text, &ImportOptions::default())
}

#[test]
fn the_network_is_matpowers_dc_model() {
    let scenario = import_case(CASE).unwrap().scenario;
    assert_eq!(scenario.network.buses.raw, ["10", "20", "35"]);
    assert_eq!((scenario.market.intervals, &scenario.demand.samples[0].mw), (1, &vec![0.0, 95.0, 60.0]));
    let [plain, shifter] = &scenario.network.lines.raw[..] else { panic!("{:?}", scenario.network.lines) };
    assert_eq!(*plain, Line { from: 0.into(), to: 1.into(), reactance: 0.1, limit_mw: Some(100.0), shift_mw: 0.0 });
    assert_eq!((shifter.reactance, shifter.limit_mw), (0.25, None));
    // −100 MVA × (π/20 rad) / 0.25
    assert!((shifter.shift_mw + 20.0 * std::f64::consts::PI).abs() < 1e-9, "{}", shifter.shift_mw);
}

#[test]
fn generators_keep_their_costs_limits_and_ramps() {
    let units = import_case(CASE).unwrap().scenario.generators;
    let found: Vec<_> = units.iter().map(|g| (g.name(), g.min_mw(), g.ramp_mw_per_hour.up, g.cost.clone())).collect();
    let expected = [
        ("G1", 20.0, 24.0, Cost::polynomial(20.0, 0.01)),
        ("G2", -30.0, 30.0, Cost::stepped([(0.0, 10.0), (80.0, 30.0)])),
        ("G4", 0.0, 120.0, Cost::polynomial(45.0, 0.0)),
        ("G5", 0.0, f64::INFINITY, Cost::polynomial(7.0, 0.5)),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_unit_that_must_consume_keeps_its_marginal_cost() {
    let scenario = import_case(&patched(CASE, "1  40  0 ", "1  -4  -10 ")).unwrap().scenario;
    let unit = &scenario.generators.raw[3];
    assert_eq!((unit.min_mw(), unit.capacity_mw(), scenario.demand.samples[0].mw[2]), (-6.0, 0.0, 64.0));
    assert_eq!(unit.marginal_cost(0.0), 7.0 - 4.0);
}

#[test]
fn slopes_that_fall_only_by_rounding_are_levelled() {
    let imported = import_case(&patched(CASE, "80  2400", "80  799.99")).unwrap();
    assert_eq!(imported.scenario.generators.raw[1].cost, Cost::polynomial(10.0, 0.0));
    assert_mentions(&imported.notes, "Levelled");
}

#[test]
fn all_that_is_dropped_or_assumed_is_listed_in_the_notes_and_the_scenario() {
    let imported = import_case(CASE).unwrap();
    let comments = imported.files[0].1.replace("\n#  ", "");
    for part in [
        "isolated buses (type 4): 40 (11 MW of load)",
        "out of service or at a dropped bus: G3, G6",
        "at an isolated bus, by row: 3, 4",
        "angle difference limits, in branch row: 2",
        "start-up and shut-down costs: G1",
        "cost at zero output, which moves no price: G1.",
        "DC lines out of service",
        "mpc.bus_name",
        "6 × RAMP_10: G2",
        "(--ramp gives one): G5",
        "shortage_price = 10000 and surplus_price = -10000",
    ] {
        assert_mentions(&imported.notes, part);
        assert!(comments.contains(part), "{part}");
    }
}

#[test]
fn options_add_a_day_and_only_the_missing_ramps() {
    let options =
        |shape: &str| ImportOptions { load_shape: Some(shape.into()), ramp: Some(0.25), ..Default::default() };
    let scenario = import_file("case.m", CASE, &options("0.5,1")).unwrap().scenario;
    assert_eq!(scenario.market.intervals, 2);
    assert_eq!(scenario.demand.samples[0].mw, [0.0, 50.0, 30.0, 0.0, 95.0, 60.0, 0.0, 50.0, 30.0]);
    let ramps = [0, 3].map(|unit| scenario.generators.raw[unit].ramp_mw_per_hour);
    assert_eq!(ramps, [HourlyRamp { up: 24.0, down: 24.0 }, HourlyRamp { up: 10.0, down: 10.0 }]);

    for text in ["0.5\n1\n", "hour;factor\n1;0,5\n2;1\n"] {
        let folder = folder_with(&[("shape.csv", text)]);
        let from_file = import_file("case.m", CASE, &options(folder.path().join("shape.csv").to_str().unwrap()));
        assert_eq!(from_file.unwrap().scenario, scenario);
    }
    let half_hourly = ImportOptions { interval_minutes: Some(30.0), ..options("summer") };
    let scenario = import_file("case.m", CASE, &half_hourly).unwrap().scenario;
    assert_eq!((scenario.market.intervals, scenario.demand.samples[0].at(1.into())[2]), (48, 42.3));
    assert_refused(import_file("case.m", CASE, &options("sumer")), &["Did you mean \"summer\""]);
    assert_refused(import_file("case.m", CASE, &options("70,100")), &["factor 70 is out of range"]);
}

#[test]
fn a_case_that_cannot_be_read_whole_is_refused_at_its_line() {
    for (from, to, line, cause) in [
        ("mpc.dcline", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "define_constants;\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "mpc.baseMVA = 10;\nmpc.dcline", 36, "set again"),
        ("baseMVA = 100", "baseMVA = 100 * 2", 3, "is code"),
        ("6e1", "50 + 10", 7, "is code"),
        ("6e1", "70-10", 7, "is code"),
        ("];\n%{", "]';\n%{", 9, "is code"),
        ("function mpc", "function [baseMVA, bus]", 1, "version 1"),
        ("'2'", "'1'", 2, "only version '2'"),
        ("4  0  0.5", "4  1  0.5", 33, "cubic"),
        ("0.01  20", "-0.01  20", 29, "non-convex"),
        ("80  2400", "80  400", 30, "non-convex"),
        ("0  2  45", "0  7  45", 32, "NCOST = 7"),
        ("  2  0  0  1  9  0  0  0  0  0;\n", "", 29, "5 rows for 6 generators"),
        ("[10 35 0", "[10 35 1", 36, "DC line is in service"),
        ("6e1", "NaN", 7, "PD (column 3) is NaN"),
        ("6e1  0", "6e1", 7, "13 values, but the first has 14"),
        ("35  1  6e1", "20  1  6e1", 7, "listed again"),
        ("10, 0, 0", "11, 0, 0", 14, "GEN_BUS = 11 is not in mpc.bus"),
        ("200, 20", "200, 300", 14, "PMIN = 300 is above"),
        ("0.01  0.2", "0.01  0", 23, "BR_X = 0"),
        ("9  1  -30", "9  0  -30", 7, "bus 35 has load"),
        ("];\n%{", "%{", 4, "never closed"),
    ] {
        assert_refused(import_case(&patched(CASE, from, to)), &[cause, &format!("case.m, line {line}:")]);
    }
    assert_refused(import_case(&patched(CASE, "gencost", "costs")), &["mpc.gencost is missing"]);
}
