//! A battery owner's bid: the opportunity cost of its stored energy, from a forecast of the day's prices.
//!
//! The operator looks only a few intervals ahead, so a battery that offers one price all day is full long before the
//! cheapest hour and empty before the peak. Its owner plans the whole day instead, and in each interval offers what
//! a stored MWh is then worth to that plan.

use super::{Kind, Morning, SettingError, Settings, Strategy};
use crate::error::BoxError;
use crate::model::{Battery, Bid, Generator, Parameter};

pub(super) const KIND: Kind = Kind::new(
    "arbitrage",
    "offers a battery's energy at its opportunity cost, from a forecast of the day's prices",
    &["spread"],
    build,
);

/// A smaller amount of energy is rounding.
const NEGLIGIBLE_MWH: f64 = 1e-9;

struct Arbitrage {
    spread: f64,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    Ok(Box::new(Arbitrage { spread: settings.number("spread", 0.0, 0.0..=Parameter::Spread.domain().1)? }))
}

impl Strategy for Arbitrage {
    fn try_bid(&mut self, morning: &mut Morning<'_>) -> Result<Bid, BoxError> {
        let mut bid = Bid::truthful();
        for (unit, battery) in morning.units.iter().filter_map(|unit| Some((unit, unit.battery()?))) {
            let adders = adders(unit, battery, &morning.expected_prices(unit)?, morning.interval_hours);
            let own = Bid::truthful().with_adders(adders).with_spread(self.spread);
            bid = if morning.units.len() == 1 { own } else { bid.with_unit(unit.name(), own) };
        }
        Ok(bid)
    }

    fn remembers(&self) -> bool {
        false
    }

    fn is_random(&self) -> bool {
        false
    }
}

/// Some stored energy, each MWh of which is worth the same.
#[derive(Clone, Copy)]
struct Tranche {
    mwh: f64,
    value: f64,
}

/// The marginal value of stored energy, from the battery's least energy upward. The values fall.
#[derive(Clone)]
struct ValueCurve(Vec<Tranche>);

impl ValueCurve {
    /// The curve an interval earlier, given that interval's chances to add to the store and to take from it.
    fn before(&self, buying: Tranche, selling: Tranche) -> Self {
        let mut tranches = [&self.0[..], &[buying, selling]].concat();
        tranches.sort_by(|a, b| b.value.total_cmp(&a.value));
        // The dearest uses can still be met by charging, and the cheapest lie beyond the store's size.
        Self(Self(tranches).between(buying.mwh, buying.mwh + self.worth_more_than(f64::NEG_INFINITY)).collect())
    }

    fn between(&self, low_mwh: f64, high_mwh: f64) -> impl Iterator<Item = Tranche> {
        let parts = self.0.iter().scan(0.0, move |start: &mut f64, tranche| {
            let mwh = (*start + tranche.mwh).min(high_mwh) - start.max(low_mwh);
            *start += tranche.mwh;
            Some(Tranche { mwh, ..*tranche })
        });
        parts.filter(|tranche| tranche.mwh > NEGLIGIBLE_MWH)
    }

    fn worth_more_than(&self, value: f64) -> f64 {
        self.0.iter().filter(|tranche| tranche.value > value).map(|tranche| tranche.mwh).sum()
    }

    fn mean_value(&self, low_mwh: f64, high_mwh: f64) -> Option<f64> {
        let mwh: f64 = self.between(low_mwh, high_mwh).map(|tranche| tranche.mwh).sum();
        (mwh > 0.0)
            .then(|| self.between(low_mwh, high_mwh).map(|tranche| tranche.value * tranche.mwh).sum::<f64>() / mwh)
    }
}

/// By interval, what to add to the battery's true offer and bid so that it follows its best plan at `prices`.
fn adders(unit: &Generator, battery: &Battery, prices: &[f64], hours: f64) -> Vec<f64> {
    let charge_efficiency = battery.charge_efficiency();
    let discharge_efficiency = battery.discharge_efficiency();
    let final_value = battery.stored_value().unwrap_or_default();
    // Both in terms of the energy in the store.
    let buying =
        |price: f64| Tranche { mwh: -unit.min_mw() * hours * charge_efficiency, value: price / charge_efficiency };
    let selling = |price: f64| Tranche {
        mwh: unit.capacity_mw() * hours / discharge_efficiency,
        value: (price - battery.wear_cost()) * discharge_efficiency,
    };

    // 1. Backward from the day's end: what energy is worth after each interval.
    let mut curves =
        vec![ValueCurve(vec![Tranche { mwh: battery.energy_mwh() - battery.min_mwh(), value: final_value }])];
    for &price in prices.iter().skip(1).rev() {
        curves.push(curves[curves.len() - 1].before(buying(price), selling(price)));
    }

    // 2. Forward along the best plan: the value of the energy that moves, or else of that at the margin.
    let mut held = battery.initial_mwh() - battery.min_mwh();
    let margin = 1e-6 * battery.energy_mwh();
    let (low, high) = Parameter::Adder.domain();
    let adder = |(&price, curve): (&f64, &ValueCurve)| {
        let buying = buying(price);
        let selling = selling(price);
        let charged = curve.worth_more_than(buying.value).min(held + buying.mwh);
        let discharged = curve.worth_more_than(selling.value.next_down()).max(held - selling.mwh);
        // An adder moves the offer and the bid alike, so it is set for the side that the plan uses.
        let (next, per_stored_mwh) = if charged > held + margin {
            (charged, charge_efficiency)
        } else if discharged < held - margin {
            (discharged, discharge_efficiency.recip())
        } else {
            (held, (charge_efficiency + discharge_efficiency.recip()) / 2.0)
        };
        let value = curve.mean_value(held.min(next) - margin, held.max(next) + margin).unwrap_or(final_value);
        held = next;
        ((100.0 * per_stored_mwh * (value - final_value)).round() / 100.0).clamp(low, high)
    };
    prices.iter().zip(curves.iter().rev()).map(adder).collect()
}
