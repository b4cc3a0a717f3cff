//! `truebid verify`.

use clap::{Args, ValueEnum};

use super::Outcome;
use super::destination::Destination;
use super::market::{LabFlags, ScenarioFlags, count};
use crate::error::Result;
use crate::input::Loaded;
use crate::model::random_market;
use crate::output::Inputs;
use crate::strategy::Registry;
use crate::study::verify::{Cases, Claim, Effort, LEAST_CANDIDATES, Verify};

/// Audit the claims made for LMP and TLMP, on a scenario or on random markets
#[derive(Args)]
#[command(after_help = "Examples:\n  truebid verify example-2\n  truebid verify --random 200")]
#[command(mut_arg("scenario", |scenario| scenario.required(false).required_unless_present("random")))]
#[command(mut_arg("rules", |rules| rules.help("The rules whose gains from lying are shown beside Theorem 5")))]
pub(super) struct Flags {
    #[command(flatten)]
    scenario: Option<ScenarioFlags>,
    /// Audit N seeded markets in place of a scenario, and shrink any counterexample
    #[arg(long, value_name = "N", value_parser = count, conflicts_with_all = ["scenario", "set", "days"])]
    random: Option<u64>,
    /// Days to audit [default: 5, or 1 if all days are alike]
    #[arg(long, value_name = "N", value_parser = count)]
    days: Option<u64>,
    /// The claims to audit [default: all]
    #[arg(long, value_name = "CLAIMS", value_enum, value_delimiter = ',')]
    claims: Vec<Claim>,
    /// Prices to test by finite differences in each dispatch [default: 4 to 200, by size]
    #[arg(long, value_name = "N", value_parser = count)]
    probes: Option<u64>,
    /// Agents whose best lie is searched for on each day [default: 1 to 8, by size]
    #[arg(long, value_name = "N", value_parser = count)]
    searched: Option<u64>,
    /// Bids to try for each of them [default: 40 to 400, by size]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(LEAST_CANDIDATES as u64..=1_000_000))]
    candidates: Option<u64>,
    #[command(flatten)]
    lab: LabFlags,
    #[command(flatten)]
    destination: Destination,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let (cases, (lab, inputs)) = match &self.scenario {
            Some(flags) => {
                let (lab, inputs) = self.lab.set_up(flags.load(&registry)?, registry)?;
                let days_differ = lab.is_random(&[])? || lab.scenario.demand.samples.len() > 1;
                (Cases::Days(self.days.unwrap_or(if days_differ { 5 } else { 1 })), (lab, inputs))
            }
            None => {
                // Each case brings its own market, so this one only fills the lab's place.
                let unused = Loaded { scenario: random_market(0, 0), warnings: Vec::new(), files: Vec::new() };
                let (lab, inputs) = self.lab.set_up(unused, registry)?;
                let inputs = Inputs { scenario_name: "random".into(), scenario: serde_json::Value::Null, ..inputs };
                (Cases::Random(self.random.unwrap_or(1)), (lab, inputs))
            }
        };
        let is_wanted = |claim: &Claim| self.claims.is_empty() || self.claims.contains(claim);
        let claims = Claim::value_variants().iter().copied().filter(is_wanted).collect();
        let effort = Effort { probes: self.probes, searched: self.searched, candidates: self.candidates };
        self.destination.run(&Verify::new(lab, cases, claims, effort), &inputs)
    }
}
