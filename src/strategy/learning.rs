//! What the learners share: a sense of scale, and ways to pick an action.

use serde::{Deserialize, Serialize};

/// The mean and spread of a series so far. Measured against them, a 1 MW unit's profits look like a 1,000 MW unit's.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Moments {
    pub count: f64,
    pub mean: f64,
    squares: f64,
}

impl Moments {
    pub fn add(&mut self, value: f64) {
        let gap = value - self.mean;
        self.count += 1.0;
        self.mean += gap / self.count;
        self.squares += gap * (value - self.mean);
    }

    /// Zero while the series varies by rounding alone.
    pub fn deviation(&self) -> f64 {
        let deviation = (self.squares / (self.count - 1.0).max(1.0)).sqrt();
        if deviation > rounding(self.mean) { deviation } else { 0.0 }
    }

    /// How many standard deviations make `gap`, or zero if the series has not varied.
    pub fn in_deviations(&self, gap: f64) -> f64 {
        if self.deviation() > 0.0 { gap / self.deviation() } else { 0.0 }
    }
}

/// Differences this small between numbers of this `size` are the solver's rounding.
fn rounding(size: f64) -> f64 {
    1e-9 * size.abs().clamp(1.0, f64::MAX)
}

/// One of `count` things, for a `draw` from `[0, 1)`.
pub(super) fn any_of(count: usize, draw: f64) -> usize {
    ((draw * count as f64) as usize).min(count - 1)
}

/// The place of the highest score. The `draw` breaks ties, so that two learners do not explore in step.
pub(super) fn highest(scores: &[f64], draw: f64) -> usize {
    let top = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let tied: Vec<usize> = (0..scores.len()).filter(|&at| scores[at] >= top - rounding(top)).collect();
    tied[any_of(tied.len(), draw)]
}
