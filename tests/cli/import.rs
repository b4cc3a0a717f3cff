//! Other tools' cases, through `import` and then `run`.

use crate::support::{Sandbox, assert_near, numbers, rows, shared};

/// Three equal lines in a ring. Two thirds of what bus 1 sends to bus 3 takes the direct one, which is limited.
const RING: &str = "function mpc = ring
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 2 0 0 0; 3 1 140 0 10];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];
mpc.branch = [
  1 2 0 0.05 0 0 0 0 2 0 1;
  2 3 0 0.1 0 0 0 0 0 0 1;
  1 3 0 0.1 0 80 0 0 0 0 1;
];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 4000 0];
";

fn with_case(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ring.m", text);
    sandbox
}

#[test]
fn a_congested_ring_clears_as_worked_by_hand() {
    // A shift of 0.03 rad drives 10 MW round the ring against the direct line, so bus 1 can send 30 MW more.
    let shifted = RING.replace("80 0 0 0 0 1", &format!("80 0 0 0 {} 1", 0.03_f64.to_degrees()));
    for (case, dispatch) in [(RING, [90.0, 60.0]), (&shifted, [120.0, 30.0])] {
        let sandbox = with_case(case);
        sandbox.run("import ring.m --out ring");
        sandbox.run("run ring/scenario.toml --rules lmp --out out");
        assert_near(&numbers(&sandbox.rows("out/intervals.csv"), &[], "dispatch_mw"), &dispatch, 1e-6);
        // Bus 3's price is above the default shortage price.
        assert_near(&numbers(&sandbox.rows("out/buses.csv"), &[], "price"), &[10.0, 4000.0, 7990.0], 1e-6);
    }
}

#[test]
fn options_give_a_day_and_ramps_and_are_listed_as_assumptions() {
    let sandbox = with_case(RING);
    let said = sandbox.run("import ring.m --out ring --load-shape duck --interval-minutes 30 --ramp 0.4").stdout;
    for assumption in ["48 intervals of 30 minutes", "--ramp gives", "shunt conductance"] {
        assert!(said.contains(assumption) && sandbox.read("ring/scenario.toml").contains(assumption), "{said}");
    }
    assert_eq!(numbers(&sandbox.rows("ring/generators.csv"), &[], "ramp_mw_per_hour"), [80.0, 80.0]);
    assert_eq!(sandbox.run("run ring/scenario.toml --rules lmp --out out").stderr.matches("warning").count(), 0);
    let demand = numbers(&sandbox.rows("out/buses.csv"), &[("bus", "3")], "demand_mw");
    assert_eq!((demand.len(), demand[36]), (48, 150.0));
}

#[test]
fn nothing_is_half_written_or_overwritten_unasked() {
    let sandbox = with_case(&format!("{RING}mpc = scale_load(2, mpc);\n"));
    sandbox.refuse("import ring.m --out ring", &["ring.m, line 12", "savecase"]);
    sandbox.refuse("import absent.m --out ring", &["there is no file absent.m"]);
    assert!(!sandbox.path("ring").exists());

    sandbox.write("ring.m", RING);
    sandbox.run("import ring.m --out ring");
    sandbox.refuse("import ring.m --out ring --ramp 0.5", &["--overwrite"]);
    assert!(!sandbox.read("ring/generators.csv").contains("ramp"));
    sandbox.run("import ring.m --out ring --ramp 0.5 --overwrite");
    assert!(sandbox.read("ring/generators.csv").contains("ramp"));
    sandbox.write("ring/load.csv", "edited");
    sandbox.refuse("import ring.m --out ring --overwrite", &["your edits to load.csv"]);
}

#[test]
fn a_day_that_needs_shortage_is_warned_of() {
    let sandbox = with_case(RING);
    assert_eq!(sandbox.run("import ring.m --out served").stderr, "");
    // The limited line lets 220 of these 290 MW reach bus 3.
    let warning = sandbox.run("import ring.m --out short --load-shape 2 --quiet").stderr;
    assert!(warning.contains("a truthful day needs 70.0 MWh of shortage"), "{warning}");
    assert_eq!(sandbox.run("import ring.m --out untried --load-shape 2 --no-trial").stderr, "");
}

#[test]
fn islands_with_their_own_generators_clear_alone() {
    let sandbox = with_case(
        "mpc.baseMVA = 100; mpc.bus = [1 3 50 0 0; 2 3 60 0 0]; mpc.branch = []; mpc.dcline = [1 2 1 20 20];
         mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0]; mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];",
    );
    sandbox.run("import ring.m --out islands");
    assert_eq!(sandbox.run("run islands/scenario.toml --rules lmp --quiet --out out").stderr, "");
    assert_near(&numbers(&sandbox.rows("out/intervals.csv"), &[], "dispatch_mw"), &[70.0, 40.0], 1e-6);
    assert_near(&numbers(&sandbox.rows("out/buses.csv"), &[], "price"), &[10.0, 30.0], 1e-6);
}

#[test]
fn a_program_imports_a_case_and_changes_it_without_saving_it() {
    let case = truebid::import(with_case(RING).path("ring.m"), &truebid::ImportOptions::default()).unwrap();
    let mut experiment = truebid::Experiment::new(case.source().set("line.3.limit_mw=none")).rules(["lmp"]);
    let results = experiment.run(truebid::RunOptions::default()).unwrap();
    assert_eq!(results.scenario_name(), "ring");
    assert_near(&results.table("buses").unwrap().numbers("price").unwrap(), &[10.0; 3], 1e-6);
}

#[test]
fn pglib_opf_prices_match_matpower() {
    let Some(folder) = shared("data/pglib-opf") else { return };
    for name in ["5_pjm", "118_ieee", "300_ieee", "1354_pegase"] {
        let (sandbox, case) = (Sandbox::new(), folder.join(format!("pglib_opf_case{name}.m")));
        sandbox.run(&format!("import '{}' --out case", case.display()));
        sandbox.run("run case/scenario.toml --rules lmp --out out");
        let (ours, published) = (sandbox.rows("out/buses.csv"), rows(&case.with_extension("lmp.csv")));
        assert_eq!(ours.len(), published.len());
        for (bus, wanted) in ours.iter().zip(&published) {
            let is_near = (bus.number("price") - wanted.number("lmp")).abs() <= 0.01;
            assert!(is_near && bus.text("bus") == wanted.text("bus"), "{name}: {bus:?}, wanted {wanted:?}");
        }
    }
}

#[test]
fn pglib_uc_fleets_serve_their_demand() {
    let Some(folder) = shared("data/pglib-uc") else { return };
    for (name, units) in [("rts_gmlc_2020-07-06", 154), ("ca_2015-06-01_reserves_0", 610), ("ferc_2015-07-01_hw", 979)]
    {
        let (sandbox, case) = (Sandbox::new(), folder.join(format!("{name}.json")));
        sandbox.run(&format!("import '{}' --out fleet", case.display()));
        sandbox.run("run fleet/scenario.toml --rules lmp --log days --out out");
        let source: serde_json::Value = serde_json::from_slice(&std::fs::read(case).unwrap()).unwrap();
        let demand: f64 = source["demand"].as_array().unwrap().iter().map(|mw| mw.as_f64().unwrap()).sum();
        let energy = numbers(&sandbox.rows("out/profits.csv"), &[], "energy_mwh");
        assert_eq!(energy.len(), units);
        assert_near(&[energy.iter().sum()], &[demand], 0.01);
    }
}
