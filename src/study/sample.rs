//! Means with standard errors and confidence intervals.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A running mean and spread. Samples merge, so jobs can each keep their own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub count: u64,
    pub mean: f64,
    /// The sum of squared distances from the mean.
    squares: f64,
}

impl Sample {
    pub fn add(&mut self, value: f64) {
        self.merge(Self { count: 1, mean: value, squares: 0.0 });
    }

    pub fn merge(&mut self, other: Self) {
        if other.count == 0 {
            return;
        }
        let (gap, weight) = (other.mean - self.mean, other.count as f64 / (self.count + other.count) as f64);
        self.squares += other.squares + gap * gap * self.count as f64 * weight;
        self.mean += gap * weight;
        self.count += other.count;
    }

    pub fn deviation(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.squares / (self.count - 1) as f64).sqrt())
    }

    /// Unknown for fewer than two values.
    pub fn standard_error(&self) -> Option<f64> {
        Some(self.deviation()? / (self.count as f64).sqrt())
    }

    /// Student's 95% interval for the mean.
    pub fn interval(&self) -> Option<(f64, f64)> {
        let reach = self.standard_error()? * student_95(self.count - 1)?;
        Some((self.mean - reach, self.mean + reach))
    }
}

/// How many standard errors a 95% interval reaches to each side.
pub(crate) fn student_95(degrees_of_freedom: u64) -> Option<f64> {
    // The library's quantile loses accuracy at huge counts, where it no longer changes.
    Some(StudentsT::new(0.0, 1.0, degrees_of_freedom.min(10_000) as f64).ok()?.inverse_cdf(0.975))
}

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut sample = Self::default();
        values.into_iter().for_each(|value| sample.add(value));
        sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_samples_give_the_textbook_interval() {
        let mut sample: Sample = [2.0, 4.0].into_iter().collect();
        sample.merge([4.0, 5.0, 10.0].into_iter().collect());
        let (low, high) = sample.interval().unwrap();
        let reach = 2.776_445 * 3.0 / 5.0_f64.sqrt();
        assert!((low - (5.0 - reach)).abs() < 1e-5 && (high - (5.0 + reach)).abs() < 1e-5, "{low} {high}");
    }

    #[test]
    fn one_value_has_no_interval() {
        assert_eq!([3.0].into_iter().collect::<Sample>().interval(), None);
    }
}
