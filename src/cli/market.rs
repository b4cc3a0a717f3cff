//! The flags that say which market a study plays.

use clap::Args;

use super::{interrupt, slips, terminal};
use crate::error::{Error, Result};
use crate::input::{Loaded, Override, builtin_scenarios, load_scenario};
use crate::market::Rule;
use crate::model::Scenario;
use crate::model::limits::MAX_DAYS;
use crate::output::Inputs;
use crate::solver::Method;
use crate::strategy::Registry;
use crate::study::Lab;

#[derive(Args)]
pub(super) struct ScenarioFlags {
    /// A scenario file, or a built-in name from `truebid list`
    pub scenario: String,
    /// Change a key of the scenario, as in market.window=2 (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ScenarioFlags {
    /// Loads the scenario with `--set` applied, and then `more`.
    pub fn load_with(&self, more: &[Override], registry: &Registry) -> Result<Loaded> {
        let mut overrides: Vec<Override> = self.set.iter().map(|text| Override::parse(text)).collect::<Result<_>>()?;
        overrides.extend_from_slice(more);
        slips::refuse_other_kinds(&self.scenario)?;
        let mut loaded = load_scenario(&self.scenario, &overrides, registry)?;
        loaded.warnings.extend(slips::unused_edit(&self.scenario, &builtin_scenarios()));
        loaded.warnings.extend(slips::percentages(&loaded.scenario));
        loaded.warnings.extend(slips::split_owner(&loaded.scenario));
        Ok(loaded)
    }

    /// Loads the scenario, and shows what was assumed or ignored.
    pub fn load(&self, registry: &Registry) -> Result<Loaded> {
        let loaded = self.load_with(&[], registry)?;
        loaded.warnings.iter().for_each(|warning| terminal::warn(warning));
        Ok(loaded)
    }
}

#[derive(Args)]
pub(super) struct MarketFlags {
    #[command(flatten)]
    pub scenario: ScenarioFlags,
    #[command(flatten)]
    pub lab: LabFlags,
}

#[derive(Args)]
pub(super) struct LabFlags {
    /// Pricing rules from `truebid list`, joined by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', default_value = "lmp+loc,tlmp")]
    rules: Vec<Rule>,
    /// Fixes every random draw
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// How each window is solved. The answers agree up to rounding
    #[arg(long, value_enum, default_value_t)]
    solver: Method,
}

impl MarketFlags {
    /// The market to study, and what the manifest records of it.
    pub fn open(&self, registry: Registry) -> Result<(Lab, Inputs)> {
        self.lab.set_up(self.scenario.load(&registry)?, registry)
    }
}

impl LabFlags {
    pub fn set_up(&self, Loaded { scenario, files, .. }: Loaded, registry: Registry) -> Result<(Lab, Inputs)> {
        let inputs = Inputs {
            scenario_name: scenario.name.clone(),
            scenario: serde_json::to_value(&scenario).map_err(|error| Error::failure(error.to_string()))?,
            files: files.into_iter().map(|file| (file.path, file.sha256)).collect(),
            seed: self.seed,
        };
        let lab = Lab {
            registry,
            seed: self.seed,
            method: self.solver,
            stop: interrupt::stop_flag(),
            ..Lab::new(scenario, &distinct(&self.rules))
        };
        Ok((lab, inputs))
    }
}

/// The names that `--agent` and `--seats` accept, or the first few.
pub(super) fn agent_names(scenario: &Scenario) -> String {
    const SHOWN: usize = 8;
    let names: Vec<&str> = scenario.agents.iter().take(SHOWN).map(|agent| agent.name.as_str()).collect();
    match scenario.agents.len() - names.len() {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

/// The items in their order, each once.
pub(super) fn distinct<T: PartialEq + Clone>(items: &[T]) -> Vec<T> {
    items.iter().enumerate().filter(|(at, item)| !items[..*at].contains(item)).map(|(_, item)| item.clone()).collect()
}

/// Reads a count of days, or of anything else that a study repeats.
pub(super) fn count(text: &str) -> Result<u64, String> {
    let fits = |count: &u64| (1..=MAX_DAYS as u64).contains(count);
    text.trim().parse().ok().filter(fits).ok_or_else(|| format!("use a whole number from 1 to {MAX_DAYS}"))
}
