//! How time and memory grow with units, intervals, days and threads.

use crate::generated::Market;
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, NO_CLIFF, NOISE, Result, TRUEBID};

/// Ten times the work may take this many times as long.
const TENFOLD: f64 = 15.0;

pub fn size_and_length(bench: &mut Bench) -> Result<()> {
    let small = bench.generate(&Market::fleet(100, 48, 30.0))?;
    let wide = bench.generate(&Market::fleet(1_000, 48, 30.0))?;
    let long = bench.generate(&Market::fleet(100, 480, 30.0))?;
    let [small, wide, long] = bench.best_days([&[&small], &[&wide], &[&long]])?;
    bench.heading("100 units, 48 half-hours", &format!("{:.1} ms a day", 1e3 * small));
    bench.judge("time for ten times the units", wide / small, AtMost(TENFOLD));
    bench.judge("time for ten times the half-hours", long / small, AtMost(TENFOLD));

    // Finer intervals meet the same noise with less ramp, so this is a harder market, and not only a longer one.
    let flags = [&NOISE[..], &["--seconds", "0", "--every", "24"]].concat();
    let fine = bench.generate(&Market::fleet(100, 480, 3.0))?;
    bench.against_clarabel("the same day in 3-minute intervals", &fine, &flags, NO_CLIFF)?;
    let large = bench.generate(&Market::fleet(1_000, 288, 5.0))?;
    let speed = bench.against_clarabel("1,000 units, 288 intervals", &large, &flags, AtLeast(10.0))?;
    if let Some(peak) = speed.peak_megabytes {
        bench.judge("peak memory in MB", peak, AtMost(500.0));
    }

    let run =
        |days| bench.study(TRUEBID, &[&["run", "five-zones", "--threads", "1", "--days", days], &NOISE[..]].concat());
    let few = run("300")?;
    let many = run("3000")?;
    bench.heading("five-zones with every log", &format!("{:.2} s for 300 days", few.cpu_seconds));
    bench.judge("time for ten times the days", many.cpu_seconds / few.cpu_seconds, AtMost(TENFOLD));
    if let Some((few, many)) = few.peak_megabytes.zip(many.peak_megabytes) {
        bench.judge("memory for ten times the days", many / few, AtMost(1.5));
    }
    Ok(())
}

/// The one topic that goes by the clock, and so needs two idle cores.
pub fn threads(bench: &mut Bench) -> Result<()> {
    let scenario = bench.shared("cases/isone8.toml").unwrap_or("five-zones".into());
    let run = [&["run", &scenario, "--days", "3000", "--log", "days"], &NOISE[..]].concat();
    let mut best = [f64::MAX; 2];
    for _ in 0..3 {
        for (threads, best) in ["1", "2"].into_iter().zip(&mut best) {
            *best = best.min(bench.study(TRUEBID, &[&run[..], &["--threads", threads]].concat())?.clock_seconds);
        }
    }
    bench.heading("3,000 days", &format!("{:.2} s on one thread, and {:.2} s on two", best[0], best[1]));
    bench.judge("speed on two threads against one", best[0] / best[1], AtLeast(1.8));
    Ok(())
}
