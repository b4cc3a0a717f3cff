//! Keeps the factors up to date as columns and rows come and go.

use super::system::{Column, ColumnId, Factors, Inverse};
use crate::solver::linalg::dense::{Terms, evaluate, zeroed};
use crate::solver::linalg::vectors::{Product, VectorId};
use crate::solver::problem::tolerance::{PIVOT, max};

impl Factors {
    /// Adds the column that `fill` writes. It is flat if `curvature` is zero.
    #[inline]
    pub fn add_column(&mut self, curvature: f64, fill: impl FnOnce(&mut Vec<(usize, f64)>)) -> ColumnId {
        let id = self.vacant_columns.pop().unwrap_or_else(|| {
            self.column_count += 1;
            if self.columns.len() < self.column_count {
                self.columns.push(Column::default());
            }
            ColumnId(self.column_count as u32 - 1)
        });
        let column = &mut self.columns[id.index()];
        (column.curvature, column.is_live) = (curvature, true);
        column.terms.clear();
        self.curved_count += usize::from(curvature > 0.0);
        fill(&mut column.terms);
        if self.count_update() {
            if curvature == 0.0 { self.insert_flat(id) } else { self.insert_curved(id) }
        }
        id
    }

    pub fn remove_column(&mut self, id: ColumnId) {
        self.columns[id.index()].is_live = false;
        self.vacant_columns.push(id);
        self.curved_count -= usize::from(self.columns[id.index()].curvature > 0.0);
        if !self.count_update() {
            return;
        }
        if self.columns[id.index()].curvature > 0.0 {
            self.withdraw_curved(id);
        } else if let Some(at) = self.inverses.iter().position(|inverse| inverse.column == id) {
            let freed = self.inverses.swap_remove(at).vector;
            self.has_new_direction = true;
            self.admit(freed);
        } else {
            self.dependent.retain(|&column| column != id);
        }
    }

    /// Adds the row at a position that is not in use, with its `entry` in each column.
    pub fn add_row(&mut self, row: usize, entry: impl Fn(ColumnId) -> f64) {
        for (index, column) in self.columns[..self.column_count].iter_mut().enumerate() {
            let value = if column.is_live { entry(ColumnId(index as u32)) } else { 0.0 };
            if value != 0.0 {
                column.terms.push((row, value));
            }
        }
        self.vectors.operations += 4 * self.column_count;
        if row >= self.width() {
            self.invalidate();
        }
        if !self.count_update() {
            return;
        }
        let vector = self.vectors.add_unit(row);
        for inverse in &self.inverses {
            if let Some(&(at, value)) = self.columns[inverse.column.index()].terms.last()
                && at == row
            {
                self.vectors.add(vector, -value, inverse.vector);
            }
        }
        self.has_new_direction = true;
        self.admit(vector);
    }

    /// Removes a row. `may_touch` rules out columns that have no entry in it.
    pub fn remove_row(&mut self, row: usize, may_touch: impl Fn(ColumnId) -> bool) {
        for (index, column) in self.columns[..self.column_count].iter_mut().enumerate() {
            if column.is_live
                && may_touch(ColumnId(index as u32))
                && let Some(at) = column.terms.iter().position(|term| term.0 == row)
            {
                column.terms.swap_remove(at);
                self.vectors.operations += column.terms.len();
            }
        }
        // Holding the row's price at zero is what a flat unit column would do.
        if self.count_update() {
            match self.fix(&[(row, 1.0)]) {
                Some(vector) => {
                    self.vectors.remove(vector);
                    self.vectors.clear_position(row);
                }
                None => self.invalidate(),
            }
        }
    }

    /// Tests every ray against the columns themselves. `H` squares their condition, so it can hide a slight curvature.
    pub fn retest_rays(&mut self) {
        for ray in std::mem::take(&mut self.rays) {
            self.admit(ray);
        }
    }

    /// Call after a round of changes.
    #[inline]
    pub fn retry_dependent(&mut self) {
        if std::mem::take(&mut self.has_new_direction) && self.updates.is_some() && !self.dependent.is_empty() {
            // Those that are still dependent join the end again.
            let count = self.dependent.len();
            let mut tried = 0;
            while tried < count && !(self.rays.is_empty() && self.axes.is_empty()) {
                self.insert_flat(self.dependent[tried]);
                tried += 1;
            }
            self.dependent.drain(..tried);
        }
    }

    /// Returns whether the vectors are being kept up to date.
    #[inline]
    fn count_update(&mut self) -> bool {
        self.updates = self.updates.map(|updates| updates + 1);
        self.updates.is_some()
    }

    pub(super) fn insert_flat(&mut self, column: ColumnId) {
        if self.rays.is_empty() && self.axes.is_empty() {
            return self.dependent.push(column);
        }
        let terms = std::mem::take(&mut self.columns[column.index()].terms);
        match self.fix(&terms) {
            Some(vector) => self.inverses.push(Inverse { column, vector }),
            None => self.dependent.push(column),
        }
        self.columns[column.index()].terms = terms;
    }

    /// Takes out a ray or an axis, and leaves it the only vector with a product with `column`, of 1.
    /// There is none if the column depends on the flat ones.
    #[inline]
    fn fix(&mut self, column: &Terms) -> Option<VectorId> {
        let pivot = self.take_ray(column).or_else(|| {
            self.multiply_axes(column);
            let is_independent =
                self.products.iter().any(|each| each.value.abs() > PIVOT * self.vectors.norm(each.vector));
            if is_independent { self.take_axis() } else { None }
        })?;
        let inverses = self.inverses.iter().map(|inverse| inverse.vector);
        self.vectors.multiply(inverses, column, &mut self.scratch, &mut self.products);
        self.vectors.eliminate(pivot, &self.products);
        Some(pivot.vector)
    }

    fn insert_curved(&mut self, id: ColumnId) {
        let terms = std::mem::take(&mut self.columns[id.index()].terms);
        let curvature = self.columns[id.index()].curvature;
        if let Some(ray) = self.take_ray(&terms) {
            self.vectors.eliminate(ray, &self.products);
            self.vectors.scale(ray.vector, curvature.sqrt());
            self.axes.insert(0, ray.vector);
        } else {
            self.multiply_axes(&terms);
            self.update_axes(curvature);
        }
        self.columns[id.index()].terms = terms;
    }

    fn withdraw_curved(&mut self, id: ColumnId) {
        let terms = std::mem::take(&mut self.columns[id.index()].terms);
        let curvature = self.columns[id.index()].curvature;
        self.multiply_axes(&terms);
        // If it was nearly all that resisted some direction, what is left has lost its digits and is measured again.
        if self.products.iter().map(|each| each.value.powi(2)).sum::<f64>() < 0.99 * curvature {
            self.update_axes(-curvature);
        } else if let Some(axis) = self.take_axis() {
            self.admit(axis.vector);
        }
        self.columns[id.index()].terms = terms;
    }

    fn multiply_axes(&mut self, column: &Terms) {
        self.products.clear();
        self.vectors.multiply(self.axes.iter().copied(), column, &mut self.scratch, &mut self.products);
    }

    /// Carlson's update, for `H` plus `a·aᵀ/curvature`, given the axes' `products` with `a`.
    /// Each axis takes in only earlier ones, so those that are sparse stay so.
    fn update_axes(&mut self, curvature: f64) {
        let sum = self.vectors.add_zero();
        let mut total = curvature;
        for &Product { vector, value } in &self.products {
            let next_total = total + value * value;
            let shrink = (total / next_total).sqrt();
            self.vectors.combine(sum, vector, [[1.0, value], [-shrink * value / total, shrink]]);
            total = next_total;
        }
        self.vectors.remove(sum);
    }

    /// Takes out the ray that meets `column` most squarely. The other rays and axes that meet it are left in `products`.
    #[inline(always)]
    fn take_ray(&mut self, column: &Terms) -> Option<Product> {
        self.products.clear();
        self.vectors.multiply(self.rays.iter().copied(), column, &mut self.scratch, &mut self.products);
        let pivot = self.vectors.take_pivot(&mut self.products)?;
        if let Some(at) = self.rays.iter().position(|&ray| ray == pivot.vector) {
            // The order of many keeps a band narrow.
            if self.rays.len() > 16 {
                self.rays.remove(at)
            } else {
                self.rays.swap_remove(at)
            };
        }
        self.vectors.multiply(self.axes.iter().copied(), column, &mut self.scratch, &mut self.products);
        Some(pivot)
    }

    /// Rotates the axes in `products` so that only one has a product left, and takes that one out.
    fn take_axis(&mut self) -> Option<Product> {
        let mut lead = *self.products.first()?;
        for other in self.products.drain(..).skip(1) {
            let length = (lead.value.powi(2) + other.value.powi(2)).sqrt();
            let (cosine, sine) = (lead.value / length, other.value / length);
            self.vectors.combine(lead.vector, other.vector, [[cosine, sine], [-sine, cosine]]);
            lead.value = length;
        }
        self.axes.retain(|&axis| axis != lead.vector);
        Some(lead)
    }

    /// Makes an axis or a ray of a vector that is orthogonal to the flat columns.
    fn admit(&mut self, vector: VectorId) {
        if self.curved_count == 0 {
            return self.rays.push(vector);
        }
        let mut response = self.conjugate(vector);
        for _ in 0..3 {
            if response.largest_product <= PIVOT * self.vectors.norm(vector) {
                break;
            }
            // Where most of it cancelled, what is left is measured and made conjugate again.
            if response.curvature_left > 1e-4 * response.curvature {
                self.vectors.scale(vector, response.curvature_left.sqrt().recip());
                return self.axes.push(vector);
            }
            response = self.conjugate(vector);
        }
        self.rays.push(vector);
    }

    /// Subtracts axes from `vector` until it is orthogonal to them under `H`.
    pub(super) fn conjugate(&mut self, vector: VectorId) -> Response {
        let mut response = Response::default();
        zeroed(&mut self.scratch, self.vectors.width());
        let values = self.vectors.get(vector);
        let mut operations = self.column_count;
        for column in self.columns[..self.column_count].iter().filter(|column| column.is_live && column.curvature > 0.0)
        {
            let product = evaluate(&column.terms, values);
            operations += 3 * column.terms.len();
            if product != 0.0 {
                let amount = product / column.curvature;
                response.curvature += product * amount;
                response.largest_product = max(response.largest_product, product.abs());
                column.terms.iter().for_each(|&(at, weight)| self.scratch[at] += amount * weight);
            }
        }
        self.vectors.operations += operations;
        response.curvature_left = response.curvature;
        let mask = self.vectors.mask_of_dense(&self.scratch);
        for &axis in &self.axes {
            let overlap = self.vectors.dot_dense(axis, &self.scratch, mask);
            if overlap != 0.0 {
                self.vectors.add(vector, -overlap, axis);
                response.curvature_left -= overlap * overlap;
            }
        }
        response
    }
}

/// How the curved columns felt a vector `w`.
#[derive(Default)]
pub(super) struct Response {
    largest_product: f64,
    /// `wᵀ·H·w`, before and after it was made conjugate to the axes.
    curvature: f64,
    curvature_left: f64,
}
