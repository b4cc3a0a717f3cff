//! A battery's own scheduling problem, by dynamic programming over the price of stored energy, ν.
//!
//! The energy that a battery would choose to hold after an interval rises with the ν that it faces
//! next. That curve is piecewise linear with jumps: each interval adds its own inflow to it, and
//! the store's limits clip it. The optimal ν then follow backwards from zero, and by duality they
//! give the best surplus, so no tie between schedules has to be broken.

use std::collections::VecDeque;

use super::problem::battery::BatteryOffer;
use super::problem::tolerance::{max, min};
use crate::model::Storage;

/// An offer that rises by fewer $/MWh than this over its whole range is too steep a curve in ν for
/// floating point, and is given a jump. That costs at most this much per MWh.
const FLAT: f64 = 1e-7;

/// Where the curve jumps or bends.
#[derive(Debug, Clone, Copy)]
struct Knot {
    price: f64,
    jump: f64,
    gradient_change: f64,
}

#[derive(Debug, Default)]
pub(crate) struct BatterySchedule {
    /// In the order of their prices.
    knots: VecDeque<Knot>,
    /// By interval: its offer, and the ν below which it ends empty and above which it ends full.
    intervals: Vec<(BatteryOffer, (f64, f64))>,
}

impl BatterySchedule {
    /// The largest offered surplus of any schedule from `storage.initial_mwh`, in $/h summed over the intervals.
    ///
    /// Each of `offers` is an interval's, less that interval's two prices.
    pub fn best_surplus(&mut self, storage: &Storage, hours: f64, offers: impl Iterator<Item = BatteryOffer>) -> f64 {
        // Energy is counted in MW-intervals, from what the day starts with.
        let least = (storage.min_mwh - storage.initial_mwh) / hours;
        let most = (storage.max_mwh - storage.initial_mwh) / hours;

        // 1. Forwards: the curve, whose values at the lowest and highest ν are `floor` and `ceiling`.
        let (mut floor, mut ceiling) = (0.0, 0.0);
        self.knots.clear();
        self.intervals.clear();
        for offer in offers {
            self.add_inflow(storage, &offer);
            floor -= offer.discharge_mw / storage.discharge_efficiency;
            ceiling += offer.charge_mw * storage.charge_efficiency;
            let empty_below = self.clip(least - floor, -1.0);
            let full_above = self.clip(ceiling - most, 1.0);
            (floor, ceiling) = (max(floor, least), min(ceiling, most));
            self.intervals.push((offer, (empty_below, full_above)));
        }

        // 2. Backwards: each ν, and the value of the dual there.
        let (mut next, mut surplus) = (0.0, 0.0);
        for &(offer, (empty_below, full_above)) in self.intervals.iter().rev() {
            let price = min(max(next, empty_below), full_above);
            let offer = offer.with_energy_price(storage, price);
            surplus += (next - price) * if next > price { most } else { least } - offer.cost(offer.cheapest_flows());
            next = price;
        }
        surplus
    }

    /// Adds one interval's best inflow, as a function of ν.
    fn add_inflow(&mut self, storage: &Storage, offer: &BatteryOffer) {
        let &BatteryOffer { charge_mw, discharge_mw, slope, .. } = offer;
        let gained = charge_mw * storage.charge_efficiency;
        let spent = discharge_mw / storage.discharge_efficiency;
        if gained + spent == 0.0 {
            return;
        }
        // The ν at which `mw` of discharge, or of charge, breaks even at the margin.
        let discharges = |mw: f64| -(offer.offer + slope * mw) * storage.discharge_efficiency;
        let charges = |mw: f64| -(offer.bid - slope * mw) / storage.charge_efficiency;
        // The ν at which time spent on each earns the same.
        let parity =
            |charge: f64, discharge: f64| (gained * charges(charge) + spent * discharges(discharge)) / (gained + spent);
        let jump = |price: f64, jump: f64| Knot { price, jump, gradient_change: 0.0 };
        if slope * max(charge_mw, discharge_mw) < FLAT {
            if discharges(0.0) < charges(0.0) {
                self.insert(jump(discharges(0.0), spent));
                self.insert(jump(charges(0.0), gained));
            } else {
                self.insert(jump(parity(0.0, 0.0), gained + spent));
            }
            return;
        }

        // The inflow is linear between the ν at which a limit starts or stops binding.
        let discharge_rate = charge_mw / storage.discharge_efficiency;
        let charge_rate = discharge_mw * storage.charge_efficiency;
        let fills_interval = (slope * charge_mw * discharge_mw - discharge_rate * discharges(0.0)
            + charge_rate * charges(0.0))
            / (charge_rate - discharge_rate);
        let mut prices = [
            discharges(0.0),
            discharges(discharge_mw),
            charges(0.0),
            charges(charge_mw),
            parity(0.0, discharge_mw),
            parity(charge_mw, 0.0),
            // The two compete for the interval only while both pay.
            min(max(fills_interval, charges(0.0)), discharges(0.0)),
        ];
        prices.sort_unstable_by(f64::total_cmp);
        let (mut inflow, mut gradient) = (-spent, 0.0);
        for (at, &price) in prices.iter().enumerate() {
            let next = prices.get(at + 1).copied().unwrap_or(f64::INFINITY);
            let reached = match next < prices[prices.len() - 1] {
                true => storage.inflow(offer.with_energy_price(storage, next).cheapest_flows()),
                false => gained,
            };
            let (rise, run) = (max(reached - inflow, 0.0), next - price);
            // Knots that all but coincide are joined by a jump, which has no gradient to go wrong.
            let (jump, next_gradient) = if run < 1e-3 * FLAT { (rise, 0.0) } else { (0.0, rise / run) };
            if jump > 0.0 || next_gradient != gradient {
                self.insert(Knot { price, jump, gradient_change: next_gradient - gradient });
            }
            (inflow, gradient) = (inflow + rise, next_gradient);
        }
    }

    fn insert(&mut self, knot: Knot) {
        self.knots.insert(self.knots.partition_point(|other| other.price <= knot.price), knot);
    }

    /// Flattens the first `excess` of the curve from its low end (`side` −1) or its high end (+1).
    /// Returns the ν at which the flat part ends.
    fn clip(&mut self, mut excess: f64, side: f64) -> f64 {
        let mut price = side * f64::INFINITY;
        let mut gradient = 0.0;
        if excess <= 0.0 {
            return price;
        }
        while excess > 0.0
            && let Some(&knot) = if side < 0.0 { self.knots.front() } else { self.knots.back() }
        {
            let climb = if gradient > 0.0 { gradient * (knot.price - price).abs() } else { 0.0 };
            if climb > excess {
                price -= side * excess / gradient;
                excess = 0.0;
                break;
            }
            _ = if side < 0.0 { self.knots.pop_front() } else { self.knots.pop_back() };
            excess -= climb + knot.jump;
            gradient -= side * knot.gradient_change;
            price = knot.price;
        }
        let edge = Knot { price, jump: max(-excess, 0.0), gradient_change: -side * gradient };
        if side < 0.0 {
            self.knots.push_front(edge)
        } else {
            self.knots.push_back(edge)
        }
        price
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::solver::baseline::programme::Programme;

    /// The same surplus from a quadratic programme.
    fn by_clarabel(storage: &Storage, hours: f64, offers: &[BatteryOffer]) -> f64 {
        let (mut programme, mut stored) = (Programme::default(), Vec::new());
        for offer in offers {
            let charge = programme.variable(offer.slope, -offer.bid);
            let discharge = programme.variable(offer.slope, offer.offer);
            programme.between(&[(charge, 1.0)], 0.0, offer.charge_mw);
            programme.between(&[(discharge, 1.0)], 0.0, offer.discharge_mw);
            let shares = [(charge, offer.discharge_mw), (discharge, offer.charge_mw)];
            programme.between(&shares, f64::NEG_INFINITY, offer.charge_mw * offer.discharge_mw);
            stored.push((charge, hours * storage.charge_efficiency));
            stored.push((discharge, -hours / storage.discharge_efficiency));
            programme.between(&stored, storage.min_mwh - storage.initial_mwh, storage.max_mwh - storage.initial_mwh);
        }
        let values = programme.solve(1e-10);
        let flows = |mw: &[f64]| crate::model::Flows { charge_mw: mw[0], discharge_mw: mw[1] };
        -offers.iter().zip(values.chunks(2)).map(|(offer, mw)| offer.cost(flows(mw))).sum::<f64>()
    }

    #[test]
    fn the_best_surplus_is_that_of_a_quadratic_programme() {
        let mut schedule = BatterySchedule::default();
        for seed in 0..1_500 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut pick = |values: &[f64]| values[random.random_range(0..values.len())];
            let storage = Storage {
                min_mwh: pick(&[0.0, 5.0, 20.0]),
                max_mwh: pick(&[20.0, 35.0, 200.0]),
                initial_mwh: 20.0,
                charge_efficiency: pick(&[1.0, 0.9, 0.5]),
                discharge_efficiency: pick(&[1.0, 0.8]),
            };
            let hours = pick(&[1.0, 0.25]);
            let blank = BatteryOffer {
                charge_mw: pick(&[0.0, 10.0, 25.0, 25.0]),
                discharge_mw: pick(&[0.0, 10.0, 25.0, 25.0]),
                bid: 0.0,
                offer: 0.0,
                slope: pick(&[0.0, 0.0, 1e-12, 1e-7, 0.05, 0.7, 4.0]),
            };
            let mut offer = |_| {
                let margin = pick(&[-40.0, -7.0, -1.0, 0.0, 2.0, 2.0, 13.0, 60.0]);
                BatteryOffer { bid: margin, offer: margin + pick(&[0.0, 0.0, 3.0, -5.0, -30.0]), ..blank }
            };
            let offers: Vec<BatteryOffer> = (0..1 + seed % 12).map(&mut offer).collect();
            let found = schedule.best_surplus(&storage, hours, offers.iter().copied());
            let expected = by_clarabel(&storage, hours, &offers);
            assert!((found - expected).abs() < 1e-4, "seed {seed}: {found} against {expected}");
        }
    }
}
