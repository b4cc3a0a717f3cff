//! Dense vectors that remember where they are zero.
//!
//! Each is cut into at most 64 chunks, and a mask has a bit for every chunk that holds anything.
//! Vectors that touch a few intervals, or one battery, then cost as little as sparse ones, and
//! those that fill in still run at the speed of dense ones.

use std::ops::Range;

use super::dense::{Terms, add_scaled, evaluate, zeroed};
use crate::solver::problem::tolerance::{CANCELLED, PIVOT};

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
    /// The length of each.
    width: usize,
    /// A chunk holds two to this power of entries.
    chunk_bits: u32,
    values: Vec<f64>,
    masks: Vec<u64>,
    vacant: Vec<VectorId>,
    /// Multiplications since it was last taken.
    pub operations: usize,
}

/// The runs of entries whose chunks are in `mask`.
#[inline(always)]
fn runs(mut mask: u64, chunk_bits: u32) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        if mask == 0 {
            return None;
        }
        let first = mask.trailing_zeros();
        let end = first + (mask >> first).trailing_ones();
        mask &= u64::MAX.unbounded_shl(end);
        Some((first as usize) << chunk_bits..(end as usize) << chunk_bits)
    })
}

#[inline(always)]
fn dot_within(a: &[f64], b: &[f64], mask: u64, chunk_bits: u32) -> f64 {
    let mut sums = [0.0; 4];
    for run in runs(mask, chunk_bits) {
        for (a, b) in a[run.clone()].as_chunks::<4>().0.iter().zip(b[run].as_chunks::<4>().0) {
            for lane in 0..4 {
                sums[lane] += a[lane] * b[lane];
            }
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// Two different vectors, each with whatever follows it.
#[inline(always)]
fn pair(values: &mut [f64], width: usize, first: VectorId, second: VectorId) -> (&mut [f64], &mut [f64]) {
    let (low, high) = values.split_at_mut(first.0.max(second.0) * width);
    let low = &mut low[first.0.min(second.0) * width..];
    if first.0 < second.0 { (low, high) } else { (high, low) }
}

impl Vectors {
    /// Drops every vector. New ones have at least `width` entries.
    #[inline]
    pub fn reset(&mut self, width: usize) {
        self.chunk_bits = width.div_ceil(64).next_power_of_two().trailing_zeros().max(2);
        self.width = width.next_multiple_of(1 << self.chunk_bits);
        self.values.clear();
        self.masks.clear();
        self.vacant.clear();
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn mask_at(&self, position: usize) -> u64 {
        1 << (position >> self.chunk_bits)
    }

    #[inline]
    pub fn mask_of_terms(&self, terms: &Terms) -> u64 {
        terms.iter().fold(0, |mask, term| mask | self.mask_at(term.0))
    }

    #[inline]
    pub fn mask_of_dense(&self, dense: &[f64]) -> u64 {
        let chunks = dense.chunks(1 << self.chunk_bits).enumerate();
        chunks.fold(0, |mask, (at, chunk)| mask | u64::from(chunk.iter().any(|&value| value != 0.0)) << at)
    }

    #[inline]
    pub fn add_zero(&mut self) -> VectorId {
        self.vacant.pop().unwrap_or_else(|| {
            self.values.resize(self.values.len() + self.width, 0.0);
            self.masks.push(0);
            VectorId(self.masks.len() - 1)
        })
    }

    /// Adds the vector that is 1 at `position` alone.
    #[inline]
    pub fn add_unit(&mut self, position: usize) -> VectorId {
        let id = self.add_zero();
        self.values[id.0 * self.width + position] = 1.0;
        self.masks[id.0] = self.mask_at(position);
        id
    }

    pub fn remove(&mut self, id: VectorId) {
        self.values[id.0 * self.width..][..self.width].fill(0.0);
        self.masks[id.0] = 0;
        self.vacant.push(id);
    }

    #[inline(always)]
    pub fn get(&self, id: VectorId) -> &[f64] {
        &self.values[id.0 * self.width..][..self.width]
    }

    /// The entries that may not be zero, with their positions.
    #[inline]
    pub fn entries(&self, id: VectorId) -> impl Iterator<Item = (usize, f64)> {
        let values = self.get(id);
        runs(self.masks[id.0], self.chunk_bits).flatten().map(|at| (at, values[at])).filter(|entry| entry.1 != 0.0)
    }

    /// Makes every vector zero at `position`.
    pub fn clear_position(&mut self, position: usize) {
        self.values[position..].iter_mut().step_by(self.width).for_each(|value| *value = 0.0);
    }

    #[inline(always)]
    pub fn dot_terms(&mut self, id: VectorId, terms: &Terms, mask: u64) -> f64 {
        if self.masks[id.0] & mask == 0 {
            return 0.0;
        }
        self.operations += 2 * terms.len();
        evaluate(terms, self.get(id))
    }

    /// `dense` is as wide as the vectors.
    #[inline(always)]
    pub fn dot_dense(&mut self, id: VectorId, dense: &[f64], mask: u64) -> f64 {
        let shared = self.masks[id.0] & mask;
        if shared == 0 {
            return 0.0;
        }
        self.operations += 8 + ((shared.count_ones() as usize) << self.chunk_bits);
        let values = self.get(id);
        dot_within(values, dense, shared, self.chunk_bits)
    }

    /// Appends each of `among` that a column reaches, with their product.
    #[inline]
    pub fn multiply(
        &mut self,
        among: impl ExactSizeIterator<Item = VectorId>,
        column: &Terms,
        scratch: &mut Vec<f64>,
        products: &mut Vec<Product>,
    ) {
        let mask = self.mask_of_terms(column);
        self.operations += among.len();
        // A long column pays for being written out, since dense products are quicker.
        let is_long = column.len() > 16 && among.len() > 8;
        if is_long {
            zeroed(scratch, self.width);
            column.iter().for_each(|&(at, value)| scratch[at] += value);
        }
        for vector in among {
            let value = match is_long {
                true => self.dot_dense(vector, scratch, mask),
                false => self.dot_terms(vector, column, mask),
            };
            if value != 0.0 {
                products.push(Product { vector, value });
            }
        }
    }

    /// The Euclidean length. Also forgets chunks that hold only what cancellation left behind.
    #[inline]
    pub fn norm(&mut self, id: VectorId) -> f64 {
        let values = &mut self.values[id.0 * self.width..][..self.width];
        let mask = &mut self.masks[id.0];
        let square: f64 = dot_within(values, values, *mask, self.chunk_bits);
        let norm = square.sqrt();
        let mut left = if *mask > 7 { *mask } else { 0 };
        while left != 0 {
            let chunk = left.trailing_zeros();
            left &= left - 1;
            let entries = &mut values[(chunk as usize) << self.chunk_bits..][..1 << self.chunk_bits];
            if entries.iter().all(|value| value.abs() <= CANCELLED * norm) {
                entries.fill(0.0);
                *mask &= !(1 << chunk);
            }
        }
        norm
    }

    #[inline]
    pub fn scale(&mut self, id: VectorId, factor: f64) {
        let values = &mut self.values[id.0 * self.width..][..self.width];
        for run in runs(self.masks[id.0], self.chunk_bits) {
            values[run].iter_mut().for_each(|value| *value *= factor);
        }
    }

    /// Adds `factor` times `source` to `target`, which is another vector.
    #[inline]
    pub fn add(&mut self, target: VectorId, factor: f64, source: VectorId) {
        let (to, from) = pair(&mut self.values, self.width, target, source);
        let mask = self.masks[source.0];
        for run in runs(mask, self.chunk_bits) {
            self.operations += run.len();
            add_scaled(&mut to[run.clone()], factor, &from[run]);
        }
        self.masks[target.0] |= mask;
    }

    /// Replaces two vectors by the combinations of them that the rows of `matrix` give.
    #[inline]
    pub fn combine(&mut self, first: VectorId, second: VectorId, matrix: [[f64; 2]; 2]) {
        let mask = self.masks[first.0] | self.masks[second.0];
        (self.masks[first.0], self.masks[second.0]) = (mask, mask);
        let (a, b) = pair(&mut self.values, self.width, first, second);
        for run in runs(mask, self.chunk_bits) {
            self.operations += 2 * run.len();
            for (a, b) in a[run.clone()].iter_mut().zip(&mut b[run]) {
                (*a, *b) = (matrix[0][0] * *a + matrix[0][1] * *b, matrix[1][0] * *a + matrix[1][1] * *b);
            }
        }
    }

    #[inline]
    pub fn add_to_dense(&self, dense: &mut [f64], factor: f64, source: VectorId) {
        let values = self.get(source);
        for run in runs(self.masks[source.0], self.chunk_bits) {
            add_scaled(&mut dense[run.clone()], factor, &values[run]);
        }
    }

    /// Takes out of `products` the one that is largest for its vector's length, unless all are rounding.
    #[inline]
    pub fn take_pivot(&mut self, products: &mut Vec<Product>) -> Option<Product> {
        let mut best = None;
        let mut largest = PIVOT;
        for (at, product) in products.iter().enumerate() {
            let size = product.value.abs() / self.norm(product.vector);
            if size > largest {
                (best, largest) = (Some(at), size);
            }
        }
        best.map(|at| products.swap_remove(at))
    }

    /// Scales `pivot` to a product of one, and subtracts it from the `others` to leave them none.
    #[inline]
    pub fn eliminate(&mut self, pivot: Product, others: &[Product]) {
        if pivot.value != 1.0 {
            self.scale(pivot.vector, pivot.value.recip());
        }
        for other in others.iter().filter(|other| other.value.abs() > CANCELLED) {
            self.add(other.vector, -other.value, pivot.vector);
        }
    }
}
