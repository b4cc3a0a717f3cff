//! Each mistake, made in one working scenario, gets exit status 2 with its file, its line and a fix.

use crate::support::Sandbox;

const WORKING: &str = r#"format = 1
[market]
window = 2
intervals = 3
[demand]
mw.north = [100, 110, 120]
mw.south = [300, 400, 500]
[forecast]
sigma = 0.01
[[line]]
from = "north"
to = "south"
reactance = 0.1
limit_mw = 200
[[generator]]
name = "G1"
bus = "north"
capacity_mw = 500
min_mw = 10
cost = { linear = 25, quadratic = 0.01 }
[[generator]]
name = "G2"
bus = "south"
capacity_mw = 400
ramp_mw_per_hour = 150
initial_mw = 100
cost = { steps = [[200, 30], [400, 42]] }
[strategies]
G2 = { markup = 0.1 }
"#;

fn working() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("market.toml", WORKING);
    sandbox.run("check market.toml");
    sandbox
}

/// Each patch is the text to replace, its replacement, the line to be named, and words of the cause and the fix.
fn assert_refused(patches: &[(&str, &str, usize, &str, &str)]) {
    let sandbox = working();
    for &(from, to, line, cause, fix) in patches {
        assert!(WORKING.contains(from), "{from}");
        sandbox.write("market.toml", WORKING.replacen(from, to, 1));
        for command in ["check market.toml", "run market.toml --out out"] {
            sandbox.refuse(command, &[&format!("market.toml, line {line}:"), cause, fix]);
        }
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn unknown_keys() {
    assert_refused(&[
        ("[market]", "[markte]", 2, "\"markte\"", "Did you mean \"market\""),
        ("window", "windw", 3, "\"windw\"", "Did you mean \"window\""),
        ("sigma", "noise", 9, "\"noise\"", "sigma, table"),
        ("limit_mw", "limit", 14, "\"limit\"", "Did you mean \"limit_mw\""),
        ("ramp_mw_per_hour", "ramp_mw_per_hr", 25, "\"ramp_mw_per_hr\"", "Did you mean \"ramp_mw_per_hour\""),
        ("quadratic", "quadratc", 20, "\"quadratc\"", "Did you mean \"quadratic\""),
        ("markup", "markpu", 29, "\"markpu\"", "Did you mean \"markup\""),
    ]);
}

#[test]
fn non_convex_or_non_finite_costs() {
    assert_refused(&[
        ("quadratic = 0.01", "quadratic = -0.01", 20, "non-convex", "Use 0 or more"),
        ("[400, 42]", "[400, 20]", 27, "non-convex", "never fall"),
        ("[400, 42]", "[200, 42]", 27, "not above the 200 MW", "rising order"),
        ("[400, 42]", "[300, 42]", 27, "short of capacity_mw", "Extend the last step"),
        ("linear = 25", "linear = nan", 20, "not a finite number", "Use a number"),
        ("[400, 42]", "[400, inf]", 27, "not a finite number", "Use a number"),
        ("linear = 25", "linear = \"25\"", 20, "\"25\"", "without quotes"),
    ]);
}

#[test]
fn impossible_limits() {
    assert_refused(&[
        ("min_mw = 10", "min_mw = 600", 19, "600 is above capacity_mw = 500", "Lower"),
        ("capacity_mw = 500", "capacity_mw = -5", 18, "-5 is out of range", "from 0"),
        ("hour = 150", "hour = -1", 25, "-1 is out of range", "from 0"),
        ("initial_mw = 100", "initial_mw = 900", 26, "900 is above capacity_mw", "within its limits"),
        ("capacity_mw = 400", "capacity_mw = [400, 300, 200]", 24, "varies by interval", "remove the ramp limits"),
        ("limit_mw = 200", "limit_mw = -200", 14, "-200 is out of range", "from 0"),
        ("reactance = 0.1", "reactance = 0", 13, "reactance = 0", "other than zero"),
        ("window = 2", "window = 0", 3, "window = 0", "1 or more"),
        ("window = 2", "shortage_price = -200", 3, "not above surplus_price", "Raise"),
    ]);
}

#[test]
fn unknown_or_duplicate_names() {
    assert_refused(&[
        ("bus = \"south\"", "bus = \"suoth\"", 23, "unknown bus", "Did you mean \"south\""),
        ("bus = \"south\"\n", "", 21, "bus is missing", "north, south"),
        ("G2 = {", "G3 = {", 29, "unknown agent \"G3\"", "G1, G2"),
        ("{ markup = 0.1 }", "\"truthfull\"", 29, "unknown agent", "Did you mean \"truthful\""),
        ("name = \"G2\"", "name = \"G1\"", 22, "first used at market.toml, line 16", "its own name"),
    ]);
}

#[test]
fn a_disconnected_network() {
    assert_refused(&[
        ("[forecast]", "mw.isle = [1, 1, 1]\n[forecast]", 8, "disconnected", "Add a line"),
        ("to = \"south\"", "to = \"sooth\"", 7, "disconnected", "Did you mean \"sooth\""),
    ]);
}

#[test]
fn a_misspelt_end_of_a_line_never_passes_in_silence() {
    let second_line = |to: &str| format!("[[line]]\nfrom = \"north\"\nto = \"{to}\"\nreactance = 1\n[strategies]");
    assert_refused(&[("[strategies]", &second_line("South"), 30, "only in case", "Spell them alike")]);
    let sandbox = working();
    sandbox.write("market.toml", WORKING.replace("[strategies]", &second_line("suoth")));
    let warning = sandbox.run("check market.toml").stderr;
    assert!(warning.contains("market.toml, line 30: a line carries nothing to \"suoth\""), "{warning}");
}

#[test]
fn a_short_series() {
    assert_refused(&[
        ("intervals = 3", "intervals = 4", 4, "only 3 intervals", "Add demand"),
        ("[300, 400, 500]", "[300, 400]", 7, "mw.south has 2 values", "the same number"),
        ("sigma = 0.01", "table = [[500]]", 9, "row 2 of the forecast table", "Add forecasts"),
        ("capacity_mw = 500", "capacity_mw = [500, 400]", 18, "2 values for 3 intervals", "Give one number"),
    ]);
}

#[test]
fn broken_toml() {
    assert_refused(&[
        ("\"G1\"", "“G1”", 16, "not valid TOML", "straight quotes"),
        ("window = 2", "window =\u{a0}2", 3, "not valid TOML", "no-break space"),
        ("0.01", "0,01", 9, "not valid TOML", "decimal point"),
        ("format = 1", "format = 2", 1, "newer", "Upgrade"),
        ("format = 1", "", 1, "format is missing", "format = 1"),
    ]);
}

#[test]
fn a_bad_flag_is_named() {
    let sandbox = working();
    sandbox.refuse("check market.toml --set market.windw=2", &["--set market.windw=2", "Did you mean \"window\""]);
    sandbox.refuse("check market.toml --set generator.G9.cost=2", &["unknown generator \"G9\"", "G1, G2"]);
    sandbox.refuse("check market.toml --set generator.G1.capacity_mw=5", &["--set generator.G1", "above capacity_mw"]);
    sandbox.refuse("check market.toml --set market.window", &["market.window=2"]);
}

#[test]
fn sizes_past_the_limits() {
    let sandbox = working();
    let series = |length: usize| format!("north,south\n{}", "1,1\n".repeat(length));
    let from_file = "check market.toml --set demand.file=load.csv";
    sandbox.write("load.csv", series(3_000));
    sandbox.refuse(&format!("{from_file} --set market.window=2017"), &["2017 intervals", "2016"]);
    sandbox.write("load.csv", series(105_409));
    sandbox.refuse(from_file, &["load.csv", "105408"]);
    sandbox.refuse("check market.toml --set market.intervals=1e15", &["105408"]);
    sandbox.refuse("run market.toml --days 10000001 --out out", &["10000000"]);

    let units: String = (0..50_001).map(|unit| format!("U{unit},north,1,1\n")).collect();
    sandbox.write("units.csv", format!("name,bus,capacity_mw,cost_linear\n{units}"));
    sandbox.refuse("check market.toml --set system.generators=units.csv", &["line 50002", "50000 generators"]);

    std::fs::File::create(sandbox.path("load.csv")).unwrap().set_len((512 << 20) + 1).unwrap();
    sandbox.refuse(from_file, &["load.csv", "512 MiB"]);
}

#[test]
fn an_existing_result_needs_overwrite() {
    let sandbox = working();
    sandbox.run("run market.toml --out out");
    let first = sandbox.read("out/market.csv");
    sandbox.refuse("run market.toml --days 2 --out out", &["--overwrite"]);
    assert_eq!(sandbox.read("out/market.csv"), first);
    sandbox.run("run market.toml --days 2 --out out --overwrite");
    assert_ne!(sandbox.read("out/market.csv"), first);
}

#[test]
fn a_key_without_its_table_and_a_folder_for_a_file() {
    let sandbox = working();
    sandbox.refuse("run market.toml --set window=2", &["--set window=2", "market.window"]);
    sandbox.refuse("sweep market.toml --vary sigma=0,0.1", &["forecast.sigma"]);
    sandbox.refuse("run .", &["is a folder", "market.toml"]);
}
