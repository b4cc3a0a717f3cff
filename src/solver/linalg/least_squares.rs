//! Small dense least-squares problems with inequalities, by the dual method of Goldfarb and Idnani.

use super::echelon::{add_scaled, dot};
use crate::solver::problem::failure::{Failure, Stage};

/// The weight that holds a variable which the objective does not mention.
const TETHER: f64 = 1e-6;

/// A sparse linear form: `(variable, coefficient)` pairs.
pub(crate) type Terms = [(usize, f64)];

/// Minimises a sum of squares of affine forms, subject to other affine forms being non-negative.
#[derive(Debug, Default)]
pub(crate) struct LeastSquares {
    variables: usize,
    squares: Forms,
    floors: Forms,
}

#[derive(Debug, Default)]
struct Forms {
    terms: Vec<(usize, f64)>,
    /// Each form's constant, and where its terms start and end.
    forms: Vec<(f64, usize, usize)>,
}

impl Forms {
    fn push(&mut self, constant: f64, sign: f64, terms: &Terms) {
        let start = self.terms.len();
        self.terms.extend(terms.iter().filter(|term| term.1.abs() > 1e-11).map(|&(at, value)| (at, sign * value)));
        if self.terms.len() > start {
            self.forms.push((constant, start, self.terms.len()));
        }
    }

    fn get(&self, index: usize) -> (f64, &Terms) {
        let (constant, start, end) = self.forms[index];
        (constant, &self.terms[start..end])
    }

    fn value(&self, index: usize, point: &[f64]) -> f64 {
        let (constant, terms) = self.get(index);
        constant + evaluate(terms, point)
    }
}

pub(crate) fn evaluate(terms: &Terms, point: &[f64]) -> f64 {
    terms.iter().map(|&(at, value)| value * point[at]).sum()
}

impl LeastSquares {
    pub fn new(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    pub fn add_variable(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }

    pub fn add_square(&mut self, constant: f64, terms: &Terms) {
        self.squares.push(constant, 1.0, terms);
    }

    /// Keeps `constant + terms` within `[low, high]`. Either end may be infinite.
    pub fn add_range(&mut self, constant: f64, terms: &Terms, (low, high): (f64, f64)) {
        if low.is_finite() {
            self.floors.push(constant - low, 1.0, terms);
        }
        if high.is_finite() {
            self.floors.push(high - constant, -1.0, terms);
        }
    }

    /// The minimiser. Variables in no square end somewhere feasible. Ranges hold to `tolerance`.
    pub fn solve(&self, tolerance: f64) -> Result<Vec<f64>, Failure> {
        let size = self.variables;
        let (mut hessian, mut gradient) = (vec![0.0; size * size], vec![0.0; size]);
        for (constant, terms) in (0..self.squares.forms.len()).map(|index| self.squares.get(index)) {
            for &(row, value) in terms {
                gradient[row] += constant * value;
                terms.iter().for_each(|&(column, other)| hessian[row * size + column] += value * other);
            }
        }
        let loose: Vec<usize> = (0..size).filter(|&at| hessian[at * size + at] == 0.0).collect();
        loose.iter().for_each(|&at| hessian[at * size + at] = TETHER);
        let axes = conjugate_axes(hessian, size)?;

        // Tethering each loose variable to its last value, again and again, removes the tether's pull.
        for _ in 0..100 {
            let point = ActiveSet::new(&axes, &gradient).run(&self.floors, tolerance)?;
            if loose.iter().all(|&at| (gradient[at] + TETHER * point[at]).abs() <= 0.01 * tolerance) {
                return Ok(point);
            }
            loose.iter().for_each(|&at| gradient[at] = -TETHER * point[at]);
        }
        Err(Failure::NotConverged(Stage::Prices))
    }
}

/// Rows `a_i` with `a_i·H·a_j` equal to 1 where `i = j` and 0 elsewhere: the inverse Cholesky factor.
fn conjugate_axes(mut hessian: Vec<f64>, size: usize) -> Result<Vec<Vec<f64>>, Failure> {
    let mut axes: Vec<Vec<f64>> = Vec::with_capacity(size);
    for row in 0..size {
        let mut axis = vec![0.0; size];
        axis[row] = 1.0;
        for column in 0..=row {
            let known = dot(&hessian[row * size..][..column], &hessian[column * size..][..column]);
            let rest = hessian[row * size + column] - known;
            if column < row {
                hessian[row * size + column] = rest / hessian[column * size + column];
                if rest != 0.0 {
                    add_scaled(&mut axis, -hessian[row * size + column], &axes[column]);
                }
            } else if rest > 0.0 {
                hessian[row * size + row] = rest.sqrt();
                axis.iter_mut().for_each(|value| *value /= rest.sqrt());
            } else {
                return Err(Failure::NotConverged(Stage::Prices));
            }
        }
        axes.push(axis);
    }
    Ok(axes)
}

struct ActiveSet {
    point: Vec<f64>,
    /// The first `active.len()` axes span the active normals; the rest keep them satisfied.
    axes: Vec<Vec<f64>>,
    active: Vec<Active>,
}

struct Active {
    floor: usize,
    multiplier: f64,
    /// Its normal along the leading axes: one column of an upper triangle.
    along: Vec<f64>,
}

impl ActiveSet {
    fn new(axes: &[Vec<f64>], gradient: &[f64]) -> Self {
        let mut point = vec![0.0; gradient.len()];
        axes.iter().for_each(|axis| add_scaled(&mut point, -dot(axis, gradient), axis));
        Self { point, axes: axes.to_vec(), active: Vec::new() }
    }

    fn run(mut self, floors: &Forms, tolerance: f64) -> Result<Vec<f64>, Failure> {
        let mut is_settled = vec![false; floors.forms.len()];
        for _ in 0..100 + 20 * (floors.forms.len() + self.point.len()) {
            let mut worst = (-tolerance, None);
            for floor in (0..floors.forms.len()).filter(|&floor| !is_settled[floor]) {
                let value = floors.value(floor, &self.point);
                if value < worst.0 {
                    worst = (value, Some(floor));
                }
            }
            let Some(floor) = worst.1 else { return Ok(self.point) };
            self.enforce(floors, floor, tolerance, &mut is_settled);
        }
        Err(Failure::NotConverged(Stage::Prices))
    }

    /// Moves to meet one floor, letting go of active ones whose multipliers run out on the way.
    fn enforce(&mut self, floors: &Forms, floor: usize, tolerance: f64, is_settled: &mut [bool]) {
        let normal = floors.get(floor).1;
        is_settled[floor] = true;
        let mut multiplier = 0.0;
        loop {
            let count = self.active.len();
            let mut along: Vec<f64> = self.axes.iter().map(|axis| evaluate(normal, axis)).collect();
            let mut trade = along[..count].to_vec();
            for (index, active) in self.active.iter().enumerate().rev() {
                trade[index] /= active.along[index];
                let amount = trade[index];
                add_scaled(&mut trade[..index], -amount, &active.along);
            }
            let (mut step, mut spent) = (f64::INFINITY, None);
            for (index, (active, &rate)) in self.active.iter().zip(&trade).enumerate() {
                if rate > 1e-9 && active.multiplier / rate < step {
                    (step, spent) = (active.multiplier / rate, Some(index));
                }
            }
            let reach = dot(&along[count..], &along[count..]);
            let is_independent = reach > 1e-20 * dot(&along, &along);
            let missing = -floors.value(floor, &self.point);
            if is_independent && missing / reach <= step {
                (step, spent) = (missing / reach, None);
            } else if spent.is_none() || !is_independent && multiplier == 0.0 && missing <= 10.0 * tolerance {
                // The problems here are feasible, so only rounding leaves a floor out of reach.
                return;
            }
            if is_independent {
                (count..along.len()).for_each(|at| add_scaled(&mut self.point, step * along[at], &self.axes[at]));
            }
            self.active.iter_mut().zip(&trade).for_each(|(active, rate)| active.multiplier -= step * rate);
            multiplier += step;
            let Some(spent) = spent else {
                for at in (count + 1..along.len()).rev() {
                    let rotation = Rotation::zeroing(along[at - 1], along[at]);
                    rotation.turn(&mut along, at);
                    rotation.turn_axes(&mut self.axes, at);
                }
                along.truncate(count + 1);
                self.active.push(Active { floor, multiplier, along });
                return;
            };
            is_settled[self.release(spent)] = false;
        }
    }

    fn release(&mut self, index: usize) -> usize {
        let floor = self.active.remove(index).floor;
        for at in index..self.active.len() {
            let rotation = Rotation::zeroing(self.active[at].along[at], self.active[at].along[at + 1]);
            self.active[at..].iter_mut().for_each(|active| rotation.turn(&mut active.along, at + 1));
            rotation.turn_axes(&mut self.axes, at + 1);
            self.active[at].along.truncate(at + 1);
        }
        floor
    }
}

/// A Givens rotation of positions `at − 1` and `at`.
#[derive(Clone, Copy)]
struct Rotation {
    cosine: f64,
    sine: f64,
}

impl Rotation {
    fn zeroing(kept: f64, zeroed: f64) -> Self {
        if zeroed == 0.0 {
            return Self { cosine: 1.0, sine: 0.0 };
        }
        let length = kept.hypot(zeroed);
        Self { cosine: kept / length, sine: zeroed / length }
    }

    fn of(self, a: f64, b: f64) -> (f64, f64) {
        (self.cosine * a + self.sine * b, self.cosine * b - self.sine * a)
    }

    fn turn(self, values: &mut [f64], at: usize) {
        (values[at - 1], values[at]) = self.of(values[at - 1], values[at]);
    }

    fn turn_axes(self, axes: &mut [Vec<f64>], at: usize) {
        if let [first, second] = &mut axes[at - 1..=at]
            && self.sine != 0.0
        {
            first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = self.of(*a, *b));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loose_variable_moves_freely_to_let_a_square_vanish() {
        let mut problem = LeastSquares::new(3);
        problem.add_square(0.0, &[(0, 1.0)]);
        problem.add_square(0.0, &[(1, 1.0)]);
        problem.add_range(0.0, &[(0, 1.0), (1, 1.0), (2, 1.0)], (5000.0, f64::INFINITY));
        problem.add_range(0.0, &[(2, 1.0)], (f64::NEG_INFINITY, 4990.0));
        problem.add_range(0.0, &[(1, 1.0)], (f64::NEG_INFINITY, 3.0));
        let point = problem.solve(1e-10).unwrap();
        assert!(point.iter().zip([7.0, 3.0, 4990.0]).all(|(got, want)| (got - want).abs() < 1e-8), "{point:?}");
    }
}
