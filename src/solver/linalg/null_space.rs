//! The vectors orthogonal to columns that arrive one at a time.

use super::dense::Terms;
use super::vectors::{Product, VectorId, Vectors};

/// A basis of the null space. A position that no column touches keeps its unit vector.
#[derive(Debug, Default)]
pub(crate) struct NullSpace {
    vectors: Vectors,
    basis: Vec<VectorId>,
    products: Vec<Product>,
    scratch: Vec<f64>,
}

impl NullSpace {
    /// Starts with no columns, from the unit vectors of `positions`, which are below `width`.
    pub fn reset(&mut self, width: usize, positions: impl Iterator<Item = usize>) {
        self.vectors.reset(width);
        self.basis.clear();
        self.basis.extend(positions.map(|position| self.vectors.add_unit(position)));
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// Keeps only what is orthogonal to `column`. Returns the operations that it took.
    pub fn restrict(&mut self, column: &Terms) -> usize {
        self.products.clear();
        self.vectors.multiply(self.basis.iter().copied(), column, &mut self.scratch, &mut self.products);
        if let Some(pivot) = self.vectors.take_pivot(&mut self.products) {
            self.vectors.eliminate(pivot, &self.products);
            self.basis.retain(|&vector| vector != pivot.vector);
        }
        std::mem::take(&mut self.vectors.operations)
    }

    /// The entries of one vector of the basis that are not zero.
    pub fn entries(&self, index: usize) -> impl Iterator<Item = (usize, f64)> {
        self.vectors.entries(self.basis[index])
    }
}
