//! The fields of a case's struct.

use crate::input::place::Place;

pub(crate) struct MatrixRow {
    pub place: Place,
    pub values: Vec<f64>,
}

pub(crate) enum Data {
    /// Its rows are equally long. A lone number is a matrix of one.
    Matrix(Vec<MatrixRow>),
    Text(String),
    /// A cell array, or the code of a field that no importer needs.
    Other,
}

/// One `mpc.name = data;`.
pub(crate) struct Field {
    pub name: String,
    pub place: Place,
    pub data: Data,
}
