//! Sparse least-squares problems with inequalities, solved one connected part at a time.

use super::dense::{Terms, zeroed};
use super::forms::Forms;
use super::goldfarb_idnani::GoldfarbIdnani;
use crate::solver::budget::Budget;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::tolerance::{NOISE, max, min};

/// Minimises a sum of squares of affine forms, subject to other affine forms staying in ranges.
#[derive(Debug, Default)]
pub(crate) struct LeastSquares {
    squares: Forms,
    /// Forms that may not be negative.
    inequalities: Forms,
    /// By variable: another of its part, or itself if it is the first.
    parents: Vec<usize>,
    /// By variable: zero between uses.
    sums: Vec<f64>,
    merged: Vec<(usize, f64)>,
    point: Vec<f64>,
    /// Every variable and form, by the first variable of its part.
    members: Vec<(usize, Member)>,
    part: Part,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Member {
    Variable(usize),
    Square(usize),
    Inequality(usize),
}

/// One part, with its variables numbered from zero.
#[derive(Debug, Default)]
struct Part {
    variables: Vec<usize>,
    /// By variable of the whole problem.
    places: Vec<usize>,
    squares: Forms,
    inequalities: Forms,
    method: GoldfarbIdnani,
}

impl LeastSquares {
    pub fn reset(&mut self, variables: usize) {
        self.squares.clear();
        self.inequalities.clear();
        self.parents.clear();
        self.parents.extend(0..variables);
        zeroed(&mut self.sums, variables);
    }

    pub fn add_variable(&mut self) -> usize {
        self.sums.push(0.0);
        self.parents.push(self.parents.len());
        self.parents.len() - 1
    }

    pub fn variable_count(&self) -> usize {
        self.parents.len()
    }

    pub fn add_square(&mut self, constant: f64, terms: &Terms) {
        if self.merge(terms) {
            self.squares.push(constant, self.merged.iter().copied());
        }
    }

    /// Keeps `constant + terms` from `low` to `high`. Either may be infinite.
    pub fn add_range(&mut self, constant: f64, terms: &Terms, low: f64, high: f64) {
        if (low.is_finite() || high.is_finite()) && self.merge(terms) {
            if low.is_finite() {
                self.inequalities.push(constant - low, self.merged.iter().copied());
            }
            if high.is_finite() {
                self.inequalities.push(high - constant, self.merged.iter().map(|&(at, value)| (at, -value)));
            }
        }
    }

    /// Sums repeated terms into `merged`, and joins their variables' parts. Returns whether any is left.
    fn merge(&mut self, terms: &Terms) -> bool {
        self.merged.clear();
        terms.iter().for_each(|&(at, value)| self.sums[at] += value);
        let mut root = usize::MAX;
        for &(at, _) in terms {
            let sum = std::mem::take(&mut self.sums[at]);
            if sum.abs() > NOISE {
                self.merged.push((at, sum));
                let other = self.root(at);
                if root != usize::MAX {
                    self.parents[root.max(other)] = root.min(other);
                }
                root = root.min(other);
            }
        }
        !self.merged.is_empty()
    }

    #[inline]
    fn root(&mut self, mut variable: usize) -> usize {
        while self.parents[variable] != variable {
            self.parents[variable] = self.parents[self.parents[variable]];
            variable = self.parents[variable];
        }
        variable
    }

    /// The minimiser's first `wanted` variables. One in no square ends somewhere feasible. Ranges hold to `tolerance`.
    pub fn solve(&mut self, wanted: usize, tolerance: f64, budget: &mut Budget) -> Result<&[f64], Failure> {
        let count = self.parents.len();
        zeroed(&mut self.point, count);
        let mut members = std::mem::take(&mut self.members);
        members.clear();
        members.extend((0..count).map(|at| (at, Member::Variable(at))));
        members.extend((0..self.squares.count()).map(|at| (self.squares.terms(at)[0].0, Member::Square(at))));
        members.extend(
            (0..self.inequalities.count()).map(|at| (self.inequalities.terms(at)[0].0, Member::Inequality(at))),
        );
        members.retain_mut(|(variable, _)| {
            *variable = self.root(*variable);
            *variable < wanted
        });
        members.sort_by_key(|member| member.0);
        budget.spend(30 * (members.len() + self.inequalities.term_count()))?;
        self.part.places.resize(count, 0);
        for members in members.chunk_by(|a, b| a.0 == b.0) {
            if matches!(members.get(1), Some((_, Member::Variable(_)))) {
                self.solve_part(members, tolerance, budget)?;
            } else {
                self.point[members[0].0] = self.solve_alone(members, tolerance);
            }
        }
        self.members = members;
        Ok(&self.point[..wanted])
    }

    /// A part of one variable has a closed form.
    fn solve_alone(&self, members: &[(usize, Member)], tolerance: f64) -> f64 {
        let mut weight = 0.0;
        let mut gradient = 0.0;
        for &(_, member) in members {
            if let Member::Square(at) = member {
                let coefficient = self.squares.terms(at)[0].1;
                weight += coefficient * coefficient;
                gradient += coefficient * self.squares.constant(at);
            }
        }
        // Zero is feasible, so a bound that shuts it out is rounding, which a small coefficient would magnify.
        let mut value = if weight > 0.0 { -gradient / weight } else { 0.0 };
        for &(_, member) in members {
            if let Member::Inequality(at) = member {
                let coefficient = self.inequalities.terms(at)[0].1;
                let constant = self.inequalities.constant(at);
                if constant + coefficient * value < -tolerance {
                    let constant = if coefficient.abs() < 1e-3 { max(constant, 0.0) } else { constant };
                    let bound = -constant / coefficient;
                    value = if coefficient > 0.0 { max(value, bound) } else { min(value, bound) };
                }
            }
        }
        value
    }

    fn solve_part(&mut self, members: &[(usize, Member)], tolerance: f64, budget: &mut Budget) -> Result<(), Failure> {
        let Part { variables, places, squares, inequalities, method } = &mut self.part;
        variables.clear();
        squares.clear();
        inequalities.clear();
        for &(_, member) in members {
            let (from, to, at) = match member {
                Member::Variable(variable) => {
                    places[variable] = variables.len();
                    variables.push(variable);
                    continue;
                }
                Member::Square(at) => (&self.squares, &mut *squares, at),
                Member::Inequality(at) => (&self.inequalities, &mut *inequalities, at),
            };
            to.push(from.constant(at), from.terms(at).iter().map(|&(variable, value)| (places[variable], value)));
        }
        // Its dense matrices are paid for before they are made.
        budget.spend(30 * variables.len().pow(2))?;
        method.solve(variables.len(), squares, inequalities, tolerance, budget)?;
        variables.iter().zip(&method.point).for_each(|(&variable, &value)| self.point[variable] = value);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_in_no_square_moves_freely_to_let_a_square_vanish() {
        let mut problem = LeastSquares::default();
        problem.reset(4);
        problem.add_square(0.0, &[(0, 1.0)]);
        problem.add_square(0.0, &[(1, 1.0)]);
        problem.add_range(0.0, &[(0, 1.0), (1, 1.0), (3, 1.0)], 5000.0, f64::INFINITY);
        problem.add_range(0.0, &[(3, 1.0)], f64::NEG_INFINITY, 4990.0);
        problem.add_range(0.0, &[(1, 1.0)], f64::NEG_INFINITY, 3.0);
        // A part of its own, with a repeated term.
        problem.add_square(-8.0, &[(2, 1.0), (2, 1.0)]);
        problem.add_range(0.0, &[(2, 1.0)], 0.0, 2.5);
        let point = problem.solve(4, 1e-10, &mut Budget { left: usize::MAX, ..Budget::default() }).unwrap();
        assert!(point.iter().zip([7.0, 3.0, 2.5, 4990.0]).all(|(got, want)| (got - want).abs() < 1e-8), "{point:?}");
    }
}
