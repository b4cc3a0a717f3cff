//! `truebid screen`: rankings, the residual supply index, proofs, shards and refusals.

use crate::support::{Sandbox, assert_near, numbers};

const NOISY: &str = "price-taker --set demand.noise=0.02 --budget 20 --search-days 6 --days 4 --search adder=0..8";

/// Demand peaks at 100 MW, so only `mid` is pivotal.
const FLEET: &str = "format = 1
    demand.mw = [60, 100]
    generator = [
        { name = 'big', capacity_mw = 50, cost = 10 },
        { name = 'mid', capacity_mw = 60, cost = 20 },
        { name = 'dear', capacity_mw = 45, cost = 30 },
    ]";

#[test]
fn agents_are_ranked_beside_their_residual_supply_index() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", FLEET);
    let said = sandbox.run("screen m.toml --rules lmp --search adder=0..15 --budget 150 --out out").stdout;
    let rows = sandbox.rows("out/screen.csv");
    let makers = |column| numbers(&rows, &[("stance", "price-maker")], column);
    // mid sells its 10 and 50 MW just under dear's 30.
    assert_eq!(rows.iter().find(|row| row.has(&[("stance", "price-maker")])).unwrap().text("agent"), "mid");
    assert_near(&makers("gain")[..1], &[600.0], 0.1);
    assert_near(&makers("gain_per_mw")[..1], &[10.0], 0.01);
    assert_near(&makers("rank")[..1], &[1.0], 0.0);
    for (agent, index) in [("big", 1.05), ("mid", 0.95), ("dear", 1.1)] {
        assert_near(&numbers(&rows, &[("agent", agent)], "residual_supply_index"), &[index; 2], 1e-9);
    }
    // Without ramps LMP leaves no lost opportunity, so no price-taker needs a search.
    assert!(rows.iter().filter(|row| row.has(&[("stance", "price-taker")])).all(|row| row.text("verdict") == "proved"));
    assert!(said.replace('\n', " ").contains("led by mid"), "{said}");
    assert!(sandbox.read("out/report.html").contains("residual supply index"));
}

#[test]
fn a_row_is_what_respond_gives() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("screen {NOISY} --agents G1,G3 --out screen"));
    sandbox.run(&format!("respond {NOISY} --agent G3 --out respond"));
    let screened = sandbox.rows("screen/screen.csv");
    for response in sandbox.rows("respond/responses.csv") {
        let cells = ["rule", "stance", "agent", "bid", "gain", "gain_se", "bid_no_scarcity", "gain_bound"];
        assert!(
            screened.iter().any(|row| row.has(&cells.map(|column| (column, response.text(column))))),
            "{response:?}"
        );
    }
}

#[test]
fn shards_and_threads_change_no_byte() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("screen {NOISY} --threads 3 --out whole"));
    for shard in 1..=2 {
        sandbox.run(&format!("screen {NOISY} --threads 1 --shard {shard}/2 --out part-{shard}"));
    }
    sandbox.run("merge part-1 part-2 --out merged");
    sandbox.assert_same_folders("whole", "merged");
}

#[test]
fn a_proof_needs_no_search() {
    let sandbox = Sandbox::new();
    let said = sandbox.run("screen duck-3 --rules tlmp --stance price-taker --out out").stdout;
    assert!(said.contains("none can gain by lying (proved)"), "{said}");
    assert_near(&numbers(&sandbox.rows("out/screen.csv"), &[], "candidates"), &[0.0; 3], 0.0);
}

#[test]
fn unknown_agents_and_parameters_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuse("screen price-taker --agents G1,G9 --out out", &["--agents", "G9"]);
    sandbox.refuse("screen price-taker --search addr --out out", &["addr", "adder"]);
    sandbox.refuse("screen price-taker --days 0 --out out", &["--days"]);
    assert!(!sandbox.path("out").exists());
}
