//! Reads the part of MATLAB that states data, with the arithmetic on constants that converts its units.
//!
//! Anything that loops, searches or calls out is refused.

mod expression;
mod fields;
mod program;
mod scanner;

pub(super) use fields::{Data, Field, MatrixRow};
pub(super) use program::parse;
