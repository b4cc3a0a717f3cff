//! `truebid run`.

use clap::Args;

use super::choice::choice;
use super::destination::Destination;
use super::market::MarketFlags;
use super::outcome::Outcome;
use crate::{Registry, Result, RunLog, RunOptions};

/// Play days, and log dispatch, prices and profits under each rule
#[derive(Args)]
#[command(
    after_help = "Example:\n  truebid run duck-3 --days 30 --set forecast.sigma=0.03 --rules lmp+loc,tlmp,pmp+loc"
)]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// Days to play
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().days)]
    days: u64,
    /// How much to log
    #[arg(long, default_value = "intervals")]
    #[arg(value_parser = choice::<RunLog>([
        ("intervals", "intervals.csv, buses.csv, profits.csv and market.csv"),
        ("days", "Only profits.csv and market.csv"),
        ("windows", "All four, and each window's forecast and plan in plans.csv"),
    ]))]
    log: RunLog,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let options = RunOptions { days: self.days, log: self.log };
        self.destination.run(self.market.experiment(registry), options)
    }
}
