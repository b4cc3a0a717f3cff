//! Which cells of a load file hold demand, at which buses and in what unit.

use indexmap::IndexMap;

use crate::input::place::Place;

/// A column of demand, as one series reads it.
pub(super) struct Load {
    pub column: usize,
    /// Its place in [`Form::buses`].
    pub bus: usize,
    /// What turns its values into MW.
    pub factor: f64,
}

/// Rows that together cover every interval once: all of a wide file's, or one zone's in a long file.
pub(super) struct Series {
    pub name: String,
    pub rows: Vec<usize>,
    pub loads: Vec<Load>,
}

pub(super) struct Form {
    pub buses: IndexMap<String, Place>,
    pub bus_column: Option<usize>,
    /// Never empty.
    pub series: Vec<Series>,
}
