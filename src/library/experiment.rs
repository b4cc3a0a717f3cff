//! A market, its rules and its seed, on which any study can be run.

use std::sync::Arc;

use super::callbacks::Callbacks;
use super::setup::{Prepared, Setup};
use super::{Results, ScenarioSource, StudyOptions};
use crate::error::{Error, Result};
use crate::model::limits::MAX_MARKET_DAYS;
use crate::report;
use crate::runner::{Progress, Runner, Shard, supervise};
use crate::solver::Method;
use crate::store::{Folder, run_in_memory, run_into_folder};
use crate::strategy::Registry;
use crate::study::words::counted;
use crate::study::{Conclusion, Lab};

/// A shorter run ends before anyone wonders how long it will take.
const LONG_MARKET_DAYS: u64 = 1_000;

/// What all studies share: the market, the rules and the seed. The defaults are the command's.
///
/// Callbacks are made on the thread that runs the study, about ten times a second.
///
/// ```
/// use truebid::{Experiment, RespondOptions};
///
/// let mut options = RespondOptions::default();
/// options.agent = Some("G3".into());
/// let results = Experiment::new("price-taker").rules(["lmp+loc"]).on_warning(|text| eprintln!("{text}")).run(options)?;
/// assert!((results.table("responses")?.numbers("gain")?[0] - 2.0).abs() < 0.01);
/// # Ok::<(), truebid::Error>(())
/// ```
pub struct Experiment<'a> {
    setup: Setup,
    callbacks: Callbacks<'a>,
}

impl<'a> Experiment<'a> {
    /// An experiment on a path, a built-in's name, a [`ScenarioSource`] or a loaded [`Scenario`](crate::Scenario).
    pub fn new(scenario: impl Into<ScenarioSource>) -> Self {
        let mut experiment = Self::without_scenario();
        experiment.setup.scenario = Some(scenario.into());
        experiment
    }

    /// An experiment for an audit of random markets, which brings its own.
    pub fn without_scenario() -> Self {
        let setup = Setup {
            scenario: None,
            registry: Registry::default(),
            rules: vec!["lmp+loc".into(), "tlmp".into()],
            seed: 1,
            method: Method::default(),
            threads: None,
        };
        let callbacks = Callbacks {
            progress: Box::new(|_| {}),
            warning: Box::new(|_| {}),
            note: Box::new(|_| {}),
            cancels: Box::new(|| false),
        };
        Self { setup, callbacks }
    }

    /// The strategies and pricing schemes that may be named.
    pub fn registry(mut self, registry: Registry) -> Self {
        self.setup.registry = registry;
        self
    }

    /// The pricing rules to compare. The default is `lmp+loc` and `tlmp`.
    pub fn rules(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.setup.rules = rules.into_iter().map(Into::into).collect();
        self
    }

    /// Fixes every random draw. The default is 1.
    pub fn seed(mut self, seed: u64) -> Self {
        self.setup.seed = seed;
        self
    }

    /// How each window is solved.
    pub fn solver(mut self, method: Method) -> Self {
        self.setup.method = method;
        self
    }

    /// Threads to use, by default one for each core. Results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.setup.threads = Some(threads);
        self
    }

    /// Is told how far the study has come.
    pub fn on_progress(mut self, callback: impl FnMut(Progress) + 'a) -> Self {
        self.callbacks.progress = Box::new(callback);
        self
    }

    /// Is told what was assumed or ignored in the input. Warnings about the result are in its [`Conclusion`].
    pub fn on_warning(mut self, callback: impl FnMut(&str) + 'a) -> Self {
        self.callbacks.warning = Box::new(callback);
        self
    }

    /// Is told what a user may like to know before the study starts, such as its size.
    pub fn on_note(mut self, callback: impl FnMut(&str) + 'a) -> Self {
        self.callbacks.note = Box::new(callback);
        self
    }

    /// Is asked whether to stop. The study then ends with an error that [`is_cancelled`](Error::is_cancelled).
    pub fn cancel_when(mut self, callback: impl FnMut() -> bool + 'a) -> Self {
        self.callbacks.cancels = Box::new(callback);
        self
    }

    /// Runs a study, and keeps its tables in memory.
    pub fn run(&mut self, study: impl Into<StudyOptions>) -> Result<Results> {
        let prepared = self.prepare(&study.into(), None)?;
        let Prepared { runner, study, inputs } = &prepared;
        self.callbacks.follow(&prepared, None, || run_in_memory(runner, &**study, inputs)).map(Results)
    }

    /// Runs a study into a folder, with checkpoints and little memory. A shard has no conclusion.
    pub fn run_into(&mut self, study: impl Into<StudyOptions>, folder: &Folder) -> Result<Option<Conclusion>> {
        self.run_into_named(&study.into(), folder.shard, &mut |_| folder.clone())
    }

    /// The same, into the folder that `choose` picks for a name such as `duck-3-run`.
    pub(crate) fn run_into_named(
        &mut self,
        study: &StudyOptions,
        shard: Option<Shard>,
        choose: &mut dyn FnMut(&str) -> Folder,
    ) -> Result<Option<Conclusion>> {
        let prepared = self.prepare(study, shard)?;
        let Prepared { runner, study, inputs } = &prepared;
        let folder = choose(&format!("{}-{}", inputs.scenario_name, study.any_plan().command()));
        let work = || run_into_folder(runner, &**study, inputs, &folder, report::draw_fresh);
        Ok(self.callbacks.follow(&prepared, shard, work)?.conclusion)
    }

    /// The market and its settings, for work that is not a study.
    pub(crate) fn lab(&mut self) -> Result<Lab> {
        let control = Arc::default();
        let opened = self.setup.open(&control);
        self.callbacks.relay(&control);
        Ok(opened?.0)
    }

    fn prepare(&mut self, options: &StudyOptions, shard: Option<Shard>) -> Result<Prepared> {
        let all_cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let runner = Runner::new(self.setup.threads.unwrap_or_else(all_cores), Arc::default())?;
        let work = || runner.install(|| self.setup.prepare(options, &runner.control));
        let (study, inputs) = supervise(work, || self.callbacks.relay(&runner.control))?;
        let days = study.any_plan().most_market_days();
        if days > MAX_MARKET_DAYS {
            return Err(Error::input(format!(
                "this study would play up to {days} market days, and the limit is {MAX_MARKET_DAYS}. \
                 Ask for fewer days, rules, agents or settings"
            )));
        }
        if days >= LONG_MARKET_DAYS || !matches!(options, StudyOptions::Run(_)) {
            let part = shard.map_or(String::new(), |shard| format!(", of which this is shard {shard}"));
            (self.callbacks.note)(&format!("This study plays up to {}{part}.", counted(days, "market day")));
        }
        Ok(Prepared { runner, study, inputs })
    }
}
