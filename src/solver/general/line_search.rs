//! The exact length of a Newton step on a concave, piecewise quadratic function.

/// A stretch of the step over which one variable is between its bounds, and so adds to the curvature.
#[derive(Debug, Clone, Copy)]
struct Stretch {
    from: f64,
    to: f64,
    curvature: f64,
}

#[derive(Debug, Default)]
pub(super) struct LineSearch {
    /// The curvature that holds over the whole step.
    steady: f64,
    stretches: Vec<Stretch>,
    kinks: Vec<f64>,
}

impl LineSearch {
    pub fn reset(&mut self, curvature: f64) {
        self.steady = curvature;
        self.stretches.clear();
    }

    /// Adds `curvature` between two lengths, in either order. The whole step has a length of 1.
    #[inline]
    pub fn add(&mut self, ends: (f64, f64), curvature: f64) {
        let (from, to) = (ends.0.min(ends.1).max(0.0), ends.0.max(ends.1).min(1.0));
        if from == 0.0 && to == 1.0 {
            self.steady += curvature;
        } else if from < to {
            self.stretches.push(Stretch { from, to, curvature });
        }
    }

    /// The best length, at most 1, for a function that starts to rise at `slope`.
    pub fn best_length(&mut self, slope: f64) -> f64 {
        // Each slope is summed afresh: a running curvature would lose the small terms beside the large.
        let slope_at = |length: f64| {
            let lost = |stretch: &Stretch| stretch.curvature * (length.clamp(stretch.from, stretch.to) - stretch.from);
            slope - self.steady * length - self.stretches.iter().map(lost).sum::<f64>()
        };
        if slope <= 0.0 || slope_at(1.0) >= 0.0 {
            return 1.0;
        }
        self.kinks.clear();
        self.kinks.extend(self.stretches.iter().flat_map(|stretch| [stretch.from, stretch.to]).chain([0.0, 1.0]));
        self.kinks.sort_unstable_by(f64::total_cmp);
        let past = self.kinks.partition_point(|&kink| slope_at(kink) > 0.0).clamp(1, self.kinks.len() - 1);
        let (before, after) = (self.kinks[past - 1], self.kinks[past]);
        let (rising, falling) = (slope_at(before), slope_at(after));
        before + (after - before) * rising / (rising - falling)
    }
}
