//! Times whole days through the world, beside plain Clarabel on the same windows.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::Lab;
use crate::error::Result;
use crate::market::Clearing;
use crate::model::IntervalId;
use crate::solver::{PlainClarabel, SolverCounts};
use crate::world::Simulation;

/// The two take this many turns, so that a busy machine slows both alike.
const TURNS: u32 = 8;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Speed {
    /// Bidding, forecasting, clearing, pricing and settling under every rule.
    pub seconds_per_day: f64,
    pub days: u64,
    #[serde(flatten)]
    pub solver: SolverCounts,
    /// Clarabel's own solve time. Absent if it was not asked for.
    pub clarabel_seconds_per_day: Option<f64>,
    /// The largest relative gap between its cost of a window and ours.
    pub cost_gap: Option<f64>,
    /// The most memory held before Clarabel first ran, where the system tells.
    pub peak_megabytes: Option<f64>,
}

/// Plays on one thread for about `length`, and as long again for Clarabel if `compares`.
pub(crate) fn measure(lab: &Lab, length: Duration, compares: bool) -> Result<Speed> {
    let mut worlds: Vec<Simulation> =
        lab.lineups(&lab.strategies())?.iter().map(|lineup| lab.stage(lineup)).collect::<Result<_>>()?;
    let mut plain = PlainClarabel::new(&lab.scenario.network)?;
    let (mut speed, mut elapsed, mut plain_days, mut gap) = (Speed::default(), Duration::ZERO, 0, 0.0_f64);
    for turn in 1..=TURNS {
        while elapsed < length * turn / TURNS || speed.days == 0 {
            speed.days += 1;
            for world in &mut worlds {
                let start = Instant::now();
                world.play(lab.date(speed.days))?;
                elapsed += start.elapsed();
                speed.solver += world.take_counts();
            }
        }
        speed.peak_megabytes = speed.peak_megabytes.or_else(peak_megabytes);
        while compares && (plain.elapsed < length * turn / TURNS || plain_days == 0) {
            plain_days += 1;
            let mut solve = |clearing: &Clearing<'_>| {
                if clearing.interval == IntervalId::FIRST || clearing.binding == 0 || clearing.ramp_need.is_some() {
                    let ours = clearing.solution.cost(clearing.window);
                    gap = gap.max((plain.solve(clearing.window)? - ours).abs() / ours.abs().max(1.0));
                }
                Ok(())
            };
            for world in &mut worlds {
                world.play_watching(lab.date(plain_days), Some(&mut solve))?;
                world.take_counts();
            }
        }
    }
    speed.seconds_per_day = elapsed.as_secs_f64() / speed.days as f64;
    speed.clarabel_seconds_per_day = compares.then(|| plain.elapsed.as_secs_f64() / plain_days as f64);
    Ok(Speed { cost_gap: compares.then_some(gap), ..speed })
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes * 1024.0 / 1e6)
}
