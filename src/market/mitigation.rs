//! The market monitor's conduct-and-impact test, whose reference is the true marginal cost.
//!
//! The impact test reads LMP alone, as operators' tests do. It cannot see a lie that pays through
//! uplift or through the unit's own TLMP.

use super::offer_limits::{TestedPoint, tested_points};
use super::{DayAhead, Operator};
use crate::error::Result;
use crate::model::{Bid, Generator, Mitigation, Offer, TiSlice, TiVec, UnitId};

/// Equality passes a test. These are the rounding in an offer and in an LMP, as a share of the price or of $1.
const OFFER_ROUNDING: f64 = 1e-12;
const LMP_ROUNDING: f64 = 1e-8;

fn exceeds(price: f64, ceiling: f64, rounding: f64) -> bool {
    price - ceiling > rounding * price.abs().max(1.0)
}

/// A unit's bid as the rulebook leaves it. This is what is cleared, priced and used for uplift.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct BidInForce {
    pub bid: Bid,
    pub is_mitigated: bool,
}

impl BidInForce {
    /// Resets the prices to the truth. The declared limits stay.
    pub fn mitigate(&mut self) {
        *self = Self { bid: self.bid.clone().with_prices_scaled(0.0), is_mitigated: true };
    }
}

impl Mitigation {
    pub fn fails_conduct(&self, unit: &Generator, bid: &Bid, hours: f64) -> bool {
        let fails = |TestedPoint { true_cost, offered, is_charging }| {
            !is_charging && exceeds(offered, self.conduct_ceiling(true_cost), OFFER_ROUNDING)
        };
        bid.changes_prices() && tested_points(unit, &Offer::new(unit, bid, hours)).any(fails)
    }
}

pub(crate) struct Monitor {
    mitigation: Mitigation,
    day_ahead: DayAhead,
    /// Made when a unit first fails the conduct test.
    operator: Option<Operator>,
    last: Option<ImpactTest>,
}

/// It depends on the sample and the bids alone, so days that repeat both repeat its result.
struct ImpactTest {
    sample: usize,
    bids: TiVec<UnitId, Bid>,
    with_impact: Vec<UnitId>,
}

impl Monitor {
    pub fn new(mitigation: Mitigation, day_ahead: DayAhead) -> Self {
        Self { mitigation, day_ahead, operator: None, last: None }
    }

    /// The units that fail both tests on `day`, given every unit and its bid in the scenario's order.
    pub fn review<'a>(
        &mut self,
        day: u64,
        submitted: impl Iterator<Item = (&'a Generator, &'a Bid)>,
    ) -> Result<Vec<UnitId>> {
        let (units, bids): (TiVec<UnitId, &Generator>, TiVec<UnitId, &Bid>) = submitted.unzip();
        let hours = self.day_ahead.scenario.market.hours();
        let failing: Vec<UnitId> =
            units.keys().filter(|&unit| self.mitigation.fails_conduct(units[unit], bids[unit], hours)).collect();
        if failing.is_empty() || !self.mitigation.impact.is_set() {
            return Ok(failing);
        }
        let sample = self.day_ahead.scenario.demand.sample_of(day);
        let is_repeat = |last: &&ImpactTest| last.sample == sample && last.bids.iter().eq(bids.iter().copied());
        if let Some(last) = self.last.as_ref().filter(is_repeat) {
            return Ok(last.with_impact.clone());
        }
        let bids: TiVec<UnitId, Bid> = bids.into_iter().cloned().collect();
        let with_impact = self.with_impact(day, &units, &bids, failing).map_err(|error| error.at("the impact test"))?;
        Ok(self.last.insert(ImpactTest { sample, bids, with_impact }).with_impact.clone())
    }

    /// The `failing` units at whose bus the failing offers, taken together, raise LMP past the threshold.
    fn with_impact(
        &mut self,
        day: u64,
        units: &TiSlice<UnitId, &Generator>,
        bids: &TiSlice<UnitId, Bid>,
        mut failing: Vec<UnitId>,
    ) -> Result<Vec<UnitId>> {
        let mut reset = bids.to_vec();
        for &unit in &failing {
            reset[unit] = bids[unit].clone().with_prices_scaled(0.0);
        }
        let operator = match &mut self.operator {
            Some(operator) => operator,
            none => none.insert(self.day_ahead.operator()?),
        };
        let as_offered = self.day_ahead.play(operator, day, units, |unit| &bids[unit])?.lmp;
        let as_reset = self.day_ahead.play(operator, day, units, |unit| &reset[unit])?.lmp;
        failing.retain(|&unit| {
            let mut prices = as_offered.row(units[unit].bus).iter().zip(as_reset.row(units[unit].bus));
            prices.any(|(&raised, &lmp)| exceeds(raised, lmp + self.mitigation.impact.room(lmp), LMP_ROUNDING))
        });
        Ok(failing)
    }
}
