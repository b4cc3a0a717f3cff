//! The made-up files of tests/inputs, each a kind that operators and other tools write.

use std::fs;

use crate::support::{Sandbox, assert_near, numbers, project};

fn sandbox_with(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in fs::read_dir(project("tests/inputs").join(folder)).unwrap().map(Result::unwrap) {
        sandbox.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    sandbox
}

/// Plays `arguments` and the folder's clean twin, which must clear alike. Returns the warnings of the first.
fn assert_like_twin(sandbox: &Sandbox, arguments: &str, twin: &str) -> String {
    let warnings = sandbox.run(&format!("run {arguments} --rules lmp --quiet --out ours")).stderr;
    sandbox.run(&format!("run {twin} --rules lmp --quiet --out twin"));
    for (table, column) in [("buses", "demand_mw"), ("buses", "price"), ("intervals", "dispatch_mw")] {
        let [ours, twin] =
            ["ours", "twin"].map(|out| numbers(&sandbox.rows(&format!("{out}/{table}.csv")), &[], column));
        assert!(!twin.is_empty());
        assert_near(&ours, &twin, 1e-4);
    }
    let [ours, twin] = ["ours", "twin"].map(|out| sandbox.rows(&format!("{out}/profits.csv")));
    assert!(ours.iter().map(|row| row.text("generator")).eq(twin.iter().map(|row| row.text("generator"))));
    warnings
}

/// Each folder reads like its twin, with the warning given or with none.
fn assert_folders(folders: &[(&str, &str)]) {
    for (folder, warning) in folders {
        println!("{folder}");
        let warnings = assert_like_twin(&sandbox_with(folder), "scenario.toml", "clean.toml");
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{folder}: {warnings}");
    }
}

#[test]
fn units_are_converted_wherever_a_heading_gives_them() {
    assert_folders(&[
        ("mapped-unit-lost", ""),
        ("mapped-unit-lost-2", ""),
        ("mapped-unit-lost-3", ""),
        ("unit-inside-heading", ""),
        ("unit-inside-heading-2", ""),
        ("per-unit-advice", ""),
        ("per-unit-advice-2", ""),
        ("zero-rating", ""),
    ]);
}

#[test]
fn rows_keep_the_order_of_time() {
    assert_folders(&[
        ("clock-mark-ignored", "change of the clocks"),
        ("skipped-hour-blank", "change of the clocks"),
        ("midnight-row-moved", "next morning"),
        ("midnight-row-moved-2", "next morning"),
        ("time-range", ""),
    ]);
}

#[test]
fn operators_layouts_are_read() {
    assert_folders(&[
        ("layout-day-rows", ""),
        ("layout-hhmm", ""),
        ("layout-hour-stamp", ""),
        ("layout-off-step", "00:07:20 falls between two intervals"),
        ("layout-quarter", ""),
        ("layout-trailer", ""),
        ("load-column-not-found", "not used: \"RRP\""),
    ]);
}

#[test]
fn what_spreadsheets_and_data_frames_add_is_harmless() {
    assert_folders(&[
        ("float-bus", ""),
        ("missing-mark", ""),
        ("stray-byte", "line 3: this is not UTF-8"),
        ("footer-total-as-load", "summary of the other rows"),
        ("total-column", "\"GRIDCO\" is the sum of the buses"),
        ("workbook", "\"ALL\" is the sum of the buses"),
    ]);
}

#[test]
fn a_file_with_no_reading_or_two_is_refused_with_the_key_that_settles_it() {
    for (folder, words) in [
        ("time-range-2", &["lasts 30 minutes", "Set it to 30"]),
        ("time-range-3", &["lasts 15 minutes", "Set it to 15"]),
        ("wrong-column-as-load", &["none of the columns \"RRP\"", "holds demand"]),
        ("shift-degrees", &["\"SHIFT\" could hold degrees or MW", "units.shift_mw"]),
    ] {
        sandbox_with(folder).refuse("run scenario.toml", words);
    }
    let degrees = "scenario.toml --set columns.lines.units.shift_mw=degrees";
    assert!(assert_like_twin(&sandbox_with("shift-degrees"), degrees, "clean.toml").contains("100 MVA"));
    let sandbox = sandbox_with("time-range-2");
    sandbox.run("run scenario.toml --set market.interval_minutes=30 --rules lmp --out out");
    assert_eq!(numbers(&sandbox.rows("out/buses.csv"), &[], "demand_mw"), [100.0, 101.0, 102.0, 103.0]);
}

#[test]
fn check_says_how_each_file_was_read() {
    let said = sandbox_with("workbook").run("check scenario.toml").stdout;
    for fact in [
        "market.xlsx, sheet \"Generators\"",
        "\"Capacity (GW)\" × 1000 for MW",
        "\"Min (%)\" × 0.01 × capacity_mw for MW",
        "2024-01-31 23:00 to 2024-02-01 01:00, from \"Hour Ending\", as each interval ends",
        "3 of 60 minutes",
        "160.0 MW",
    ] {
        assert!(said.contains(fact), "no {fact:?} in: {said}");
    }
}

#[test]
fn cases_import_with_dc_lines_arithmetic_and_unused_values() {
    for folder in ["dc-line", "harmless-code", "unused-value-refused"] {
        let sandbox = sandbox_with(folder);
        sandbox.run("import case.m --out case");
        sandbox.run("import clean.m --out clean");
        assert_like_twin(&sandbox, "case/scenario.toml", "clean/scenario.toml");
        assert_near(&numbers(&sandbox.rows("ours/buses.csv"), &[], "price"), &[10.0, 30.0, 50.0], 1e-6);
    }
    sandbox_with("other-json").refuse("import case.json --out case", &["UnitCommitment.jl", "another format"]);
}

#[test]
fn imported_ramps_cause_no_false_shortage() {
    for (folder, arguments, ramp, mw, note) in [
        ("equal-ramp-columns", "case.m --load-shape summer", "ramp_mw_per_hour", 240.0, "one ramp in MW/min"),
        ("start-up-ramp", "case.json", "ramp_up_mw_per_hour", 100.0, "Widened the ramps"),
    ] {
        let sandbox = sandbox_with(folder);
        assert!(sandbox.run(&format!("import {arguments} --out case")).stdout.contains(note));
        assert_eq!(numbers(&sandbox.rows("case/generators.csv"), &[], ramp), [mw]);
        sandbox.run("run case/scenario.toml --rules lmp --out out");
        assert_eq!(numbers(&sandbox.rows("out/market.csv"), &[], "shortage_mwh"), [0.0]);
    }
}

#[test]
fn a_dispatchable_load_follows_the_shape_and_pays_as_a_consumer() {
    let sandbox = sandbox_with("dispatchable-load");
    sandbox.run("import case.m --out case --load-shape 0.5,1 --look-ahead 0");
    sandbox.run("run case/scenario.toml --rules lmp --out out");
    assert_near(
        &numbers(&sandbox.rows("out/intervals.csv"), &[("generator", "G2")], "dispatch_mw"),
        &[-50.0, -100.0],
        1e-6,
    );
    assert_near(&numbers(&sandbox.rows("out/market.csv"), &[], "consumer_payment"), &[3000.0], 1e-6);
}
