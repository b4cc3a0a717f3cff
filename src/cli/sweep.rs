//! `truebid sweep`.

use clap::Args;

use super::destination::Destination;
use super::market::MarketFlags;
use super::outcome::Outcome;
use crate::{Registry, Result, SweepOptions};

/// Compare rules over a grid of settings, on the same days in every cell
#[derive(Args)]
#[command(
    after_help = "Example:\n  truebid sweep duck-3 --vary forecast.sigma=0,0.03,0.06 --vary system.ramp_scale=1,2"
)]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// A scenario key and its values, as in market.window=2,4 (repeatable)
    #[arg(long, value_name = "KEY=A,B,...", required = true)]
    vary: Vec<String>,
    /// Days to play in each cell
    #[arg(long, value_name = "N", default_value_t = SweepOptions::default().days)]
    days: u64,
    /// Do not also clear each day in one shot, which is slow on long days. The excess_ measures are left empty
    #[arg(long)]
    skip_one_shot: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let options = SweepOptions { vary: self.vary, days: self.days, skip_one_shot: self.skip_one_shot };
        self.destination.run(self.market.experiment(registry), options)
    }
}
