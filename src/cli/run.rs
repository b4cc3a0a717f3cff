//! `truebid run`.

use clap::{Args, ValueEnum};

use super::Outcome;
use super::destination::Destination;
use super::market::{MarketFlags, count};
use crate::error::Result;
use crate::strategy::Registry;
use crate::study::run::Run;

/// Play days, and log dispatch, prices and profits under each rule
#[derive(Args)]
#[command(
    after_help = "Example:\n  truebid run duck-3 --days 30 --set forecast.sigma=0.03 --rules lmp+loc,tlmp,pmp+loc"
)]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// Days to play
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count)]
    days: u64,
    /// How much to log
    #[arg(long, value_enum, default_value = "intervals")]
    log: Detail,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Detail {
    /// All four files
    Intervals,
    /// Only profits.csv and market.csv
    Days,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let (lab, inputs) = self.market.open(registry)?;
        self.destination.run(&Run::new(lab, self.days, self.log == Detail::Intervals)?, &inputs)
    }
}
