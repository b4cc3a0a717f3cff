//! `truebid verify`.

use crate::support::{Row, Sandbox, assert_near, numbers, project, shared};

/// The least effort, where the search is not what is tested.
const QUICK: &str = "--searched 1 --candidates 40";

/// The first letters of the verdicts, in the order of the claims: theorem-1, proposition-1,
/// theorem-2, proposition-2, theorem-3, revenue-adequacy, theorem-4 and theorem-5.
fn verdicts(sandbox: &Sandbox, arguments: &str) -> String {
    sandbox.run(&format!("verify {arguments} --out out --overwrite"));
    sandbox.rows("out/verdicts.csv").iter().map(|row| row.text("verdict")[..1].to_owned()).collect()
}

fn verdict(sandbox: &Sandbox, claim: &str) -> Row {
    sandbox.rows("out/verdicts.csv").into_iter().find(|row| row.has(&[("claim", claim)])).unwrap()
}

/// Runs a row's replay command on the witness in `out`, and reads the only row of its `table`.
fn replay(sandbox: &Sandbox, row: &Row, table: &str) -> Row {
    let witness = row.text("witness");
    let command = row.text("replay").strip_prefix("truebid ").unwrap().replace(witness, &format!("out/{witness}"));
    sandbox.run(&format!("{command} --out again --overwrite"));
    let [row] = sandbox.rows(&format!("again/{table}")).try_into().unwrap();
    row
}

#[test]
fn the_papers_examples_get_their_verdicts() {
    let sandbox = Sandbox::new();
    assert_eq!(verdicts(&sandbox, "example-1"), "hhnhhhnh");
    assert_near(&[verdict(&sandbox, "revenue-adequacy").number("margin")], &[250.0], 1e-6);
    assert_eq!(verdicts(&sandbox, "example-2"), "hhhhhhhh");
    let least = numbers(&sandbox.rows("out/cases.csv"), &[("claim", "theorem-2")], "unavoidable_loc");
    assert_near(&least, &[50.0], 1e-6);
    assert!(verdict(&sandbox, "theorem-5").text("explanation").contains("does not prove"));
}

#[test]
fn a_stranded_start_violates_revenue_adequacy_and_exits_0() {
    let sandbox = Sandbox::new();
    assert_eq!(verdicts(&sandbox, "stranded-start"), "hhnhhvnh");
    let row = verdict(&sandbox, "revenue-adequacy");
    assert!(row.text("explanation").contains("initial ramp"), "{row:?}");
    assert_near(&[row.number("margin"), replay(&sandbox, &row, "verdicts.csv").number("margin")], &[-1500.0; 2], 1e-6);
}

#[test]
fn spill_shortage_and_phase_shifters_keep_the_surplus_identity() {
    let sandbox = Sandbox::new();
    let flags = "--claims theorem-3,revenue-adequacy,proposition-2";
    let scarce = format!("example-1 {flags} --set generator.G1.min_mw=300 --set demand.mw=[420,900,100]");
    assert_eq!(verdicts(&sandbox, &scarce), "hhh");
    let paid_spill = format!("example-1 {flags} --set generator.G1.min_mw=500 --set market.surplus_price=10");
    assert_eq!(verdicts(&sandbox, &paid_spill), "hhv");
    assert!(verdict(&sandbox, "revenue-adequacy").text("explanation").contains("spilled"));

    // The shifter drives 30 MW round the loop, so the dear end must export 40 MW to relieve the first line.
    let market = "
        format = 1
        demand.mw = { a = [100], b = [100] }
        line = [
            { from = 'a', to = 'b', reactance = 1, limit_mw = 10, shift_mw = 60 },
            { from = 'a', to = 'b', reactance = 1 },
        ]
        generator = [
            { name = 'A', bus = 'a', capacity_mw = 500, cost = 20 },
            { name = 'B', bus = 'b', capacity_mw = 500, cost = 30 },
        ]";
    sandbox.write("m.toml", market);
    assert_eq!(verdicts(&sandbox, &format!("m.toml {flags}")), "hhv");
    let row = verdict(&sandbox, "revenue-adequacy");
    assert!(row.text("explanation").contains("phase shifter"), "{row:?}");
    assert_near(&[row.number("margin")], &[-400.0], 1e-6);
}

#[test]
fn a_missed_instruction_sets_aside_the_claims_that_assume_none() {
    let sandbox = Sandbox::new();
    assert_eq!(verdicts(&sandbox, &format!("example-2 {QUICK} --set strategies.G2.ramp_share=2")), "nnnhnnnh");
    let row = verdict(&sandbox, "theorem-4");
    assert!(row.text("explanation").contains("G2 overstates") && row.has(&[("margin", "")]), "{row:?}");
    let harmless = format!("example-2 {QUICK} --set strategies.G1.ramp_share=2");
    assert_eq!(verdicts(&sandbox, &harmless), "hhhhhhhh");
}

#[test]
fn a_window_of_one_is_audited_like_any_other() {
    assert_eq!(verdicts(&Sandbox::new(), &format!("example-2 {QUICK} --set market.window=1")), "hhnhhhhh");
}

#[test]
fn the_worked_gains_stand_beside_theorem_5() {
    let sandbox = Sandbox::new();
    verdicts(&sandbox, "price-taker --claims theorem-5");
    let gains = sandbox.rows("out/gains.csv");
    let gain = |rule, stance| numbers(&gains, &[("rule", rule), ("stance", stance)], "gain")[0];
    assert_eq!(gain("tlmp", "price-taker"), 0.0);
    assert!(gain("lmp+loc", "price-taker") > 5.6 - 3.6 - 0.01 && gain("tlmp", "price-maker") > 5.6 - 4.0 - 0.01);
}

#[test]
fn witnesses_of_a_noisy_day_with_a_learner_replay_exactly() {
    let sandbox = Sandbox::new();
    let market = "duck-3 --set demand.noise=0.03 --set forecast.sigma=0.02 --set market.intervals=10";
    let agents = "--set 'generator.coal.owner=Big Coal' --set strategies.peaker=bandit";
    verdicts(&sandbox, &format!("{market} {agents} --days 3 --seed 7 --candidates 40"));
    let lies: Vec<Row> = sandbox.rows("out/gains.csv").into_iter().filter(|row| row.number("gain") > 0.0).collect();
    assert!(lies.len() >= 2 && lies.iter().any(|lie| lie.number("case") > 1.0), "{lies:?}");
    for lie in lies {
        assert_near(&[replay(&sandbox, &lie, "responses.csv").number("gain")], &[lie.number("gain")], 2e-6);
    }
    let least = |folder: &str| {
        let rows = sandbox.rows(&format!("{folder}/cases.csv"));
        numbers(&rows, &[("claim", "theorem-2"), ("verdict", "holds")], "unavoidable_loc").into_iter().reduce(f64::max)
    };
    assert!(replay(&sandbox, &verdict(&sandbox, "theorem-2"), "verdicts.csv").has(&[("verdict", "holds")]));
    assert_eq!(least("again"), least("out"));
}

#[test]
fn random_markets_break_no_theorem_and_shards_give_the_same_bytes() {
    let sandbox = Sandbox::new();
    assert_eq!(verdicts(&sandbox, &format!("--random 40 {QUICK} --threads 3")), "hhhhhvhh");
    assert!(replay(&sandbox, &verdict(&sandbox, "revenue-adequacy"), "verdicts.csv").has(&[("verdict", "violated")]));
    assert!(sandbox.read("out/witnesses/revenue-adequacy.toml").matches("[[generator]]").count() <= 2);
    for shard in 1..=2 {
        sandbox.run(&format!("verify --random 40 {QUICK} --threads 1 --shard {shard}/2 --out s{shard}"));
    }
    sandbox.run("merge s1 s2 --out merged");
    sandbox.assert_same_folders("out", "merged");
}

#[test]
fn no_reference_case_breaks_a_theorem() {
    let sandbox = Sandbox::new();
    let folders = shared("cases").map_or(vec![project("tests/cases")], |cases| vec![cases.join("random"), cases]);
    let files = folders.iter().flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path());
    for scenario in files.filter(|path| path.extension().is_some_and(|end| end == "toml")) {
        let got = verdicts(&sandbox, &format!("'{}' --days 1 {QUICK}", scenario.display()));
        assert!([0, 1, 3, 4, 7].iter().all(|&claim| &got[claim..=claim] == "h"), "{scenario:?}: {got}");
    }
}

#[test]
fn bad_flags_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuse("verify", &["SCENARIO"]);
    sandbox.refuse("verify duck-3 --random 5", &["--random"]);
    sandbox.refuse("verify --random 5 --days 2", &["--days"]);
    sandbox.refuse("verify --random 5 --set market.window=2", &["--set"]);
    sandbox.refuse("verify --random 0", &["whole number"]);
    sandbox.refuse("verify duck-3 --claims theorem-6", &["theorem-5"]);
    sandbox.refuse("verify duck-3 --candidates 3", &["40"]);
}

#[test]
fn the_solvers_rounding_is_not_taken_for_a_violation() {
    let sandbox = Sandbox::new();
    for (market, claim) in [("nearly-flat-offer", "proposition-2"), ("small-beside-huge", "theorem-4")] {
        let file = project(&format!("tests/hard/{market}.toml"));
        assert_eq!(verdicts(&sandbox, &format!("'{}' --claims {claim}", file.display())), "h");
    }
}
