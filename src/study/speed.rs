//! Times whole days through the world, beside plain Clarabel on the same windows.

use std::time::Duration;

use serde::Serialize;

use super::Lab;
use crate::error::Result;
use crate::market::Clearing;
use crate::solver::{PlainClarabel, SolverCounts, Stopwatch};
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
    /// The largest relative gap between its cost of a window and ours, less its own duality gap where it stalled.
    pub cost_gap: Option<f64>,
    /// The most memory held before Clarabel first ran, where the system tells.
    pub peak_megabytes: Option<f64>,
    /// The windows in which Clarabel ended short of its own tolerance.
    pub clarabel_stalls: Option<u64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Timing {
    /// How long to time each of the two. Each plays at least one day.
    pub length: Duration,
    /// Clarabel solves one window in this many, and its time is scaled up. Absent, it is left out.
    pub clarabel_every: Option<u64>,
    /// Whether each demand sample is first played untimed, so that its expected day is known.
    pub warms_up: bool,
}

/// Plain Clarabel's turns.
struct Yardstick {
    plain: PlainClarabel,
    every: u64,
    days: u64,
    windows: u64,
    solved: u64,
    stalls: u64,
    cost_gap: f64,
}

impl Yardstick {
    fn watch(&mut self, clearing: &Clearing<'_>) -> Result<()> {
        // One shot clears only once a day.
        if clearing.binding > 0 && clearing.ramp_need.is_none() {
            return Ok(());
        }
        if self.windows.is_multiple_of(self.every) {
            let theirs = self.plain.solve(clearing.window)?;
            let gap = theirs.gap_to(clearing.solution.cost(clearing.window));
            self.stalls += u64::from(theirs.stalled_at.is_some());
            self.cost_gap = if gap.is_nan() { f64::MAX } else { self.cost_gap.max(gap) };
            self.solved += 1;
        }
        self.windows += 1;
        Ok(())
    }

    fn seconds_per_day(&self) -> f64 {
        self.plain.stopwatch.elapsed.as_secs_f64() / self.solved as f64 * self.windows as f64 / self.days as f64
    }
}

/// Plays on one thread.
pub(crate) fn measure(lab: &Lab, timing: Timing) -> Result<Speed> {
    let mut worlds: Vec<Simulation> =
        lab.lineups(&lab.strategies())?.iter().map(|lineup| lab.stage(lineup)).collect::<Result<_>>()?;
    let warm_up_days = if timing.warms_up { lab.scenario.demand.samples.len() as u64 } else { 0 };
    for world in &mut worlds {
        (1..=warm_up_days).try_for_each(|day| world.play(lab.date(day)).map(drop))?;
        world.take_counts();
    }
    let yardstick = |every| {
        let plain = PlainClarabel::new(&lab.scenario.network)?;
        Ok(Yardstick { plain, every, days: 0, windows: 0, solved: 0, stalls: 0, cost_gap: 0.0 })
    };
    let mut yardstick: Option<Yardstick> = timing.clarabel_every.map(yardstick).transpose()?;
    let mut speed = Speed::default();
    let mut stopwatch = Stopwatch::default();
    for turn in 1..=TURNS {
        let due = timing.length * turn / TURNS;
        while stopwatch.elapsed < due || speed.days == 0 {
            speed.days += 1;
            for world in &mut worlds {
                stopwatch.time(|| world.play(lab.date(speed.days)).map(drop))?;
                speed.solver += world.take_counts();
            }
        }
        speed.peak_megabytes = speed.peak_megabytes.or_else(peak_megabytes);
        let Some(yardstick) = &mut yardstick else { continue };
        while yardstick.plain.stopwatch.elapsed < due || yardstick.days == 0 {
            yardstick.days += 1;
            for world in &mut worlds {
                let date = lab.date(yardstick.days);
                world.play_watching(date, Some(&mut |clearing: &Clearing<'_>| yardstick.watch(clearing)))?;
                world.take_counts();
            }
        }
    }
    Ok(Speed {
        seconds_per_day: stopwatch.elapsed.as_secs_f64() / speed.days as f64,
        clarabel_seconds_per_day: yardstick.as_ref().map(Yardstick::seconds_per_day),
        clarabel_stalls: yardstick.as_ref().map(|yardstick| yardstick.stalls),
        cost_gap: yardstick.map(|yardstick| yardstick.cost_gap),
        ..speed
    })
}

fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes * 1024.0 / 1e6)
}
