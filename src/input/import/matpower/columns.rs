//! Checked access to the columns of a case's matrices.

use crate::error::Result;
use crate::input::import::matlab::MatrixRow;
use crate::model::limits::MAX_MW;

/// A column's name and number in MATPOWER's manual.
pub(super) type Column = (&'static str, usize);

impl MatrixRow {
    /// A value that the DC model can do without, which is 0 where it is absent or no number.
    pub(super) fn or_zero(&self, (_, number): Column) -> f64 {
        self.values.get(number - 1).copied().filter(|value| !value.is_nan()).unwrap_or(0.0)
    }

    pub(super) fn finite(&self, (name, number): Column) -> Result<f64> {
        match self.values.get(number - 1) {
            Some(value) if value.is_finite() => Ok(*value),
            Some(value) => Err(self.place.error(format!("{name} (column {number}) is {value}. Give a finite number"))),
            None => {
                Err(self.place.error(format!("this row ends before {name} (column {number}). Give all its columns")))
            }
        }
    }

    /// A rating. Zero, infinite or absent is unlimited.
    pub(super) fn limit(&self, column: Column) -> Result<Option<f64>> {
        if self.values.get(column.1 - 1).is_none_or(|&value| value == 0.0 || value > MAX_MW) {
            return Ok(None);
        }
        match self.finite(column)? {
            limit if limit > 0.0 => Ok(Some(limit)),
            limit => Err(self.place.error(format!("{} = {limit} is negative. Use 0 for no limit", column.0))),
        }
    }
}
