//! What the factors hold, and how they solve the system.

use crate::solver::linalg::dense::{Terms, add_scaled, dot, zeroed};
use crate::solver::linalg::vectors::{Product, VectorId, Vectors};

/// A column's place in [`Factors`]. It is used again once the column is removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ColumnId(pub u32);

impl ColumnId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(super) struct Column {
    pub(super) terms: Vec<(usize, f64)>,
    /// Zero in a flat column.
    pub(super) curvature: f64,
    pub(super) is_live: bool,
}

impl Column {
    #[inline(always)]
    pub fn is_flat(&self) -> bool {
        self.is_live && self.curvature == 0.0
    }

    #[inline(always)]
    pub fn unit_row(&self) -> Option<usize> {
        if let [(row, 1.0)] = self.terms[..] { Some(row) } else { None }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Inverse {
    pub(super) column: ColumnId,
    pub(super) vector: VectorId,
}

/// What [`Factors::direction`] found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// No column resists it.
    Ray,
    Newton,
    /// The flat columns alone can make up the residual.
    None,
}

#[derive(Debug, Default)]
pub(crate) struct Factors {
    /// The first `column_count` have been used since the last reset. The rest only keep their memory.
    pub(super) columns: Vec<Column>,
    pub(super) column_count: usize,
    pub(super) curved_count: usize,
    pub(super) vacant_columns: Vec<ColumnId>,
    pub(super) vectors: Vectors,
    pub(super) inverses: Vec<Inverse>,
    pub(super) axes: Vec<VectorId>,
    pub(super) rays: Vec<VectorId>,
    /// Flat columns that are combinations of the others.
    pub(super) dependent: Vec<ColumnId>,
    /// Whether one of them may have stopped being so.
    pub(super) has_new_direction: bool,
    /// Updates since the last factorisation. Absent while the vectors are out of date.
    pub(super) updates: Option<usize>,
    pub(super) products: Vec<Product>,
    pub(super) scratch: Vec<f64>,
    pub(super) hessian: Vec<f64>,
    pub(super) reduced: Vec<f64>,
    pub(super) rows: Vec<usize>,
    pub(super) candidates: Vec<Candidate>,
    pub(super) is_taken: Vec<bool>,
}

/// A ray that may become an axis.
#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub(super) at: usize,
    pub(super) curvature: f64,
    /// The least curvature that is not rounding.
    pub(super) floor: f64,
}

impl Factors {
    /// Finds the `y` that reduces `residual`, along every ray at once or only the steepest.
    /// Both are as long as [`Self::width`].
    pub fn direction(&mut self, residual: &[f64], tolerance: f64, all_rays: bool, y: &mut Vec<f64>) -> Direction {
        let vectors = &mut self.vectors;
        let mask = vectors.mask_of_dense(residual);
        if self.rays.is_empty() && self.axes.is_empty() {
            return Direction::None;
        }
        zeroed(y, vectors.width());
        let mut steepest = None;
        // Slopes are compared as squares.
        let mut steepest_slope = tolerance * tolerance;
        for &ray in &self.rays {
            let product = vectors.dot_dense(ray, residual, mask);
            if product == 0.0 {
                continue;
            }
            let amount = product / vectors.square(ray);
            if all_rays && product * amount > tolerance * tolerance {
                vectors.add_to_dense(y, amount, ray);
            }
            if product * amount > steepest_slope {
                (steepest, steepest_slope) = (Some((ray, amount)), product * amount);
            }
        }
        if let Some((ray, amount)) = steepest {
            if !all_rays {
                vectors.tidy(ray);
                vectors.add_to_dense(y, amount, ray);
            }
            return Direction::Ray;
        }
        let mut is_unmet = false;
        for &axis in &self.axes {
            let product = vectors.dot_dense(axis, residual, mask);
            if product != 0.0 {
                is_unmet = is_unmet || product.abs() > tolerance * vectors.norm(axis);
                vectors.add_to_dense(y, product, axis);
            }
        }
        if is_unmet { Direction::Newton } else { Direction::None }
    }

    /// Newton's `y` for `residual`, with no part along the rays.
    pub fn newton(&mut self, residual: &[f64], y: &mut Vec<f64>) {
        let mask = self.vectors.mask_of_dense(residual);
        zeroed(y, self.vectors.width());
        for &axis in &self.axes {
            let product = self.vectors.dot_dense(axis, residual, mask);
            self.vectors.add_to_dense(y, product, axis);
        }
    }

    /// The amount `x` of each independent flat column that makes up `residual`.
    #[inline]
    pub fn amounts(&mut self, residual: &[f64], mut report: impl FnMut(ColumnId, f64)) {
        let mask = self.vectors.mask_of_dense(residual);
        for inverse in &self.inverses {
            report(inverse.column, self.vectors.dot_dense(inverse.vector, residual, mask));
        }
    }

    /// The length of a flat column's inverse: how far the prices move per $/MWh that it stops being marginal.
    pub fn edge_length(&mut self, column: ColumnId) -> f64 {
        let inverse = self.inverses.iter().find(|inverse| inverse.column == column);
        inverse.map_or(1.0, |inverse| self.vectors.norm(inverse.vector))
    }

    /// A `y` whose product with each independent flat column is `target(column)`, and which
    /// disturbs the curved columns least.
    pub fn with_products(&mut self, mut target: impl FnMut(ColumnId) -> f64, y: &mut Vec<f64>) {
        let sum = self.vectors.add_zero();
        for inverse in &self.inverses {
            self.vectors.add(sum, target(inverse.column), inverse.vector);
        }
        self.conjugate(sum);
        y.clear();
        y.extend_from_slice(self.vectors.get(sum));
        self.vectors.remove(sum);
    }

    /// The part of `residual` that is orthogonal to the flat columns. Only the inverses stay valid.
    pub fn project(&mut self, residual: &[f64], y: &mut Vec<f64>) {
        self.updates = None;
        self.rays.append(&mut self.axes);
        zeroed(y, self.vectors.width());
        // Modified Gram-Schmidt.
        for (at, &vector) in self.rays.iter().enumerate() {
            let norm = self.vectors.norm(vector);
            self.vectors.scale(vector, norm.recip());
            self.scratch.clear();
            self.scratch.extend_from_slice(self.vectors.get(vector));
            let mask = self.vectors.mask_of_dense(&self.scratch);
            add_scaled(y, dot(&self.scratch, residual), &self.scratch);
            for &later in &self.rays[at + 1..] {
                let overlap = self.vectors.dot_dense(later, &self.scratch, mask);
                if overlap != 0.0 {
                    self.vectors.add(later, -overlap, vector);
                }
            }
        }
    }

    pub fn width(&self) -> usize {
        self.vectors.width()
    }

    /// Every column, with its curvature.
    pub fn columns(&self) -> impl Iterator<Item = (ColumnId, f64)> {
        let used = self.columns[..self.column_count].iter().enumerate();
        used.filter(|(_, column)| column.is_live).map(|(index, column)| (ColumnId(index as u32), column.curvature))
    }

    pub fn terms(&self, column: ColumnId) -> &Terms {
        &self.columns[column.index()].terms
    }

    pub fn dependent(&self) -> &[ColumnId] {
        &self.dependent
    }

    pub fn ray_count(&self) -> usize {
        self.rays.len()
    }

    pub fn independent_count(&self) -> usize {
        self.inverses.len()
    }

    pub fn dependent_count(&self) -> usize {
        self.dependent.len()
    }

    pub fn take_operations(&mut self) -> usize {
        std::mem::take(&mut self.vectors.operations)
    }
}
