//! What the learners share: a sense of scale, and ways to pick an action.

/// The mean and spread of a series so far. Measured against them, a 1 MW unit's profits look like a 1,000 MW unit's.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Experience {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Experience {
    pub fn add(&mut self, value: f64) {
        let gap = value - self.mean;
        self.count += 1.0;
        self.mean += gap / self.count;
        self.squares += gap * (value - self.mean);
    }

    pub fn count(&self) -> f64 {
        self.count
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// How many standard deviations `value` lies above the mean. Zero while the series varies by rounding alone.
    pub fn standardised(&self, value: f64) -> f64 {
        let deviation = (self.squares / self.count.max(1.0)).sqrt();
        if deviation > 1e-9 * self.mean.abs().max(1.0) { (value - self.mean) / deviation } else { 0.0 }
    }
}

/// One of `count` things, for a `draw` from `[0, 1)`.
pub(super) fn any_of(count: usize, draw: f64) -> usize {
    ((draw * count as f64) as usize).min(count - 1)
}

/// The place of the highest score. The `draw` breaks ties, so that two learners do not explore in step.
pub(super) fn highest(scores: &[f64], draw: f64) -> usize {
    let top = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let tied: Vec<usize> = (0..scores.len()).filter(|&at| scores[at] >= top - 1e-9).collect();
    tied[any_of(tied.len(), draw)]
}
