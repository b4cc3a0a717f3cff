//! A unit, as its owner knows it.

use pyo3::prelude::*;
use truebid::{Battery, Generator};

/// A generator, battery or flexible load, with its true costs and limits.
#[pyclass(frozen, module = "truebid")]
pub struct Unit(pub Generator);

#[pymethods]
impl Unit {
    /// Its name in the scenario.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// "generator", "battery" or "flexible_load".
    #[getter]
    fn kind(&self) -> &'static str {
        match (self.0.is_battery(), self.0.is_flexible_load()) {
            (true, _) => "battery",
            (_, true) => "flexible_load",
            _ => "generator",
        }
    }

    /// Its largest output in any interval.
    #[getter]
    fn capacity_mw(&self) -> f64 {
        self.0.capacity_mw()
    }

    /// Its least output in any interval. Charging and consuming are negative.
    #[getter]
    fn min_mw(&self) -> f64 {
        self.0.min_mw()
    }

    /// How fast its output can rise. Infinite when unlimited.
    #[getter]
    fn ramp_up_mw_per_hour(&self) -> f64 {
        self.0.ramp_up_mw_per_hour()
    }

    /// How fast its output can fall. Infinite when unlimited.
    #[getter]
    fn ramp_down_mw_per_hour(&self) -> f64 {
        self.0.ramp_down_mw_per_hour()
    }

    /// The most that a battery holds. None for other units, as are the next six.
    #[getter]
    fn energy_mwh(&self) -> Option<f64> {
        self.0.battery().map(Battery::energy_mwh)
    }

    /// The least that a battery holds.
    #[getter]
    fn min_mwh(&self) -> Option<f64> {
        self.0.battery().map(Battery::min_mwh)
    }

    /// What a battery starts each day with.
    #[getter]
    fn initial_mwh(&self) -> Option<f64> {
        self.0.battery().map(Battery::initial_mwh)
    }

    /// The share of a charged MWh that a battery stores.
    #[getter]
    fn charge_efficiency(&self) -> Option<f64> {
        self.0.battery().map(Battery::charge_efficiency)
    }

    /// The share of a stored MWh that a battery delivers.
    #[getter]
    fn discharge_efficiency(&self) -> Option<f64> {
        self.0.battery().map(Battery::discharge_efficiency)
    }

    /// A battery's wear, in $ for each MWh discharged.
    #[getter]
    fn wear_cost(&self) -> Option<f64> {
        self.0.battery().map(Battery::wear_cost)
    }

    /// What a stored MWh is worth to a battery's owner, in $. Also None until the expected day has set it.
    #[getter]
    fn stored_value(&self) -> Option<f64> {
        self.0.battery().and_then(Battery::stored_value)
    }

    /// The true cost in $/MWh of the last MW at an output of `mw`.
    fn marginal_cost(&self, mw: f64) -> f64 {
        self.0.marginal_cost(mw)
    }

    fn __repr__(&self) -> String {
        format!("<{} {}: {} to {} MW>", self.kind(), self.name(), self.min_mw(), self.capacity_mw())
    }

    /// It never changes, so a copy can be the unit itself.
    fn __deepcopy__<'py>(unit: Bound<'py, Self>, _memo: &Bound<'py, PyAny>) -> Bound<'py, Self> {
        unit
    }
}
