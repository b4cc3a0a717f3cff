//! The flags of a best-response search.

use clap::Args;

use super::choice::choice;
use crate::Stance;

#[derive(Args)]
pub(super) struct SearchFlags {
    /// Whether a bid moves the prices that it is settled at
    #[arg(long, value_delimiter = ',', default_value = "price-taker,price-maker")]
    #[arg(value_parser = choice::<Stance>([
        ("price-taker", "Settled at the prices of the same day with this agent truthful"),
        ("price-maker", "Settled at the prices that its own bid brings about"),
    ]))]
    pub stance: Vec<Stance>,
    /// What may vary: markup, adder, slope, ramp_share, capacity_share, spread or energy_share. Write adder[N] or
    /// ramp_share[N] for one interval, adders or ramp_shares for each, UNIT.adder for one unit, each.adder for
    /// each, and =LOW..HIGH or =LOW..HIGH:STEP for a range of your own [default: adder,ramp_share, a battery's
    /// spread,energy_share, and capacity_share under a rulebook]
    #[arg(long, value_name = "PARAMETERS")]
    pub search: Vec<String>,
    /// The most bids that one search tries [default: hundreds to thousands, by the market's size]
    #[arg(long, value_name = "N")]
    pub budget: Option<u64>,
}

#[derive(Args)]
pub(super) struct DayFlags {
    /// Days on which a gain is measured, where days differ [default: 60, or more for an erratic gain in a small
    /// market]
    #[arg(long, value_name = "N")]
    pub days: Option<u64>,
    /// Other days, which the search sees [default: 20, or up to 120 in a small market]
    #[arg(long, value_name = "N")]
    pub search_days: Option<u64>,
}
