//! Errors on their way between the two languages.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use truebid::{BoxError, Error};

pyo3::import_exception!(truebid.errors, InputError);
pyo3::import_exception!(truebid.errors, StudyError);

pub fn to_python(error: Error) -> PyErr {
    if error.is_bad_input() { InputError::new_err(error.to_string()) } else { StudyError::new_err(error.to_string()) }
}

/// The exceptions that a user's code has raised on any thread, each with the words that truebid was given for it.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Vec<(String, PyErr)>>>);

impl Raised {
    /// Calls into Python from any thread. An exception is kept whole, and its message ends the study.
    pub fn call<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, BoxError> {
        Python::attach(|py| {
            work(py).map_err(|exception| {
                let message = exception.to_string();
                self.0.lock().unwrap_or_else(PoisonError::into_inner).push((message.clone(), exception));
                message.into()
            })
        })
    }

    /// Raises the exception behind a failure, with its own traceback, and a note of the agent and the day.
    pub fn finish<T>(&self, py: Python<'_>, outcome: truebid::Result<T>) -> PyResult<T> {
        let mut raised = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let failure = outcome.as_ref().err().map(Error::to_string).unwrap_or_default();
        match raised.iter().position(|(message, _)| failure.contains(message)) {
            Some(cause) => {
                let (message, exception) = raised.swap_remove(cause);
                exception.add_note(py, format!("truebid: {}", failure.replacen(&format!(": {message}"), "", 1)))?;
                Err(exception)
            }
            // Saving a strategy cannot fail in Rust's terms, but its exception must not be lost.
            None => raised.pop().map_or_else(|| outcome.map_err(to_python), |(_, exception)| Err(exception)),
        }
    }
}
