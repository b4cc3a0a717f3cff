//! What a verdict leaves out: the parts of a claim that a rulebook puts out of scope, and the rolling surplus.

use super::Claim;
use crate::model::{OfferLimits, Rulebook, Start};
use crate::study::words::{dollars, grouped};

/// The paper has no rulebook. Its claims are about offers, so they are audited on the offers in force. These are
/// the parts that cannot be, each with the reason.
pub(super) fn out_of_scope(rulebook: &Rulebook) -> Vec<(Claim, String)> {
    let screens_offers = rulebook.offers != OfferLimits::default() || rulebook.mitigation.is_some();
    let sells_forward = rulebook.forward_share > 0.0;
    let parts = [
        (
            Claim::RevenueAdequacy,
            rulebook.start == Start::Expected,
            "days on which the ramp from the expected start binds, since the proof assumes a free start",
        ),
        (Claim::RevenueAdequacy, sells_forward, "forward sales, which consumers settle and not the operator"),
        (
            Claim::Theorem5,
            screens_offers,
            "offers that the limits or the monitor would change, since they never reach the market",
        ),
    ];
    parts.into_iter().filter(|part| part.1).map(|(claim, _, what)| (claim, what.into())).collect()
}

/// The operator's surplus under rolling TLMP, in $, over the cases that roll.
#[derive(Default)]
pub(super) struct RollingSurplus {
    cases: u64,
    deficits: u64,
    sum: f64,
}

impl RollingSurplus {
    /// A smaller deficit is rounding.
    const CENT: f64 = 0.005;

    pub fn add(&mut self, surplus: f64) {
        self.cases += 1;
        self.deficits += u64::from(surplus < -Self::CENT);
        self.sum += surplus;
    }

    pub fn sentence(&self) -> Option<String> {
        let mean = dollars(self.sum / self.cases as f64);
        let [deficits, cases] = [self.deficits, self.cases].map(|count| grouped(count as f64, 0));
        let figure = match self.cases {
            0 => return None,
            1 => mean,
            _ => format!("{mean} a day, and negative on {deficits} of {cases} days"),
        };
        Some(format!(
            "Revenue adequacy is tested on one-shot dispatch only: under rolling TLMP the operator's surplus is {figure}."
        ))
    }
}
