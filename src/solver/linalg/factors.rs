//! The linear system behind each step of the search, kept factorised as it changes.
//!
//! ```text
//! H·y + F·x = r        H = Σ a·aᵀ/curvature over the curved columns
//! Fᵀ·y      = 0        F holds the independent flat columns
//! ```
//!
//! The factors are one vector for each row, of three kinds:
//!
//! - a flat column's *inverse* has product 1 with it and 0 with the other flat columns;
//! - an *axis* has product 0 with every flat column, and the axes are orthonormal under `H`;
//! - a *ray* has product 0 with every column.
//!
//! Adding or removing a column or a row takes one elimination or one sweep of rotations among them, at
//! most `O(rows²)`. The system is often singular, and the rays then say in which directions.

use super::dense::{Terms, add_scaled, dot, evaluate, zeroed};
use super::vectors::{Product, VectorId, Vectors};
use crate::solver::budget::Budget;
use crate::solver::problem::failure::Failure;
use crate::solver::problem::tolerance::{FLAT_DIRECTION, PIVOT, max};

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
struct Column {
    terms: Vec<(usize, f64)>,
    /// Zero in a flat column.
    curvature: f64,
    is_live: bool,
}

#[derive(Debug, Clone, Copy)]
struct Inverse {
    column: ColumnId,
    vector: VectorId,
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
    columns: Vec<Column>,
    column_count: usize,
    vacant_columns: Vec<ColumnId>,
    vectors: Vectors,
    inverses: Vec<Inverse>,
    axes: Vec<VectorId>,
    rays: Vec<VectorId>,
    /// Flat columns that are combinations of the others.
    dependent: Vec<ColumnId>,
    /// Whether one of them may have stopped being so.
    has_new_direction: bool,
    /// Updates since the last factorisation. Absent while the vectors are out of date.
    updates: Option<usize>,
    products: Vec<Product>,
    scratch: Vec<f64>,
    hessian: Vec<f64>,
    reduced: Vec<f64>,
    rows: Vec<usize>,
    candidates: Vec<Candidate>,
    is_axis: Vec<bool>,
}

/// A ray that may become an axis.
#[derive(Debug, Clone, Copy)]
struct Candidate {
    at: usize,
    curvature: f64,
    /// The least curvature that is not rounding.
    floor: f64,
}

/// Solving.
impl Factors {
    /// Finds the `y` that reduces `residual`, along every ray at once or only the steepest.
    /// Both are as long as [`Self::width`].
    pub fn direction(&mut self, residual: &[f64], tolerance: f64, all_rays: bool, y: &mut Vec<f64>) -> Direction {
        let vectors = &mut self.vectors;
        let mask = vectors.mask_of_dense(residual);
        zeroed(y, vectors.width());
        let mut steepest = None;
        let mut steepest_slope = tolerance;
        for &ray in &self.rays {
            let product = vectors.dot_dense(ray, residual, mask);
            if product == 0.0 {
                continue;
            }
            let norm = vectors.norm(ray);
            let slope = product.abs() / norm;
            if all_rays && slope > tolerance {
                vectors.add_to_dense(y, product / (norm * norm), ray);
            }
            if slope > steepest_slope {
                (steepest, steepest_slope) = (Some(Product { vector: ray, value: product / (norm * norm) }), slope);
            }
        }
        if let Some(Product { vector, value }) = steepest {
            if !all_rays {
                vectors.add_to_dense(y, value, vector);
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

/// Factorising from nothing.
impl Factors {
    /// Drops every column.
    pub fn reset(&mut self) {
        self.column_count = 0;
        self.vacant_columns.clear();
        self.updates = None;
    }

    /// Stops updating the vectors until the next [`Self::factorise`].
    pub fn invalidate(&mut self) {
        self.updates = None;
    }

    /// How many updates have added their rounding, if the vectors are up to date.
    pub fn updates(&self) -> Option<usize> {
        self.updates
    }

    /// `rows` are the positions in use. Later ones may go up to `width`.
    pub fn factorise(
        &mut self,
        width: usize,
        rows: impl Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        // 1. With no columns, every unit vector is a ray.
        self.vectors.reset(width);
        self.inverses.clear();
        self.axes.clear();
        self.dependent.clear();
        self.rays.clear();
        self.rows.clear();
        self.rows.extend(rows);
        self.rays.extend(self.rows.iter().map(|&row| self.vectors.add_unit(row)));
        self.has_new_direction = false;

        // 2. Each independent flat column turns one into its inverse.
        let mut has_curved = false;
        for index in 0..self.column_count {
            let column = &self.columns[index];
            has_curved |= column.is_live && column.curvature > 0.0;
            if column.is_live && column.curvature == 0.0 {
                self.insert_flat(ColumnId(index as u32));
                budget.spend(self.take_operations())?;
            }
        }

        // 3. The curved columns turn others into axes.
        if has_curved && !self.rays.is_empty() {
            let largest = self.reduce_hessian();
            self.find_axes(largest, budget)?;
        }
        self.updates = Some(0);
        Ok(())
    }

    /// Sets `reduced` to `H` between the rays. Returns the largest entry of `H`.
    fn reduce_hessian(&mut self) -> f64 {
        let width = self.vectors.width();
        zeroed(&mut self.hessian, width * width);
        for column in self.columns[..self.column_count].iter().filter(|column| column.is_live && column.curvature > 0.0)
        {
            let response = column.curvature.recip();
            self.vectors.operations += column.terms.len().pow(2);
            for &(row, weight) in &column.terms {
                let entries = &mut self.hessian[row * width..][..width];
                column.terms.iter().for_each(|&(at, other)| entries[at] += response * weight * other);
            }
        }
        let size = self.rays.len();
        zeroed(&mut self.reduced, size * size);
        for (first, &ray) in self.rays.iter().enumerate() {
            // With no flat columns, the rays are still the rows' unit vectors.
            if self.inverses.is_empty() {
                let entries = &self.hessian[self.rows[first] * width..][..width];
                let slots = self.reduced[first * size..][..size].iter_mut().zip(&self.rows).skip(first);
                slots.for_each(|(slot, &row)| *slot = entries[row]);
                continue;
            }
            zeroed(&mut self.scratch, width);
            let mut count = 0;
            for (row, value) in self.vectors.entries(ray) {
                add_scaled(&mut self.scratch, value, &self.hessian[row * width..][..width]);
                count += 1;
            }
            self.vectors.operations += count * width + size;
            let mask = self.vectors.mask_of_dense(&self.scratch);
            for (second, &other) in self.rays.iter().enumerate().skip(first) {
                self.reduced[first * size + second] = self.vectors.dot_dense(other, &self.scratch, mask);
            }
        }
        self.hessian.iter().step_by(width + 1).fold(0.0, |largest, &entry| max(largest, entry))
    }

    /// A Cholesky factorisation of the upper triangle in `reduced`, whose eliminations the rays follow.
    fn find_axes(&mut self, largest: f64, budget: &mut Budget) -> Result<(), Failure> {
        let size = self.rays.len();
        let reduced = &mut self.reduced;
        let entry = |reduced: &[f64], a: usize, b: usize| reduced[a.min(b) * size + a.max(b)];
        self.candidates.clear();
        self.candidates.extend(self.rays.iter().enumerate().map(|(at, &ray)| Candidate {
            at,
            curvature: reduced[at * size + at],
            floor: FLAT_DIRECTION * largest * self.vectors.norm(ray).powi(2),
        }));
        // The given order keeps a band of intervals narrow. Rows that meet most others would fill all in, so they go last.
        if size > 12 {
            let degree = |at: usize| (0..size).filter(|&other| entry(reduced, at, other) != 0.0).count();
            self.candidates.sort_by_cached_key(|each| degree(each.at) > 4 + size / 8);
        }
        // A ray that has lost most of its curvature to the axes so far waits for a later round, which keeps the pivots large.
        self.is_axis.clear();
        self.is_axis.resize(size, false);
        for least_share in [1e-2, 1e-4, 1e-6, 1e-8, 0.0] {
            for &Candidate { at: pivot, curvature: first_curvature, floor } in &self.candidates {
                let curvature = reduced[pivot * size + pivot];
                if self.is_axis[pivot] || curvature <= max(floor, least_share * first_curvature) {
                    continue;
                }
                self.is_axis[pivot] = true;
                self.scratch.clear();
                self.scratch.extend((0..size).map(|at| if self.is_axis[at] { 0.0 } else { entry(reduced, at, pivot) }));
                let end = self.scratch.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1);
                for at in (0..end).filter(|&at| self.scratch[at] != 0.0) {
                    let factor = -self.scratch[at] / curvature;
                    add_scaled(&mut reduced[at * size..][at..end], factor, &self.scratch[at..end]);
                    self.vectors.add(self.rays[at], factor, self.rays[pivot]);
                }
                self.vectors.scale(self.rays[pivot], curvature.sqrt().recip());
                self.axes.push(self.rays[pivot]);
                budget.spend(6 * size + 2 * std::mem::take(&mut self.vectors.operations))?;
            }
            if self.axes.len() == size {
                break;
            }
        }
        let mut is_axis = self.is_axis.iter();
        self.rays.retain(|_| is_axis.next() == Some(&false));
        Ok(())
    }
}

/// Updating.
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
        fill(&mut column.terms);
        if self.count_update() {
            if curvature == 0.0 { self.insert_flat(id) } else { self.insert_curved(id) }
        }
        id
    }

    pub fn remove_column(&mut self, id: ColumnId) {
        self.columns[id.index()].is_live = false;
        self.vacant_columns.push(id);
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

    /// Call after a round of changes.
    pub fn retry_dependent(&mut self) {
        if std::mem::take(&mut self.has_new_direction) && self.updates.is_some() {
            for column in std::mem::take(&mut self.dependent) {
                self.insert_flat(column);
            }
        }
    }

    /// Returns whether the vectors are being kept up to date.
    #[inline]
    fn count_update(&mut self) -> bool {
        self.updates = self.updates.map(|updates| updates + 1);
        self.updates.is_some()
    }

    fn insert_flat(&mut self, column: ColumnId) {
        let terms = std::mem::take(&mut self.columns[column.index()].terms);
        match self.fix(&terms) {
            Some(vector) => self.inverses.push(Inverse { column, vector }),
            None => self.dependent.push(column),
        }
        self.columns[column.index()].terms = terms;
    }

    /// Takes out a ray or an axis, and leaves it the only vector with a product with `column`, of 1.
    /// There is none if the column depends on the flat ones.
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
    fn take_ray(&mut self, column: &Terms) -> Option<Product> {
        self.products.clear();
        self.vectors.multiply(self.rays.iter().copied(), column, &mut self.scratch, &mut self.products);
        let pivot = self.vectors.take_pivot(&mut self.products)?;
        self.rays.retain(|&ray| ray != pivot.vector);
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
        let mut response = self.conjugate(vector);
        for _ in 0..2 {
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
    fn conjugate(&mut self, vector: VectorId) -> Response {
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
struct Response {
    largest_product: f64,
    /// `wᵀ·H·w`, before and after it was made conjugate to the axes.
    curvature: f64,
    curvature_left: f64,
}
