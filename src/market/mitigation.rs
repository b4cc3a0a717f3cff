//! The market monitor's conduct-and-impact test, whose reference is the true marginal cost.
//!
//! The impact test reads LMP alone, as operators' tests do. It cannot see a lie that pays through
//! uplift or through the unit's own TLMP.

use super::offer_limits::{TestedPoint, tested_points};
use super::{DayAhead, Operator};
use crate::error::Result;
use crate::model::{Bid, BusId, ByInterval, Generator, Mitigation, Offer, Scenario, TiSlice, TiVec, UnitId};

/// Equality passes a test. These are the rounding in an offer and in an LMP, as a share of the price or of $1.
const OFFER_ROUNDING: f64 = 1e-12;
const LMP_ROUNDING: f64 = 1e-8;
/// Of the impact test's earlier runs.
const MOST_KEPT_VALUES: usize = 200_000;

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
    as_offered: LastRuns,
    as_reset: LastRuns,
}

/// The last run on each demand sample. A run depends on the sample and the bids alone, and both often repeat: fixed
/// bids come back every cycle of samples, and a search resets all of its candidate prices to the same truth.
struct LastRuns(Vec<Option<Run>>);

struct Run {
    sample: usize,
    lies: Vec<(UnitId, Bid)>,
    lmp: ByInterval<BusId>,
}

impl LastRuns {
    fn new(scenario: &Scenario) -> Self {
        let values = scenario.network.buses.len() * scenario.market.intervals + scenario.generators.len();
        Self((0..(MOST_KEPT_VALUES / values).clamp(1, scenario.demand.samples.len())).map(|_| None).collect())
    }

    fn lmp(
        &mut self,
        sample: usize,
        bids: &TiSlice<UnitId, &Bid>,
        play: impl FnOnce() -> Result<ByInterval<BusId>>,
    ) -> Result<&ByInterval<BusId>> {
        let lies = bids.iter_enumerated().filter(|(_, bid)| !bid.is_truthful());
        let lies: Vec<_> = lies.map(|(unit, &bid)| (unit, bid.clone())).collect();
        let slot = sample % self.0.len();
        let run = match self.0[slot].take() {
            Some(run) if run.sample == sample && run.lies == lies => run,
            _ => Run { sample, lies, lmp: play()? },
        };
        Ok(&self.0[slot].insert(run).lmp)
    }
}

impl Monitor {
    pub fn new(mitigation: Mitigation, day_ahead: DayAhead) -> Self {
        let [as_offered, as_reset] = [(); 2].map(|()| LastRuns::new(&day_ahead.scenario));
        Self { mitigation, day_ahead, operator: None, as_offered, as_reset }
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
        self.with_impact(day, &units, &bids, failing).map_err(|error| error.at("the impact test"))
    }

    /// The `failing` units at whose bus the failing offers, taken together, raise LMP past the threshold.
    fn with_impact(
        &mut self,
        day: u64,
        units: &TiSlice<UnitId, &Generator>,
        bids: &TiSlice<UnitId, &Bid>,
        mut failing: Vec<UnitId>,
    ) -> Result<Vec<UnitId>> {
        let true_prices: Vec<Bid> = failing.iter().map(|&unit| bids[unit].clone().with_prices_scaled(0.0)).collect();
        let mut reset = bids.to_vec();
        failing.iter().zip(&true_prices).for_each(|(&unit, bid)| reset[unit] = bid);
        let operator = match &mut self.operator {
            Some(operator) => operator,
            none => none.insert(self.day_ahead.operator()?),
        };
        let sample = self.day_ahead.scenario.demand.sample_of(day);
        let mut play =
            |bids: &TiSlice<UnitId, &Bid>| Ok(self.day_ahead.play(operator, day, units, |unit| bids[unit])?.lmp);
        let as_offered = self.as_offered.lmp(sample, bids, || play(bids))?;
        let as_reset = self.as_reset.lmp(sample, &reset, || play(&reset))?;
        failing.retain(|&unit| {
            let mut prices = as_offered.row(units[unit].bus).iter().zip(as_reset.row(units[unit].bus));
            prices.any(|(&raised, &lmp)| exceeds(raised, lmp + self.mitigation.impact.room(lmp), LMP_ROUNDING))
        });
        Ok(failing)
    }
}
