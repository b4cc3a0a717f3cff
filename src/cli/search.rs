//! The flags of a best-response search.

use clap::{Args, value_parser};

use super::market::distinct;
use super::terminal;
use crate::error::Result;
use crate::model::Parameter;
use crate::study::Lab;
use crate::study::respond::{Space, Stance, View, has_ramp, usual_budget};

#[derive(Args)]
pub(super) struct SearchFlags {
    /// Whether a bid moves the prices that it is settled at
    #[arg(long, value_enum, value_delimiter = ',', default_value = "price-taker,price-maker")]
    stance: Vec<Stance>,
    /// What may vary: markup, adder, slope, ramp_share, capacity_share, adder[N] for one interval or adders
    /// for each, with =LOW..HIGH or =LOW..HIGH:STEP for a range of your own [default: adder,ramp_share]
    #[arg(long, value_name = "PARAMETERS")]
    search: Vec<String>,
    /// The most bids that one search tries [default: hundreds to thousands, by the market's size]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(10..=1_000_000))]
    budget: Option<u32>,
}

impl SearchFlags {
    pub fn views(&self, lab: &Lab) -> Result<Vec<View>> {
        View::all(&lab.rules, &distinct(&self.stance))
    }

    pub fn space(&self, lab: &Lab, agent: usize) -> Result<Space> {
        if self.search.is_empty() {
            return Ok(Space::usual(&lab.scenario, agent));
        }
        let text = self.search.join(",");
        let space = Space::parse(&text, &lab.scenario, agent).map_err(|error| error.at(format!("--search {text}")))?;
        if !has_ramp(&lab.scenario, agent) && space.axes.iter().any(|axis| axis.parameter == Parameter::RampShare) {
            terminal::warn(&format!(
                "{} has no ramp limit, so its ramp_share changes nothing",
                lab.scenario.agents[agent].name
            ));
        }
        Ok(space)
    }

    pub fn budget(&self, lab: &Lab, space: &Space, days: u64) -> usize {
        self.budget.map_or_else(|| usual_budget(&lab.scenario, space, days), |budget| budget as usize)
    }
}

/// Reads how many days a search sees. It holds all of their prices in memory.
pub(super) fn search_days() -> clap::builder::RangedU64ValueParser {
    value_parser!(u64).range(1..=1_000)
}
