//! Batteries and flexible loads, on markets small enough to work by hand.

use truebid::{ClearedWindow, Experiment, IntervalPrices, Registry, RunOptions};

use crate::support::{Sandbox, assert_near, numbers};

const EVERY_SCHEME: &str = "lmp,tlmp,pab,pmp,cmp,mlmp,cimp,frp";

/// Cheap has 50 MW to spare in the first hour, and Dear sets the price in the second.
const GENERATORS: &str = r#"
format = 1
demand.mw = [50, 150]
generator = [{ name = "Cheap", capacity_mw = 100, cost = 20 }, { name = "Dear", capacity_mw = 100, cost = 50 }]
"#;
const BATTERY: &str =
    r#"storage = [{ name = "B", power_mw = 25, energy_mwh = 10, initial_mwh = 0, stored_value = 0 }]"#;
const LOAD: &str = r#"flexible_load = [{ name = "L", max_mw = 40, value = { steps = [[15, 60], [40, 25]] } }]"#;

fn market(units: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", format!("{GENERATORS}{units}"));
    sandbox
}

fn column(sandbox: &Sandbox, file: &str, unit: &str, column: &str) -> Vec<f64> {
    numbers(&sandbox.rows(&format!("out/{file}.csv")), &[("generator", unit)], column)
}

#[test]
fn a_misled_battery_loses_under_lmp_and_breaks_even_with_uplift_or_tlmp() {
    let sandbox = Sandbox::new();
    sandbox.run("run battery-misled --rules lmp,lmp+loc,lmp+mw,tlmp --out out");
    assert_near(&column(&sandbox, "profits", "B", "profit"), &[-140.8, 0.0, 0.0, 0.0], 1e-6);
    assert!(!sandbox.rows("out/intervals.csv")[0].is_filled("stored_mwh"), "a generator has no store");
}

#[test]
fn tlmp_removes_a_misled_batterys_gain_as_a_price_taker_and_not_as_a_price_maker() {
    let sandbox = Sandbox::new();
    sandbox.run("respond battery-misled --agent B --rules lmp+loc,lmp+mw,tlmp --try adder=-2,spread=8 --out out");
    let gains = |stance| numbers(&sandbox.rows("out/responses.csv"), &[("stance", stance)], "gain");
    assert_near(&gains("price-taker"), &[286.4, 286.4, 0.0], 1e-6);
    assert_near(&gains("price-maker"), &[286.4; 3], 1e-6);
}

#[test]
fn tlmp_hands_the_arbitrage_rent_to_the_operator_in_rolling_and_one_shot_dispatch() {
    for window in ["2", "one-shot"] {
        let sandbox = market(BATTERY);
        sandbox.run(&format!("run m.toml --rules lmp,tlmp --set market.window={window} --out out"));
        assert_near(&column(&sandbox, "profits", "B", "profit"), &[300.0, 0.0], 1e-6);
        assert_near(&numbers(&sandbox.rows("out/market.csv"), &[], "operator_surplus"), &[0.0, 300.0], 1e-6);
    }
}

#[test]
fn every_scheme_prices_a_battery() {
    let sandbox = market(BATTERY);
    sandbox.run(&format!("run m.toml --rules {EVERY_SCHEME} --set storage.B.cost=2 --out out"));
    // It moves 10 MWh from 20 to 50 $/MWh, at 2 of wear. `frp` looks at one interval, so it never charges there.
    let profits = [280.0, 0.0, 0.0, 280.0, 280.0, 280.0, 280.0, 0.0];
    assert_near(&column(&sandbox, "profits", "B", "profit"), &profits, 0.05);
    let under_frp = numbers(&sandbox.rows("out/profits.csv"), &[("generator", "B"), ("rule", "frp")], "loc");
    assert_near(&under_frp, &[280.0], 1e-6);
}

#[test]
fn a_scheme_from_outside_sees_enough_to_price_a_battery_as_tlmp_does() {
    let price = |window: &ClearedWindow<'_>| {
        let mut prices = IntervalPrices::uniform(window, |bus| window.lmp(bus, 0));
        let mut charge = prices.unit.clone();
        for (unit, plan) in (0..window.units()).filter_map(|unit| Some((unit, window.battery(unit, 0)?))) {
            prices.unit[unit] -= plan.energy_price / plan.discharge_efficiency;
            charge[unit] -= plan.energy_price * plan.charge_efficiency;
        }
        Ok(prices.with_charge(charge))
    };
    let registry = Registry::default().with_scheme("mine", "", price).unwrap();
    let results =
        Experiment::new("battery-misled").registry(registry).rules(["mine"]).run(RunOptions::default()).unwrap();
    assert_near(&results.table("profits").unwrap().numbers("revenue").unwrap()[2..], &[28.8], 1e-6);
}

#[test]
fn an_expected_stored_value_is_the_mean_price_of_the_day_without_storage() {
    let sandbox = market(BATTERY);
    let flags = "--set storage.B.stored_value=expected --set storage.B.energy_mwh=100 --set storage.B.initial_mwh=50";
    sandbox.run(&format!("run m.toml --rules lmp {flags} --out out"));
    assert_near(&column(&sandbox, "intervals", "B", "cost"), &[-25.0 * 35.0, 25.0 * 35.0], 1e-6);
}

#[test]
fn a_battery_that_is_paid_to_burn_energy_splits_the_interval_and_is_flagged() {
    let sandbox = market(BATTERY);
    let flags = "--set generator.Cheap.cost=-40 --set storage.B.initial_mwh=10 --set storage.B.charge_efficiency=0.5";
    let ended = sandbox.run(&format!("run m.toml --rules tlmp {flags} --out out"));
    // Full, it takes 2 MW for each that it gives, and the two fill the interval.
    let first =
        ["charge_mw", "discharge_mw", "stored_mwh", "split"].map(|name| column(&sandbox, "intervals", "B", name)[0]);
    assert_near(&first, &[50.0 / 3.0, 25.0 / 3.0, 10.0, 1.0], 1e-5);
    assert!((ended.stdout + &ended.stderr).contains("both charged and discharged"));
}

#[test]
fn an_owner_bids_its_battery_and_its_generator_together_and_the_monitor_reads_the_discharge_offer() {
    let sandbox = market(BATTERY);
    let owned = "--set storage.B.owner=A --set generator.Dear.owner=A --set strategies.A.spread=11";
    sandbox.run(&format!("run m.toml --rules tlmp {owned} --out out"));
    assert_near(&column(&sandbox, "profits", "B", "profit"), &[220.0], 1e-6);
    sandbox.run(&format!("run m.toml --rules tlmp {owned} --set mitigation.conduct_adder=10 --out out --overwrite"));
    assert_eq!(numbers(&sandbox.rows("out/profits.csv"), &[("agent", "A")], "mitigated"), [0.0, 1.0]);
    assert_near(&column(&sandbox, "profits", "B", "profit"), &[0.0], 1e-6);
}

#[test]
fn a_flexible_load_is_a_consumer_in_the_totals() {
    let sandbox = market(LOAD);
    sandbox.run("run m.toml --rules lmp --out out");
    assert_near(&column(&sandbox, "intervals", "L", "dispatch_mw"), &[-40.0, -15.0], 1e-6);
    assert_near(&column(&sandbox, "profits", "L", "profit"), &[15.0 * 40.0 + 25.0 * 5.0 + 15.0 * 10.0], 1e-6);
    let day = &sandbox.rows("out/market.csv")[0];
    let totals = ["consumer_payment", "generator_revenue", "production_cost"].map(|name| day.number(name));
    assert_near(&totals, &[90.0 * 20.0 + 165.0 * 50.0, 10_050.0, 190.0 * 20.0 + 65.0 * 50.0], 1e-6);
}

#[test]
fn a_senseless_battery_or_load_is_refused_by_its_key() {
    let sandbox = market(&format!("{BATTERY}\n{LOAD}"));
    for (change, words) in [
        ("storage.B.charge_efficiency=90", &["charge_efficiency = 90", "write 0.9", "storage \"B\""][..]),
        ("storage.B.discharge_efficiency=1.05", &["discharge_efficiency = 1.05", "to 1"]),
        ("storage.B.charge_efficiency=0", &["charge_efficiency = 0"]),
        ("storage.B.initial_mwh=11", &["initial_mwh = 11", "energy_mwh = 10"]),
        ("storage.B.min_mwh=5", &["initial_mwh = 0", "min_mwh = 5"]),
        ("storage.B.min_mwh=20", &["min_mwh = 20", "energy_mwh = 10"]),
        ("storage.B.power_mw=-1", &["power_mw = -1"]),
        ("storage.B.stored_value=mean", &["stored_value", "\"expected\""]),
        ("storage.B.ramp_mw_per_hour=5", &["unknown storage key \"ramp_mw_per_hour\""]),
        ("storage.B.name=Cheap", &["duplicate", "\"Cheap\""]),
        ("flexible_load.L.value.steps=[[15,25],[40,60]]", &["the value rises from 25 to 60"]),
        ("flexible_load.L.value.quadratic=0.1", &["quadratic = 0.1", "value rise"]),
        ("flexible_load.L.max_mw=50", &["short of max_mw = 50"]),
        ("flexible_load.L.max_mw=[40]", &["max_mw has 1 values for 2 intervals"]),
    ] {
        sandbox.refuse(&format!("check m.toml --set {change}"), words);
    }
}

#[test]
fn verify_audits_a_battery_and_says_what_the_rulebook_and_the_rolling_dispatch_leave_out() {
    let sandbox = Sandbox::new();
    sandbox.run("verify battery-misled --rulebook typical --searched 1 --candidates 40 --out out");
    let verdicts = sandbox.rows("out/verdicts.csv");
    let of = |claim| verdicts.iter().find(|row| row.has(&[("claim", claim)])).unwrap();
    assert!(["theorem-3", "theorem-4", "theorem-5"].into_iter().all(|claim| of(claim).text("verdict") == "holds"));
    assert!(of("theorem-5").text("explanation").contains("The rulebook puts out of scope"));
    let adequacy = of("revenue-adequacy").text("explanation");
    assert!(adequacy.contains("one-shot dispatch only") && adequacy.contains("-$140.80"), "{adequacy}");
}
