//! The values of each parameter that are worth trying first, read from the truthful days.
//!
//! A range of ±$500 holds perhaps $30 in which an offer meets the market's prices, and even steps would pass over them.

use super::{Axis, Space, Trial};
use crate::market::Rule;
use crate::model::{Parameter, UnitId};

/// The truthful days that are read.
const MOST_DAYS: usize = 20;
/// The units of one owner whose conduct thresholds are tried.
const MOST_THRESHOLDS: usize = 3;
/// Neighbouring levels of a price should differ by no more than this factor, or a whole peak can lie between them.
const WIDEST_RATIO: f64 = 1.5;

/// Rising values of one axis, with both ends and the truth among them.
pub(super) struct Levels(pub Vec<f64>);

/// What the truthful days say about one axis.
pub(super) struct Hints {
    axis: Axis,
    /// Rising: the values at which an offer would tie with a price of those days.
    ties: Vec<f64>,
    /// The greatest values that pass the conduct test.
    thresholds: Vec<f64>,
    /// The least departure from the truth that is likely to matter.
    nudge: f64,
}

impl Levels {
    /// Where `value` stands, counted in levels.
    pub fn place(&self, value: f64) -> f64 {
        let above = self.0.partition_point(|&level| level < value).min(self.0.len() - 1).max(1);
        let Some(&[low, high]) = self.0.get(above - 1..=above) else { return 0.0 };
        above as f64 - (high - value) / (high - low)
    }

    pub fn at(&self, place: f64) -> f64 {
        let place = place.clamp(0.0, (self.0.len() - 1) as f64);
        let low = self.0[place as usize];
        self.0.get(place as usize + 1).map_or(low, |high| low + place.fract() * (high - low))
    }

    /// How far apart the levels lie around `value`.
    pub fn gap(&self, value: f64) -> f64 {
        let place = self.place(value);
        (self.at(place + 1.0) - value).max(value - self.at(place - 1.0))
    }
}

impl Hints {
    pub fn of(trial: &Trial<'_>, rule: Rule, space: &Space) -> Vec<Self> {
        space.axes.iter().map(|axis| Self::new(trial, rule, axis)).collect()
    }

    fn new(trial: &Trial<'_>, rule: Rule, axis: &Axis) -> Self {
        let scenario = &trial.lab.scenario;
        let is_named = |unit: &&UnitId| axis.target().covers(&scenario.generators[**unit]);
        // The value that moves an offer from `cost` at `mw` to `price`.
        let to_reach = |price: f64, cost: f64, mw: f64| match axis.parameter {
            Parameter::Adder => price - cost,
            Parameter::Markup => price / cost - 1.0,
            Parameter::Slope => (price - cost) / mw,
            Parameter::Spread => (price - cost) * mw.signum(),
            _ => f64::NAN,
        };
        let mut ties = Vec::new();
        let mut thresholds = Vec::new();
        let mut price_sizes = Vec::new();
        for &unit in trial.units().iter().filter(is_named) {
            let mut threshold = f64::INFINITY;
            for day in trial.dispatch(rule).days.iter().take(MOST_DAYS) {
                let offer = &day.cleared.offers[unit];
                let prices = day.lmp.row(offer.bus);
                let prices = axis.interval.map_or(prices, |interval| &prices[interval..=interval]);
                for mw in [offer.min_mw.smallest(), offer.capacity_mw.largest()] {
                    let cost = offer.cost.marginal_range(mw, 0.0).0;
                    ties.extend(prices.iter().map(|&price| to_reach(price, cost, mw)));
                    price_sizes.extend(prices.iter().map(|&price| to_reach(cost + price.abs(), cost, mw).abs()));
                    if let Some(tests) = scenario.rulebook.mitigation.filter(|_| offer.storage.is_none() || mw > 0.0) {
                        threshold = threshold.min(to_reach(tests.conduct_ceiling(cost), cost, mw).abs());
                    }
                }
            }
            thresholds.push(threshold);
        }
        let is_inside = |value: &f64| axis.low < *value && *value < axis.high;
        // A best bid often lies just below a tie.
        let ties = rising(ties.into_iter().filter(is_inside).map(|tie| axis.snap_down(tie - axis.step / 2.0)));
        let thresholds = rising(thresholds.into_iter().filter(is_inside).map(|most| axis.snap_down(most + 1e-12)));
        let price_sizes = rising(price_sizes.into_iter().filter(|size| size.is_finite() && *size > 0.0));
        let usual_price = price_sizes.get(price_sizes.len() / 2).copied().unwrap_or(f64::INFINITY);
        Self {
            axis: axis.clone(),
            ties,
            thresholds: spaced(&thresholds, MOST_THRESHOLDS).collect(),
            nudge: (usual_price.min(axis.width()) / 40.0).max(axis.step),
        }
    }

    /// Whether the axis moves prices. Those need more levels than a share does.
    pub fn is_price(&self) -> bool {
        self.axis.parameter.truthful() == 0.0
    }

    /// About `count` values.
    pub fn levels(&self, count: usize) -> Levels {
        let axis = &self.axis;
        let truth = axis.snap(axis.parameter.truthful());
        let mut values = vec![axis.low, truth, axis.high];
        let more = count.saturating_sub(values.len());
        let shares = |count: usize| (1..=count).map(move |at| at as f64 / (count + 1) as f64);
        if self.is_price() {
            values.extend(&self.thresholds);
            values.extend(spaced(&self.ties, (2 * more).div_ceil(5)));
            values.extend(axis.evenly(more / 5 + 2));
            // The rest grow geometrically, two thirds of them upwards.
            let more = count.saturating_sub(rising(values.iter().copied()).len());
            let downwards = if truth > axis.low { more / 3 } else { 0 };
            for (end, count) in [(axis.low, downwards), (axis.high, more - downwards)] {
                // With more levels to spend, smaller lies are tried too.
                let least = self.nudge / (count as f64 / 8.0).max(1.0);
                let reach = (end - truth).abs().max(least);
                let departures = (0..count).map(|at| least * (reach / least).powf((at as f64 + 0.3) / count as f64));
                values.extend(departures.map(|departure| truth + departure.copysign(end - truth)));
            }
        } else {
            // A limit seldom binds until most of it is withheld, and overstating one has little structure.
            let upwards = if truth >= axis.high {
                0
            } else if truth <= axis.low {
                more
            } else {
                more / 4
            };
            let power = if axis.low == 0.0 { 1.6 } else { 1.0 };
            let more_down = more - upwards + usize::from(truth >= axis.high);
            values.extend(shares(more_down).map(|share| axis.low + (truth - axis.low) * share.powf(power)));
            values.extend(shares(upwards).map(|share| truth + (axis.high - truth) * share * share));
        }
        Levels(rising(values.into_iter().map(|value| axis.snap(value))))
    }

    /// A price's `levels`, and up to `most` more in their widest holes.
    ///
    /// A large unit's lie moves the prices, so its best offer can lie far from every truthful one.
    pub fn without_holes(&self, levels: &Levels, most: usize) -> Levels {
        if !self.is_price() {
            return Levels(levels.0.clone());
        }
        // Logarithmic, except within a few nudges of the truth.
        let scale = 4.0 * self.nudge;
        let places: Vec<f64> = levels.0.iter().map(|value| (value / scale).asinh()).collect();
        let widest = WIDEST_RATIO.ln().max((places[places.len() - 1] - places[0]) / most as f64);
        let within = |hole: &[f64]| {
            let (start, width) = (hole[0], hole[1] - hole[0]);
            let parts = (width / widest).ceil() as usize;
            (1..parts).map(move |part| self.axis.snap(scale * (start + width * part as f64 / parts as f64).sinh()))
        };
        Levels(rising(places.windows(2).flat_map(within).chain(levels.0.iter().copied())))
    }
}

fn rising(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Up to `count` of the `values`, evenly through the list.
fn spaced(values: &[f64], count: usize) -> impl Iterator<Item = f64> {
    let count = count.min(values.len());
    (0..count).map(move |at| values[(2 * at + 1) * values.len() / (2 * count)])
}
