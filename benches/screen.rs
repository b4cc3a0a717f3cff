//! `screen` over the 76 agents of `isone8`, against version 0.2's `respond` for each of them.
//!
//! That `respond` takes most of an hour over the fleet, so it is run for every 18th agent, and its time is scaled up.
//! Build commit 779bd35, and name its binary in `TRUEBID_RELEASED`. `TRUEBID_EVERY=1` runs it for every agent.

use std::error::Error;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use serde::Deserialize;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SCENARIO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/cases/isone8.toml");
const FLAGS: [&str; 7] = ["--set", "forecast.sigma=0.03", "--search", "adder,ramp_share", "--threads", "1", "--quiet"];
const AGENTS: usize = 76;
const EVERY: usize = 18;
const TARGET: f64 = 10.0;
/// A gain is lower if it falls short by this many of its standard errors.
const ERRORS: f64 = 2.0;

#[derive(Deserialize)]
struct Response {
    rule: String,
    stance: String,
    agent: String,
    gain: f64,
    gain_se: f64,
}

/// The processor time of the finished child processes, where Linux gives it.
fn children_seconds() -> Option<f64> {
    const TICKS_PER_SECOND: f64 = 100.0;
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let user_and_system = status.rsplit_once(')')?.1.split_whitespace().skip(13).take(2);
    Some(user_and_system.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()? / TICKS_PER_SECOND)
}

/// Runs a study on one thread, and gives its time and the rows of `file`.
fn study(binary: &Path, arguments: &[&str], file: &str) -> Result<(f64, Vec<Response>)> {
    let folder = tempfile::tempdir()?;
    let out = folder.path().join("out");
    let before = children_seconds();
    let clock = Instant::now();
    let ended = Command::new(binary).args(arguments).args(FLAGS).arg("--out").arg(&out).output()?;
    if !ended.status.success() {
        return Err(String::from_utf8_lossy(&ended.stderr).into());
    }
    let seconds = children_seconds().zip(before).map_or(clock.elapsed().as_secs_f64(), |(now, before)| now - before);
    Ok((seconds, csv::Reader::from_path(out.join(file))?.deserialize().collect::<csv::Result<_>>()?))
}

fn main() -> Result<ExitCode> {
    let Some(released) = std::env::var_os("TRUEBID_RELEASED").filter(|_| Path::new(SCENARIO).exists()) else {
        println!("Skipped screen: it needs {SCENARIO}, and the binary of commit 779bd35 in TRUEBID_RELEASED.");
        return Ok(ExitCode::SUCCESS);
    };
    let every = std::env::var("TRUEBID_EVERY").map_or(Ok(EVERY), |every| every.parse())?.max(1);
    let (screen_seconds, screened) =
        study(env!("CARGO_BIN_EXE_truebid").as_ref(), &["screen", SCENARIO], "screen.csv")?;

    let sample: Vec<String> = (1..=AGENTS).step_by(every).map(|number| format!("G{number}")).collect();
    let mut sample_seconds = 0.0;
    let mut lower = 0;
    println!("| Agent | Rule | Stance | respond 0.2 | screen |\n|---|---|---|--:|--:|");
    for agent in &sample {
        let (seconds, responses) = study(released.as_ref(), &["respond", SCENARIO, "--agent", agent], "responses.csv")?;
        sample_seconds += seconds;
        for old in responses {
            let is_same = |new: &&Response| new.agent == old.agent && new.rule == old.rule && new.stance == old.stance;
            let new = screened.iter().find(is_same).ok_or("screen.csv lacks a row")?;
            let is_lower = old.gain - new.gain > ERRORS * old.gain_se.max(new.gain_se) + 0.01;
            lower += usize::from(is_lower);
            let [before, after] = [&old, new].map(|row| format!("{:.0} ± {:.0}", row.gain, row.gain_se));
            let mark = if is_lower { " LOWER" } else { "" };
            println!("| {agent} | {} | {} | {before} | {after}{mark} |", old.rule, old.stance);
        }
    }
    let respond_seconds = sample_seconds * AGENTS as f64 / sample.len() as f64;
    let ratio = respond_seconds / screen_seconds;
    println!(
        "\nscreen took {screen_seconds:.0} s, and respond would take {respond_seconds:.0} s: {ratio:.1} times as long \
         (target {TARGET}). Gains that are lower: {lower}."
    );
    Ok(if ratio >= TARGET && lower == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
