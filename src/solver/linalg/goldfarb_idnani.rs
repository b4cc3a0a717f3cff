//! Dense least squares with inequalities, by the dual method of Goldfarb and Idnani.
//!
//! It starts from the free minimum and enforces one broken inequality at a time, letting go of
//! those whose multipliers run out on the way.

use super::dense::{add_scaled, dot, evaluate, zeroed};
use super::forms::Forms;
use crate::solver::budget::Budget;
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::tolerance::{PIVOT, PROXIMAL_WEIGHT};

const FAILED: Failure = Failure::NotConverged(Stage::Prices);

#[derive(Debug, Default)]
pub(super) struct GoldfarbIdnani {
    size: usize,
    pub point: Vec<f64>,
    hessian: Vec<f64>,
    gradient: Vec<f64>,
    /// The variables that are in no square.
    unweighted: Vec<usize>,
    /// Rows that are orthonormal under the Hessian: the inverse of its Cholesky factor.
    first_axes: Vec<f64>,
    /// The same, rotated so that the first `active.len()` span the active normals.
    axes: Vec<f64>,
    active: Vec<Active>,
    /// By inequality: whether it is active, or cannot be met any more nearly.
    is_settled: Vec<bool>,
    broken: Vec<(f64, usize)>,
}

#[derive(Debug)]
struct Active {
    inequality: usize,
    multiplier: f64,
    /// Its normal along the leading axes: one column of an upper triangle.
    along: Vec<f64>,
}

impl GoldfarbIdnani {
    /// Sets `point` to minimise the sum of `squares` squared, with no inequality below `-tolerance`.
    pub fn solve(
        &mut self,
        size: usize,
        squares: &Forms,
        inequalities: &Forms,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.size = size;
        zeroed(&mut self.hessian, size * size);
        zeroed(&mut self.gradient, size);
        for square in 0..squares.count() {
            let terms = squares.terms(square);
            for &(row, value) in terms {
                self.gradient[row] += squares.constant(square) * value;
                terms.iter().for_each(|&(column, other)| self.hessian[row * size + column] += value * other);
            }
        }
        self.unweighted.clear();
        self.unweighted.extend((0..size).filter(|&at| self.hessian[at * size + at] == 0.0));
        self.unweighted.iter().for_each(|&at| self.hessian[at * size + at] = PROXIMAL_WEIGHT);
        self.find_axes(budget)?;

        // The proximal point method: each round draws the unweighted variables to where the last left them.
        for _ in 0..100 {
            self.minimise(inequalities, tolerance, budget)?;
            let bias = |&at: &usize| (self.gradient[at] + PROXIMAL_WEIGHT * self.point[at]).abs();
            if self.unweighted.iter().all(|at| bias(at) <= 0.01 * tolerance) {
                return Ok(());
            }
            self.unweighted.iter().for_each(|&at| self.gradient[at] = -PROXIMAL_WEIGHT * self.point[at]);
        }
        Err(FAILED)
    }

    /// Overwrites the Hessian with its Cholesky factor, and inverts that.
    fn find_axes(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        let size = self.size;
        zeroed(&mut self.first_axes, size * size);
        for row in 0..size {
            let (factor, rest) = self.hessian.split_at_mut(row * size);
            let (done, axis) = self.first_axes.split_at_mut(row * size);
            let first = rest[..row].iter().position(|&entry| entry != 0.0).unwrap_or(row);
            axis[row] = 1.0;
            for column in first..row {
                let above = &factor[column * size..];
                rest[column] = (rest[column] - dot(&rest[first..column], &above[first..column])) / above[column];
                if rest[column] != 0.0 {
                    add_scaled(axis, -rest[column], &done[column * size..][..=column]);
                }
            }
            let pivot = rest[row] - dot(&rest[first..row], &rest[first..row]);
            if pivot <= 0.0 {
                return Err(FAILED);
            }
            rest[row] = pivot.sqrt();
            axis[..=row].iter_mut().for_each(|value| *value /= rest[row]);
            budget.spend((row - first + 1) * row)?;
        }
        Ok(())
    }

    fn minimise(&mut self, inequalities: &Forms, tolerance: f64, budget: &mut Budget) -> Result<(), Failure> {
        self.axes.clone_from(&self.first_axes);
        self.active.clear();
        self.is_settled.clear();
        self.is_settled.resize(inequalities.count(), false);
        zeroed(&mut self.point, self.size);
        for axis in self.axes.chunks(self.size) {
            add_scaled(&mut self.point, -dot(axis, &self.gradient), axis);
        }
        for _ in 0..100 + 20 * (inequalities.count() + self.size) {
            // One scan serves many steps: the worst go first, if they are still broken by then.
            self.broken.clear();
            let open = (0..inequalities.count()).filter(|&at| !self.is_settled[at]);
            self.broken
                .extend(open.map(|at| (inequalities.value(at, &self.point), at)).filter(|each| each.0 < -tolerance));
            budget.spend(3 * inequalities.term_count())?;
            if self.broken.is_empty() {
                return Ok(());
            }
            self.broken.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for at in 0..self.broken.len() {
                let (first_value, inequality) = self.broken[at];
                if inequalities.value(inequality, &self.point) < (0.5 * first_value).min(-tolerance) {
                    self.enforce(inequalities, inequality, tolerance, budget)?;
                }
            }
        }
        Err(FAILED)
    }

    /// Moves to meet one inequality.
    fn enforce(
        &mut self,
        inequalities: &Forms,
        inequality: usize,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let normal = inequalities.terms(inequality);
        self.is_settled[inequality] = true;
        let mut multiplier = 0.0;
        loop {
            // 1. Split the normal into a sum of the active ones, and what is left.
            let count = self.active.len();
            let mut along: Vec<f64> = self.axes.chunks(self.size).map(|axis| evaluate(normal, axis)).collect();
            let mut shares = along[..count].to_vec();
            for (index, active) in self.active.iter().enumerate().rev() {
                shares[index] /= active.along[index];
                let share = shares[index];
                if share != 0.0 {
                    add_scaled(&mut shares[..index], -share, &active.along);
                }
            }
            let left = dot(&along[count..], &along[count..]);
            let is_independent = left > 1e-20 * dot(&along, &along);
            let moving = along[count..].iter().filter(|&&amount| amount != 0.0).count();
            budget.spend(count * count / 2 + self.size * (4 * normal.len() + 5 * moving))?;

            // 2. Go until it is met, or an active one's multiplier runs out.
            let mut step = f64::INFINITY;
            let mut spent = None;
            for (index, (active, &share)) in self.active.iter().zip(&shares).enumerate() {
                if share > PIVOT && active.multiplier / share < step {
                    (step, spent) = (active.multiplier / share, Some(index));
                }
            }
            let missing = -inequalities.value(inequality, &self.point);
            if is_independent && missing / left <= step {
                (step, spent) = (missing / left, None);
            } else if spent.is_none() || !is_independent && multiplier == 0.0 && missing <= 10.0 * tolerance {
                // The problems here are feasible, so only rounding leaves an inequality out of reach.
                return Ok(());
            }
            for (axis, &amount) in self.axes.chunks(self.size).zip(&along).skip(count) {
                if is_independent && amount != 0.0 {
                    add_scaled(&mut self.point, step * amount, axis);
                }
            }
            self.active.iter_mut().zip(&shares).for_each(|(active, share)| active.multiplier -= step * share);
            multiplier += step;

            // 3. Let that one go and try again, or make this one active.
            if let Some(spent) = spent {
                self.release(spent);
                continue;
            }
            for other in count + 1..self.size {
                if along[other] != 0.0 {
                    let rotation = Rotation::zeroing(along[count], along[other]);
                    along[count] = rotation.of(along[count], along[other]).0;
                    rotation.turn_axes(&mut self.axes, self.size, count, other);
                }
            }
            along.truncate(count + 1);
            self.active.push(Active { inequality, multiplier, along });
            return Ok(());
        }
    }

    /// Drops an active inequality, and rotates the triangle back into shape.
    fn release(&mut self, index: usize) {
        self.is_settled[self.active.remove(index).inequality] = false;
        for at in index..self.active.len() {
            let rotation = Rotation::zeroing(self.active[at].along[at], self.active[at].along[at + 1]);
            for Active { along, .. } in &mut self.active[at..] {
                (along[at], along[at + 1]) = rotation.of(along[at], along[at + 1]);
            }
            rotation.turn_axes(&mut self.axes, self.size, at, at + 1);
            self.active[at].along.truncate(at + 1);
        }
    }
}

/// A Givens rotation.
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

    #[inline(always)]
    fn of(self, a: f64, b: f64) -> (f64, f64) {
        (self.cosine * a + self.sine * b, self.cosine * b - self.sine * a)
    }

    /// `first` comes before `second`.
    fn turn_axes(self, axes: &mut [f64], size: usize, first: usize, second: usize) {
        if self.sine != 0.0 {
            let (before, after) = axes.split_at_mut(second * size);
            before[first * size..][..size].iter_mut().zip(after).for_each(|(a, b)| (*a, *b) = self.of(*a, *b));
        }
    }
}
