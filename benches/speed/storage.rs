//! Batteries on the fast path.

use crate::generated::Market;
use crate::harness::Target::{AtLeast, AtMost};
use crate::harness::{Bench, NOISE, Result};

pub fn batteries(bench: &mut Bench) -> Result<()> {
    if let Some((with, without)) = bench.shared("cases/isone8-storage.toml").zip(bench.shared("cases/isone8.toml")) {
        let flags = [&NOISE[..], &["--seconds", "2", "--warm-up"]].concat();
        let speed = bench.against_clarabel("isone8-storage", &with, &flags, AtLeast(30.0))?;
        bench.judge("fallbacks, in % of windows", speed.fallback_percent(), AtMost(1.0));
        let [with, without] = bench.best_days([&[&with, "--warm-up"], &[&without]])?;
        println!("  It takes {:.2} times as long as isone8. The aim is 2, and is no target.", with / without);
    }
    let fleet = |batteries| bench.generate(&Market { batteries, window: Some(4), ..Market::fleet(100, 24, 60.0) });
    let [few, many] = bench.best_days([&[&fleet(10)?], &[&fleet(100)?]])?;
    bench.heading("100 units and 10 batteries", &format!("{:.2} ms a day", 1e3 * few));
    bench.judge("time for ten times the batteries", many / few, AtMost(15.0));
    Ok(())
}
