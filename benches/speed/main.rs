//! The speed and memory targets, as ratios within one run. It exits with 0 only if every target that ran holds.
//!
//! Words after `--` pick the topics whose names hold any of them. Rows whose inputs are absent say SKIPPED:
//!
//! - `../shared` holds the reference cases and other people's data;
//! - `MATPOWER_DATA` names the folder of MATPOWER's case files;
//! - `TRUEBID_RELEASED` names a release build of version 0.1.0.

mod cliffs;
mod generated;
mod growth;
mod harness;
mod ordinary;
mod rulebook;
mod screen;
mod storage;

use std::process::ExitCode;

use harness::{Bench, Result};

type Topic = fn(&mut Bench) -> Result<()>;

const TOPICS: &[(&str, Topic)] = &[
    ("ordinary", ordinary::against_clarabel),
    ("released", ordinary::against_the_release),
    ("hard", cliffs::hard_markets),
    ("public", cliffs::public_networks),
    ("matpower", cliffs::largest_networks),
    ("family", cliffs::generated_family),
    ("growth", growth::size_and_length),
    ("threads", growth::threads),
    ("storage", storage::batteries),
    ("rulebook", rulebook::typical),
    ("screen", screen::fleet),
];

fn main() -> Result<ExitCode> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| name.contains(word));
    if !TOPICS.iter().any(|(name, _)| is_wanted(name)) {
        let names: Vec<&str> = TOPICS.iter().map(|(name, _)| *name).collect();
        eprintln!("No topic matches. Use any of: {}", names.join(", "));
        return Ok(ExitCode::FAILURE);
    }
    let mut bench = Bench::new()?;
    for (name, topic) in TOPICS.iter().filter(|(name, _)| is_wanted(name)) {
        println!("\n== {name}");
        if let Err(error) = topic(&mut bench) {
            bench.fail(name, &error.to_string());
        }
    }
    Ok(bench.conclude())
}
