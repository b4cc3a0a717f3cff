//! Gaussian elimination that takes equations one at a time and notices repeats.

use crate::solver::problem::tolerance::PIVOT;

/// Independent vectors, each reduced by the earlier ones and scaled to 1 at its pivot.
#[derive(Debug, Default)]
pub(crate) struct Echelon {
    width: usize,
    vectors: Vec<f64>,
    pivots: Vec<usize>,
    is_pivot: Vec<bool>,
    /// Row `j` of this lower triangle gives original vector `j` in terms of the reduced ones.
    recipe: Vec<f64>,
}

impl Echelon {
    pub fn reset(&mut self, width: usize) {
        self.width = width;
        self.vectors.clear();
        self.pivots.clear();
        self.recipe.clear();
        self.is_pivot.clear();
        self.is_pivot.resize(width, false);
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    pub fn free_positions(&self) -> impl Iterator<Item = usize> {
        (0..self.width).filter(|&position| !self.is_pivot[position])
    }

    /// Adds the vector that `fill` writes over zeros. Returns whether it is independent.
    #[inline]
    pub fn push(&mut self, fill: impl FnOnce(&mut [f64])) -> bool {
        let (kept, recipe_length) = (self.vectors.len(), self.recipe.len());
        self.vectors.resize(kept + self.width, 0.0);
        let (earlier, vector) = self.vectors.split_at_mut(kept);
        fill(vector);
        eliminate(earlier, &self.pivots, vector, |amount| self.recipe.push(amount));
        let (mut pivot, mut size) = (0, 0.0);
        for (position, value) in vector.iter().enumerate() {
            if value.abs() > size {
                (pivot, size) = (position, value.abs());
            }
        }
        if size <= PIVOT {
            self.vectors.truncate(kept);
            self.recipe.truncate(recipe_length);
            return false;
        }
        let lead = vector[pivot];
        if lead != 1.0 {
            vector.iter_mut().for_each(|value| *value /= lead);
        }
        self.recipe.push(lead);
        self.pivots.push(pivot);
        self.is_pivot[pivot] = true;
        true
    }

    /// Adds the vector that is 1 at `position` alone, if no vector has its pivot there. Returns whether it did.
    #[inline]
    pub fn push_unit(&mut self, position: usize) -> bool {
        if self.is_pivot[position] {
            return false;
        }
        let (kept, recipe_length) = (self.vectors.len(), self.recipe.len() + self.pivots.len());
        self.vectors.resize(kept + self.width, 0.0);
        self.vectors[kept + position] = 1.0;
        self.recipe.resize(recipe_length, 0.0);
        self.recipe.push(1.0);
        self.pivots.push(position);
        self.is_pivot[position] = true;
        true
    }

    /// Removes the span of the vectors from `vector`, leaving zeros at the pivots.
    #[inline]
    pub fn reduce(&self, vector: &mut [f64], amount: impl FnMut(f64)) {
        eliminate(&self.vectors, &self.pivots, vector, amount);
    }

    /// Turns the amounts that `reduce` reported into amounts of the original vectors.
    #[inline]
    pub fn in_original_terms(&self, amounts: &mut [f64]) {
        for j in (0..amounts.len()).rev() {
            let recipe = &self.recipe[j * (j + 1) / 2..][..=j];
            let amount = amounts[j] / recipe[j];
            amounts[j] = amount;
            amounts[..j].iter_mut().zip(recipe).for_each(|(earlier, part)| *earlier -= amount * part);
        }
    }

    /// A vector whose product with each original vector is its entry of `products`.
    pub fn with_products(&self, mut products: Vec<f64>) -> Vec<f64> {
        for j in 0..products.len() {
            let recipe = &self.recipe[j * (j + 1) / 2..][..=j];
            products[j] = (products[j] - dot(recipe, &products[..j])) / recipe[j];
        }
        let mut vector = vec![0.0; self.width];
        for (index, &pivot) in self.pivots.iter().enumerate().rev() {
            vector[pivot] = products[index] - dot(&self.vectors[index * self.width..][..self.width], &vector);
        }
        vector
    }

    /// Removes the rounding from a vector that should be orthogonal to every vector.
    pub fn make_orthogonal(&self, vector: &mut [f64]) {
        self.pivots.iter().for_each(|&pivot| vector[pivot] = 0.0);
        self.complete(vector);
    }

    /// Fills the pivot positions of `vector`, which hold zeros, to make it orthogonal to every vector.
    #[inline(always)]
    pub fn complete(&self, vector: &mut [f64]) {
        for (index, &pivot) in self.pivots.iter().enumerate().rev() {
            vector[pivot] = -dot(&self.vectors[index * self.width..][..self.width], vector);
        }
    }
}

/// The amounts of independent `columns` that come nearest to `target`, which keeps what is left.
pub(crate) fn fit(mut columns: Vec<Vec<f64>>, target: &mut [f64]) -> Vec<f64> {
    let (mut amounts, mut overlaps) = (Vec::new(), Vec::new());
    for at in 0..columns.len() {
        let (done, later) = columns.split_at_mut(at + 1);
        let take_out = |vector: &mut [f64]| {
            let amount = dot(&done[at], vector) / dot(&done[at], &done[at]);
            add_scaled(vector, -amount, &done[at]);
            amount
        };
        amounts.push(take_out(target));
        overlaps.push(later.iter_mut().map(|column| take_out(column)).collect::<Vec<_>>());
    }
    for at in (0..amounts.len()).rev() {
        amounts[at] -= dot(&overlaps[at], &amounts[at + 1..]);
    }
    amounts
}

#[inline(always)]
fn eliminate(vectors: &[f64], pivots: &[usize], vector: &mut [f64], mut report: impl FnMut(f64)) {
    let width = vector.len();
    for (index, &pivot) in pivots.iter().enumerate() {
        let amount = vector[pivot];
        report(amount);
        if amount != 0.0 {
            add_scaled(vector, -amount, &vectors[index * width..][..width]);
        }
    }
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline(always)]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Makes `buffer` hold `length` zeros.
#[inline]
pub(crate) fn zeroed(buffer: &mut Vec<f64>, length: usize) {
    buffer.clear();
    buffer.resize(length, 0.0);
}
