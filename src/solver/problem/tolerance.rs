//! The numerical thresholds of the check and the fast path, and why each has its value.
//!
//! A double rounds at about 1e-16 of its size. Each threshold stands well above the rounding that
//! it has to absorb, and well below the next one that judges its result.

/// What a sum of a hundred terms leaves of an exact zero, relative to its neighbours.
pub(crate) const CANCELLED: f64 = 1e-14;
/// A rate or coefficient this small, relative to its neighbours, is rounding. Shift factors lose
/// up to four digits where reactances differ widely.
pub(crate) const NOISE: f64 = 1e-11;
/// A pivot this small means that one column repeats others. It is a hundred times `NOISE`, and
/// dividing by it still leaves seven digits.
pub(crate) const PIVOT: f64 = 1e-9;
/// Once updated factors move a marginal block's price by this share of a step, they are worked out
/// afresh. It is a tenth of `PIVOT`, so that their rounding is never taken for a pivot.
pub(crate) const DRIFT: f64 = 1e-10;
/// A direction with this share of the largest curvature has none: it is what elimination left of a zero.
pub(crate) const FLAT_DIRECTION: f64 = 1e-13;
/// An offer that rises by less than this over its whole range, in $/MWh, is flat: no price could show the rise.
pub(crate) const FLAT_OFFER: f64 = 1e-10;
/// Rounding leaves an output of up to 100,000 MW at most this far from the edge that it was moved to.
pub(crate) const EDGE_MW: f64 = 1e-11;
/// The weight that holds a price which is in no square. Each round of the proximal point method
/// gains six digits, and the Hessian's condition stays near a million.
pub(crate) const PROXIMAL_WEIGHT: f64 = 1e-6;

/// The thresholds in MW, which grow with the size of the system.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PowerTolerance {
    /// How closely the search meets its constraints: a sum over ten thousand outputs rounds by less.
    pub residual: f64,
    /// An output this close to a limit is at it. It is a hundred residuals, and 0.00001 MW in a 100 GW system.
    pub tight: f64,
}

impl PowerTolerance {
    pub fn new(scale_mw: f64) -> Self {
        Self { residual: 1e-12 * scale_mw, tight: 1e-10 * scale_mw }
    }
}

/// The thresholds in $/MWh, which grow with the largest price.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PriceTolerance {
    /// How closely the search meets each unit's optimality conditions: a few hundred roundings of a price.
    pub stationary: f64,
    /// Offers this close are tied. The margin over `stationary` covers sums along a block of intervals.
    pub tie: f64,
    /// The most that the final check forgives: a hundred ties, and $0.000005/MWh at the usual shortage price.
    pub check: f64,
}

impl PriceTolerance {
    /// How far prices that were solved for may be from the offers that set them: midway from `stationary` to `tie`.
    pub fn settled(&self) -> f64 {
        10.0 * self.stationary
    }
    pub fn new(prices: &[f64]) -> Self {
        let scale = prices.iter().fold(100.0, |largest, price| max(largest, price.abs()));
        Self { stationary: 1e-13 * scale, tie: 1e-11 * scale, check: 1e-9 * scale }
    }
}

/// `f64::max` without its handling of NaN, which costs time in the inner loops.
#[inline(always)]
pub(crate) fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub(crate) fn largest_size(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| max(largest, value.abs()))
}
