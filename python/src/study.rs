//! Running a study without the GIL.

use std::cell::RefCell;
use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::{Map, Value, json};
use truebid::{Experiment, Folder, Method, Registry, ScenarioSource, StudyOptions};

use crate::errors::{InputError, Raised, to_python};
use crate::plugins::Plugins;
use crate::results::Results;
use crate::scenario::Source;

/// Python's `Request`.
#[derive(FromPyObject)]
pub struct Request {
    command: String,
    /// JSON, with a key for each of the study's own flags.
    options: String,
    source: Option<Source>,
    plugins: Plugins,
    rules: Vec<String>,
    seed: u64,
    solver: String,
    threads: Option<usize>,
}

/// Python's `Destination`.
#[derive(FromPyObject)]
pub struct Destination {
    path: PathBuf,
    overwrite: bool,
    resume: bool,
    shard: Option<String>,
}

impl Destination {
    fn into_folder(self) -> truebid::Result<Folder> {
        let mut folder = Folder::new(self.path);
        folder.overwrite = self.overwrite;
        folder.resume = self.resume;
        folder.shard = self.shard.map(|shard| shard.parse()).transpose()?;
        Ok(folder)
    }
}

/// Gives the results, unless they went to a folder.
#[pyfunction]
pub fn run_study(
    py: Python<'_>,
    request: Request,
    destination: Option<Destination>,
    listener: Py<PyAny>,
) -> PyResult<Option<Results>> {
    let raised = Raised::default();
    let study = Study {
        options: read_options(&request.command, &request.options)?,
        source: request.source.map(Source::open).transpose().map_err(to_python)?.map(|(source, _)| source),
        registry: request.plugins.into_registry(&raised)?,
        rules: request.rules,
        seed: request.seed,
        solver: serde_json::from_value(request.solver.into()).map_err(|error| refusal("solver", &error))?,
        threads: request.threads,
        folder: destination.map(Destination::into_folder).transpose().map_err(to_python)?,
    };
    let (outcome, interruption) = py.detach(|| {
        let listener = Listener { python: listener, interruption: RefCell::new(None) };
        (study.run(&listener), listener.interruption.into_inner())
    });
    match (interruption, outcome) {
        (Some(exception), Err(stopped)) => {
            exception.add_note(py, format!("truebid: {stopped}"))?;
            Err(exception)
        }
        (Some(exception), Ok(_)) => Err(exception),
        (None, outcome) => Ok(raised.finish(py, outcome)?.map(Results)),
    }
}

struct Study {
    options: StudyOptions,
    source: Option<ScenarioSource>,
    registry: Registry,
    rules: Vec<String>,
    seed: u64,
    solver: Method,
    threads: Option<usize>,
    folder: Option<Folder>,
}

impl Study {
    fn run(self, listener: &Listener) -> truebid::Result<Option<truebid::Results>> {
        let mut experiment = (self.source.map_or_else(Experiment::without_scenario, Experiment::new))
            .registry(self.registry)
            .rules(self.rules)
            .seed(self.seed)
            .solver(self.solver)
            .on_progress(|progress| listener.tell("progress", progress.fraction))
            .on_warning(|text| listener.tell("warning", text))
            .on_note(|text| listener.tell("note", text))
            .cancel_when(|| listener.wants_to_stop());
        if let Some(threads) = self.threads {
            experiment = experiment.threads(threads);
        }
        match &self.folder {
            Some(folder) => experiment.run_into(self.options, folder).map(|_| None),
            None => experiment.run(self.options).map(Some),
        }
    }
}

/// Passes on news from the calling thread, which is the only one that Python tells of Ctrl-C.
struct Listener {
    python: Py<PyAny>,
    /// What a signal handler or a callback raised. It stops the study.
    interruption: RefCell<Option<PyErr>>,
}

impl Listener {
    fn tell(&self, method: &str, news: impl for<'py> IntoPyObject<'py>) {
        self.unless_interrupted(|py| self.python.call_method1(py, method, (news,)).map(drop));
    }

    fn wants_to_stop(&self) -> bool {
        self.unless_interrupted(|py| py.check_signals());
        self.interruption.borrow().is_some()
    }

    fn unless_interrupted(&self, work: impl FnOnce(Python<'_>) -> PyResult<()>) {
        if self.interruption.borrow().is_none() {
            self.interruption.replace(Python::attach(work).err());
        }
    }
}

fn read_options(command: &str, options: &str) -> PyResult<StudyOptions> {
    let options: Map<String, Value> = serde_json::from_str(options).map_err(|error| refusal(command, &error))?;
    // One at a time first, since serde's message does not name the key.
    for (key, value) in &options {
        serde_json::from_value::<StudyOptions>(json!({ command: { key: value } }))
            .map_err(|error| refusal(key, &error))?;
    }
    serde_json::from_value(json!({ command: options })).map_err(|error| refusal(command, &error))
}

fn refusal(keyword: &str, error: &serde_json::Error) -> PyErr {
    let reason = error.to_string().replace("u64", "a whole number, not negative").replace("variant", "value");
    InputError::new_err(format!("{keyword}: {reason}"))
}
