//! Day 1 of each case, against the files of an independent implementation of the model.

use std::path::{Path, PathBuf};

use crate::support::{Sandbox, assert_near, numbers, project, rows, shared};

fn scenarios_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let scenarios: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|end| end == "toml")).collect();
    assert!(!scenarios.is_empty());
    scenarios
}

/// `expected` is the path of the expected files, up to their endings.
fn compare(scenario: &str, expected: &Path) {
    let tolerance = if scenario.contains("isone8") { 0.01 } else { 0.001 };
    for solver in ["auto", "clarabel"] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("run '{scenario}' --rules lmp,tlmp --solver {solver} --out out"));
        let (intervals, profits) = (sandbox.rows("out/intervals.csv"), sandbox.rows("out/profits.csv"));
        for row in rows(&expected.with_extension("intervals.csv")) {
            for (column, rule, ours) in [
                ("dispatch_mw", "lmp", "dispatch_mw"),
                ("lmp", "lmp", "price"),
                ("tlmp", "tlmp", "price"),
                ("stored_mwh", "lmp", "stored_mwh"),
                ("charge_tlmp", "tlmp", "charge_price"),
            ] {
                if !row.is_filled(column) {
                    continue;
                }
                let cells = [("interval", row.text("interval")), ("generator", row.text("agent")), ("rule", rule)];
                let got = numbers(&intervals, &cells, ours)[0];
                assert!(
                    (got - row.number(column)).abs() <= tolerance,
                    "{scenario}, {solver}: {column} {got} in {row:?}"
                );
            }
        }
        for row in rows(&expected.with_extension("profits.csv")) {
            for column in ["lmp_revenue", "tlmp_revenue", "cost", "lmp_loc", "lmp_make_whole", "forward", "mitigated"] {
                if !row.is_filled(column) {
                    continue;
                }
                let (rule, ours) = column.split_once('_').unwrap_or(("lmp", column));
                let got = numbers(&profits, &[("generator", row.text("agent")), ("rule", rule)], ours)[0];
                let tolerance = f64::max(0.05, 1e-6 * got.abs());
                assert!(
                    (got - row.number(column)).abs() <= tolerance,
                    "{scenario}, {solver}: {column} {got} in {row:?}"
                );
            }
        }
    }
}

#[test]
fn the_built_in_and_random_cases_match() {
    for name in
        ["example-1", "example-2", "price-taker", "ramp-withholding", "stranded-start", "duck-3", "battery-misled"]
    {
        compare(name, &project("tests/cases").join(name));
    }
    for scenario in ["", "rulebook", "storage"].iter().flat_map(|kind| scenarios_in(&project("tests/cases").join(kind)))
    {
        compare(scenario.to_str().unwrap(), &scenario);
    }
}

#[test]
fn every_shared_case_matches() {
    let Some(cases) = shared("cases") else { return };
    let scenarios = ["", "random", "rulebook", "storage"].into_iter().flat_map(|kind| scenarios_in(&cases.join(kind)));
    for scenario in scenarios.filter(|scenario| scenario.with_extension("profits.csv").exists()) {
        compare(scenario.to_str().unwrap(), &scenario);
    }
}

#[test]
fn new_england_prices_match_matpower_in_every_hour() {
    let (Some(scenario), Some(published)) = (shared("cases/isone8.toml"), shared("data/isone8/matpower_lmp.csv"))
    else {
        return;
    };
    let (sandbox, scenario) = (Sandbox::new(), scenario.display());
    let settings = "--set market.window=1 --set market.intervals=96 --set system.ramp_scale=1000";
    sandbox.run(&format!("run '{scenario}' {settings} --days 90 --rules lmp --out out"));
    let (ours, published) = (sandbox.rows("out/buses.csv"), rows(&published));
    assert_eq!((published.len(), ours.len()), (8_640, 8 * 8_640));
    for (hour, buses) in published.iter().zip(ours.chunks(8)) {
        assert!(buses[0].has(&[("day", hour.text("sample")), ("interval", hour.text("interval"))]));
        let wanted: Vec<f64> = buses.iter().map(|bus| hour.number(bus.text("bus"))).collect();
        assert_near(&numbers(buses, &[], "price"), &wanted, 0.01);
    }
}

#[test]
fn badly_scaled_markets_clear_alike_with_both_solvers_and_no_fallback() {
    for scenario in scenarios_in(&project("tests/hard")) {
        let sandbox = Sandbox::new();
        let [fast, reference] = ["auto", "clarabel"].map(|solver| {
            sandbox.run(&format!("run '{}' --rules tlmp --solver {solver} --out {solver}", scenario.display()));
            sandbox.rows(&format!("{solver}/intervals.csv"))
        });
        assert!(sandbox.read("auto/manifest.json").contains("\"fallbacks\": 0"), "{}", scenario.display());
        for column in ["dispatch_mw", "lmp", "price"] {
            assert_near(&numbers(&fast, &[], column), &numbers(&reference, &[], column), 1e-4);
        }
    }
}
