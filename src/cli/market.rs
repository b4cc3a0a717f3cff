//! The flags that say which market a study plays.

use clap::Args;
use clap::builder::TypedValueParser;

use super::choice::choice;
use super::terminal;
use crate::{Experiment, Method, Registry, ScenarioSource};

#[derive(Args)]
pub(super) struct ScenarioFlags {
    /// A scenario file, or a built-in name from `truebid list`
    pub scenario: String,
    /// Offer limits, mitigation, forward sales and a fixed start: `typical`, or a file
    #[arg(long, value_name = "RULEBOOK")]
    pub rulebook: Option<String>,
    /// Change a key of the scenario, as in market.window=2 (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ScenarioFlags {
    pub fn source(&self) -> ScenarioSource {
        let source = self.rulebook.iter().fold(self.scenario.as_str().into(), ScenarioSource::rulebook);
        self.set.iter().fold(source, ScenarioSource::set)
    }
}

#[derive(Args)]
pub(super) struct MarketFlags {
    #[command(flatten)]
    scenario: ScenarioFlags,
    #[command(flatten)]
    rules: RuleFlags,
}

impl MarketFlags {
    pub fn experiment<'a>(&self, registry: Registry) -> Experiment<'a> {
        self.rules.apply(Experiment::new(self.scenario.source()), registry)
    }
}

#[derive(Args)]
pub(super) struct RuleFlags {
    /// Pricing rules from `truebid list`, joined by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',', default_value = "lmp+loc,tlmp")]
    rules: Vec<String>,
    /// Fixes every random draw
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// How each window is solved. The answers agree up to rounding
    #[arg(long, default_value = "auto", value_parser = solver())]
    solver: Method,
}

impl RuleFlags {
    pub fn apply<'a>(&self, experiment: Experiment<'a>, registry: Registry) -> Experiment<'a> {
        experiment.registry(registry).rules(&self.rules).seed(self.seed).solver(self.solver).on_warning(terminal::warn)
    }
}

pub(super) fn solver() -> impl TypedValueParser<Value = Method> {
    choice([
        ("auto", "The fast active-set path, which hands hard windows to the general one"),
        ("clarabel", "The general path, built on Clarabel, for every window"),
    ])
}
