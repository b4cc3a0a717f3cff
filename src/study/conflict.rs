//! The conditions of Theorem 2: two units at one bus that no single price can both satisfy.

use crate::model::{BusId, IntervalId, Offer, TiVec, UnitId};

/// A unit this close to a limit is at it.
const AT_LIMIT_MW: f64 = 1e-6;
/// Marginal offers this close, in $/MWh, are the same.
const SAME_OFFER: f64 = 1e-6;

/// Two units that are both free to move in one interval, with different marginal offers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Conflict {
    pub interval: IntervalId,
    pub cheap: FreeUnit,
    pub dear: FreeUnit,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct FreeUnit {
    pub unit: UnitId,
    /// The cheap unit's offer for one MW more, or the dear unit's for its last MW.
    pub marginal_offer: f64,
    /// How far it could move either way in this interval alone.
    pub room_mw: f64,
}

/// The conflict with the widest gap between offers, given each unit's offer and output through a day.
pub(crate) fn widest_conflict(units: &[(&Offer, &[f64])], buses: usize) -> Option<Conflict> {
    let gap = |conflict: &Conflict| conflict.dear.marginal_offer - conflict.cheap.marginal_offer;
    let mut widest: Option<Conflict> = None;
    let mut extremes: TiVec<BusId, Option<Conflict>> = vec![None; buses].into();
    for interval in IntervalId::all(units.first()?.1.len()) {
        extremes.fill(None);
        for (unit, &(offer, output)) in UnitId::all(units.len()).zip(units) {
            let room_mw = room_mw(offer, output, interval);
            // What a battery would do with a MW depends on its store, not on its offer alone.
            if room_mw <= AT_LIMIT_MW || offer.storage.is_some() {
                continue;
            }
            let (below, above) = offer.marginal_range(interval, output[interval.index()], AT_LIMIT_MW);
            let [cheap, dear] = [above, below].map(|marginal_offer| FreeUnit { unit, marginal_offer, room_mw });
            let pair = extremes[offer.bus].get_or_insert(Conflict { interval, cheap, dear });
            if above < pair.cheap.marginal_offer {
                pair.cheap = cheap;
            }
            if below > pair.dear.marginal_offer {
                pair.dear = dear;
            }
        }
        for pair in extremes.iter().flatten() {
            if gap(pair) > widest.as_ref().map_or(0.0, gap) + SAME_OFFER {
                widest = Some(*pair);
            }
        }
    }
    widest
}

/// The distance to the nearest output limit, or to a ramp limit on the step before or after.
fn room_mw(offer: &Offer, output: &[f64], interval: IntervalId) -> f64 {
    let (mw, (min, max)) = (output[interval.index()], offer.limits(interval));
    let before = interval.index().checked_sub(1).map_or(offer.initial_mw, |last| Some(output[last]));
    let steps = [before.map(|before| mw - before), output.get(interval.index() + 1).map(|after| after - mw)];
    let ramps = [offer.ramp(interval), offer.ramp(interval + 1)];
    let ramp_rooms =
        steps.into_iter().zip(ramps).filter_map(|(step, ramp)| Some((ramp.up - step?).min(ramp.down + step?)));
    ramp_rooms.fold((mw - min).min(max - mw), f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Bid, Cost, Scenario};

    /// The offers of Example II: 25 and 30 $/MWh, the second ramping 50 MW from 50 MW.
    fn offers() -> Vec<Offer> {
        let units = Scenario::load("example-2").unwrap().generators;
        units.iter().map(|unit| Offer::new(unit, &Bid::truthful(), 1.0)).collect()
    }

    fn interval(offers: &[Offer], first: &[f64], second: &[f64]) -> Option<usize> {
        widest_conflict(&[(&offers[0], first), (&offers[1], second)], 2).map(|conflict| conflict.interval.index())
    }

    #[test]
    fn both_units_must_be_off_every_limit_before_and_after() {
        assert_eq!(interval(&offers(), &[370.0, 500.0], &[50.0, 90.0]), Some(0));
        assert_eq!(interval(&offers(), &[370.0, 500.0], &[50.0, 100.0]), None, "at the ramp limit after");
        assert_eq!(interval(&offers(), &[370.0, 500.0], &[100.0, 90.0]), None, "at the ramp limit before");
        assert_eq!(interval(&offers(), &[500.0, 499.0], &[50.0, 90.0]), Some(1), "the day ends with no step");
    }

    #[test]
    fn the_units_must_share_a_bus_and_have_disjoint_offers() {
        let mut apart = offers();
        apart[1].bus = BusId::new(1);
        assert_eq!(interval(&apart, &[370.0], &[50.0]), None);
        let mut stepped = offers();
        stepped[0].cost = Cost::stepped([(370.0, 25.0), (500.0, 30.0)]);
        assert_eq!(interval(&stepped, &[370.0], &[50.0]), None);
        assert_eq!(interval(&stepped, &[369.0], &[50.0]), Some(0));
    }
}
