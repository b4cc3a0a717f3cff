//! The jobs of `verify`: one frozen market each.

use super::audit::{Audit, Auditor};
use super::claim::Claim;
use super::effort::Effort;
use super::finding::{Finding, Standing};
use super::plan::{Cases, VerifyPlan};
use super::shrink;
use super::witness::{Witness, frozen, solver_flag};
use crate::error::Result;
use crate::input::{Loaded, Origin, Override, Request};
use crate::market::Rule;
use crate::model::random::{Stream, derive};
use crate::model::random_mixed_market;
use crate::model::{Scenario, StrategySpec};
use crate::solver::SolverCounts;
use crate::strategy::Registry;
use crate::study::{Lab, Played, Season, Sink, Study};
use crate::world::Date;

pub(crate) struct Verify {
    /// Its rules are those that Theorem 5 is compared with. Random markets take the place of its scenario.
    pub(super) lab: Lab,
    pub(super) auditor: Auditor,
    plan: VerifyPlan,
    random_rulebook: Option<String>,
}

impl Verify {
    pub fn new(lab: Lab, cases: Cases, claims: Vec<Claim>, effort: Effort) -> Self {
        let plan = VerifyPlan::new(&lab, cases, claims, effort);
        Self { lab, auditor: Auditor::new(effort), plan, random_rulebook: None }
    }

    pub fn with_random_rulebook(self, random_rulebook: Option<String>) -> Self {
        Self { random_rulebook, ..self }
    }

    /// The frozen market of case `number`, with the seed of what its audit samples.
    fn case(&self, bidders: &mut Option<Season>, number: u64, counts: &mut SolverCounts) -> Result<Lab> {
        // Case 1 keeps the seed itself, so a replay, which is a case 1, can be given the seed of any other.
        let seed = if number == 1 { self.lab.seed } else { derive(self.lab.seed, Stream::Audit, &[1, number]) };
        let market = match (self.plan.cases, bidders) {
            (Cases::Random(_), _) => {
                let drawn = random_mixed_market(self.lab.seed, number);
                frozen(&under_rulebook(drawn, self.random_rulebook.as_deref())?.scenario, Date { seed, day: 1 }, None)
            }
            (Cases::Days(_), None) => frozen(&self.lab.scenario, self.lab.date(number), None),
            (Cases::Days(_), Some(season)) => {
                *counts += season.play(number)?;
                frozen(&self.lab.scenario, self.lab.date(number), season.days().next().map(|(_, day)| day.bids()))
            }
        };
        Ok(Lab { seed, ..self.lab.on(market) })
    }

    fn attach_witnesses(&self, case: &Lab, audit: &mut Audit) {
        for (&claim, finding) in self.plan.claims.iter().zip(&mut audit.findings) {
            if let Some(check) = finding.worst.as_ref().filter(|check| check.standing != Standing::Met) {
                finding.witness = Some(match self.plan.cases {
                    Cases::Days(_) => self.witness(claim, case, &check.what),
                    Cases::Random(_) => self.shrunk_witness(claim, case, finding),
                });
            }
            if let Some(exhibit) = &mut finding.exhibit {
                exhibit.witness = Some(self.witness(claim, case, &exhibit.what));
            }
        }
    }

    fn witness(&self, claim: Claim, case: &Lab, what: &str) -> Witness {
        let solver = solver_flag(case.method);
        let flags = format!("--claims {} --seed {}{}{solver}", claim.name(), case.seed, self.auditor.effort.flags());
        Witness::new(claim.name(), &case.scenario, what, ("verify", &flags))
    }

    fn shrunk_witness(&self, claim: Claim, case: &Lab, finding: &Finding) -> Witness {
        let mut last = finding.worst.clone();
        let still_fails = |market: &Scenario| {
            let audit = self.auditor.audit(
                &case.under(&[Rule::TLMP]).on(market.clone()),
                &[claim],
                &mut SolverCounts::default(),
            );
            let found = audit.ok().and_then(|mut audit| audit.findings.pop()?.worst);
            found.filter(|check| check.standing == finding.standing()).map(|check| last = Some(check)).is_some()
        };
        let small = shrink::shrink(Scenario::clone(&case.scenario), still_fails);
        let what = format!("shrunk from {}, {}", small.name, last.map(|check| check.what).unwrap_or_default());
        self.witness(claim, &case.on(small), &what)
    }
}

/// A rulebook may set any key of `[market]`, so the market is read again with it.
pub(super) fn under_rulebook(market: Scenario, rulebook: Option<&str>) -> Result<Loaded> {
    let Some(rulebook) = rulebook else { return Ok(market.into()) };
    let request = Request::new(Origin::Toml { text: market.to_toml(), name: market.name });
    Request { overrides: vec![Override::rulebook(rulebook)], ..request }.load(&Registry::default())
}

impl Study for Verify {
    type Plan = VerifyPlan;
    /// Where a strategy is not a fixed bid, the world in which it chooses its bids, under TLMP.
    type Worker = Option<Season>;

    fn plan(&self) -> &VerifyPlan {
        &self.plan
    }

    fn worker(&self) -> Result<Option<Season>> {
        let (lab, strategies) = (self.lab.under(&[Rule::TLMP]), self.lab.strategies());
        let is_fixed = strategies.iter().all(|spec| spec.kind == StrategySpec::FIXED);
        (!is_fixed).then(|| Season::new(&lab, &lab.lineups(&strategies)?)).transpose()
    }

    fn play(&self, bidders: &mut Option<Season>, job: usize, _: &mut dyn Sink) -> Result<Played<VerifyPlan>> {
        let (number, mut solver) = (job as u64 + 1, SolverCounts::default());
        let case = self.case(bidders, number, &mut solver)?;
        let audit = self.auditor.audit(&case, &self.plan.claims, &mut solver);
        let mut tally = audit.map_err(|error| error.at(format!("the audit of {} {number}", self.plan.cases.noun())))?;
        self.attach_witnesses(&case, &mut tally);
        Ok(Played { tally, solver })
    }
}
