//! Damages working files at random. Each must then be refused as bad input, or give a sound market.
//!
//! `TRUEBID_FUZZ_ROUNDS=1000000 cargo test --lib fuzz` searches for longer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::model::IntervalId;

const MARKS: [&str; 32] = [
    ",", ";", "\t", "|", "@", "\"", "'", "\n", "\r", " ", "#", "%", "[", "]", "{", "}", "(", ")", "=", "-", "+", ".",
    ":", "/", "T", "e", "0", "é", "−", "\u{feff}", "...", "%{\n",
];
const VALUES: [&str; 32] = [
    "",
    "0",
    "1",
    "2",
    "4",
    "-1",
    "24",
    "25",
    "0.5",
    "1e-320",
    "1e-9",
    "1e7",
    "1e308",
    "-1e308",
    "inf",
    "nan",
    "99999999",
    "18446744073709551616",
    "\"1,234\"",
    "1|2",
    "9999",
    "0000",
    "[]",
    "{}",
    "[[1]]",
    "true",
    "\"one-shot\"",
    "hour",
    "date",
    "bus",
    "sample",
    "minute",
];

const SCENARIO: &str = r#"format = 1
market = { interval_minutes = 60, window = 2, intervals = 2, lookback = 3, shortage_price = 900 }
system = { ramp_scale = 0.5 }
demand = { mw = { north = [10, 20, 30], south = [1, 2, 3] }, noise = 0.1, cut_into_days = false }
forecast = { table = [[20], [30]] }
line = [{ from = "north", to = "south", reactance = 0.1, limit_mw = 50, shift_mw = 1 }]
strategies = { A = { markup = 0.1, adder = [1, 2] }, W = "truthful" }
[[generator]]
name = "G1"
owner = "A"
bus = "north"
capacity_mw = 500
ramp_mw_per_hour = 50
initial_mw = 40
cost = { steps = [[200, 30], [500, 42]] }
[[generator]]
name = "W"
bus = "south"
capacity_mw = [5, 6]
min_mw = -1
cost = { linear = 1, quadratic = 0.01 }
"#;
const TABLES: [&str; 2] = [
    "name,capacity_mw,min_mw,ramp_mw_per_hour,cost_linear,cost_steps\nG1,\"1,200\",5,60,25.5,\nG2,9|8,,,,4@1|9@2\n",
    "Fleet\n\nName;\"Capacity\n(GW)\";Ramp (MW/min);Cost;Fuel\n;;;$/MWh;\nG1;1,2;;25,5;coal\nG2;0,5;1;30;gas\n",
];
const LOAD_SCENARIO: &str = "format = 1\ndemand.file = \"load.csv\"\nline = [{ from = \"n\", to = 2, reactance = 1 }]\n\
                             generator = [{ name = \"G\", bus = \"n\", capacity_mw = 9, cost = 1 }]\n";
const LOADS: [&str; 7] = [
    "sample,interval,n,2\n1,1,10,20\n1,2,11,21\n2,1,12,22\n2,2,13,23\n",
    "time,bus,mw\n2024-11-03T01:00-04:00,n,1\n2024-11-03T01:00-04:00,2,2\n2024-11-03T01:00-05:00,n,3\n20241103T060000Z,2,4\n",
    "Date;Hour Ending;N (MW);Total\n11/03/2024;1;1,5;1,5\n11/03/2024;2;2;2\n11/03/2024;02X;3;3\n11/03/2024;3;4;4\n",
    "year,month,day,hour,minute,n\n2024,3,31,0,0,1\n2024,3,31,1,0,2\n2024,3,31,3,0,3\n",
    "when,n\n\"Wed, 31 Jan 2024 11:00 PM EST\",1\n1-Feb-24 12:00:00.0 am,2\n",
    ",time,n\n0,45322.958333,1\n1,45323,2\n",
    "n,2\n1,2\n\n3,4\n5,6\n",
];

fn damage(bytes: &mut Vec<u8>, rng: &mut impl Rng) {
    let at = rng.random_range(0..=bytes.len());
    let around = |is_inside: fn(&u8) -> bool| {
        let before = bytes[..at].iter().rev().take_while(|byte| is_inside(byte)).count();
        at - before..at + bytes[at..].iter().take_while(|byte| is_inside(byte)).count()
    };
    let (word, line) = (around(|byte| byte.is_ascii_alphanumeric() || *byte == b'.'), around(|byte| *byte != b'\n'));
    let (span, new): (_, Vec<u8>) = match rng.random_range(0..12) {
        0 => (at..bytes.len(), vec![]),
        1 => (at..bytes.len().min(at + 1), vec![rng.random()]),
        2 => (at..bytes.len().min(at + rng.random_range(1..6)), vec![]),
        3 => (line, vec![]),
        4 => (line.start..line.start, [&bytes[line], b"\n"].concat()),
        5 | 6 => (at..at, MARKS.choose(rng).unwrap().bytes().collect()),
        _ => (word, VALUES.choose(rng).unwrap().bytes().collect()),
    };
    bytes.splice(span, new);
}

fn assert_sound(scenario: &Scenario) {
    let buses = scenario.network.buses.len();
    for profile in &scenario.demand.samples {
        assert!(profile.buses == buses && profile.intervals() >= scenario.market.intervals.max(1));
        assert!(profile.mw.len() % buses == 0 && profile.mw.iter().all(|mw| mw.is_finite()));
    }
    for unit in &scenario.generators {
        assert!(unit.bus.index() < buses && unit.ramp_mw_per_hour.up >= 0.0 && unit.ramp_mw_per_hour.down >= 0.0);
        assert!(IntervalId::all(scenario.market.intervals).all(|t| unit.min_mw.at(t) <= unit.capacity_mw.at(t)));
        assert!(unit.cost.total(unit.capacity_mw()).is_finite() && unit.cost.quadratic >= 0.0);
        assert!(unit.cost.steps.is_sorted_by(|a, b| a.up_to_mw < b.up_to_mw && a.price <= b.price));
    }
    assert!(scenario.network.lines.iter().all(|line| line.reactance.is_normal() && line.shift_mw.is_finite()));
}

fn fuzz(seeds: &[&str], read: impl Fn(&[u8]) -> Result<Scenario>) {
    let rounds = std::env::var("TRUEBID_FUZZ_ROUNDS").map_or(1000, |rounds| rounds.parse().unwrap());
    seeds.iter().for_each(|seed| assert_sound(&read(seed.as_bytes()).unwrap()));
    let mut accepted = 0;
    for round in 0..rounds {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(round);
        let mut bytes = seeds.choose(&mut rng).unwrap().as_bytes().to_vec();
        (0..rng.random_range(1..=4)).for_each(|_| damage(&mut bytes, &mut rng));
        let is_accepted =
            || read(&bytes).inspect(assert_sound).inspect_err(|error| assert!(error.is_bad_input())).is_ok();
        match catch_unwind(AssertUnwindSafe(is_accepted)) {
            Ok(is_accepted) => accepted += u64::from(is_accepted),
            Err(_) => panic!("round {round} failed on {:?}", String::from_utf8_lossy(&bytes)),
        }
    }
    assert!(accepted > rounds / 100, "only {accepted} of {rounds} damaged files reached the last checks");
}

#[test]
fn scenarios() {
    fuzz(&[SCENARIO], |bytes| Ok(load_files(&[("scenario.toml", bytes)])?.scenario));
}

#[test]
fn generator_tables() {
    let scenario = ("scenario.toml", tables::SCENARIO.as_bytes());
    fuzz(&TABLES, |bytes| Ok(load_files(&[scenario, ("units.csv", bytes)])?.scenario));
}

#[test]
fn load_tables() {
    fuzz(&LOADS, |bytes| Ok(load_files(&[("scenario.toml", LOAD_SCENARIO.as_bytes()), ("load.csv", bytes)])?.scenario));
}

#[test]
fn overrides() {
    let folder = folder_with(&[("scenario.toml", SCENARIO)]);
    let path = folder.path().join("scenario.toml");
    let seeds = ["market.lookback=2", "generator.\"G1\".cost.linear=3", "line.1.limit_mw=none", "strategies.W.adder=1"];
    fuzz(&seeds, |bytes| {
        Scenario::load_with(path.to_str().unwrap(), &[&String::from_utf8_lossy(bytes)], &Registry::default())
    });
}

#[test]
fn matpower_cases() {
    fuzz(&[matpower::CASE], |bytes| Ok(import_file("case.m", bytes, &ImportOptions::default())?.scenario));
}

#[test]
fn pglib_uc_cases() {
    fuzz(&[pglib_uc::CASE], |bytes| Ok(import_file("fleet.json", bytes, &ImportOptions::default())?.scenario));
}
