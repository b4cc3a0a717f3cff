//! Where a study's market comes from.

use std::path::Path;

use crate::error::{Error, Result};
use crate::input::{Loaded, Override, builtin_scenarios, load_scenario, slips};
use crate::model::Scenario;
use crate::strategy::Registry;

/// A scenario that is yet to be read and checked, with any changes to it.
///
/// A `&str` converts to a path or a built-in's name. A loaded [`Scenario`] converts too, but takes
/// no changes, and so no sweep.
#[derive(Debug, Clone)]
pub struct ScenarioSource {
    origin: Origin,
    set: Vec<String>,
}

#[derive(Debug, Clone)]
enum Origin {
    PathOrBuiltin(String),
    Checked(Box<Scenario>),
}

impl From<&str> for ScenarioSource {
    fn from(path_or_builtin: &str) -> Self {
        Self { origin: Origin::PathOrBuiltin(path_or_builtin.into()), set: Vec::new() }
    }
}

impl From<Scenario> for ScenarioSource {
    fn from(scenario: Scenario) -> Self {
        Self { origin: Origin::Checked(Box::new(scenario)), set: Vec::new() }
    }
}

impl ScenarioSource {
    /// Changes a key, written as for `--set`: `"market.window=2"`.
    pub fn set(mut self, change: impl Into<String>) -> Self {
        self.set.push(change.into());
        self
    }

    /// Reads and checks the scenario, with the strategies of `registry`.
    pub fn load(&self, registry: &Registry) -> Result<Scenario> {
        Ok(self.load_with(&[], registry)?.scenario)
    }

    /// Loads the scenario with its changes, and then `more`.
    pub(crate) fn load_with(&self, more: &[Override], registry: &Registry) -> Result<Loaded> {
        let mut overrides: Vec<Override> = self.set.iter().map(|text| Override::parse(text)).collect::<Result<_>>()?;
        overrides.extend_from_slice(more);
        match &self.origin {
            Origin::PathOrBuiltin(name) => {
                slips::refuse_other_kinds(name)?;
                let mut loaded = load_scenario(name, &overrides, registry)?;
                loaded.warnings.extend(slips::unused_edit(name, &builtin_scenarios()));
                loaded.warnings.extend(slips::percentages(&loaded.scenario));
                loaded.warnings.extend(slips::split_owner(&loaded.scenario));
                Ok(loaded)
            }
            Origin::Checked(scenario) if overrides.is_empty() => Ok(Loaded::from(Scenario::clone(scenario))),
            Origin::Checked(scenario) => Err(Error::input(format!(
                "{} is already loaded, so its keys cannot change. Give its path, name or data instead",
                scenario.name
            ))),
        }
    }

    /// Refuses a source that can be read only once.
    pub(crate) fn check_rereadable(&self) -> Result<()> {
        match &self.origin {
            Origin::PathOrBuiltin(name)
                if Path::new(name).metadata().is_ok_and(|kind| !kind.is_file() && !kind.is_dir()) =>
            {
                Err(Error::input(format!("{name} is a pipe, but each cell reads it again. Save it to a file")))
            }
            _ => Ok(()),
        }
    }
}

impl From<Scenario> for Loaded {
    fn from(scenario: Scenario) -> Self {
        Self { scenario, warnings: Vec::new(), files: Vec::new() }
    }
}
