//! Reading and checking a scenario.

use std::collections::BTreeMap;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use truebid::{InputFiles, Scenario, ScenarioSource};

use crate::errors::{InputError, Raised, to_python};
use crate::plugins::Plugins;
use crate::unit::Unit;

/// Python's `Source`.
#[derive(FromPyObject)]
pub struct Source {
    name: String,
    json: Option<String>,
    rulebook: Option<String>,
    changes: Vec<String>,
    files: BTreeMap<PathBuf, PyBackedBytes>,
}

impl Source {
    /// Also gives the files that it holds, to which loading adds those that it reads.
    pub fn open(self) -> truebid::Result<(ScenarioSource, InputFiles)> {
        let mut source = match self.json {
            Some(json) => ScenarioSource::json(self.name, &json)?,
            None => self.name.as_str().into(),
        };
        if let Some(rulebook) = self.rulebook {
            source = source.rulebook(rulebook);
        }
        let files: InputFiles = self.files.into_iter().map(|(path, bytes)| (path, bytes.to_vec())).collect();
        Ok((self.changes.into_iter().fold(source, ScenarioSource::set).files(&files), files))
    }
}

/// A scenario that has passed its checks.
#[pyclass(frozen, module = "truebid._core")]
pub struct Market {
    pub scenario: Scenario,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pyfunction]
pub fn load_scenario(
    py: Python<'_>,
    source: Source,
    plugins: Plugins,
) -> PyResult<(Market, BTreeMap<std::ffi::OsString, Vec<u8>>)> {
    let raised = Raised::default();
    let registry = plugins.into_registry(&raised)?;
    let (source, files) = source.open().map_err(to_python)?;
    let (scenario, warnings) = raised.finish(py, py.detach(|| source.load_with_warnings(&registry)))?;
    let files = files.contents().into_iter().map(|(path, bytes)| (path.into_os_string(), bytes));
    Ok((Market { scenario, warnings }, files.collect()))
}

/// The name and text of `scenario.toml`, and then of each of its tables.
type CaseFiles = Vec<(String, String)>;

/// Takes the options as JSON. Also gives what was dropped or assumed.
#[pyfunction]
pub fn import_case(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<(CaseFiles, Vec<String>)> {
    let options = serde_json::from_str(options).map_err(|error| InputError::new_err(error.to_string()))?;
    let case = py.detach(|| truebid::import(path, &options)).map_err(to_python)?;
    Ok((case.files().map(|(name, text)| (name.into(), text.into())).collect(), case.notes().into()))
}

#[pymethods]
impl Market {
    #[getter]
    fn name(&self) -> &str {
        self.scenario.name()
    }

    #[getter]
    fn intervals(&self) -> usize {
        self.scenario.intervals()
    }

    #[getter]
    fn interval_hours(&self) -> f64 {
        self.scenario.interval_hours()
    }

    #[getter]
    fn agents(&self) -> Vec<&str> {
        self.scenario.agent_names().collect()
    }

    #[getter]
    fn buses(&self) -> Vec<&str> {
        self.scenario.bus_names().collect()
    }

    /// Each unit, with its agent and its bus.
    fn units(&self) -> Vec<(Unit, &str, &str)> {
        let scenario = &self.scenario;
        let units = scenario.generators().iter();
        units.map(|unit| (Unit(unit.clone()), scenario.agent_of(unit), scenario.bus_of(unit))).collect()
    }

    fn demand_mw<'py>(&self, py: Python<'py>, day: u64) -> Bound<'py, PyArray1<f64>> {
        self.scenario.demand_mw(day).collect::<Vec<_>>().into_pyarray(py)
    }
}
