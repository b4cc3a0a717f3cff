//! The markets that studies play by the million.

use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, NOISE, Result, TRUEBID};

struct Ordinary {
    name: &'static str,
    scenario: String,
    /// Added noise. The five-minute market has its own.
    noise: &'static [&'static str],
    /// Plain Clarabel solves one window in this many.
    every: &'static str,
    /// About a second's worth for version 0.1.0.
    days: &'static str,
}

fn markets(bench: &mut Bench) -> Vec<Ordinary> {
    let duck = Ordinary { name: "duck-3", scenario: "duck-3".into(), noise: &NOISE, every: "1", days: "7000" };
    let hourly = bench.shared("cases/isone8.toml");
    let hourly = hourly.map(|scenario| Ordinary { name: "isone8", scenario, noise: &NOISE, every: "1", days: "540" });
    let fine = bench.shared("cases/isone8-5min.toml");
    let fine = fine.map(|scenario| Ordinary { name: "isone8-5min", scenario, noise: &[], every: "7", days: "9" });
    [Some(duck), hourly, fine].into_iter().flatten().collect()
}

pub fn against_clarabel(bench: &mut Bench) -> Result<()> {
    for Ordinary { name, scenario, noise, every, .. } in markets(bench) {
        let flags = [noise, &["--seconds", "2", "--every", every]].concat();
        let speed = bench.against_clarabel(name, &scenario, &flags, AtLeast(30.0))?;
        bench.judge("fallbacks, in % of windows", speed.fallback_percent(), AtMost(1.0));
    }
    Ok(())
}

pub fn against_the_release(bench: &mut Bench) -> Result<()> {
    let Some(released) = bench.named_by("TRUEBID_RELEASED", None) else { return Ok(()) };
    for Ordinary { name, scenario, noise, days, .. } in markets(bench) {
        let run = [&["run", &scenario, "--days", days, "--log", "days", "--threads", "1"], noise].concat();
        let mut best = [f64::MAX; 2];
        // A shared machine's speed can change by half within seconds, so each needs many turns to meet a quick spell.
        for _ in 0..12 {
            for (program, best) in [TRUEBID, &released].into_iter().zip(&mut best) {
                *best = best.min(bench.study(program, &run)?.cpu_seconds);
            }
        }
        bench.heading(name, &format!("{:.2} s for {days} days, and {:.2} s for version 0.1.0", best[0], best[1]));
        bench.judge("time against version 0.1.0", best[0] / best[1], AtMost(1.0));
    }
    Ok(())
}
