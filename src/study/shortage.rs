//! What a headline says when its result rests on the price of unserved demand.

use serde::{Deserialize, Serialize};

use super::words::{grouped, listed};
use crate::market::Rule;
use crate::model::Scenario;

/// A market's shortage price, and the flags that would close the way to it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct ShortagePrice {
    price: f64,
    remedy: String,
}

impl ShortagePrice {
    pub fn of(scenario: &Scenario) -> Self {
        let limits = &scenario.rulebook.offers;
        let shares = [("ramp", limits.least_ramp_share), ("capacity", limits.least_capacity_share)];
        let open = shares.iter().filter(|(_, least)| *least < 1.0);
        let flags: Vec<String> = open.map(|(name, _)| format!("--set offers.least_{name}_share=1")).collect();
        let remedy = if scenario.rulebook.is_bare() {
            "--rulebook typical limits such bids, as real markets do".into()
        } else if flags.is_empty() {
            "test it with another --set market.shortage_price".into()
        } else {
            format!("{} forbids withholding", flags.join(" "))
        };
        Self { price: scenario.market.shortage_price, remedy }
    }

    /// `rules` has each rule of the headline, and whether its result rests on this price. Absent if none does.
    pub fn caveat(&self, rules: &[(Rule, bool)]) -> Option<String> {
        let resting: Vec<String> = rules.iter().filter(|(_, rests)| *rests).map(|(rule, _)| rule.to_string()).collect();
        let subject = match resting.len() {
            0 => return None,
            all if all == rules.len() => "This".into(),
            _ => format!("Under {} this", listed(&resting)),
        };
        Some(format!("{subject} rests on the shortage price of ${}/MWh: {}.", grouped(self.price, 0), self.remedy))
    }
}
