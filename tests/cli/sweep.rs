//! `truebid sweep`.

use crate::support::{Row, Sandbox, assert_near, numbers};

const NOISY: &str = "duck-3 --set demand.noise=0.04";

fn mean(rows: &[Row], cell: &str, rule: &str, measure: &str) -> f64 {
    numbers(rows, &[("cell", cell), ("rule", rule), ("measure", measure)], "mean")[0]
}

#[test]
fn every_measure_of_example_2_is_as_worked_by_hand() {
    let sandbox = Sandbox::new();
    sandbox.run("sweep example-2 --vary market.window=2,one-shot --days 3 --out out");
    let rows = sandbox.rows("out/sweep.csv");
    // Rolling, G2 runs 50, 90, 90 at an LMP of 25, 30, 30. In hindsight it starts at 40.
    for (measure, lmp, tlmp) in [
        ("loc", 250.0, 0.0),
        ("make_whole", 250.0, 0.0),
        ("uplift", 250.0, 0.0),
        ("operator_surplus", -250.0, -250.0),
        ("congestion_surplus", 0.0, 0.0),
        ("ramping_surplus", 0.0, -250.0),
        ("consumer_payment", 45_900.0, 45_900.0),
        ("consumer_payment_with_uplift", 46_150.0, 45_900.0),
        ("generator_profit", 5_000.0, 5_000.0),
        ("discriminatory_payment", 250.0, 250.0),
        ("price_volatility", 2.886_751, 2.886_751),
        ("production_cost", 41_150.0, 41_150.0),
        ("excess_production_cost", 50.0, 50.0),
        ("excess_total_cost", 50.0, 50.0),
        ("theorem_2_share", 1.0, 1.0),
        ("consumer_cost", 46_150.0, 46_150.0),
        ("consumer_cost_over_first_rule", 0.0, 0.0),
    ] {
        assert_near(&numbers(&rows, &[("market.window", "2"), ("measure", measure)], "mean"), &[lmp, tlmp], 1e-6);
    }
    for measure in ["loc", "excess_total_cost", "theorem_2_share"] {
        assert_eq!(numbers(&rows, &[("market.window", "one-shot"), ("measure", measure)], "mean"), [0.0, 0.0]);
    }
}

#[test]
fn a_cell_holds_the_mean_and_interval_of_the_days_that_run_plays() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("sweep {NOISY} --vary forecast.sigma=0,0.06 --vary system.ramp_scale=1,2 --days 40 --out out"));
    sandbox.run(&format!("run {NOISY} --set forecast.sigma=0.06 --days 40 --out run"));
    let daily = numbers(&sandbox.rows("run/market.csv"), &[("rule", "lmp+loc")], "uplift");
    let average = daily.iter().sum::<f64>() / 40.0;
    let reach = 2.022_691 * (daily.iter().map(|day| (day - average).powi(2)).sum::<f64>() / 39.0 / 40.0).sqrt();
    let cell = [("forecast.sigma", "0.06"), ("system.ramp_scale", "1"), ("rule", "lmp+loc"), ("measure", "uplift")];
    let rows = sandbox.rows("out/sweep.csv");
    let got = ["cell", "days", "mean", "low", "high"].map(|column| numbers(&rows, &cell, column)[0]);
    assert_near(&got, &[3.0, 40.0, average, average - reach, average + reach], 1e-5 * reach);
    assert!(numbers(&rows, &[("measure", "excess_total_cost")], "mean").iter().all(|&excess| excess >= 0.0));
}

#[test]
fn shed_load_and_missed_instructions_count_in_the_total_cost() {
    let sandbox = Sandbox::new();
    let vary = "--vary 'strategies.G2=truthful,{ capacity_share = 0.16, markup = 0 },{ramp_share=2}'";
    let ended = sandbox.run(&format!("sweep example-2 {vary} --days 1 --rules lmp --out out"));
    assert!(ended.stderr.contains("Demand went unserved in 1 cell of 3"), "{}", ended.stderr);
    let rows = sandbox.rows("out/sweep.csv");
    // Capped at 80 MW, G2 runs 30, 80, 80 in place of 40, 90, 90, and 20 MWh are shed.
    assert_eq!(mean(&rows, "2", "lmp", "excess_production_cost"), -650.0);
    assert_eq!(mean(&rows, "2", "lmp", "excess_total_cost"), 20.0 * 5_000.0 - 650.0);
    // Told to run 0, 90, 90, it delivers 0, 50, 90.
    assert_eq!(mean(&rows, "3", "lmp", "excess_total_cost"), 40.0 * (5_000.0 + 25.0 - 60.0));
}

#[test]
fn a_shared_optimum_is_the_one_that_each_cell_has_alone() {
    let sandbox = Sandbox::new();
    for (name, market) in [("noisy", NOISY), ("stored", "battery-day --rulebook typical")] {
        let vary = "--vary market.window=2,6 --vary system.ramp_scale=1,2 --vary forecast.sigma=0,0.03";
        sandbox.run(&format!("sweep {market} {vary} --days 3 --threads 1 --out {name}"));
        let last = "--set market.window=6 --set system.ramp_scale=2 --vary forecast.sigma=0.03";
        sandbox.run(&format!("sweep {market} {last} --days 3 --out {name}-last"));
        let excess =
            |out: &str, cell| mean(&sandbox.rows(&format!("{out}/sweep.csv")), cell, "tlmp", "excess_total_cost");
        assert_eq!(excess(name, "8"), excess(&format!("{name}-last"), "1"));
        assert!(excess(name, "1") > 0.0 && excess(name, "8") >= 0.0);
    }
}

#[test]
fn skipping_the_one_shot_optimum_empties_only_the_excess_measures() {
    let sandbox = Sandbox::new();
    let line = format!("sweep {NOISY} --vary forecast.sigma=0,0.03 --days 3");
    sandbox.run(&format!("{line} --out whole"));
    sandbox.run(&format!("{line} --skip-one-shot --out skipped"));
    for (whole, skipped) in sandbox.rows("whole/sweep.csv").iter().zip(&sandbox.rows("skipped/sweep.csv")) {
        let expected = if whole.text("measure").starts_with("excess_") { "" } else { whole.text("mean") };
        assert_eq!(skipped.text("mean"), expected, "{whole:?}");
    }
}

#[test]
fn the_headline_compares_what_consumers_bear() {
    let ended = Sandbox::new().run("sweep example-1 --vary market.lookback=1,2 --days 2 --out out");
    assert!(ended.stdout.contains("$250.00 less under tlmp"), "{}", ended.stdout);
}

#[test]
fn what_is_undefined_is_empty() {
    let sandbox = Sandbox::new();
    sandbox.run("sweep example-1 --vary 'demand.mw=[420],[420, 430]' --rules pab --days 1 --out out");
    for row in sandbox.rows("out/sweep.csv") {
        let is_undefined =
            row.has(&[("measure", "loc")]) || row.has(&[("demand.mw", "[420]"), ("measure", "price_volatility")]);
        assert_eq!([row.text("mean").is_empty(), row.text("days") == "0"], [is_undefined; 2], "{row:?}");
        assert!(row.has(&[("low", ""), ("high", "")]), "{row:?}");
    }
}

#[test]
fn keys_and_values_keep_their_form_in_the_table() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", "format = 1\ndemand.mw = [5]\n[[generator]]\nname = 'a,b'\ncapacity_mw = 9\ncost = 1\n");
    sandbox.run("sweep m.toml --vary generator.\"a,b\".cost=-2,.0000005 --rules lmp --days 1 --out out");
    let costs = numbers(&sandbox.rows("out/sweep.csv"), &[("measure", "loc")], "generator.\"a,b\".cost");
    assert_eq!(costs, [-2.0, 5e-7]);
}

#[test]
fn threads_and_shards_give_the_same_bytes() {
    let sandbox = Sandbox::new();
    let line = format!("sweep {NOISY} --vary forecast.sigma=0,0.03 --days 70 --rules lmp+mw,frp");
    sandbox.run(&format!("{line} --threads 1 --out one"));
    sandbox.run(&format!("{line} --threads 3 --out three"));
    (1..=4).for_each(|shard| drop(sandbox.run(&format!("{line} --shard {shard}/4 --out s{shard}"))));
    sandbox.run("merge s1 s2 s3 s4 --out merged");
    sandbox.assert_same_folders("one", "three");
    sandbox.assert_same_folders("one", "merged");
}

#[test]
fn a_bad_grid_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    let many: Vec<String> = (1..=101).map(|value| value.to_string()).collect();
    let large = format!("market.window={0} --vary market.lookback={0}", many.join(","));
    for (vary, words) in [
        ("forecast.sigma=0,0.03,-1", &["--vary forecast.sigma=-1"][..]),
        ("forecast.sgima=0,1", &["sgima", "sigma"]),
        ("forecast.sigma", &["missing"]),
        ("forecast.sigma=0,,1", &["empty"]),
        ("forecast.sigma=0,0.0", &["twice"]),
        ("demand.mw=[1,2", &["closing ]"]),
        ("market.window=1 --vary market.window=2", &["each key once"]),
        (&large, &["10201 cells", "10000"]),
    ] {
        sandbox.refuse(&format!("sweep duck-3 --vary {vary} --out out"), words);
        assert!(!sandbox.path("out").exists() && !sandbox.path("out.partial").exists());
    }
}

#[test]
fn a_learner_starts_afresh_in_each_cell_and_sees_its_days_in_order() {
    let sandbox = Sandbox::new();
    let market = format!("{NOISY} --set strategies.peaker=bandit --days 70");
    sandbox.run(&format!("sweep {market} --vary forecast.sigma=0,0.03 --threads 2 --out out"));
    sandbox.run(&format!("run {market} --set forecast.sigma=0.03 --log days --out run"));
    for rule in ["lmp+loc", "tlmp"] {
        let total: f64 = numbers(&sandbox.rows("run/profits.csv"), &[("rule", rule)], "profit").iter().sum();
        assert_near(&[mean(&sandbox.rows("out/sweep.csv"), "2", rule, "generator_profit")], &[total / 70.0], 1e-4);
    }
}
