//! A pricing scheme written in Python.

use std::sync::Arc;

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use truebid::{BatteryPlan, BoxError, ClearedWindow, IntervalPrices};

use crate::errors::Raised;

pub struct PythonScheme {
    /// Makes a `truebid.pricing.Pricer`.
    new_pricer: Arc<Py<PyAny>>,
    today: Option<Py<PyAny>>,
    raised: Raised,
}

/// truebid clones a scheme to start a day, so a clone has no pricer yet.
impl Clone for PythonScheme {
    fn clone(&self) -> Self {
        Self { new_pricer: Arc::clone(&self.new_pricer), today: None, raised: self.raised.clone() }
    }
}

impl PythonScheme {
    pub fn new(new_pricer: Py<PyAny>, raised: &Raised) -> Self {
        Self { new_pricer: Arc::new(new_pricer), today: None, raised: raised.clone() }
    }

    pub fn price(&mut self, window: &ClearedWindow<'_>) -> Result<IntervalPrices, BoxError> {
        self.raised.call(|py| {
            let pricer = match &mut self.today {
                Some(pricer) => pricer,
                none => none.insert(self.new_pricer.call(py, (), Some(&whole_day(py, window)?))?),
            };
            let given = pricer.bind(py).call((), Some(&this_interval(py, window)?))?;
            let [bus, unit, charge] =
                given.extract::<[PyReadonlyArray1<'_, f64>; 3]>()?.map(|prices| prices.as_array().to_vec());
            Ok(IntervalPrices::new(bus, unit).with_charge(charge))
        })
    }
}

/// The fields of Python's `Window` that hold all day.
fn whole_day<'py>(py: Python<'py>, window: &ClearedWindow<'_>) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("interval_hours", window.interval_hours())?;
    fields.set_item("units", PyTuple::new(py, (0..window.units()).map(|unit| window.unit_name(unit)))?)?;
    fields.set_item("buses", PyTuple::new(py, (0..window.buses()).map(|bus| window.bus_name(bus)))?)?;
    fields.set_item("bus_of", PyArray1::from_iter(py, (0..window.units()).map(|unit| window.bus_of(unit) as i64)))?;

    let batteries = || (0..window.units()).map(|unit| window.battery(unit, 0));
    let efficiency = |of: fn(BatteryPlan) -> f64| PyArray1::from_iter(py, batteries().map(|plan| plan.map_or(1.0, of)));
    fields.set_item("is_battery", PyArray1::from_iter(py, batteries().map(|plan| plan.is_some())))?;
    fields.set_item("charge_efficiency", efficiency(|plan| plan.charge_efficiency))?;
    fields.set_item("discharge_efficiency", efficiency(|plan| plan.discharge_efficiency))?;
    Ok(fields)
}

fn this_interval<'py>(py: Python<'py>, window: &ClearedWindow<'_>) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    let table = |name: &str, shape: [usize; 2], value: &dyn Fn(usize, usize) -> f64| {
        fields.set_item(name, Array2::from_shape_fn(shape, |(row, ahead)| value(row, ahead)).into_pyarray(py))
    };
    let by_bus = [window.buses(), window.length()];
    table("demand_mw", by_bus, &|bus, ahead| window.demand_mw(bus, ahead))?;
    table("shortage_mw", by_bus, &|bus, ahead| window.shortage_mw(bus, ahead))?;
    table("lmp", by_bus, &|bus, ahead| window.lmp(bus, ahead))?;

    let by_unit = [window.units(), window.length()];
    let planned = |unit, ahead| window.planned_mw(unit, ahead);
    table("planned_mw", by_unit, &planned)?;
    table("min_mw", by_unit, &|unit, ahead| window.offered_limits_mw(unit, ahead).0)?;
    table("capacity_mw", by_unit, &|unit, ahead| window.offered_limits_mw(unit, ahead).1)?;
    table("offer_below", by_unit, &|unit, ahead| window.marginal_offer(unit, ahead, planned(unit, ahead)).0)?;
    table("offer_above", by_unit, &|unit, ahead| window.marginal_offer(unit, ahead, planned(unit, ahead)).1)?;
    table("offered_cost", by_unit, &|unit, ahead| window.offered_cost(unit, ahead, planned(unit, ahead)))?;
    table("ramp_price", [window.units(), window.length() + 1], &|unit, ahead| window.ramp_price(unit, ahead))?;

    let battery = |name: &str, of: fn(BatteryPlan) -> f64| {
        table(name, by_unit, &|unit, ahead| window.battery(unit, ahead).map_or(0.0, of))
    };
    battery("charge_mw", |plan| plan.charge_mw)?;
    battery("discharge_mw", |plan| plan.discharge_mw)?;
    battery("stored_mwh", |plan| plan.stored_mwh)?;
    battery("energy_price", |plan| plan.energy_price)?;

    let delivered = (0..window.units()).map(|unit| window.delivered_mw(unit));
    fields.set_item("delivered_mw", PyArray1::from_iter(py, delivered))?;
    fields.set_item("interval", window.interval())?;
    Ok(fields)
}
