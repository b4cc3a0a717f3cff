//! Another tool's case, as a scenario.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::experiment::Experiment;
use super::source::ScenarioSource;
use crate::error::Result;
use crate::input::{self, ImportOptions, Imported};
use crate::model::Scenario;
use crate::solver::{Method, Solver};
use crate::store::write_files;
use crate::study::run::{RunLog, RunOptions};
use crate::study::words::grouped;

/// Less energy than this in a day is the solver's rounding.
const NEGLIGIBLE_MWH: f64 = 1e-3;

/// The largest networks take far longer to clear than to import.
const PATIENCE: Duration = Duration::from_secs(30);

/// A case that has passed every check of a scenario, with the files that describe it.
#[derive(Debug, Clone)]
pub struct ImportedCase(Imported);

/// Reads a MATPOWER version 2 case (`.m`) or a PGLib-UC case (`.json`).
///
/// ```no_run
/// let mut options = truebid::ImportOptions::default();
/// options.load_shape = Some("summer".into());
/// let case = truebid::import("case118.m", &options)?;
/// let results = truebid::Experiment::new(case.source()).run(truebid::RunOptions::default())?;
/// # Ok::<(), truebid::Error>(())
/// ```
pub fn import(path: impl AsRef<Path>, options: &ImportOptions) -> Result<ImportedCase> {
    let imported = input::import(path.as_ref(), options)?;
    Solver::new(&imported.scenario.network, Method::Auto).map_err(|error| error.at(path.as_ref().display()))?;
    Ok(ImportedCase(imported))
}

impl ImportedCase {
    /// The market, which is named after the case's file.
    pub fn scenario(&self) -> &Scenario {
        &self.0.scenario
    }

    /// The market as files in memory, so that its keys can be changed and swept.
    pub fn source(&self) -> ScenarioSource {
        let files = self.files().map(|(name, text)| (PathBuf::from(name), text.as_bytes().to_vec()));
        ScenarioSource::from(self.0.files[0].0.as_str()).files(&files.collect())
    }

    /// The name and text of `scenario.toml`, and then of each of its tables.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.files.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// What was dropped or assumed, with long lists cut short. The comments of `scenario.toml` give them whole.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// Plays one truthful day, and warns of any shortage or surplus that it needs, or that it cannot be cleared.
    /// It gives up, and says so, after half a minute.
    pub fn try_a_day(&self) -> Vec<String> {
        match self.slack_warnings() {
            Ok(warnings) => warnings,
            Err(error) if error.is_cancelled() => {
                vec![format!("a truthful day takes over {} s, so it was not checked for shortage", PATIENCE.as_secs())]
            }
            Err(error) => vec![format!("a truthful day could not be played: {error}")],
        }
    }

    fn slack_warnings(&self) -> Result<Vec<String>> {
        let begun = Instant::now();
        let experiment = Experiment::new(self.scenario().clone()).rules(["lmp"]).threads(1);
        let mut experiment = experiment.cancel_when(|| begun.elapsed() > PATIENCE);
        let results = experiment.run(RunOptions { days: 1, log: RunLog::Days })?;
        let market = &self.scenario().market;
        let slacks = [
            ("shortage", market.shortage_price, "Check the capacities, ramps and line limits against the load"),
            ("surplus", market.surplus_price, "Check the minimum outputs, ramps and line limits against the load"),
        ];
        let mut warnings = Vec::new();
        for (slack, price, fix) in slacks {
            let mwh: f64 = results.table("market")?.numbers(&format!("{slack}_mwh"))?.iter().sum();
            if mwh > NEGLIGIBLE_MWH {
                warnings.push(format!(
                    "a truthful day needs {} MWh of {slack}, so some prices are the assumed {slack}_price of {} $/MWh, \
                     and not the case's own. {fix}",
                    grouped(mwh, if mwh < 1.0 { 3 } else { 1 }),
                    grouped(price, 0)
                ));
            }
        }
        Ok(warnings)
    }

    /// Writes the files into `folder`: all of them or none. `overwrite` replaces only an unedited earlier import.
    pub fn save(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        write_files(folder.as_ref(), overwrite, &self.0.files)
    }
}
