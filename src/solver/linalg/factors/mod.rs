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

mod factorise;
mod system;
#[cfg(test)]
mod tests;
mod update;

pub(crate) use system::{ColumnId, Direction, Factors};
