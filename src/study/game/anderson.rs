//! Anderson acceleration of a slow fixed-point iteration.

/// How many past steps are kept before it starts afresh.
const MEMORY: usize = 20;
/// While any entry still moves by more than this, the map is too far from linear to extrapolate.
const NEAR: f64 = 0.1;
/// The furthest that an entry is extrapolated.
const REACH: f64 = 1.0;

#[derive(Default)]
pub(super) struct Anderson {
    last: Option<Iterate>,
    /// Differences between successive steps, combined so that their residuals are orthonormal.
    basis: Vec<Iterate>,
}

#[derive(Clone)]
struct Iterate {
    image: Vec<f64>,
    residual: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Iterate {
    fn values(&mut self) -> impl Iterator<Item = &mut f64> {
        self.image.iter_mut().chain(&mut self.residual)
    }

    fn subtract(&mut self, weight: f64, other: &Self) {
        self.values()
            .zip(other.image.iter().chain(&other.residual))
            .for_each(|(value, other)| *value -= weight * other);
    }

    /// Leaves the least residual that any mix with the `basis` can.
    fn reduce(&mut self, basis: &[Self]) {
        basis.iter().for_each(|unit| self.subtract(dot(&self.residual, &unit.residual), unit));
    }
}

impl Anderson {
    /// The point to try next, now that the map has taken `point` to `image`.
    pub fn next(&mut self, point: &[f64], image: Vec<f64>) -> Vec<f64> {
        let residual: Vec<f64> = image.iter().zip(point).map(|(image, point)| image - point).collect();
        if residual.iter().any(|change| change.abs() > NEAR) {
            *self = Self::default();
            return image;
        }
        let mut step = Iterate { image: image.clone(), residual };
        if self.basis.len() == MEMORY {
            self.basis.clear();
        }
        if let Some(mut change) = self.last.replace(step.clone()) {
            change.subtract(1.0, &step);
            let whole = dot(&change.residual, &change.residual).sqrt();
            change.reduce(&self.basis);
            let length = dot(&change.residual, &change.residual).sqrt();
            if length > 1e-7 * whole {
                change.values().for_each(|value| *value /= length);
                self.basis.push(change);
            } else {
                self.basis.clear();
            }
        }
        step.reduce(&self.basis);
        let furthest = step.image.iter().zip(&image).map(|(far, near)| (far - near).abs()).fold(REACH, f64::max);
        step.image.iter().zip(image).map(|(far, near)| near + (far - near) * REACH / furthest).collect()
    }
}
