//! Dense vectors that remember where they are zero.
//!
//! Each is cut into at most 64 chunks, and a mask has a bit for every chunk that holds anything.
//! Vectors that touch a few intervals, or one battery, then cost as little as sparse ones, and
//! those that fill in still run at the speed of dense ones.

use std::ops::Range;

use super::dense::{Terms, evaluate, zeroed};
use crate::solver::problem::tolerance::{CANCELLED, PIVOT};

/// Loops over fours of entries need no remainder, which matters most in the shortest vectors.
type Four = [f64; 4];

/// A vector's place in [`Vectors`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct VectorId(usize);

/// A vector, and its product with the column at hand.
#[derive(Debug, Clone, Copy)]
pub(super) struct Product {
    pub vector: VectorId,
    pub value: f64,
}

#[derive(Debug, Default)]
pub(super) struct Vectors {
    layout: Layout,
    values: Vec<Four>,
    masks: Vec<u64>,
    vacant: Vec<VectorId>,
    /// Multiplications since it was last taken.
    pub operations: usize,
}

/// Vectors up to this long are treated as one dense run.
const SHORT: usize = 16;

/// Where a vector's chunks lie, counted in fours of entries.
#[derive(Debug, Clone, Copy, Default)]
struct Layout {
    fours: usize,
    /// A chunk holds two to this power of fours.
    chunk_bits: u32,
}

impl Layout {
    #[inline(always)]
    fn is_short(self) -> bool {
        self.fours <= SHORT / 4
    }

    /// The runs of fours whose chunks are in `mask`.
    #[inline(always)]
    fn runs(self, mut mask: u64) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            if mask == 0 {
                return None;
            }
            if self.is_short() {
                mask = 0;
                return Some(0..self.fours);
            }
            let first = mask.trailing_zeros();
            let end = first + (mask >> first).trailing_ones();
            mask &= u64::MAX.unbounded_shl(end);
            Some((first as usize) << self.chunk_bits..(end as usize) << self.chunk_bits)
        })
    }

    /// The product within `mask`, and the operations that it took.
    #[inline(always)]
    fn dot(self, a: &[Four], b: &[Four], mask: u64) -> (f64, usize) {
        // The commonest windows have four rows, where setting up the loops costs more than the sum.
        if self.fours == 1 {
            let (a, b) = (a[0], b[0]);
            return ((a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3]), 12);
        }
        let mut sums = [0.0; 4];
        let mut operations = 0;
        for run in self.runs(mask) {
            operations += 8 + 4 * run.len();
            for (a, b) in a[run.clone()].iter().zip(&b[run]) {
                (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
            }
        }
        ((sums[0] + sums[2]) + (sums[1] + sums[3]), operations)
    }

    /// Returns the operations that it took.
    #[inline(always)]
    fn add(self, target: &mut [Four], factor: f64, source: &[Four], mask: u64) -> usize {
        if self.fours == 1 {
            target[0] = std::array::from_fn(|lane| target[0][lane] + factor * source[0][lane]);
            return 12;
        }
        let mut operations = 0;
        for run in self.runs(mask) {
            operations += 8 + 4 * run.len();
            for (target, source) in target[run.clone()].iter_mut().zip(&source[run]) {
                *target = std::array::from_fn(|lane| target[lane] + factor * source[lane]);
            }
        }
        operations
    }
}

/// Two different vectors, each with whatever follows it.
#[inline(always)]
fn pair(values: &mut [Four], fours: usize, first: VectorId, second: VectorId) -> (&mut [Four], &mut [Four]) {
    let (low, high) = values.split_at_mut(first.0.max(second.0) * fours);
    let low = &mut low[first.0.min(second.0) * fours..];
    if first.0 < second.0 { (low, high) } else { (high, low) }
}

impl Vectors {
    /// Drops every vector. New ones have at least `width` entries.
    #[inline]
    pub fn reset(&mut self, width: usize) {
        let chunk_bits = width.div_ceil(4 * 64).next_power_of_two().trailing_zeros();
        self.layout = Layout { fours: width.div_ceil(4 << chunk_bits) << chunk_bits, chunk_bits };
        self.values.clear();
        self.masks.clear();
        self.vacant.clear();
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        4 * self.layout.fours
    }

    #[inline(always)]
    fn span(&self, id: VectorId) -> Range<usize> {
        id.0 * self.layout.fours..(id.0 + 1) * self.layout.fours
    }

    #[inline(always)]
    fn mask_at(&self, position: usize) -> u64 {
        1 << ((position / 4) >> self.layout.chunk_bits)
    }

    #[inline(always)]
    pub fn mask_of_dense(&self, dense: &[f64]) -> u64 {
        if self.layout.is_short() {
            return u64::MAX;
        }
        let used = dense.as_chunks::<4>().0.iter().enumerate().filter(|(_, four)| **four != [0.0; 4]);
        used.fold(0, |mask, (at, _)| mask | self.mask_at(4 * at))
    }

    #[inline(always)]
    pub fn add_zero(&mut self) -> VectorId {
        self.vacant.pop().unwrap_or_else(|| {
            match self.layout.fours {
                1 => self.values.push([0.0; 4]),
                fours => self.values.resize(self.values.len() + fours, [0.0; 4]),
            }
            self.masks.push(0);
            VectorId(self.masks.len() - 1)
        })
    }

    /// Adds the vector that is 1 at `position` alone.
    #[inline(always)]
    pub fn add_unit(&mut self, position: usize) -> VectorId {
        let id = self.add_zero();
        self.values[id.0 * self.layout.fours + position / 4][position % 4] = 1.0;
        self.masks[id.0] = self.mask_at(position);
        id
    }

    pub fn remove(&mut self, id: VectorId) {
        let span = self.span(id);
        self.values[span].fill([0.0; 4]);
        self.masks[id.0] = 0;
        self.vacant.push(id);
    }

    #[inline(always)]
    pub fn get(&self, id: VectorId) -> &[f64] {
        self.values[self.span(id)].as_flattened()
    }

    /// The entries that are not zero, with their positions.
    #[inline]
    pub fn entries(&self, id: VectorId) -> impl Iterator<Item = (usize, f64)> {
        let values = self.get(id);
        let positions = self.layout.runs(self.masks[id.0]).flat_map(|run| 4 * run.start..4 * run.end);
        positions.map(|at| (at, values[at])).filter(|entry| entry.1 != 0.0)
    }

    /// Makes every vector zero at `position`.
    pub fn clear_position(&mut self, position: usize) {
        self.values[position / 4..].iter_mut().step_by(self.layout.fours).for_each(|four| four[position % 4] = 0.0);
    }

    /// `dense` is as wide as the vectors, and zero outside `mask`.
    #[inline(always)]
    pub fn dot_dense(&mut self, id: VectorId, dense: &[f64], mask: u64) -> f64 {
        let (product, operations) =
            self.layout.dot(&self.values[self.span(id)], dense.as_chunks().0, self.masks[id.0] & mask);
        self.operations += 2 + operations;
        product
    }

    /// Appends each of `among` that a column reaches, with their product.
    #[inline(always)]
    pub fn multiply(
        &mut self,
        among: impl ExactSizeIterator<Item = VectorId>,
        column: &Terms,
        scratch: &mut Vec<f64>,
        products: &mut Vec<Product>,
    ) {
        if among.len() == 0 {
            return;
        }
        let mask = column.iter().fold(0, |mask, term| mask | self.mask_at(term.0));
        self.operations += 2 * among.len();
        // A long column pays for being written out, since dense products are quicker.
        let is_long = column.len() > 16 && among.len() > 8;
        if is_long {
            zeroed(scratch, self.width());
            column.iter().for_each(|&(at, value)| scratch[at] += value);
        }
        for vector in among {
            if self.masks[vector.0] & mask == 0 {
                continue;
            }
            let value =
                if is_long { self.dot_dense(vector, scratch, mask) } else { evaluate(column, self.get(vector)) };
            self.operations += if is_long { 0 } else { 4 + 2 * column.len() };
            if value != 0.0 {
                products.push(Product { vector, value });
            }
        }
    }

    /// The square of the Euclidean length.
    #[inline(always)]
    pub fn square(&mut self, id: VectorId) -> f64 {
        let values = &self.values[self.span(id)];
        let (square, operations) = self.layout.dot(values, values, self.masks[id.0]);
        self.operations += operations;
        square
    }

    #[inline]
    pub fn norm(&mut self, id: VectorId) -> f64 {
        self.square(id).sqrt()
    }

    /// Forgets the chunks that hold only what cancellation left behind.
    #[inline]
    pub fn tidy(&mut self, id: VectorId) {
        let mut left = self.masks[id.0];
        if self.layout.is_short() || left.is_power_of_two() {
            return;
        }
        let negligible = CANCELLED * self.norm(id);
        while left != 0 {
            let chunk = left.trailing_zeros() as usize;
            left &= left - 1;
            let first = id.0 * self.layout.fours + (chunk << self.layout.chunk_bits);
            let entries = self.values[first..][..1 << self.layout.chunk_bits].as_flattened_mut();
            if entries.iter().all(|value| value.abs() <= negligible) {
                entries.fill(0.0);
                self.masks[id.0] &= !(1 << chunk);
            }
        }
    }

    #[inline]
    pub fn scale(&mut self, id: VectorId, factor: f64) {
        let span = self.span(id);
        let values = &mut self.values[span];
        for run in self.layout.runs(self.masks[id.0]) {
            values[run].iter_mut().for_each(|four| *four = four.map(|value| value * factor));
        }
    }

    /// Adds `factor` times `source` to `target`, which is another vector.
    #[inline]
    pub fn add(&mut self, target: VectorId, factor: f64, source: VectorId) {
        let (to, from) = pair(&mut self.values, self.layout.fours, target, source);
        self.operations += self.layout.add(to, factor, from, self.masks[source.0]);
        self.masks[target.0] |= self.masks[source.0];
    }

    /// Replaces two vectors by the combinations of them that the rows of `matrix` give.
    #[inline]
    pub fn combine(&mut self, first: VectorId, second: VectorId, matrix: [[f64; 2]; 2]) {
        let mask = self.masks[first.0] | self.masks[second.0];
        (self.masks[first.0], self.masks[second.0]) = (mask, mask);
        let (a, b) = pair(&mut self.values, self.layout.fours, first, second);
        for run in self.layout.runs(mask) {
            self.operations += 30 + 8 * run.len();
            for (a, b) in a[run.clone()].iter_mut().zip(&mut b[run]) {
                [*a, *b] = matrix.map(|row| std::array::from_fn(|lane| row[0] * a[lane] + row[1] * b[lane]));
            }
        }
    }

    #[inline(always)]
    pub fn add_to_dense(&mut self, dense: &mut [f64], factor: f64, source: VectorId) {
        let values = &self.values[self.span(source)];
        self.operations += self.layout.add(dense.as_chunks_mut().0, factor, values, self.masks[source.0]);
    }

    /// Takes the largest of `products` out, unless all are rounding beside their vectors' lengths.
    #[inline]
    pub fn take_pivot(&mut self, products: &mut Vec<Product>) -> Option<Product> {
        loop {
            let size = |at: usize| products[at].value.abs();
            let largest = (0..products.len()).reduce(|best, at| if size(at) > size(best) { at } else { best })?;
            let pivot = products.swap_remove(largest);
            if pivot.value.abs() > 0.1 || pivot.value.abs() > PIVOT * self.norm(pivot.vector) {
                return Some(pivot);
            }
            if pivot.value.abs() <= 1e-3 * PIVOT {
                return None;
            }
        }
    }

    /// Scales `pivot` to a product of one, and subtracts it from the `others` to leave them none.
    #[inline]
    pub fn eliminate(&mut self, pivot: Product, others: &[Product]) {
        if pivot.value != 1.0 {
            self.scale(pivot.vector, pivot.value.recip());
        }
        self.tidy(pivot.vector);
        for other in others.iter().filter(|other| other.value.abs() > CANCELLED) {
            self.add(other.vector, -other.value, pivot.vector);
        }
    }
}
