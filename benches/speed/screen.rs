//! `screen` over the 76 agents of `isone8`, against version 0.1.0's `respond` for each of them.
//!
//! That `respond` takes most of an hour over the fleet, so it is run for every 18th agent, and its time is scaled up.

use std::path::Path;

use serde::Deserialize;

use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, Result, TRUEBID};

const FLAGS: [&str; 6] = ["--set", "forecast.sigma=0.03", "--search", "adder,ramp_share", "--threads", "1"];
const AGENTS: usize = 76;
const EVERY: usize = 18;
/// A gain is lower if it falls short by this many of its standard errors, and by a cent.
const ERRORS: f64 = 2.0;

#[derive(Deserialize)]
struct Response {
    rule: String,
    stance: String,
    agent: String,
    gain: f64,
    gain_se: f64,
}

fn responses(file: &Path) -> Result<Vec<Response>> {
    Ok(csv::Reader::from_path(file)?.deserialize().collect::<csv::Result<_>>()?)
}

pub fn fleet(bench: &mut Bench) -> Result<()> {
    let Some(scenario) = bench.shared("cases/isone8.toml") else { return Ok(()) };
    let Some(released) = bench.named_by("TRUEBID_RELEASED", None) else { return Ok(()) };
    let folder = tempfile::tempdir()?;
    let out = folder.path().join("screen");
    let screen = [&["screen", &scenario], &FLAGS[..]].concat();
    let screen_seconds = bench.study_into(TRUEBID, &screen, &out)?.cpu_seconds;
    let screened = responses(&out.join("screen.csv"))?;

    let sample: Vec<String> = (1..=AGENTS).step_by(EVERY).map(|number| format!("G{number}")).collect();
    let mut sample_seconds = 0.0;
    let mut lower = 0;
    for agent in &sample {
        let out = folder.path().join(agent);
        let respond = [&["respond", &scenario, "--agent", agent], &FLAGS[..]].concat();
        sample_seconds += bench.study_into(&released, &respond, &out)?.cpu_seconds;
        for old in responses(&out.join("responses.csv"))? {
            let is_same = |new: &&Response| new.agent == old.agent && new.rule == old.rule && new.stance == old.stance;
            let new = screened.iter().find(is_same).ok_or("screen.csv lacks a row")?;
            if old.gain - new.gain > ERRORS * old.gain_se.max(new.gain_se) + 0.01 {
                println!("{agent} as a {} under {} gains {:.0}, not {:.0}", old.stance, old.rule, new.gain, old.gain);
                lower += 1;
            }
        }
    }
    let respond_seconds = sample_seconds * AGENTS as f64 / sample.len() as f64;
    let figures = format!("{screen_seconds:.0} s to screen, and {respond_seconds:.0} s for version 0.1.0 to respond");
    bench.heading("isone8", &figures);
    bench.judge("times less processor time", respond_seconds / screen_seconds, AtLeast(10.0));
    bench.judge("gains that are lower, beyond their error", f64::from(lower), AtMost(0.0));
    Ok(())
}
