//! The ways to ask for a scenario.

use std::path::Path;

use super::builtin::SCENARIOS;
use super::files::InputFiles;
use super::format::FORMAT;
use super::node::{Node, Value};
use super::origin::Origin;
use super::overrides::Override;
use super::place::some_of;
use super::scenario::{Loaded, assemble};
use super::sources::Sources;
use crate::error::{Error, Result};
use crate::model::Scenario;
use crate::strategy::Registry;

/// A scenario to load, and the changes to make to it.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub scenario: Origin,
    pub overrides: Vec<Override>,
    pub copies: Option<InputFiles>,
}

impl Request {
    pub fn new(scenario: Origin) -> Self {
        Self { scenario, overrides: Vec::new(), copies: None }
    }

    /// Reads and checks the scenario. An existing file wins over a built-in name.
    pub fn load(&self, registry: &Registry) -> Result<Loaded> {
        let mut sources = Sources { copies: self.copies.clone(), ..Sources::default() };
        let opened = sources.open("scenario", &self.scenario, &SCENARIOS);
        let mut document = opened.map_err(|error| self.other_kind_of_file().unwrap_or(error))?;
        // A program's data is always of the version that reads it.
        let root = &mut document.root;
        if matches!((&self.scenario, &root.value), (Origin::Tree { .. }, Value::Table(_)))
            && root.get("format").is_none()
        {
            root.set("format", Node::new(Value::Number(FORMAT), &root.place));
        }
        assemble(document, &self.overrides, registry, sources).map_err(|error| {
            // A flag can also break a line that it does not touch, as a longer window does a forecast table.
            let message = error.to_string();
            if self.overrides.is_empty() || self.overrides.iter().any(|flag| message.starts_with(&flag.to_string())) {
                return error;
            }
            Error::input(format!("{message} (with {})", some_of(&self.overrides)))
        })
    }

    /// Says what to do with a case or a table that was given as the scenario.
    fn other_kind_of_file(&self) -> Option<Error> {
        let Origin::Named(path) = &self.scenario else { return None };
        let advice = match Path::new(path).extension()?.to_str()?.to_lowercase().as_str() {
            "m" | "json" => "If it is a MATPOWER or PGLib-UC case, turn it into one with `truebid import`",
            "csv" | "xlsx" => "Name it in one, as `generators` or `lines` under [system] or as `file` under [demand]",
            _ => return None,
        };
        Some(Error::input(format!("{path} is not a TOML scenario. {advice}")))
    }
}

impl Scenario {
    /// Reads and checks a scenario file, or the built-in scenario of that name.
    ///
    /// ```
    /// let scenario = truebid::Scenario::load("example-1")?;
    /// assert_eq!(scenario.generators()[1].ramp_up_mw_per_hour(), 50.0);
    /// # Ok::<(), truebid::Error>(())
    /// ```
    pub fn load(path_or_builtin: &str) -> Result<Self> {
        Self::load_with(path_or_builtin, &[], &Registry::default())
    }

    /// Like [`load`](Self::load), with `overrides` written as for `--set`, and with the strategies of `registry`.
    ///
    /// ```
    /// use truebid::{Registry, Scenario};
    ///
    /// let scenario = Scenario::load_with("example-1", &["generator.G2.capacity_mw=300"], &Registry::default())?;
    /// assert_eq!(scenario.generators()[1].capacity_mw(), 300.0);
    /// # Ok::<(), truebid::Error>(())
    /// ```
    pub fn load_with(path_or_builtin: &str, overrides: &[&str], registry: &Registry) -> Result<Self> {
        let overrides: Vec<Override> = overrides.iter().map(|text| Override::parse(text)).collect::<Result<_>>()?;
        Ok(load_scenario(path_or_builtin, &overrides, registry)?.scenario)
    }
}

pub(crate) fn load_scenario(path_or_builtin: &str, overrides: &[Override], registry: &Registry) -> Result<Loaded> {
    Request { overrides: overrides.to_vec(), ..Request::new(Origin::Named(path_or_builtin.into())) }.load(registry)
}

#[cfg(test)]
pub(crate) fn parse_scenario(name: &str, toml_text: &str) -> Result<Scenario> {
    let origin = Origin::Toml { name: name.into(), text: toml_text.into() };
    Ok(Request::new(origin).load(&Registry::default())?.scenario)
}
