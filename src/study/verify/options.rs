//! What a user chooses for `verify`.

use serde::{Deserialize, Serialize};

use super::effort::{Effort, LEAST_CANDIDATES};
use super::plan::Cases;
use super::study::under_rulebook;
use super::{Claim, Verify};
use crate::error::{Error, Result};
use crate::input::Loaded;
use crate::model::random_market;
use crate::study::Lab;
use crate::study::options::{check_count, check_range};

/// Audits the claims made for LMP and TLMP, on a scenario or on random markets.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Audit this many seeded markets, in an experiment without a scenario.
    pub random: Option<u64>,
    /// Days to audit: by default 5, or 1 if all days are alike.
    pub days: Option<u64>,
    /// The claims to audit. If empty, all.
    pub claims: Vec<Claim>,
    /// Prices to test by finite differences in each dispatch: by default 4 to 200, by size.
    pub probes: Option<u64>,
    /// Agents whose best lie is searched for on each day: by default 1 to 8, by size.
    pub searched: Option<u64>,
    /// Bids to try for each of them: by default 40 to 400, by size.
    pub candidates: Option<u64>,
    /// A rulebook for the random markets: `"typical"`, or a file's path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub random_rulebook: Option<String>,
}

impl VerifyOptions {
    pub(crate) fn prepare(&self, lab: Lab) -> Result<Verify> {
        let Self { random, days, probes, searched, candidates, .. } = *self;
        for (flag, count) in [("random", random), ("days", days), ("probes", probes), ("searched", searched)] {
            check_count(flag, count)?;
        }
        check_range("candidates", candidates, LEAST_CANDIDATES as u64..=1_000_000)?;
        if random.is_none() && self.random_rulebook.is_some() {
            return Err(Error::input("random_rulebook is for random markets. Give the rulebook to the scenario"));
        }
        let cases = match (random, days) {
            (Some(_), Some(_)) => return Err(Error::input("--random audits one day of each market. Leave out --days")),
            (Some(markets), None) => Cases::Random(markets),
            (None, Some(days)) => Cases::Days(days),
            (None, None) => {
                Cases::Days(if lab.is_random(&[])? || lab.scenario.demand.samples.len() > 1 { 5 } else { 1 })
            }
        };
        let claims = Claim::ALL.into_iter().filter(|claim| self.claims.is_empty() || self.claims.contains(claim));
        let verify = Verify::new(lab, cases, claims.collect(), Effort { probes, searched, candidates });
        Ok(verify.with_random_rulebook(self.random_rulebook.clone()))
    }

    /// A market that stands for the random ones, with the files that they are all read from.
    pub(crate) fn random_stand_in(&self) -> Result<Loaded> {
        under_rulebook(random_market(0, 0), self.random_rulebook.as_deref())
    }
}
