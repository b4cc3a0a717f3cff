//! Congested, tied, long and very large markets. None may take more than twice plain Clarabel's time.

use crate::generated::Market;
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, NO_CLIFF, NOISE, Result};

const FAMILY_SIZE: usize = 24;

/// One noisy day, of which plain Clarabel solves one window in `every`.
fn one_day(every: &str) -> Vec<&str> {
    [&NOISE[..], &["--seconds", "0", "--every", every]].concat()
}

pub fn hard_markets(bench: &mut Bench) -> Result<()> {
    for name in ["equal-costs", "full-lines", "long-window"] {
        if let Some(scenario) = bench.shared(&format!("cases/hard/{name}/scenario.toml")) {
            bench.against_clarabel(name, &scenario, &one_day("2"), NO_CLIFF)?;
        }
    }
    let mesh = Market { buses: 400, window: Some(4), ..Market::fleet(400, 24, 60.0) };
    bench.against_clarabel(&mesh.to_string(), &bench.generate(&mesh)?, &one_day("3"), NO_CLIFF).map(drop)
}

pub fn public_networks(bench: &mut Bench) -> Result<()> {
    if let Some(case) = bench.shared("data/pglib-opf/pglib_opf_case300_ieee.m") {
        let scenario = bench.import(&case, &["--interval-minutes", "5"])?;
        bench.against_clarabel("PGLib's 300 buses at five minutes", &scenario, &one_day("12"), NO_CLIFF)?;
    }
    if let Some(case) = bench.shared("data/pglib-opf/pglib_opf_case1354_pegase.m") {
        bench.against_clarabel("PGLib's 1,354 buses", &bench.import(&case, &[])?, &one_day("4"), AtLeast(3.0))?;
    }
    Ok(())
}

pub fn largest_networks(bench: &mut Bench) -> Result<()> {
    for (name, every) in [("case2869pegase", "4"), ("case9241pegase", "6")] {
        let Some(case) = bench.named_by("MATPOWER_DATA", Some(&format!("{name}.m"))) else { continue };
        let speed = bench.against_clarabel(name, &bench.import(&case, &[])?, &one_day(every), NO_CLIFF)?;
        if let Some(peak) = speed.peak_megabytes {
            bench.judge("peak memory in MB", peak, AtMost(2_000.0));
        }
    }
    Ok(())
}

/// `TRUEBID_FAMILY` gives the first seed, to try markets that have not been seen.
pub fn generated_family(bench: &mut Bench) -> Result<()> {
    let first: u64 = std::env::var("TRUEBID_FAMILY").map_or(Ok(0), |seed| seed.parse())?;
    let mut ratios = Vec::new();
    for market in (first..).take(FAMILY_SIZE).map(Market::of_family) {
        let name = format!("seed {}, {market}", market.seed);
        let flags = [&NOISE[..], &["--seconds", "0.1"]].concat();
        ratios.push(bench.against_clarabel(&name, &bench.generate(&market)?, &flags, NO_CLIFF)?.times_faster());
    }
    ratios.sort_by(f64::total_cmp);
    let median = (ratios[(ratios.len() - 1) / 2] + ratios[ratios.len() / 2]) / 2.0;
    println!("The family's worst is {:.2} times faster than plain Clarabel, and its median {median:.1}.", ratios[0]);
    Ok(())
}
