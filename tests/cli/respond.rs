//! `truebid respond`: worked values, fresh days, warnings and refusals.

use truebid::{Experiment, IntervalPrices, Registry, RespondOptions, Stance};

use crate::support::{Row, Sandbox, assert_near, numbers, shared};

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

const ACME: &str = "format = 1
    demand.mw = [100]
    generator = [
        { name = 'base', owner = 'Acme', capacity_mw = 80, cost = 10 },
        { name = 'peak, east', owner = 'Acme', capacity_mw = 50, cost = 28 },
        { name = 'rival', capacity_mw = 200, cost = 30 },
    ]";

#[test]
fn an_owner_withholds_one_unit_to_raise_the_price_for_another() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", ACME);
    let study = "respond m.toml --agent Acme --rules lmp --stance price-maker";
    sandbox.run(&format!("{study} --search each.capacity_share --budget 300 --out out"));
    let best = sandbox.rows("out/responses.csv").remove(0);
    // With the peaker just short of 20 MW, the rival sets the price and Acme still sells nearly all 100.
    assert_near(&[best.number("gain")], &[200.0], 0.1);
    assert!(best.text("bid").contains("\"peak, east\".capacity_share=0.3"), "{best:?}");
    assert!(!best.is_filled("capacity_share") && best.number("adder") == 0.0);
    let tried = sandbox.command(&format!("{study} --out again --try")).arg(best.text("bid")).output().unwrap();
    assert!(tried.status.success(), "{tried:?}");
    assert_eq!(sandbox.rows("again/responses.csv")[0].number("gain"), best.number("gain"));
    sandbox.refuse(&format!("{study} --try rival.adder=1"), &["Acme", "rival", "base"]);
}

#[test]
fn an_agent_file_gives_a_unit_its_own_bid() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", format!("{ACME}\nstrategies.Acme = 'withhold.toml'"));
    sandbox.write("withhold.toml", "adder = 1\nunits.'peak, east'.capacity_share = 0.2");
    sandbox.run("run m.toml --rules lmp --out out");
    assert_near(&numbers(&sandbox.rows("out/intervals.csv"), &[], "dispatch_mw"), &[80.0, 10.0, 10.0], 1e-6);
    sandbox.write("withhold.toml", "units.bass.adder = 1");
    sandbox.refuse("run m.toml", &["bass", "base"]);
    sandbox.write("withhold.toml", "adder = 1\nunits.base.capacity_share = 2");
    sandbox.refuse("run m.toml", &["withhold.toml", "2", "capacity_share"]);
}

#[test]
fn a_ramp_share_holds_for_the_step_into_its_interval() {
    let sandbox = Sandbox::new();
    let units = "{ name = 'A', capacity_mw = 100, cost = 10, ramp_mw_per_hour = 20, initial_mw = 0 },
        { name = 'B', capacity_mw = 200, cost = 30 }";
    sandbox.write("m.toml", format!("format = 1\ndemand.mw = [100, 100, 100]\ngenerator = [{units}]"));
    sandbox.run("respond m.toml --agent A --rules lmp+loc --stance price-maker --try ramp_share=1:0.25:0.5 --out out");
    assert_near(&numbers(&sandbox.rows("out/response_intervals.csv"), &[], "lying_mw"), &[20.0, 25.0, 35.0], 1e-6);
    // Its LOC is reckoned within the same declared limits, so it has none.
    let row = sandbox.rows("out/responses.csv").remove(0);
    assert_near(&[row.number("gain"), row.number("gain_from_uplift")], &[-800.0, 0.0], 1e-6);
    assert!(!row.is_filled("ramp_share"));
}

#[test]
fn a_sure_gain_is_not_lost_to_a_lucky_spike() {
    let market = "duck-noisy --set market.intervals=8 --agent coal --rules tlmp --stance price-maker --days 100";
    let sure = responses(&format!("{market} --try adder=2.666"))[0].number("gain");
    let best = responses(&format!("{market} --budget 60 --search-days 20")).remove(0);
    assert!(sure > 0.0 && best.number("gain") > sure, "{sure} {best:?}");
    assert_eq!(best.text("verdict"), "gains");
}

#[test]
fn a_large_units_peak_far_from_the_truthful_prices_is_found() {
    let Some(fleet) = shared("cases/isone8.toml") else { return };
    let flags = "--agent G35 --set forecast.sigma=0.03 --rulebook typical --rules lmp+loc --stance price-taker";
    let rows = responses(&format!("'{}' {flags}", fleet.display()));
    // `--try adder=59.5` gains 23,500. The lies that tie with a truthful price gain about 800.
    assert!(rows[0].number("gain") > 0.8 * 23_500.0, "{:?}", rows[0]);
}

#[test]
fn the_default_search_finds_the_lie_just_under_a_conduct_threshold() {
    let sandbox = Sandbox::new();
    let units = "{ name = 'A', capacity_mw = 100, cost = 21.7 }, { name = 'B', capacity_mw = 200, cost = 900 }";
    sandbox.write("m.toml", format!("format = 1\ndemand.mw = [50]\ngenerator = [{units}]"));
    let study = "respond m.toml --agent A --rules lmp --stance price-maker --budget 100 --rulebook typical";
    sandbox.run(&format!("{study} --set mitigation.impact_adder=20 --set market.forward_share=0 --out out"));
    let best = sandbox.rows("out/responses.csv").remove(0);
    assert_near(&["adder", "gain", "mitigated_share"].map(|it| best.number(it)), &[65.1, 3_255.0, 0.0], 0.01);
    assert_near(&[best.number("added_consumer_cost")], &[3_255.0], 0.01);
}

#[test]
fn the_headline_says_what_a_gain_rests_on() {
    let headline = |arguments: &str| {
        let said = Sandbox::new().run(&format!("respond {arguments} --budget 100")).stdout;
        said.split("\n\n").next().unwrap().replace('\n', " ")
    };
    let said = headline("ramp-withholding --agent G2 --rules lmp --stance price-maker --search ramp_share");
    assert!(said.contains("the shortage price") && said.contains("--rulebook typical"), "{said}");
    assert!(said.contains("left out markup, adder, slope and capacity_share"), "{said}");
    let said = headline("price-taker --agent G3 --search adder=0..1");
    assert!(said.contains("edge of the searched range") && said.contains("--search adder=0..5"), "{said}");
    assert!(!headline("price-taker --agent G3 --search adder=-10..10").contains("rests on"));

    // Declaring no ramp, B stays where the first hour puts it, and is paid for missing the second.
    let sandbox = Sandbox::new();
    let units = "{ name = 'A', capacity_mw = 100, cost = 20 }, { name = 'C', capacity_mw = 200, cost = 90 },
        { name = 'B', capacity_mw = 50, cost = 80, ramp_mw_per_hour = 50 }";
    sandbox.write("m.toml", format!("format = 1\nmarket.window = 1\ndemand.mw = [60, 200]\ngenerator = [{units}]"));
    let said =
        sandbox.run("respond m.toml --agent B --rules lmp+loc --stance price-taker --try adder=-55,ramp_share=0");
    assert!(
        said.stdout.replace('\n', " ").contains("a free start (fix it with --set market.start=expected)"),
        "{}",
        said.stdout
    );
}

#[test]
fn the_best_lie_without_scarcity_stands_beside_the_best() {
    let best = responses("ramp-withholding --agent G2 --search ramp_share --rules lmp --stance price-maker").remove(0);
    assert!(best.number("added_shortage_mwh") > 0.0 && best.text("bid") != best.text("bid_no_scarcity"));
    assert_near(&[best.number("gain_no_scarcity")], &[450.0], 0.1);
    let parts = ["revenue", "cost", "uplift", "forward", "penalty"].map(|it| best.number(&format!("gain_from_{it}")));
    assert_near(&[parts.iter().sum()], &[best.number("gain")], 1e-4);
}

#[test]
fn a_bound_is_given_only_where_a_price_taker_is_paid_for_delivery_alone() {
    let rows = responses("example-2 --agent G2 --try adder=1 --rules lmp,tlmp,lmp+loc,lmp+mw,mlmp,frp");
    let bounded: Vec<_> = rows.iter().filter(|row| row.is_filled("gain_bound")).collect();
    assert!(bounded.iter().all(|row| row.text("stance") == "price-taker"));
    assert_eq!(bounded.iter().map(|row| row.text("rule")).collect::<Vec<_>>(), ["lmp", "tlmp"]);
    assert_near(&[bounded[0].number("gain_bound"), bounded[1].number("gain_bound")], &[250.0, 0.0], 1e-6);
}

#[test]
fn a_batterys_default_search_finds_its_worked_lie() {
    let rows = responses("battery-misled --agent B --budget 200");
    assert!(cell(&rows, "lmp+loc", "price-taker", "best_profit") >= 286.4 - 1e-6, "{rows:?}");
    assert!(cell(&rows, "tlmp", "price-maker", "best_profit") >= 286.4 - 1e-6, "{rows:?}");
    assert_eq!(cell(&rows, "tlmp", "price-taker", "gain"), 0.0);
}

#[test]
fn a_flexible_load_understates_its_value() {
    let sandbox = Sandbox::new();
    let units = "generator = [{ name = 'A', capacity_mw = 100, cost = 20 }]
        flexible_load = [{ name = 'L', max_mw = 80, value = 50 }]";
    sandbox.write("m.toml", format!("format = 1\ndemand.mw = [60]\n{units}"));
    sandbox.run("respond m.toml --agent L --rules lmp --stance price-maker --budget 200 --out out");
    // It sets the price of its 40 MW, and can push that down to the generator's cost.
    assert_near(&numbers(&sandbox.rows("out/responses.csv"), &[], "gain"), &[1_200.0], 0.1);
}

#[test]
fn a_candidate_that_cannot_be_cleared_is_counted_and_left_out() {
    let registry = Registry::default().with_scheme("fussy", "LMP, but it fails at some prices", |window| {
        match (30.5..31.5).contains(&window.lmp(0, 0)) {
            true => Err("no price".into()),
            false => Ok(IntervalPrices::uniform(window, |bus| window.lmp(bus, 0))),
        }
    });
    let mut options = RespondOptions::default();
    options.agent = Some("G2".into());
    options.stance = vec![Stance::PriceMaker];
    options.search = vec!["adder=0..5:1".into()];
    let results = Experiment::new("example-2").registry(registry.unwrap()).rules(["fussy"]).run(options).unwrap();
    let responses = results.table("responses").unwrap();
    assert_eq!(responses.numbers("failed_candidates").unwrap(), [1.0]);
    assert_eq!(responses.numbers("adder").unwrap(), [5.0]);
    assert!(results.conclusion().warnings.iter().any(|warning| warning.contains("no price")));
}

#[test]
fn the_default_range_follows_the_markets_prices_and_not_its_dearest_unit() {
    let sandbox = Sandbox::new();
    let units = "{ name = 'A', capacity_mw = 100, cost = 0.03 }, { name = 'B', capacity_mw = 100, cost = 0.04 },
        { name = 'C', capacity_mw = 5, cost = 600 }";
    sandbox.write("m.toml", format!("format = 1\ndemand.mw = [50]\ngenerator = [{units}]"));
    let said = sandbox.run("respond m.toml --agent A --rules lmp --stance price-maker --budget 100 --out out").stdout;
    assert!(said.replace('\n', " ").contains("adder from -0.4 to 0.4"), "{said}");
    assert_near(&numbers(&sandbox.rows("out/responses.csv"), &[], "gain"), &[0.5], 1e-3);
}

#[test]
fn the_headline_says_when_a_lie_fails_conduct_and_passes_the_impact_test() {
    let lie = "respond five-zones --rulebook typical --agent Prairie --rules tlmp --stance price-maker --days 2 \
               --try adder=991,ramp_share=0.5";
    let said = |flags: &str| Sandbox::new().run(&format!("{lie} {flags}")).stdout.replace('\n', " ");
    let flags = "--set mitigation.impact_adder=none --set mitigation.impact_markup=none";
    assert!(said("").contains(flags));
    let said = said(flags);
    assert!(said.contains("mitigated on 100% of days") && !said.contains("impact test"), "{said}");
}
