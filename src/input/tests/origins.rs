//! Scenarios from text and from a program's data.

use serde_json::json;

use super::*;

const TEXT: &str = "format = 1\nforecast.sigma = 3\ndemand.mw = [420, 590]\n\
                    generator = [{ name = \"G1\", capacity_mw = 600, cost = { steps = [[200, 30], [600, 42]] } }]";

fn tree() -> serde_json::Value {
    json!({
        "forecast": { "sigma": 3 },
        "demand": { "mw": [420, 590] },
        "generator": [{ "name": "G1", "capacity_mw": 600, "min_mw": null, "cost": { "steps": [[200, 30], [600, 42]] } }],
    })
}

fn load_text(text: &str) -> Result<Loaded> {
    Request::new(Origin::Toml { name: "scenario".into(), text: text.into() }).load(&Registry::default())
}

fn load_tree(tree: serde_json::Value) -> Result<Loaded> {
    Request::new(Origin::Tree { name: "scenario".into(), tree: serde_json::from_value(tree).unwrap() })
        .load(&Registry::default())
}

#[test]
fn a_file_its_text_and_its_data_give_one_market_and_the_same_warnings() {
    let from_file = load_files(&[("scenario.toml", TEXT)]).unwrap();
    assert_mentions(&from_file.warnings, "write 0.03");
    for loaded in [load_text(TEXT).unwrap(), load_tree(tree()).unwrap()] {
        assert_eq!((&loaded.scenario, &loaded.warnings), (&from_file.scenario, &from_file.warnings));
    }
}

#[test]
fn a_fault_in_data_is_named_by_the_path_to_its_key() {
    for (pointer, value, message) in [
        ("/generator/0/cost/steps/1", json!([600, 20]), "scenario.generator[0].cost.steps[1]: the price falls"),
        ("/demand/mw/1", json!(1e9), "scenario.demand.mw: mw, value 2 = 1000000000 is out of range"),
        ("/demand/mw/1", json!(null), "scenario.demand.mw[1]: mw, value 2 = none is not valid"),
        ("/forecast", json!({ "sigmma": 0 }), "scenario.forecast.sigmma: unknown forecast key"),
        ("", json!([]), "Write a table with the keys"),
    ] {
        let mut tree = tree();
        *tree.pointer_mut(pointer).unwrap() = value;
        assert_refused(load_tree(tree), &[message]);
    }
}

#[test]
fn deep_nesting_is_refused_on_a_small_stack() {
    let refuse_all = || {
        let key = ["a"; 70].join(".");
        for (open, close) in [("[".into(), "]"), ("{ a = ".into(), "}"), (format!("{{ {key} = "), "}")] {
            for depth in [70, 10_000] {
                let value = format!("{}1{}", open.repeat(depth), close.repeat(depth));
                assert_refused(load_text(&format!("x = {value}")), &["line 1", "nested more than 32"]);
                let set = format!("market.window={value}");
                assert_refused(Scenario::load_with("example-1", &[&set], &Registry::default()), &["not valid"]);
            }
        }
        let deepest = format!("[{0}]\nx = {1}1{2}", ["a"; 31].join("."), "{ a = ".repeat(31), "}".repeat(31));
        assert_refused(load_text(&deepest), &["unknown scenario key"]);
        assert_refused(load_tree((0..100).fold(json!(1), |inner, _| json!([inner]))), &["nested more than 32"]);

        let options = ImportOptions::default();
        let json = patched(pglib_uc::CASE, "[{\"lag\": 1, \"cost\": 9}]", &"[".repeat(10_000));
        assert_refused(import_file("fleet.json", json, &options), &["fleet.json"]);
        for open in ["(", "-", "[", "{", "sqrt(", "2^-"] {
            let case = patched(matpower::CASE, "= 100", &format!("= {}", open.repeat(10_000)));
            assert_refused(import_file("case.m", case, &options), &["case.m, line 3"]);
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(refuse_all).unwrap().join().unwrap();

    let name = "[{.".repeat(40);
    for quotes in ["\"", "'", "\"\"\"", "'''"] {
        let text = patched(TEXT, "\"G1\"", &format!("{quotes}{name}{quotes}")) + &format!(" # {name}");
        assert_eq!(load_text(&text).unwrap().scenario.generators()[0].name(), name);
    }
}
