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
fn arithmetic_on_constants_gives_the_plain_case() {
    let plain = import_case(CASE).unwrap().scenario;
    let in_kw = patched(&patched(CASE, "6e1", "6e4"), "1  90 ", "1  90000 ");
    let after = |case: &str, code: &str| patched(case, "mpc.dcline", &format!("{code}\nmpc.dcline"));
    for case in [
        patched(CASE, "baseMVA = 100", "baseMVA = 300/3"),
        patched(CASE, "6e1", "50 + 10"),
        patched(CASE, "6e1", "70-10"),
        patched(CASE, "6e1", "-2^2*(5 -20)"),
        patched(CASE, "6e1", "sqrt(36)/10^-1"),
        after(
            &in_kw,
            "[~, ~, ~, ~, BUS_I, BUS_TYPE, PD, ...\n QD] = idx_bus;\nmpc.bus(:, [PD, QD]) = mpc.bus(:, [PD QD]) / 1e3;",
        ),
        after(&in_kw, "define_constants; kw = mpc.baseMVA * 10; mpc.bus(:, PD) = mpc.bus(:, PD) ./ kw;"),
        after(&patched(CASE, "6e1", "1"), "on = 1;\nif on\n mpc.bus(3, 3) = 60;\nend"),
        after(CASE, "fixed = 0;\nif fixed\n k = find(mpc.gen(:, end)' > 0);\n for i = k, mpc.gen(i, 9) = 0; end\nend"),
        after(CASE, "mpc.areas = zeros(3, 2);"),
    ] {
        assert_eq!(import_case(&case).unwrap_or_else(|error| panic!("{error}")).scenario, plain, "{case}");
    }
}

#[test]
fn values_that_the_dc_model_does_not_use_may_be_anything() {
    let plain = import_case(CASE).unwrap().scenario;
    for (from, to) in [
        ("20  1  90", "20  0  90"),
        ("2  500  0", "2  NaN  0"),
        ("20  0  0  0  0  1  100  0", "99  0  0  0  0  1  100  0"),
        ("10  35  0.01  0.1", "10  99  0.01  NaN"),
        ("40  0    0 0 0 0 0 0  0  0  0", "40  0    0 0 0 0 0 0  NaN  -1  0"),
    ] {
        assert_eq!(import_case(&patched(CASE, from, to)).unwrap().scenario, plain, "{to}");
    }
    let unlimited = import_case(&patched(CASE, "200, 20", "Inf, 20")).unwrap();
    assert!(unlimited.scenario.generators.raw[0].capacity_mw() > 155.0);
    assert_mentions(&unlimited.notes, "PMAX of G1");
}

#[test]
fn a_dc_line_is_its_scheduled_transfer() {
    for row in ["10 35 1 20 19", "10 35 1 20 0 0 0 1 1 0 50 0 0 0 0 0.5 0.025"] {
        let imported = import_case(&patched(CASE, "10 35 0 1 1", row)).unwrap();
        assert_eq!(imported.scenario.demand.samples[0].mw, [20.0, 95.0, 41.0]);
        assert_mentions(&imported.notes, "20 MW from bus 10, 19 MW to bus 35");
    }
}

#[test]
fn a_dispatchable_load_keeps_its_values_in_falling_order() {
    let load =
        patched(&patched(CASE, "1  80  -30", "1  0  -30"), "-30  -300  0  0  80  2400", "-30  -900  -10  -500  0  0");
    let options = ImportOptions { load_shape: Some("0.5,2".into()), look_ahead: Some(0), ..Default::default() };
    let scenario = import_file("case.m", load, &options).unwrap().scenario;
    let unit = scenario.generators.iter().find(|unit| unit.is_flexible_load()).unwrap();
    assert_eq!((unit.name(), unit.min_mw.values()), ("G2", &[-15.0, -60.0][..]));
    assert_eq!([-19.0, -21.0].map(|mw| unit.marginal_cost(mw)), [50.0, 20.0]);
}

#[test]
fn the_scenario_is_named_after_the_file() {
    for (file, name) in [("case118.m", "case118"), ("a \"b\".m", "a _b_"), ("..m", "scenario")] {
        if cfg!(unix) || !file.contains('"') {
            assert_eq!(import_file(file, CASE, &ImportOptions::default()).unwrap().scenario.name, name);
        }
    }
    let text = "format = 1\nname = \"../up\"\n";
    assert_refused(parse_scenario("mine", text), &["line 2", "such as \"_up\""]);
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
        ("mpc.dcline", "mpc = scale_load(2, mpc);\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "for k = 1:3\nmpc.bus(k, 3) = 1;\nend\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "mpc.bus(:, 3) = mpc.bus(:, 3) * mpc.bus(:, 3);\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "mpc.bus(5, 3) = 1;\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "mpc.bus(2:3, 3) = 1;\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "mpc.gen(2, :) = [];\nmpc.dcline", 36, "is code"),
        ("mpc.dcline", "if 0\nx = 1;\nelse\nx = 2;\nend\nmpc.dcline", 38, "is code"),
        ("mpc.dcline", "mpc.baseMVA = 10;\nmpc.dcline", 36, "set again"),
        ("6e1", "rand(1)", 7, "is code"),
        ("6e1", "70 -10", 7, "15 values, but the first has 14"),
        ("];\n%{", "]';\n%{", 9, "is code"),
        ("function mpc", "function [baseMVA, bus]", 1, "version 1"),
        ("'2'", "'1'", 2, "only version '2'"),
        ("4  0  0.5", "4  1  0.5", 33, "cubic"),
        ("0.01  20", "-0.01  20", 29, "non-convex"),
        ("80  2400", "80  400", 30, "non-convex"),
        ("0  2  45", "0  7  45", 32, "NCOST = 7"),
        ("  2  0  0  1  9  0  0  0  0  0;\n", "", 29, "5 rows for 6 generators"),
        ("[10 35 0", "[10 36 1", 36, "T_BUS = 36 is not in mpc.bus"),
        ("6e1", "NaN", 7, "PD (column 3) is NaN"),
        ("6e1  0", "6e1", 7, "13 values, but the first has 14"),
        ("35  1  6e1", "20  1  6e1", 7, "listed again"),
        ("10, 0, 0", "11, 0, 0", 14, "GEN_BUS = 11 is not in mpc.bus"),
        ("200, 20", "200, 300", 14, "PMIN = 300 is above"),
        ("0.01  0.2", "0.01  0", 23, "BR_X = 0"),
        ("40  4  11", "40  1  11   0  0  0  1  1  0  230  1  1.1  0.9  7;\n50  1  11", 9, "bus 50 has load"),
        ("];\n%{", "%{", 4, "never closed"),
    ] {
        assert_refused(import_case(&patched(CASE, from, to)), &[cause, &format!("case.m, line {line}:")]);
    }
    assert_refused(import_case(&patched(CASE, "gencost", "costs")), &["mpc.gencost is missing"]);
}
