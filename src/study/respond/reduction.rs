//! Scenario reduction by forward selection: a few days, weighted to stand for many.

/// Some of the days, each with the share of all days that lie nearest to it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Reduced {
    pub days: Vec<usize>,
    pub weights: Vec<f64>,
}

/// A mean over weighted days, with a rough standard error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub mean: f64,
    pub error: f64,
}

impl Reduced {
    /// `values` has one for each of the days, in their order.
    pub fn estimate(&self, values: impl Iterator<Item = f64> + Clone) -> Estimate {
        let weighted = self.weights.iter().zip(values);
        let mean: f64 = weighted.clone().map(|(weight, value)| weight * value).sum();
        let squares: f64 = weighted.map(|(weight, value)| (weight * (value - mean)).powi(2)).sum();
        let count = self.weights.len() as f64;
        Estimate { mean, error: (squares * count / (count - 1.0).max(1.0)).sqrt() }
    }
}

/// One set for each of the rising `counts`, each beginning with the days of the one before.
///
/// `features` describes each day. The next day taken is the one that most shortens the distance from every day to its
/// nearest taken one, so an unusual day is taken early, and gets the small weight that it deserves.
pub(super) fn reduce(features: &[Vec<f64>], counts: &[usize]) -> Vec<Reduced> {
    let all = features.len();
    let between = |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>();
    let distances: Vec<Vec<f64>> = features.iter().map(|a| features.iter().map(|b| between(a, b)).collect()).collect();
    let mut nearest = vec![f64::INFINITY; all];
    let mut taken: Vec<usize> = Vec::new();
    let mut sets = Vec::new();
    for &count in counts {
        if count >= all {
            taken.extend((0..all).filter(|day| !taken.contains(day)).collect::<Vec<_>>());
            sets.push(Reduced { days: taken.clone(), weights: vec![1.0 / all as f64; all] });
            continue;
        }
        while taken.len() < count {
            let left = |day: usize| distances[day].iter().zip(&nearest).map(|(new, old)| new.min(*old)).sum::<f64>();
            let free = (0..all).filter(|day| !taken.contains(day)).map(|day| (left(day), day));
            let Some((_, day)) = free.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            nearest.iter_mut().zip(&distances[day]).for_each(|(old, new)| *old = old.min(*new));
            taken.push(day);
        }
        // A day that is equally near to several is shared among them.
        let mut weights = vec![0.0; count];
        for (distances, nearest) in distances.iter().zip(&nearest) {
            let ties: Vec<usize> = (0..count).filter(|&place| distances[taken[place]] <= *nearest).collect();
            ties.iter().for_each(|&place| weights[place] += 1.0 / (all * ties.len()) as f64);
        }
        sets.push(Reduced { days: taken.clone(), weights });
    }
    sets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_spike_is_taken_at_its_own_weight() {
        let values = [1.0, 1.0, 1.0, 901.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0];
        for set in reduce(&values.map(|value| vec![value]), &[2, 4, 10]) {
            assert!((set.estimate(set.days.iter().map(|&day| values[day])).mean - 91.0).abs() < 1e-9, "{set:?}");
        }
    }
}
