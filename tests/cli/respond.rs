//! `truebid respond`: worked values, fresh days, warnings and refusals.

use crate::support::{Row, Sandbox, assert_near, numbers};

const NOISY: &str = "price-taker --set demand.noise=0.02 --set forecast.sigma=0.02";

fn responses(arguments: &str) -> Vec<Row> {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("respond {arguments} --out out"));
    sandbox.rows("out/responses.csv")
}

fn cell(rows: &[Row], rule: &str, stance: &str, column: &str) -> f64 {
    numbers(rows, &[("rule", rule), ("stance", stance)], column)[0]
}

#[test]
fn the_search_passes_the_local_peak_with_any_seed() {
    for seed in 1..=5 {
        let rows = responses(&format!("price-taker --agent G3 --search adder=-10..10 --seed {seed}"));
        let found =
            |rule, stance| ["truthful_profit", "best_profit", "adder"].map(|column| cell(&rows, rule, stance, column));
        assert_near(&found("lmp+loc", "price-taker"), &[3.6, 5.6, 7.0], 0.02);
        assert_near(&found("tlmp", "price-taker"), &[4.0, 4.0, 0.0], 1e-9);
        assert_near(&found("tlmp", "price-maker"), &[4.0, 5.6, 7.0], 0.02);
    }
}

#[test]
fn a_tried_bid_earns_its_worked_value() {
    let rows = responses("price-taker --agent G3 --try adder=1");
    let earned = [("lmp+loc", "price-taker"), ("tlmp", "price-maker")]
        .map(|(rule, stance)| cell(&rows, rule, stance, "best_profit"));
    assert_near(&earned, &[4.0, 4.2], 1e-6);
    assert_near(&[cell(&rows, "lmp+loc", "price-taker", "gain_from_uplift")], &[0.4], 1e-6);
    let rows = responses("price-taker --agent G3 --try adder=1.9999");
    assert_near(&[cell(&rows, "lmp+loc", "price-taker", "best_profit")], &[4.4], 1e-3);
    let rows = responses("ramp-withholding --agent G2 --try ramp_share=0.5 --rules lmp,tlmp --stance price-maker");
    assert_near(&numbers(&rows, &[], "gain"), &[250.0, 0.0], 1e-6);
}

#[test]
fn withholding_ramp_nears_450_under_lmp_and_earns_nothing_under_tlmp() {
    let rows =
        responses("ramp-withholding --agent G2 --search ramp_share=0.3..1 --rules lmp,tlmp --stance price-maker");
    assert_near(&numbers(&rows, &[], "gain"), &[450.0, 0.0], 0.1);
    assert_near(&numbers(&rows, &[], "ramp_share"), &[0.9, 1.0], 1e-3);
}

#[test]
fn adders_by_interval_do_at_least_as_well_as_one_and_replay() {
    let study = "price-taker --agent G3 --rules lmp+loc --stance price-taker";
    let best = responses(&format!("{study} --search adders=-10..10")).remove(0);
    assert!(best.number("best_profit") > 5.58);
    let again = responses(&format!("{study} --try {}", best.text("bid"))).remove(0);
    assert_eq!(again.number("best_profit"), best.number("best_profit"));
}

#[test]
fn a_gain_is_measured_on_the_days_that_run_plays_and_not_on_the_searched_ones() {
    let sandbox = Sandbox::new();
    let market = format!("{NOISY} --rules lmp+loc --days 12");
    sandbox.run(&format!("respond {market} --agent G3 --stance price-maker --search adder=0..9 --budget 60 --out out"));
    let best = sandbox.rows("out/responses.csv").remove(0);
    let profits = |adder: &str| {
        sandbox.run(&format!("run {market} --set strategies.G3={{adder={adder}}} --out run --overwrite"));
        numbers(&sandbox.rows("run/profits.csv"), &[("agent", "G3")], "profit")
    };
    let gains: Vec<f64> =
        profits(best.text("adder")).iter().zip(profits("0")).map(|(lie, truth)| lie - truth).collect();
    let mean = gains.iter().sum::<f64>() / 12.0;
    let error = (gains.iter().map(|gain| (gain - mean).powi(2)).sum::<f64>() / 11.0 / 12.0).sqrt();
    assert!(error > 0.0 && best.number("search_gain") != best.number("gain"));
    assert_near(&[best.number("gain"), best.number("gain_se")], &[mean, error], 1e-5);
}

#[test]
fn an_owner_maximises_the_total_of_its_units() {
    let sandbox = Sandbox::new();
    let units = "{ name = 'base', owner = 'Acme', capacity_mw = 80, cost = 10 },
        { name = 'peak', owner = 'Acme', capacity_mw = 50, cost = 20 }, { name = 'rival', capacity_mw = 200, cost = 30 }";
    sandbox.write("m.toml", format!("format = 1\ndemand.mw = [100]\ngenerator = [{units}]"));
    sandbox.run("respond m.toml --agent Acme --rules lmp --stance price-maker --out out");
    // All 100 MW then sell just under the rival's 30, where they sold at 20.
    assert_near(&numbers(&sandbox.rows("out/responses.csv"), &[], "gain"), &[1_000.0], 0.5);
    sandbox.refuse("respond m.toml --agent peak", &["peak", "Acme"]);
}

#[test]
fn a_search_bound_and_a_shortage_are_warned_of() {
    let said = |arguments: &str| Sandbox::new().run(&format!("respond {arguments}")).stderr.replace('\n', " ");
    assert!(said("price-taker --agent G3 --search adder=0..1").contains("search bound (adder=1)"));
    assert!(!said("price-taker --agent G3 --search adder=-10..10").contains("search bound"));
    let shortage = said("ramp-withholding --agent G2 --search ramp_share --rules lmp --stance price-maker");
    assert!(shortage.contains("causes a shortage") && shortage.contains("cause none, ramp_share=0.89"), "{shortage}");
}

#[test]
fn threads_change_no_byte() {
    let sandbox = Sandbox::new();
    for threads in [1, 3] {
        sandbox.run(&format!("respond {NOISY} --agent G3 --budget 300 --days 5 --threads {threads} --out {threads}"));
    }
    sandbox.assert_same_folders("1", "3");
}

#[test]
fn bad_agents_ranges_and_bids_are_refused() {
    let sandbox = Sandbox::new();
    let cases: [(&str, &[&str]); 8] = [
        ("--agent G9", &["G9", "G1, G2, G3"]),
        ("--agent G3 --search addr", &["addr", "adder"]),
        ("--agent G3 --search adder=5..1", &["lower end first"]),
        ("--agent G3 --search adder[9]", &["adder[1] to"]),
        ("--agent G3 --search capacity_share=0..2", &["capacity_share", "2"]),
        ("--agent G3 --try adder=nan", &["adder"]),
        ("--agent G3 --try adder=1:2:3:4:5", &["5 values"]),
        ("--agent G3 --rules pab --stance price-taker", &["pab", "price-maker"]),
    ];
    cases.iter().for_each(|(flags, words)| sandbox.refuse(&format!("respond price-taker {flags} --out out"), words));
    assert!(!sandbox.path("out").exists());
}

#[test]
fn no_rule_misses_a_lie_that_the_search_found_under_another() {
    let market = "duck-3 --agent combined-cycle --rules lmp+loc,mlmp+loc,tlmp";
    let rows = responses(&format!("{market} --budget 100"));
    for tip in &rows {
        let tried = responses(&format!("{market} --try {}", tip.text("bid")));
        rows.iter().zip(&tried).for_each(|(found, tried)| {
            assert!(found.number("gain") >= tried.number("gain") - 1e-3, "{found:?} {tried:?}")
        });
    }
}
