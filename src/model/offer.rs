//! What a unit tells the operator.

use super::{Bid, BusId, Cost, Generator, IntervalId, Ramp, Series, Storage};

/// A unit's declared cost and limits for one day. The operator sees nothing else.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Offer {
    pub bus: BusId,
    pub cost: Cost,
    pub adder: Series,
    pub min_mw: Series,
    pub capacity_mw: Series,
    /// The limits on the step into each interval. The last also stands for all later ones.
    pub ramps: Vec<Ramp>,
    pub initial_mw: Option<f64>,
    /// A battery's declared store. It charges on the cost's first step, and discharges on the second.
    pub storage: Option<Storage>,
}

impl Offer {
    pub fn new(unit: &Generator, bid: &Bid, hours: f64) -> Self {
        let mut cost = unit.cost.clone();
        for step in &mut cost.steps {
            step.price *= 1.0 + bid.markup;
        }
        cost.quadratic = cost.quadratic * (1.0 + bid.markup) + bid.slope / 2.0;
        let storage = unit.battery().map(|battery| battery.storage.narrowed(bid.energy_share));
        let mut min_mw = unit.min_mw.clone();
        if storage.is_some() {
            cost.steps[0].price -= bid.spread;
            cost.steps[1].price += bid.spread;
            min_mw = Series::Constant(bid.capacity_share * unit.min_mw());
        }

        let true_ramp = unit.ramp_mw_per_hour.per_interval(hours);
        let mut ramps: Vec<Ramp> = bid.ramp_share.values().iter().map(|&share| true_ramp.scaled(share)).collect();
        let mut lowest_reachable = f64::NEG_INFINITY;
        if let Some(initial) = unit.initial_mw {
            // A unit that starts outside its limits cannot declare itself unable to get inside.
            let ramp = &mut ramps[0];
            ramp.up = ramp.up.max(unit.min_mw.at(IntervalId::FIRST) - initial);
            ramp.down = ramp.down.max(initial - unit.capacity_mw.at(IntervalId::FIRST));
            lowest_reachable = initial - ramp.down;
        }
        let declared = |interval: IntervalId| {
            let capacity = unit.capacity_mw.at(interval);
            (bid.capacity_share * capacity).max(unit.min_mw.at(interval)).max(lowest_reachable).min(capacity)
        };
        let capacity_mw = match unit.capacity_mw.values().len().max(unit.min_mw.values().len()) {
            1 => Series::Constant(declared(IntervalId::FIRST)),
            intervals => Series::ByInterval(IntervalId::all(intervals).map(declared).collect()),
        };
        Self {
            bus: unit.bus,
            cost,
            adder: bid.adder.clone(),
            min_mw,
            capacity_mw,
            ramps,
            initial_mw: unit.initial_mw,
            storage,
        }
    }

    /// What ties the day's first window to the past: a battery's energy in MWh, or another unit's output.
    pub fn start(&self) -> Option<f64> {
        self.storage.map(|storage| storage.initial_mwh).or(self.initial_mw)
    }

    /// Whether it is the same in every interval.
    #[inline]
    pub fn is_steady(&self) -> bool {
        self.ramps.len() == 1
            && [&self.adder, &self.min_mw, &self.capacity_mw].iter().all(|series| matches!(series, Series::Constant(_)))
    }

    /// The declared least and greatest output.
    #[inline]
    pub fn limits(&self, interval: IntervalId) -> (f64, f64) {
        (self.min_mw.at(interval), self.capacity_mw.at(interval))
    }

    /// The declared limits on the step into `interval`.
    #[inline]
    pub fn ramp(&self, interval: IntervalId) -> Ramp {
        self.ramps[interval.index().min(self.ramps.len() - 1)]
    }

    /// How far the unit could rise and fall from `mw` in `interval`, by the next.
    pub fn ramp_room(&self, interval: IntervalId, mw: f64) -> Ramp {
        if self.storage.is_some() {
            // A battery sells no ramping room.
            return Ramp { up: 0.0, down: 0.0 };
        }
        let (min, max) = self.limits(interval);
        let ramp = self.ramp(interval + 1);
        Ramp { up: ramp.up.min(max - mw).max(0.0), down: ramp.down.min(mw - min).max(0.0) }
    }

    /// The offered cost in $/h.
    #[inline]
    pub fn cost_at(&self, interval: IntervalId, mw: f64) -> f64 {
        self.cost.total(mw) + self.adder.at(interval) * mw
    }

    /// The marginal offer just below and just above `mw`.
    #[inline]
    pub fn marginal_range(&self, interval: IntervalId, mw: f64, tolerance: f64) -> (f64, f64) {
        let (below, above) = self.cost.marginal_range(mw, tolerance);
        let adder = self.adder.at(interval);
        (below + adder, above + adder)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit() -> Generator {
        Generator {
            name: "G".into(),
            bus: BusId::FIRST,
            agent: crate::model::AgentId::FIRST,
            capacity_mw: Series::Constant(500.0),
            min_mw: Series::Constant(20.0),
            ramp_mw_per_hour: crate::model::HourlyRamp { up: 120.0, down: 240.0 },
            initial_mw: Some(300.0),
            cost: Cost::polynomial(30.0, 0.01),
            kind: crate::model::UnitKind::Generator,
        }
    }

    #[test]
    fn markup_adder_and_slope_shape_the_marginal_offer() {
        let bid = Bid::truthful().with_markup(0.5).with_adders(vec![1.0, 2.0]).with_slope(0.1);
        let offer = Offer::new(&unit(), &bid, 1.0);
        assert!((offer.marginal_range(IntervalId::new(1), 100.0, 0.0).0 - (1.5 * 32.0 + 2.0 + 10.0)).abs() < 1e-12);
    }

    #[test]
    fn declared_capacity_stays_within_reach_of_the_declared_ramp() {
        let offer = Offer::new(&unit(), &Bid::truthful().with_capacity_share(0.0).with_ramp_share(0.5), 0.25);
        assert_eq!(offer.ramp(IntervalId::FIRST), Ramp { up: 15.0, down: 30.0 });
        assert_eq!(offer.limits(IntervalId::FIRST), (20.0, 270.0));
    }
}
