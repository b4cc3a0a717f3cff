//! `truebid equilibrium`: textbook outcomes, and the endings that are no equilibrium.

use crate::support::{Row, Sandbox, assert_near, numbers};

struct Play {
    outcome: Row,
    /// A row per agent.
    last_round: Vec<Row>,
    said: String,
}

/// Two price-making units that serve 100 MW under `lmp`.
fn duopoly(units: [(u32, u32); 2], flags: &str) -> Play {
    let unit = |name, (mw, cost)| format!("{{ name = '{name}', capacity_mw = {mw}, cost = {cost} }}");
    let market =
        format!("format = 1\ndemand.mw = [100]\ngenerator = [{}, {}]", unit("A", units[0]), unit("B", units[1]));
    play(&market, &format!("m.toml --stance price-maker {flags}"))
}

fn play(market: &str, arguments: &str) -> Play {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", market);
    let said = sandbox.run(&format!("equilibrium {arguments} --out out")).stdout.replace('\n', " ");
    let (outcome, mut last_round) = (sandbox.rows("out/outcomes.csv").remove(0), sandbox.rows("out/rounds.csv"));
    last_round.retain(|row| row.text("round") == outcome.text("rounds"));
    Play { outcome, last_round, said }
}

#[test]
fn the_cheaper_of_two_unconstrained_units_bids_just_under_the_others_cost() {
    let Play { outcome, last_round, .. } = duopoly([(200, 20), (200, 30)], "--rules lmp");
    assert_eq!(outcome.text("outcome"), "converged");
    assert_near(&numbers(&last_round, &[], "adder"), &[10.0, 0.0], 0.01);
    assert_near(&numbers(&last_round, &[], "profit"), &[1_000.0, 0.0], 1.0);
    assert_near(
        &["consumer_payment", "production_cost"].map(|column| outcome.number(column)),
        &[3_000.0, 2_000.0],
        1.0,
    );
}

#[test]
fn price_takers_stay_truthful_under_tlmp_and_not_under_lmp_with_uplift() {
    for (scenario, rule, is_truthful) in
        [("price-taker", "tlmp", true), ("duck-3", "tlmp", true), ("price-taker", "lmp+loc", false)]
    {
        let Play { outcome, last_round, .. } =
            play("", &format!("{scenario} --rules {rule} --stance price-taker --budget 400"));
        assert_eq!(last_round.iter().all(|row| row.text("bid") == "truthful"), is_truthful, "{scenario}, {rule}");
        assert_eq!(outcome.has(&[("outcome", "converged"), ("rounds", "0")]), is_truthful, "{scenario}, {rule}");
    }
}

#[test]
fn an_edgeworth_cycle_is_not_called_an_equilibrium() {
    // Neither can serve demand alone, so they undercut until one would rather sell the rest at the top price.
    let flags = "--rules pab --search adder=0..10:1";
    let Play { outcome, said, .. } = duopoly([(70, 20), (70, 20)], flags);
    assert_eq!(outcome.text("outcome"), "cycle");
    assert!(outcome.number("cycle_length") > 1.0 && outcome.number("exploitability") > 1.0);
    assert!(said.contains("cycle") && !said.contains("equilibrium"), "{said}");

    let Play { outcome, said, .. } = duopoly([(70, 20), (70, 20)], &format!("{flags} --rounds 1"));
    assert!(outcome.has(&[("outcome", "budget-spent"), ("rounds", "1")]));
    assert!(said.contains("still moving") && !said.contains("equilibrium"), "{said}");
}

#[test]
fn undercutting_by_tiny_steps_is_recognised_and_stopped() {
    let Play { outcome, said, .. } =
        duopoly([(70, 20), (70, 20)], "--rules pab --search adder=0..10 --budget 300 --rounds 999");
    assert_eq!(outcome.text("outcome"), "undercutting");
    assert!(outcome.number("rounds") <= 3.0 && outcome.number("exploitability") > 100.0, "{outcome:?}");
    assert!(said.contains("undercutting by tiny steps") && !said.contains("equilibrium"), "{said}");
}

#[test]
fn firms_that_choose_a_slope_reach_the_supply_function_equilibrium() {
    let curvatures = [0.02, 0.04, 0.08];
    // Klemperer and Meyer's condition, β/(1 − cβ) = the sum of the others' β, solved by iteration.
    let mut betas = curvatures.map(f64::recip);
    for _ in 0..1_000 {
        let total: f64 = betas.iter().sum();
        betas = std::array::from_fn(|firm| 1.0 / (curvatures[firm] + 1.0 / (total - betas[firm])));
    }
    let unit = |firm: usize| {
        format!(
            "{{ name = 'F{firm}', capacity_mw = 2000, cost = {{ linear = 10, quadratic = {} }} }}",
            curvatures[firm] / 2.0
        )
    };
    let market = format!("format = 1\ndemand.mw = [900]\ngenerator = [{}]", [0, 1, 2].map(unit).join(", "));
    let flags = "--rules lmp --stance price-maker --search slope=0..0.5 --tolerance 0.0001 --rounds 40 --budget 150";
    let Play { outcome, last_round, .. } = play(&market, &format!("m.toml {flags}"));
    assert_eq!(outcome.text("outcome"), "converged");
    let slopes = [0, 1, 2].map(|firm| 1.0 / betas[firm] - curvatures[firm]);
    assert_near(&numbers(&last_round, &[], "slope"), &slopes, 1e-4);
    let price = 10.0 + 900.0 / betas.iter().sum::<f64>();
    assert_near(&[outcome.number("consumer_cost") / 900.0], &[price], 0.05);
}

#[test]
fn consumers_bear_what_run_says_with_the_uplift_included() {
    let Play { outcome, last_round, .. } = play("", "price-taker --agents G3 --rules lmp+loc --stance price-taker");
    let sandbox = Sandbox::new();
    sandbox.write("last.toml", last_round[0].text("bid").replace(',', "\n"));
    for (flags, column) in [("", "truthful_consumer_cost"), ("--set strategies.G3=last.toml", "consumer_cost")] {
        sandbox.run(&format!("run price-taker --rules lmp+loc {flags} --out r --overwrite"));
        assert_near(&numbers(&sandbox.rows("r/market.csv"), &[], "consumer_cost"), &[outcome.number(column)], 1e-5);
    }
    assert!(outcome.number("truthful_consumer_cost") > outcome.number("truthful_consumer_payment") + 200.0);
}

#[test]
fn a_misled_battery_lies_under_lmp_with_uplift_and_not_as_a_price_taker_under_tlmp() {
    for (rule, profit) in [("lmp+loc", 286.0..f64::MAX), ("tlmp", -1e-6..1e-6)] {
        let Play { last_round, .. } =
            play("", &format!("battery-misled --agents B --rules {rule} --stance price-taker --budget 300"));
        assert!(profit.contains(&last_round[0].number("profit")), "{last_round:?}");
    }
}

#[test]
fn threads_change_no_byte_and_unknown_agents_are_refused() {
    let sandbox = Sandbox::new();
    for threads in [1, 3] {
        let flags = format!("--budget 100 --rounds 2 --days 3 --threads {threads} --out {threads}");
        sandbox.run(&format!("equilibrium price-taker --set demand.noise=0.02 {flags}"));
    }
    sandbox.assert_same_folders("1", "3");
    sandbox.refuse("equilibrium price-taker --agents G2,G7", &["G7", "G1, G2, G3"]);
}
