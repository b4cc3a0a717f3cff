//! Every numerical threshold of the solver, in one place.

/// A coefficient or rate this small, relative to its neighbours, is rounding noise.
pub(crate) const NOISE: f64 = 1e-11;
/// A pivot this small means that one constraint repeats others.
pub(crate) const PIVOT: f64 = 1e-9;

/// The thresholds in MW, which grow with the size of the system.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PowerTolerance {
    /// How closely the search meets balance and line limits.
    pub residual: f64,
    /// An output this close to a limit is at it.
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
    /// How closely the search meets each unit's optimality conditions.
    pub force: f64,
    /// Offers this close are tied.
    pub tie: f64,
    /// The most that the final check forgives.
    pub check: f64,
}

impl PriceTolerance {
    pub fn new(prices: &[f64]) -> Self {
        let scale = prices.iter().fold(100.0, |largest, price| max(largest, price.abs()));
        Self { force: 1e-13 * scale, tie: 1e-11 * scale, check: 1e-9 * scale }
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
