//! Files as people and spreadsheets save them give the results of clean ones.

use std::fs;
use std::process::Command;

use crate::support::{Sandbox, project, shared, skip};

const SCENARIO: &str = r#"format = 1
# Made up.
[system]
generators = "generators.csv"
lines = "lines.csv"
[demand]
file = "load.csv"
"#;
const CLEAN: [(&str, &str); 4] = [
    ("scenario.toml", SCENARIO),
    (
        "generators.csv",
        "name,bus,capacity_mw,ramp_mw_per_hour,cost_linear\nCôte,nord,1500,,25.5\nG2,süd,900,120.5,40\n",
    ),
    ("lines.csv", "from,to,reactance,limit_mw\nnord,süd,0.05,1000\n"),
    ("load.csv", "interval,nord,süd\n1,100,900.5\n2,110,1250\n3,90,1100\n"),
];
const LOGS: [&str; 4] = ["intervals.csv", "buses.csv", "profits.csv", "market.csv"];

fn logs(sandbox: &Sandbox, arguments: &str) -> [String; 4] {
    sandbox.run(&format!("run {arguments} --out out --overwrite"));
    LOGS.map(|log| sandbox.read(&format!("out/{log}")))
}

fn saved_as(save: impl Fn(&str) -> Vec<u8>) -> Sandbox {
    let sandbox = Sandbox::new();
    CLEAN.iter().for_each(|(name, text)| sandbox.write(name, save(text)));
    sandbox
}

fn clean() -> Sandbox {
    saved_as(|text| text.into())
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_logs() {
    let wanted = logs(&clean(), "scenario.toml");
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    for (index, encode) in encodings.iter().enumerate() {
        for ending in ["\n", "\r\n", "\r"] {
            let sandbox = saved_as(|text| encode(&text.replace('\n', ending)));
            assert_eq!(logs(&sandbox, "scenario.toml"), wanted, "encoding {index}, ending {ending:?}");
        }
    }
}

#[test]
fn spreadsheet_exports_give_the_same_logs() {
    let wanted = logs(&clean(), "scenario.toml");
    for (name, text) in [
        (
            "generators.csv",
            "Fleet 2024;;;;;\n\nName;Bus;Fuel;Capacity (MW);Ramp (MW/h);Cost (€/MWh)\n\
             Côte; nord ;coal;1.500;;25,50\n;;;;;\nG2;süd;gas;900;120,5;40\n",
        ),
        ("lines.csv", "FROM\tTO\tReactance (p.u.)\tLimit (MW)\tLength\nnord\tsüd\t0.05\t1,000\t12\n"),
        (
            "load.csv",
            "Date,Hour Ending,Nord,Süd\n1/31/2024,23,100,900.5\n1/31/2024,24,110,\"1,250\"\n2/1/2024,1,90,1100\n",
        ),
        (
            "load.csv",
            "timestamp,zone,load_mw\n2024-10-27T02:00+02:00,nord,100\n2024-10-27T02:00+01:00,nord,110\n\
             2024-10-27T03:00+01:00,nord,90\n2024-10-27T00:00Z,süd,900.5\n2024-10-27T01:00Z,süd,1250\n\
             2024-10-27T02:00Z,süd,1100\n",
        ),
    ] {
        let sandbox = clean();
        sandbox.write(name, text);
        assert_eq!(logs(&sandbox, "scenario.toml"), wanted, "{text}");
    }
}

#[test]
fn names_like_formulas_stay_text_in_every_log() {
    let sandbox = Sandbox::new();
    for (name, text) in CLEAN {
        sandbox
            .write(name, text.replace("Côte", "=1+1").replace("G2", "@G2").replace("nord", "-n").replace("süd", "+s"));
    }
    let all = logs(&sandbox, "scenario.toml").concat();
    for name in ["=1+1", "@G2", "-n", "+s"] {
        assert!(all.contains(&format!(",'{name},")) && !all.contains(&format!(",{name},")), "{name}");
    }
}

#[test]
fn the_published_new_england_fleet_loads_through_a_column_map() {
    let Some(data) = shared("data/isone8") else { return };
    let sandbox = Sandbox::new();
    let scenario = |generators: &str, map: &str| {
        let [generators, lines, load] = [generators, "lines.csv", "load.csv"].map(|name| data.join(name));
        format!(
            "format = 1\nmarket.intervals = 24\ndemand.file = {load:?}\n\
             system = {{ generators = {generators:?}, lines = {lines:?}, ramp_scale = 0.5 }}\n{map}"
        )
    };
    let map = r#"[columns.generators]
        name = "GenCo_Name"
        bus = "Zone Location"
        cost_linear = "Dispatch Cost Coefficient a"
        cost_quadratic = "Dispatch Cost Coefficient b""#;
    sandbox.write("clean.toml", scenario("generators.csv", ""));
    sandbox.write("published.toml", scenario("generators-as-published.csv", map));
    let published = logs(&sandbox, "published.toml --days 2").map(|log| log.replace("Generator_", "G"));
    assert!(published == logs(&sandbox, "clean.toml --days 2"));
}

#[test]
fn a_windows_checkout_keeps_the_bytes_of_the_built_ins() {
    let sandbox = Sandbox::new();
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        git.current_dir(sandbox.path("")).args(["-c", "core.autocrlf=true"]).args(arguments.split(' '));
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").output().is_ok_and(|output| output.status.success())
    };
    if !git("init") {
        return skip("git is absent");
    }
    let names = [".gitattributes", "scenarios/duck-3.toml", "agents/markup.toml", "src/report/page.css"];
    names.iter().for_each(|name| sandbox.write(name, fs::read(project(name)).unwrap()));
    assert!(git("add .") && git("checkout-index --all --prefix=windows/"));
    for name in names {
        assert_eq!(sandbox.read(&format!("windows/{name}")), sandbox.read(name), "{name}");
    }
}
