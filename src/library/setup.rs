//! From an experiment's settings and a study's options to a study that can run.

use std::sync::Arc;

use super::{ScenarioSource, StudyOptions};
use crate::error::{Error, Result};
use crate::input::Loaded;
use crate::market::Rule;
use crate::runner::{AnyStudy, Runner};
use crate::solver::Method;
use crate::store::Inputs;
use crate::strategy::Registry;
use crate::study::Lab;
use crate::study::options::distinct;
use crate::study::sweep::SweepOptions;
use crate::study::verify::VerifyOptions;
use crate::world::{Control, Message};

pub(super) struct Setup {
    pub scenario: Option<ScenarioSource>,
    pub registry: Registry,
    pub rules: Vec<String>,
    pub seed: u64,
    pub method: Method,
    pub threads: Option<usize>,
}

/// A study whose options have passed their checks.
pub(super) struct Prepared {
    pub runner: Runner,
    pub study: Box<dyn AnyStudy>,
    pub inputs: Inputs,
}

impl Setup {
    pub fn prepare(&self, options: &StudyOptions, control: &Arc<Control>) -> Result<(Box<dyn AnyStudy>, Inputs)> {
        let (lab, inputs) = match options {
            StudyOptions::Sweep(options) => return self.prepare_sweep(options, control),
            StudyOptions::Verify(options) if options.random.is_some() => self.open_random(options, control)?,
            _ => self.open(control)?,
        };
        let study: Box<dyn AnyStudy> = match options {
            StudyOptions::Run(options) => Box::new(options.prepare(lab)?),
            StudyOptions::Respond(options) => Box::new(options.prepare(lab)?),
            StudyOptions::Screen(options) => Box::new(options.prepare(lab)?),
            StudyOptions::Tournament(options) => Box::new(options.prepare(lab)?),
            StudyOptions::Equilibrium(options) => Box::new(options.prepare(lab)?),
            StudyOptions::Verify(options) => Box::new(options.prepare(lab)?),
            StudyOptions::Sweep(_) => unreachable!("a sweep opens a market for each cell"),
        };
        Ok((study, inputs))
    }

    fn open_random(&self, options: &VerifyOptions, control: &Arc<Control>) -> Result<(Lab, Inputs)> {
        if self.scenario.is_some() {
            return Err(Error::input("--random brings its own markets. Give it no scenario"));
        }
        // Each case brings its own market, so this one only fills the lab's place.
        let (lab, inputs) = self.set_up(options.random_stand_in()?, control)?;
        Ok((lab, Inputs { scenario_name: "random".into(), scenario: serde_json::Value::Null, ..inputs }))
    }

    fn prepare_sweep(&self, options: &SweepOptions, control: &Arc<Control>) -> Result<(Box<dyn AnyStudy>, Inputs)> {
        let source = self.source()?.clone();
        source.check_rereadable()?;
        let registry = self.registry.clone();
        let markets = options.markets(Box::new(move |changes| source.load_with(changes, &registry)), control)?;
        let (lab, mut inputs) = self.set_up(markets.load(0)?, control)?;
        let sweep = options.prepare(lab, markets)?;
        inputs.files = sweep.files().into_iter().map(|file| (file.path, file.sha256)).collect();
        Ok((Box::new(sweep), inputs))
    }

    fn source(&self) -> Result<&ScenarioSource> {
        self.scenario
            .as_ref()
            .ok_or_else(|| Error::input("this study needs a scenario. Give a file or a built-in's name"))
    }

    pub fn open(&self, control: &Arc<Control>) -> Result<(Lab, Inputs)> {
        let loaded = self.source()?.load_with(&[], &self.registry)?;
        loaded.warnings.iter().for_each(|warning| control.tell(Message::Warning(warning.clone())));
        self.set_up(loaded, control)
    }

    /// The market to study, and what the manifest records of it.
    fn set_up(&self, Loaded { scenario, files, .. }: Loaded, control: &Arc<Control>) -> Result<(Lab, Inputs)> {
        let rules = self.rules.iter().map(|rule| Rule::named(rule, self.registry.schemes()));
        let rules = distinct(&rules.collect::<Result<Vec<_>>>().map_err(|error| error.at("--rules"))?);
        if rules.is_empty() {
            return Err(Error::input("--rules is empty. Name at least one, such as lmp+loc"));
        }
        let inputs = Inputs {
            scenario_name: scenario.name.clone(),
            scenario: serde_json::to_value(&scenario).map_err(|error| Error::failure(error.to_string()))?,
            files: files.into_iter().map(|file| (file.path, file.sha256)).collect(),
            seed: self.seed,
        };
        let lab = Lab {
            registry: self.registry.clone(),
            seed: self.seed,
            method: self.method,
            control: Arc::clone(control),
            ..Lab::new(scenario, &rules)
        };
        Ok((lab, inputs))
    }
}
