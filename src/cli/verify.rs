//! `truebid verify`.

use clap::Args;
use clap::builder::ArgPredicate;

use super::choice::choice;
use super::destination::Destination;
use super::market::{RuleFlags, ScenarioFlags};
use super::outcome::Outcome;
use crate::{Claim, Experiment, Registry, Result, VerifyOptions};

/// Audit the claims made for LMP and TLMP, on a scenario or on random markets
#[derive(Args)]
#[command(after_help = "Examples:\n  truebid verify example-2\n  truebid verify --random 200")]
#[command(mut_arg("scenario", |scenario| scenario.required(false).required_unless_present("random")))]
#[command(mut_arg("scenario", |scenario| scenario.default_value_if("random", ArgPredicate::IsPresent, "random")))]
#[command(mut_arg("rules", |rules| rules.help("The rules whose gains from lying are shown beside Theorem 5")))]
pub(super) struct Flags {
    #[command(flatten)]
    scenario: Option<ScenarioFlags>,
    /// Audit N seeded markets in place of a scenario, and shrink any counterexample
    #[arg(long, value_name = "N", conflicts_with_all = ["scenario", "set", "days"])]
    random: Option<u64>,
    /// Days to audit [default: 5, or 1 if all days are alike]
    #[arg(long, value_name = "N")]
    days: Option<u64>,
    /// The claims to audit [default: all]
    #[arg(long, value_name = "CLAIMS", value_delimiter = ',')]
    #[arg(value_parser = choice::<Claim>(Claim::ALL.map(|claim| (claim.name(), ""))))]
    claims: Vec<Claim>,
    /// Prices to test by finite differences in each dispatch [default: 4 to 200, by size]
    #[arg(long, value_name = "N")]
    probes: Option<u64>,
    /// Agents whose best lie is searched for on each day [default: 1 to 8, by size]
    #[arg(long, value_name = "N")]
    searched: Option<u64>,
    /// Bids to try for each of them [default: 40 to 400, by size]
    #[arg(long, value_name = "N")]
    candidates: Option<u64>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let Self { random, days, claims, probes, searched, candidates, .. } = self;
        let (experiment, random_rulebook) = match self.scenario {
            Some(flags) if random.is_none() => (Experiment::new(flags.source()), None),
            flags => (Experiment::without_scenario(), flags.and_then(|flags| flags.rulebook)),
        };
        let options = VerifyOptions { random, days, claims, probes, searched, candidates, random_rulebook };
        self.destination.run(self.rules.apply(experiment, registry), options)
    }
}
