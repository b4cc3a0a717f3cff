//! `truebid._core`, which carries calls between the Python package and truebid's public API.
//!
//! The package's names, defaults and documentation are all in Python. `_core.pyi` describes this module.

mod bid;
mod errors;
mod markets;
mod plugins;
mod pricing;
mod results;
mod scenario;
mod strategy;
mod study;
mod unit;

#[pyo3::pymodule(gil_used = true)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        bid::describe_bid,
        markets::Markets,
        results::{Results, merge},
        scenario::{Market, import_case, load_scenario},
        study::run_study,
        unit::Unit,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| truebid::run_command_line_with(arguments, truebid::Registry::default()))
    }
}
