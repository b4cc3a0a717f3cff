//! A new user's slips each get a message that leads to the fix.

use crate::support::Sandbox;

#[test]
fn an_edited_copy_of_a_builtin_is_not_passed_over_in_silence() {
    let sandbox = Sandbox::new();
    for (name, command) in [("example-2", "check"), ("markup", "tournament example-1 --entrants")] {
        let (file, line) = (format!("{name}.toml"), format!("{command} {name}"));
        let warns = |line: &str| sandbox.run(line).stderr.contains(&format!("write {file}"));
        sandbox.run(&format!("new {name}"));
        assert!(!warns(&line));
        sandbox.write(&file, sandbox.read(&file) + "# edited\n");
        assert!(warns(&line));
        assert!(!warns(&format!("{line}.toml")));
    }
}

#[test]
fn a_percentage_in_place_of_a_share_is_pointed_out() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("check duck-3 --set forecast.sigma=3").stderr.contains("write 0.03"));
    assert!(sandbox.run("sweep duck-3 --days 1 --vary demand.noise=0,4").stderr.contains("write 0.04"));
    assert_eq!(sandbox.run("check duck-noisy").stderr, "");
}

#[test]
fn an_owner_spelt_in_two_ways_is_pointed_out() {
    let line = "check example-1 --set generator.G1.owner=Acme --set generator.G2.owner=ACME";
    assert!(Sandbox::new().run(line).stderr.contains("\"Acme\" and \"ACME\""));
}

#[test]
fn refusals_name_the_next_step() {
    let sandbox = Sandbox::new();
    sandbox.write("case5.m", "function mpc = case5\n");
    sandbox.write("units.csv", "name,capacity_mw\n");
    sandbox.refuse("run case5.m", &["truebid import"]);
    sandbox.refuse("run units.csv", &["[system]"]);
    sandbox.refuse("respond five-zones", &["--agent", "Highland"]);
    sandbox.refuse("run duck-3 --days -1", &["--days", "whole number"]);
    sandbox.refuse("run duck-3 --days 0", &["--days is 0"]);
    sandbox.refuse("new duck-3 --out mine.toml", &["folder"]);
    assert!(!sandbox.path("mine.toml").exists());
}
