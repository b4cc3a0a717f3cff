//! `run --log windows`, and the limits on what a day keeps.

use crate::support::{Sandbox, assert_near, numbers};

#[test]
fn the_plans_show_example_two_ramping_for_a_demand_that_never_comes() {
    let sandbox = Sandbox::new();
    let ended = sandbox.run("run example-2 --rules lmp,tlmp --log windows --out out");
    let plans = sandbox.rows("out/plans.csv");
    let first = |column| numbers(&plans, &[("rule", "tlmp"), ("generator", "G2"), ("interval", "1")], column);
    assert_eq!(
        [first("ahead"), first("forecast_mw"), first("planned_mw")],
        [[0.0, 1.0], [420.0, 600.0], [50.0, 100.0]]
    );
    assert_near(&[first("lmp")[0] + first("ramp_price")[1] - first("ramp_price")[0]], &[30.0], 1e-9);
    assert!(ended.stdout.contains("(LOC)") && ended.stdout.contains("consumer cost"), "{}", ended.stdout);
}

#[test]
fn what_binds_in_the_plans_is_the_dispatch_under_every_kind_of_window() {
    let sandbox = Sandbox::new();
    for (flags, binding) in [("--rules lmp,frp", "ahead"), ("--rules lmp --set market.window=one-shot", "interval")] {
        sandbox.run(&format!("run battery-day {flags} --log windows --out out --overwrite"));
        let (plans, intervals) = (sandbox.rows("out/plans.csv"), sandbox.rows("out/intervals.csv"));
        let cells = [("generator", "Battery"), (binding, if binding == "ahead" { "0" } else { "1" })];
        for (planned, done) in [("planned_mw", "dispatch_mw"), ("stored_mwh", "stored_mwh"), ("lmp", "lmp")] {
            assert_near(&numbers(&plans, &cells, planned), &numbers(&intervals, &cells[..1], done), 1e-9);
        }
    }
}

#[test]
fn a_year_of_a_large_fleet_is_refused_at_once_where_it_would_not_fit() {
    let sandbox = Sandbox::new();
    let units: String = (0..5_000).map(|unit| format!("G{unit},100,{}\n", 20 + unit % 50)).collect();
    sandbox.write("units.csv", format!("name,capacity_mw,cost_linear\n{units}"));
    sandbox
        .write("m.toml", format!("format = 1\nsystem.generators = 'units.csv'\ndemand.mw = {:?}", vec![1_000; 8_760]));
    sandbox.refuse("run m.toml --out out", &["the limit is 20,000,000", "--log days"]);
    sandbox.refuse("run m.toml --rules mlmp,tlmp,pab --log days --out out", &["the limit is 2 GB", "--rules"]);
    assert!(!sandbox.path("out").exists());
}
