//! `truebid speed`.

use std::time::Duration;

use clap::Args;

use super::market::MarketFlags;
use super::outcome::Outcome;
use super::terminal;
use crate::error::{Error, Result};
use crate::strategy::Registry;
use crate::study::speed::{Speed, Timing, measure};
use crate::study::words::{counted, grouped};

/// Time a market day on one thread, beside plain Clarabel on the same windows
#[derive(Args)]
#[command(after_help = "Example:\n  truebid speed five-zones --seconds 1")]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// How long to time each of the two. Each plays at least one day
    #[arg(long, value_name = "S", default_value = "2", value_parser = seconds)]
    seconds: Duration,
    /// Leave Clarabel out
    #[arg(long)]
    alone: bool,
    /// Give Clarabel only one window in N, and scale its time up
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    every: u64,
    /// First play each demand sample once, untimed, so that its expected day is known
    #[arg(long)]
    warm_up: bool,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("use a number from 0 to 86400")
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let clarabel_every = (!self.alone).then_some(self.every);
        let timing = Timing { length: self.seconds, clarabel_every, warms_up: self.warm_up };
        let speed = measure(&self.market.experiment(registry).lab()?, timing)?;
        terminal::say(&match self.json {
            true => serde_json::to_string(&speed).map_err(|error| Error::failure(error.to_string()))?,
            false => describe(&speed),
        });
        Ok(Outcome::Done)
    }
}

fn describe(speed: &Speed) -> String {
    let milliseconds = |seconds: f64| grouped(seconds * 1e3, 3);
    let (days, windows) = (counted(speed.days, "day"), counted(speed.solver.windows, "window"));
    let mut text = format!(
        "A day takes {} ms, over {days}. Of {windows}, {} fell back to the general path.",
        milliseconds(speed.seconds_per_day),
        speed.solver.fallbacks
    );
    if let Some((plain, gap)) = speed.clarabel_seconds_per_day.zip(speed.cost_gap) {
        let ratio = plain / speed.seconds_per_day;
        text += &format!(
            "\nPlain Clarabel takes {} ms, or {ratio:.1} times as long. Its costs are within {gap:.0e} of ours.",
            milliseconds(plain)
        );
    }
    if let Some(stalls @ 1..) = speed.clarabel_stalls {
        text += &format!(" That allows for its duality gap in {}, where it stalled.", counted(stalls, "window"));
    }
    text
}
