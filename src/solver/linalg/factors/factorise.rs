//! Works out the factors from nothing.

use super::system::{Candidate, ColumnId, Factors, Inverse};
use crate::solver::budget::Budget;
use crate::solver::linalg::dense::{add_scaled, zeroed};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::tolerance::{FLAT_DIRECTION, max};

impl Factors {
    /// Drops every column.
    pub fn reset(&mut self) {
        self.vectors.operations = 0;
        self.column_count = 0;
        self.curved_count = 0;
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
        self.vectors.reset(width);
        self.inverses.clear();
        self.axes.clear();
        self.dependent.clear();
        self.has_new_direction = false;

        // 1. A flat column that is a unit vector is its own inverse. Every other row starts as a ray.
        self.is_taken.clear();
        self.is_taken.resize(width, false);
        let mut has_others = false;
        for (index, column) in
            self.columns[..self.column_count].iter().enumerate().filter(|(_, column)| column.is_flat())
        {
            let id = ColumnId(index as u32);
            match column.unit_row() {
                Some(row) if std::mem::replace(&mut self.is_taken[row], true) => self.dependent.push(id),
                Some(row) => self.inverses.push(Inverse { column: id, vector: self.vectors.add_unit(row) }),
                None => has_others = true,
            }
        }
        self.rows.clear();
        self.rays.clear();
        for row in rows.filter(|&row| !self.is_taken[row]) {
            self.rows.push(row);
            self.rays.push(self.vectors.add_unit(row));
        }

        // 2. Each other flat column that is independent turns a ray into its inverse.
        for index in 0..if has_others { self.column_count } else { 0 } {
            if self.columns[index].is_flat() && self.columns[index].unit_row().is_none() {
                self.insert_flat(ColumnId(index as u32));
                budget.spend(self.take_operations())?;
            }
        }

        // 3. The curved columns turn others into axes.
        if self.curved_count > 0 && !self.rays.is_empty() {
            let largest = self.reduce_hessian(budget)?;
            self.find_axes(largest, budget)?;
        }
        self.updates = Some(0);
        Ok(())
    }

    /// Sets `reduced` to `H` between the rays. Returns the largest entry of `H`.
    fn reduce_hessian(&mut self, budget: &mut Budget) -> Result<f64, Failure> {
        let width = self.vectors.width();
        zeroed(&mut self.hessian, width * width);
        for column in self.columns[..self.column_count].iter().filter(|column| column.is_live && column.curvature > 0.0)
        {
            let response = column.curvature.recip();
            budget.spend(2 * column.terms.len().pow(2))?;
            for &(row, weight) in &column.terms {
                let entries = &mut self.hessian[row * width..][..width];
                column.terms.iter().for_each(|&(at, other)| entries[at] += response * weight * other);
            }
        }
        let size = self.rays.len();
        zeroed(&mut self.reduced, size * size);
        for (first, &ray) in self.rays.iter().enumerate() {
            // With no elimination so far, the rays are still the rows' unit vectors.
            if size == self.rows.len() {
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
            budget.spend(count * width + std::mem::take(&mut self.vectors.operations))?;
            let mask = self.vectors.mask_of_dense(&self.scratch);
            for (second, &other) in self.rays.iter().enumerate().skip(first) {
                self.reduced[first * size + second] = self.vectors.dot_dense(other, &self.scratch, mask);
            }
        }
        Ok(self.hessian.iter().step_by(width + 1).fold(0.0, |largest, &entry| max(largest, entry)))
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
            floor: FLAT_DIRECTION * largest * self.vectors.square(ray),
        }));
        // The given order keeps a band of intervals narrow. Rows that meet most others would fill all in, so they go last.
        if size > 12 {
            let degree = |at: usize| (0..size).filter(|&other| entry(reduced, at, other) != 0.0).count();
            self.candidates.sort_by_cached_key(|each| degree(each.at) > 4 + size / 8);
        }
        // A ray that has lost most of its curvature to the axes so far waits for a later round, which keeps the pivots large.
        self.is_taken.clear();
        self.is_taken.resize(size, false);
        for least_share in [1e-2, 1e-4, 1e-6, 1e-8, 0.0] {
            for &Candidate { at: pivot, curvature: first_curvature, floor } in &self.candidates {
                let curvature = reduced[pivot * size + pivot];
                if self.is_taken[pivot] || curvature <= max(floor, least_share * first_curvature) {
                    continue;
                }
                self.is_taken[pivot] = true;
                self.scratch.clear();
                self.scratch
                    .extend((0..size).map(|at| if self.is_taken[at] { 0.0 } else { entry(reduced, at, pivot) }));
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
        let mut is_taken = self.is_taken.iter();
        self.rays.retain(|_| is_taken.next() == Some(&false));
        Ok(())
    }
}
