//! Convex cost curves.

use serde::{Deserialize, Serialize};

/// One rung of a marginal cost curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Step {
    /// Where the next step begins. The last step's is `f64::MAX`.
    pub up_to_mw: f64,
    pub price: f64,
}

/// A convex cost in $/h that is zero at zero output.
///
/// The marginal cost at `g` is the price of `g`'s step plus `2·quadratic·g`. The first step
/// reaches down without end and the last one up, so the curve is defined everywhere.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Cost {
    pub steps: Vec<Step>,
    pub quadratic: f64,
}

impl Cost {
    /// `linear·g + quadratic·g²`.
    pub fn polynomial(linear: f64, quadratic: f64) -> Self {
        Self { steps: vec![Step { up_to_mw: f64::MAX, price: linear }], quadratic }
    }

    /// From `(up to MW, $/MWh)` pairs, rising in both.
    pub fn stepped(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut steps: Vec<Step> = pairs.into_iter().map(|(up_to_mw, price)| Step { up_to_mw, price }).collect();
        if let Some(last) = steps.last_mut() {
            last.up_to_mw = f64::MAX;
        }
        Self { steps, quadratic: 0.0 }
    }

    /// The cost of a flexible load's negative output, from `(up to MW, $/MWh)` pairs of its falling value.
    pub fn of_values(values: &[(f64, f64)]) -> Self {
        let from_mw = |step: usize| step.checked_sub(1).map_or(0.0, |before| values[before].0);
        Self::stepped(values.iter().enumerate().rev().map(|(step, &(_, value))| (-from_mw(step), value)))
    }

    /// The cost in $/h of running at `mw`.
    #[inline]
    pub fn total(&self, mw: f64) -> f64 {
        step_total(&self.steps, mw) + self.quadratic * mw * mw
    }

    /// The marginal cost at `mw` on step number `step`, which may end there.
    pub fn marginal_on(&self, step: usize, mw: f64) -> f64 {
        self.steps[step].price + 2.0 * self.quadratic * mw
    }

    /// The marginal cost just below and just above `mw`. Edges within `tolerance` count as at `mw`.
    #[inline]
    pub fn marginal_range(&self, mw: f64, tolerance: f64) -> (f64, f64) {
        let (below, above) = step_prices(&self.steps, mw, tolerance);
        let slope = 2.0 * self.quadratic * mw;
        (below + slope, above + slope)
    }
}

/// The area under `steps` from zero to `mw`.
#[inline]
pub(crate) fn step_total(steps: &[Step], mw: f64) -> f64 {
    if let [only] = steps {
        return only.price * mw;
    }
    let (mut from, mut total) = (f64::MIN, 0.0);
    for step in steps {
        let within = |value: f64| value.max(from).min(step.up_to_mw);
        total += step.price * (within(mw) - within(0.0));
        from = step.up_to_mw;
    }
    total
}

/// The prices of the steps just below and just above `mw`.
#[inline]
pub(crate) fn step_prices(steps: &[Step], mw: f64, tolerance: f64) -> (f64, f64) {
    if let [only] = steps {
        return (only.price, only.price);
    }
    let last = steps.len() - 1;
    let below = steps[..last].partition_point(|step| step.up_to_mw < mw - tolerance);
    let above = below + steps[below..last].iter().take_while(|step| step.up_to_mw <= mw + tolerance).count();
    (steps[below].price, steps[above].price)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_integrated_from_zero_in_both_directions() {
        let cost = Cost::stepped([(-20.0, 5.0), (200.0, 30.0), (500.0, 42.0)]);
        assert_eq!(cost.total(300.0), 200.0 * 30.0 + 100.0 * 42.0);
        assert_eq!(cost.total(-30.0), -20.0 * 30.0 - 10.0 * 5.0);
    }

    #[test]
    fn the_marginal_cost_at_an_edge_is_a_range() {
        let cost = Cost::stepped([(200.0, 30.0), (500.0, 42.0)]);
        assert_eq!(cost.marginal_range(200.0, 1e-9), (30.0, 42.0));
        assert_eq!(cost.marginal_range(201.0, 1e-9), (42.0, 42.0));
        assert_eq!(Cost::polynomial(30.0, 0.01).marginal_range(100.0, 1e-9), (32.0, 32.0));
    }
}
