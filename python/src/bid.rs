//! Python's `Bid` and the environment's actions, as Rust's `Bid`.

use pyo3::prelude::*;
use truebid::Bid;

use crate::errors::InputError;

/// Sets a parameter to one value, or to one for each interval.
pub fn with_parameter(bid: Bid, parameter: &str, values: &[f64]) -> PyResult<Bid> {
    Ok(match (parameter, values) {
        ("markup", &[value]) => bid.with_markup(value),
        ("adder", &[value]) => bid.with_adder(value),
        ("adder", [_, ..]) => bid.with_adders(values.to_vec()),
        ("slope", &[value]) => bid.with_slope(value),
        ("ramp_share", &[value]) => bid.with_ramp_share(value),
        ("ramp_share", [_, ..]) => bid.with_ramp_shares(values.to_vec()),
        ("capacity_share", &[value]) => bid.with_capacity_share(value),
        ("spread", &[value]) => bid.with_spread(value),
        ("energy_share", &[value]) => bid.with_energy_share(value),
        _ => return Err(InputError::new_err(format!("{parameter} cannot take {} values. Give one", values.len()))),
    })
}

/// Reads an instance of Python's `Bid`.
pub fn read_bid(given: &Bound<'_, PyAny>) -> PyResult<Bid> {
    let mut bid = Bid::truthful();
    for (parameter, values) in given.call_method0("_terms")?.extract::<Vec<(String, Vec<f64>)>>()? {
        bid = with_parameter(bid, &parameter, &values)?;
    }
    for entry in given.getattr("units")?.call_method0("items")?.try_iter()? {
        let (unit, own): (String, Bound<'_, PyAny>) = entry?.extract()?;
        bid = bid.with_unit(&unit, read_bid(&own)?);
    }
    Ok(bid)
}

#[pyfunction]
pub fn describe_bid(bid: &Bound<'_, PyAny>) -> PyResult<String> {
    let bid = read_bid(bid)?;
    bid.validate().map_err(crate::errors::to_python)?;
    Ok(bid.to_string())
}
