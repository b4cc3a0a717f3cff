//! A strategy written in Python, as one that truebid can seat.

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, ToPyArray};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use truebid::{Bid, BoxError, Evening, Generator, Morning, Strategy, UnitDay};

use crate::bid::read_bid;
use crate::errors::Raised;
use crate::unit::Unit;

/// Every whole number below this is a double, so a draw from `[0, 1)` times it is a seed.
const SEEDS: f64 = (1_u64 << 53) as f64;

pub struct PythonStrategy {
    /// A `truebid.strategy.Player`.
    player: Py<PyAny>,
    remembers: bool,
    is_random: bool,
    raised: Raised,
}

impl PythonStrategy {
    pub fn new(new_player: &Py<PyAny>, raised: &Raised) -> Result<Self, BoxError> {
        raised.call(|py| {
            let player = new_player.call0(py)?;
            let flag = |name| player.getattr(py, name)?.is_truthy(py);
            Ok(Self { remembers: flag("remembers")?, is_random: flag("is_random")?, player, raised: raised.clone() })
        })
    }
}

fn python_units<'py>(py: Python<'py>, units: &[Generator]) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, units.iter().cloned().map(Unit))
}

impl Strategy for PythonStrategy {
    fn try_bid(&mut self, morning: &mut Morning<'_>) -> Result<Bid, BoxError> {
        let seed = (morning.random() * SEEDS) as u64;
        let expected_prices = morning.units().iter().map(|unit| morning.expected_prices(unit));
        let expected_prices: Vec<Vec<f64>> = expected_prices.collect::<Result<_, _>>()?;
        self.raised.call(|py| {
            let seen = (
                python_units(py, morning.units())?,
                morning.demand_mw().to_pyarray(py),
                PyArray2::from_vec2(py, &expected_prices)?,
                morning.interval_hours(),
                seed,
            );
            read_bid(&self.player.bind(py).call_method1("bid", seen)?)
        })
    }

    fn try_learn(&mut self, evening: &Evening<'_>) -> Result<(), BoxError> {
        self.raised.call(|py| {
            let by_unit = |series: for<'a> fn(&'a UnitDay<'a>) -> &'a [f64]| {
                let shape = [evening.days.len(), evening.days[0].delivered_mw.len()];
                let value =
                    |(unit, at): (usize, usize)| series(&evening.days[unit]).get(at).copied().unwrap_or(f64::NAN);
                Array2::from_shape_fn(shape, value).into_pyarray(py)
            };
            let seen = (
                python_units(py, evening.units)?,
                by_unit(|day| day.bus_price),
                by_unit(|day| day.own_price),
                by_unit(|day| day.delivered_mw),
                by_unit(|day| day.stored_mwh),
                by_unit(|day| day.charge_price),
                evening.profit,
                evening.mean_price,
                evening.mitigated,
                evening.interval_hours,
            );
            self.player.call_method1(py, "learn", seen).map(drop)
        })
    }

    fn remembers(&self) -> bool {
        self.remembers
    }

    fn is_random(&self) -> bool {
        self.is_random
    }

    fn save(&self) -> Option<String> {
        self.raised.call(|py| self.player.bind(py).call_method0("save")?.extract()).ok()?
    }

    fn restore(&mut self, saved: &str) -> Result<(), BoxError> {
        self.raised.call(|py| self.player.call_method1(py, "restore", (saved,)).map(drop))
    }
}
