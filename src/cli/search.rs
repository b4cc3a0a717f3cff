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
    /// What may vary: markup, adder, slope, ramp_share, capacity_share, adder[N] for one interval or adders
    /// for each, with =LOW..HIGH or =LOW..HIGH:STEP for a range of your own [default: adder,ramp_share]
    #[arg(long, value_name = "PARAMETERS")]
    pub search: Vec<String>,
    /// The most bids that one search tries [default: hundreds to thousands, by the market's size]
    #[arg(long, value_name = "N")]
    pub budget: Option<u64>,
}
