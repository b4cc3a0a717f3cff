//! A study's results, handed over a column at a time.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use truebid::{Column, ResultTable};

use crate::errors::{StudyError, to_python};

#[pyclass(frozen, module = "truebid._core")]
pub struct Results(pub truebid::Results);

/// Numbers as doubles, or else whole numbers with −1 for an empty cell. With labels, each is a place among them.
type Values<'py> = (Bound<'py, PyAny>, Option<Vec<String>>);

#[pymethods]
impl Results {
    #[staticmethod]
    fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Self> {
        py.detach(|| truebid::Results::load(folder)).map(Self).map_err(to_python)
    }

    fn save(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        overwrite: bool,
        parquet: Vec<(String, PyBackedBytes)>,
    ) -> PyResult<()> {
        let copies: Vec<(&str, &[u8])> = parquet.iter().map(|(table, bytes)| (table.as_str(), &**bytes)).collect();
        py.detach(|| self.0.save_with_parquet(folder, overwrite, &copies)).map_err(to_python)
    }

    /// The parts of the manifest that are small, as JSON.
    fn outline(&self) -> String {
        let files: Vec<String> = self.0.tables().iter().map(|table| format!("{}.csv", table.name())).collect();
        let outline = serde_json::json!({
            "command": self.0.command(),
            "scenario_name": self.0.scenario_name(),
            "conclusion": self.0.conclusion(),
            "files": files.iter().map(|path| serde_json::json!({ "path": path })).collect::<Vec<_>>(),
        });
        outline.to_string()
    }

    fn manifest(&self) -> PyResult<String> {
        self.0.manifest_json().map_err(to_python)
    }

    /// Its other files, such as witness scenarios.
    fn files(&self) -> Vec<(String, String)> {
        self.0.conclusion().files.clone()
    }

    fn report_html(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| self.0.report_html()).map_err(to_python)
    }

    fn columns<'py>(&self, py: Python<'py>, table: &str) -> PyResult<Vec<(String, Values<'py>)>> {
        let table: &ResultTable = self.0.table(table).map_err(to_python)?;
        let read = |name: &String| {
            let column = py.detach(|| table.column(name)).map_err(to_python)?;
            Ok((name.clone(), values(py, column)?))
        };
        table.columns().iter().map(read).collect()
    }
}

fn values(py: Python<'_>, column: Column) -> PyResult<Values<'_>> {
    Ok(match column {
        Column::Numbers(numbers) => (numbers.into_pyarray(py).into_any(), None),
        Column::Counts(counts) => (
            PyArray1::from_iter(py, counts.iter().map(|count| count.map_or(-1, |count| count as i64))).into_any(),
            None,
        ),
        Column::Texts { labels, codes } => {
            (PyArray1::from_iter(py, codes.iter().map(|code| code.map_or(-1, i64::from))).into_any(), Some(labels))
        }
        _ => return Err(StudyError::new_err("a column is of a type that this package does not know")),
    })
}

#[pyfunction]
pub fn merge(py: Python<'_>, shards: Vec<PathBuf>, out: PathBuf, overwrite: bool) -> PyResult<()> {
    py.detach(|| truebid::merge(&shards, out, overwrite)).map(drop).map_err(to_python)
}
