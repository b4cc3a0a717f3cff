//! The paper's examples under `lmp` and `tlmp`, and what `run` promises of its logs.

use crate::support::{Sandbox, assert_near, numbers};

/// One column of G2's rows under `rule`.
fn of_g2(sandbox: &Sandbox, file: &str, rule: &str, column: &str) -> Vec<f64> {
    numbers(&sandbox.rows(&format!("out/{file}.csv")), &[("rule", rule), ("generator", "G2")], column)
}

fn ran(arguments: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("run {arguments} --rules lmp,lmp+loc,lmp+mw,tlmp --out out"));
    sandbox
}

fn operator_surplus(sandbox: &Sandbox, rule: &str) -> Vec<f64> {
    numbers(&sandbox.rows("out/market.csv"), &[("rule", rule)], "operator_surplus")
}

#[test]
fn in_example_1_tlmp_moves_250_from_the_ramping_unit_to_the_operator() {
    let out = ran("example-1");
    assert_near(&of_g2(&out, "intervals", "lmp", "dispatch_mw"), &[40.0, 90.0, 90.0], 1e-6);
    assert_near(&of_g2(&out, "intervals", "lmp", "price"), &[25.0, 35.0, 30.0], 1e-6);
    assert_near(&of_g2(&out, "intervals", "tlmp", "price"), &[30.0; 3], 1e-6);
    assert_near(&["lmp", "tlmp"].map(|rule| of_g2(&out, "profits", rule, "profit")[0]), &[250.0, 0.0], 1e-6);
    assert_near(&operator_surplus(&out, "tlmp"), &[250.0], 1e-6);
}

#[test]
fn in_example_2_only_lmp_needs_uplift_and_each_rule_pays_its_own() {
    let out = ran("example-2");
    assert_near(&of_g2(&out, "intervals", "lmp", "dispatch_mw"), &[50.0, 90.0, 90.0], 1e-6);
    assert_near(&of_g2(&out, "intervals", "lmp", "price"), &[25.0, 30.0, 30.0], 1e-6);
    let paid = [250.0, 250.0, 250.0, 0.0];
    for (rule, wanted) in
        [("lmp", [250.0, 250.0, 0.0, -250.0]), ("lmp+loc", paid), ("lmp+mw", paid), ("tlmp", [0.0; 4])]
    {
        let got = ["loc", "make_whole", "uplift", "profit"].map(|column| of_g2(&out, "profits", rule, column)[0]);
        assert_near(&got, &wanted, 1e-6);
    }
    assert_near(&operator_surplus(&out, "lmp+loc"), &[-250.0], 1e-6);
}

#[test]
fn an_overstated_ramp_is_not_delivered_and_forfeits_uplift() {
    let lie = "example-2 --set strategies.G2={ramp_share=2}";
    assert_near(
        &of_g2(&ran(&format!("{lie} --set market.deviation_penalty=0")), "profits", "lmp", "profit"),
        &[0.0],
        1e-6,
    );
    let out = ran(lie);
    assert_near(&of_g2(&out, "intervals", "lmp", "dispatch_mw"), &[0.0, 90.0, 90.0], 1e-6);
    assert_near(&of_g2(&out, "intervals", "lmp", "delivered_mw"), &[0.0, 50.0, 90.0], 1e-6);
    assert_near(
        &["penalty", "uplift"].map(|column| of_g2(&out, "profits", "lmp+loc", column)[0]),
        &[4_000.0, 0.0],
        1e-6,
    );
}

#[test]
fn a_stranded_start_leaves_the_operator_short_under_tlmp() {
    assert_near(&operator_surplus(&ran("stranded-start"), "tlmp"), &[-1_500.0], 1e-6);
}

#[test]
fn a_day_depends_on_its_seed_and_number_alone() {
    let sandbox = Sandbox::new();
    sandbox.run("run duck-noisy --days 70 --threads 1 --out one");
    sandbox.run("run duck-noisy --days 70 --threads 2 --out two");
    sandbox.assert_same_folders("one", "two");
    let demand = |flags: &str| {
        sandbox.run(&format!("run duck-noisy {flags} --out other --overwrite"));
        numbers(&sandbox.rows("other/buses.csv"), &[("rule", "tlmp"), ("day", "3")], "demand_mw")
    };
    assert_eq!(demand("--days 70"), demand("--days 3 --rules frp,tlmp --set strategies.peaker=random"));
    assert_ne!(demand("--days 3"), demand("--days 3 --seed 2"));
}
