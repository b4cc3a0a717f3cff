//! Where a study's market comes from.

use std::path::Path;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::input::{InputFiles, Loaded, Origin, Override, Request};
use crate::model::Scenario;
use crate::strategy::Registry;

/// A scenario that is yet to be read and checked, with any changes to it.
///
/// A `&str` converts to a path or a built-in's name. A loaded [`Scenario`] converts too, but takes
/// no changes, and so no sweep.
#[derive(Debug, Clone)]
pub struct ScenarioSource {
    stage: Stage,
    rulebook: Option<String>,
    set: Vec<String>,
    files: Option<InputFiles>,
}

#[derive(Debug, Clone)]
enum Stage {
    Unread(Origin),
    Checked(Box<Scenario>),
}

impl From<&str> for ScenarioSource {
    fn from(path_or_builtin: &str) -> Self {
        Self::new(Stage::Unread(Origin::Named(path_or_builtin.into())))
    }
}

impl From<Scenario> for ScenarioSource {
    fn from(scenario: Scenario) -> Self {
        Self::new(Stage::Checked(Box::new(scenario)))
    }
}

impl ScenarioSource {
    fn new(stage: Stage) -> Self {
        Self { stage, rulebook: None, set: Vec::new(), files: None }
    }

    /// The text of a scenario file. Its paths start at the working folder.
    pub fn toml(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(Stage::Unread(Origin::Toml { name: name.into(), text: text.into() }))
    }

    /// A scenario built in code: any data with the keys of a file, checked as a file is.
    ///
    /// `format` may be left out. `None`, null and a number that is not finite are each a key left out.
    /// An error names the path to its key, with lists indexed from 0.
    ///
    /// ```
    /// use truebid::{Registry, ScenarioSource};
    ///
    /// let market = serde_json::json!({
    ///     "demand": { "mw": [420, 590] },
    ///     "generator": [{ "name": "G1", "capacity_mw": -600, "cost": 25 }],
    /// });
    /// let error = ScenarioSource::data("mine", market)?.load(&Registry::default()).unwrap_err();
    /// assert!(error.to_string().starts_with("mine.generator[0].capacity_mw: "));
    /// # Ok::<(), truebid::Error>(())
    /// ```
    pub fn data(name: impl Into<String>, data: impl Serialize) -> Result<Self> {
        let name = name.into();
        let tree = serde_json::to_value(data).map_err(|error| Error::input(error.to_string()).at(&name))?;
        Self::json(name, &tree.to_string())
    }

    /// Like [`data`](Self::data), from JSON text. Its buses keep their order, where those of `data` are sorted.
    pub fn json(name: impl Into<String>, text: &str) -> Result<Self> {
        let name = name.into();
        let tree = serde_json::from_str(text).map_err(|error| Error::input(error.to_string()).at(&name))?;
        Ok(Self::new(Stage::Unread(Origin::Tree { name, tree })))
    }

    /// Reads the scenario's files through `files`, which keeps a copy of each.
    pub fn files(self, files: &InputFiles) -> Self {
        Self { files: Some(files.clone()), ..self }
    }

    /// Applies a rulebook, as `--rulebook` does: `"typical"`, `"none"` or a file's path.
    pub fn rulebook(self, name_or_path: impl Into<String>) -> Self {
        Self { rulebook: Some(name_or_path.into()), ..self }
    }

    /// Changes a key, written as for `--set`: `"market.window=2"`.
    pub fn set(mut self, change: impl Into<String>) -> Self {
        self.set.push(change.into());
        self
    }

    /// Reads and checks the scenario, with the strategies of `registry`.
    pub fn load(&self, registry: &Registry) -> Result<Scenario> {
        Ok(self.load_with(&[], registry)?.scenario)
    }

    /// Like [`load`](Self::load), and also says what was assumed or ignored.
    pub fn load_with_warnings(&self, registry: &Registry) -> Result<(Scenario, Vec<String>)> {
        self.load_with(&[], registry).map(|loaded| (loaded.scenario, loaded.warnings))
    }

    /// Loads the scenario with its changes, and then `more`.
    pub(crate) fn load_with(&self, more: &[Override], registry: &Registry) -> Result<Loaded> {
        let rulebook = self.rulebook.as_deref().map(Override::rulebook).map(Ok);
        let changes = rulebook.into_iter().chain(self.set.iter().map(|text| Override::parse(text)));
        let mut overrides: Vec<Override> = changes.collect::<Result<_>>()?;
        overrides.extend_from_slice(more);
        match &self.stage {
            Stage::Unread(origin) => {
                Request { scenario: origin.clone(), overrides, copies: self.files.clone() }.load(registry)
            }
            Stage::Checked(scenario) if overrides.is_empty() => Ok(Loaded::from(Scenario::clone(scenario))),
            Stage::Checked(scenario) => Err(Error::input(format!(
                "{} is already loaded, so its keys cannot change. Give its path, name or data instead",
                scenario.name
            ))),
        }
    }

    /// Refuses a source that can be read only once.
    pub(crate) fn check_rereadable(&self) -> Result<()> {
        match &self.stage {
            Stage::Unread(Origin::Named(name))
                if Path::new(name).metadata().is_ok_and(|kind| !kind.is_file() && !kind.is_dir()) =>
            {
                Err(Error::input(format!("{name} is a pipe, but each cell reads it again. Save it to a file")))
            }
            _ => Ok(()),
        }
    }
}
