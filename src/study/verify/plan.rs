//! An audit's tables, and its conclusion in words.

use serde::{Deserialize, Serialize};

use super::audit::Audit;
use super::finding::{Finding, Standing};
use super::gains::{GainRow, write_gains};
use super::scope::{RollingSurplus, out_of_scope};
use super::truthfulness::{self, Gain};
use super::witness::Witness;
use super::{Claim, Effort};
use crate::error::Result;
use crate::market::Rule;
use crate::solver::Method;
use crate::study::words::{amount, counted, grouped, listed};
use crate::study::{Conclusion, Lab, Plan, Sink, Summary, Table, record};

record! {
    VerdictRow in "verdicts.csv" {
        claim: &'a str, verdict: &'a str, margin: Option<&'a [f64]>, tolerance: Option<&'a [f64]>,
        witness: Option<&'a str>, replay: Option<&'a str>, unit: &'a str, cases: u64, applicable: u64, failed: u64,
        tried: u64, explanation: &'a str,
    }
}

record! {
    CaseRow in "cases.csv" {
        case: u64, claim: &'a str, verdict: &'a str, margin: Option<&'a [f64]>, tolerance: Option<&'a [f64]>,
        tried: u64, unavoidable_loc: Option<f64>, rolling_surplus: Option<f64>,
    }
}

/// What is audited.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cases {
    /// This many days of the scenario.
    Days(u64),
    /// One day each of this many random markets.
    Random(u64),
}

impl Cases {
    fn count(self) -> u64 {
        let (Self::Days(count) | Self::Random(count)) = self;
        count
    }

    pub(super) fn noun(self) -> &'static str {
        if matches!(self, Self::Days(_)) { "day" } else { "random market" }
    }

    /// `3 of 10 days`.
    fn some(self, count: u64) -> String {
        format!("{} of {}", grouped(count as f64, 0), counted(self.count(), self.noun()))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct VerifyPlan {
    pub(super) cases: Cases,
    pub(super) claims: Vec<Claim>,
    rules: Vec<Rule>,
    solver: Method,
    effort: Effort,
    days_per_case: u64,
    /// What the rulebook leaves out of each claim.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    out_of_scope: Vec<(Claim, String)>,
    /// False in the plan of a release whose random markets, search and tallies differ, which must not be resumed.
    #[serde(default)]
    audits_storage: bool,
}

/// One claim over all cases.
#[derive(Default)]
struct Verdict {
    finding: Finding,
    worst_case: u64,
    exhibited_case: u64,
    rolling: RollingSurplus,
}

impl VerifyPlan {
    pub(super) fn new(lab: &Lab, cases: Cases, claims: Vec<Claim>, effort: Effort) -> Self {
        let candidates = match cases {
            _ if !claims.contains(&Claim::Theorem5) => 0,
            Cases::Days(_) => (effort.agents(&lab.scenario) * effort.candidates(&lab.scenario)) as u64,
            Cases::Random(_) => effort.most_random_candidates(),
        };
        let searched = candidates * truthfulness::views(&lab.rules, truthfulness::COVERED).len() as u64;
        let mut out_of_scope = out_of_scope(&lab.scenario.rulebook);
        out_of_scope.retain(|(claim, _)| claims.contains(claim));
        Self {
            cases,
            claims,
            rules: lab.rules.clone(),
            solver: lab.method,
            effort,
            days_per_case: 3 + searched,
            out_of_scope,
            audits_storage: true,
        }
    }

    fn explain(&self, claim: Claim, Verdict { finding, worst_case, exhibited_case, rolling }: &Verdict) -> String {
        let (cases, noun, tried) = (self.cases, self.cases.noun(), counted(finding.tried, claim.trial()));
        let mut text = format!("The claim is that {}. ", claim.statement());
        let unmet = finding.unmet.as_deref().unwrap_or_default();
        text += &match &finding.worst {
            Some(check) if check.standing != Standing::Met => {
                let excuse = if check.standing == Standing::Excused { " Its proof assumes that away." } else { "" };
                let failed = cases.some(finding.failed);
                format!("It fails on {failed}. At worst, on {noun} {worst_case}, {}.{excuse}", check.what)
            }
            _ if finding.applicable == 0 => format!("It applies on {}: {unmet}.", cases.some(0)),
            _ if claim == Claim::Theorem2 => {
                format!("Its conditions are met on {}, and it is true on each.", cases.some(finding.applicable))
            }
            _ if claim == Claim::Theorem5 => {
                format!("A search of {tried} found none that pays. That supports the theorem and does not prove it.")
            }
            _ => format!("Checks on {tried} found no exception."),
        };
        if (1..cases.count()).contains(&finding.applicable) && claim != Claim::Theorem2 {
            text +=
                &format!(" It does not apply on {}, first as {unmet}.", cases.some(cases.count() - finding.applicable));
        }
        if let Some(exhibit) = finding.exhibit.as_ref().filter(|_| finding.standing() == Standing::Met) {
            text += &format!(" On {noun} {exhibited_case}, {}.", exhibit.what);
        }
        for (_, what) in self.out_of_scope.iter().filter(|(narrowed, _)| *narrowed == claim) {
            text += &format!(" The rulebook puts out of scope {what}.");
        }
        text.extend(rolling.sentence().map(|sentence| format!(" {sentence}")));
        text
    }

    /// Which claims the rulebook narrows, if any.
    fn scope(&self) -> Option<String> {
        let mut names: Vec<String> = self.out_of_scope.iter().map(|(claim, _)| claim.name().into()).collect();
        names.dedup();
        (!names.is_empty()).then(|| {
            format!(
                "The rulebook puts part of {} out of scope, as said below. The rest is audited in full, on the offers \
                 that the rulebook leaves in force.",
                listed(&names)
            )
        })
    }

    fn headline(&self, verdicts: &[Verdict]) -> String {
        let names = |wanted: &dyn Fn(&Finding) -> bool| -> Vec<String> {
            let claims = self.claims.iter().zip(verdicts).filter(|(_, verdict)| wanted(&verdict.finding));
            claims.map(|(claim, _)| claim.name().into()).collect()
        };
        let (held, cases) = (names(&|it| it.verdict() == "holds"), counted(self.cases.count(), self.cases.noun()));
        let verb = if held.len() == 1 { "holds" } else { "hold" };
        let mut text = format!("On {cases}, {} of {} {verb}.", held.len(), counted(verdicts.len() as u64, "claim"));
        for (label, claims) in [
            ("Violated where the assumptions hold", names(&|it| it.standing() == Standing::Broken)),
            ("Violated for a reason that the proof assumes away", names(&|it| it.standing() == Standing::Excused)),
            ("Not applicable", names(&|it| it.verdict() == "not-applicable")),
        ] {
            if !claims.is_empty() {
                text += &format!(" {label}: {}.", listed(&claims));
            }
        }
        text.extend(
            verdicts.iter().filter_map(|verdict| verdict.rolling.sentence()).map(|sentence| format!(" {sentence}")),
        );
        text
    }

    fn write_verdicts(
        &self,
        verdicts: &[Verdict],
        lie: Option<&Witness>,
        sink: &mut dyn Sink,
        conclusion: &mut Conclusion,
    ) {
        let mut rows = Vec::new();
        for (&claim, verdict) in self.claims.iter().zip(verdicts) {
            let (finding, name, explanation) = (&verdict.finding, claim.name(), self.explain(claim, verdict));
            let own = finding.witness.as_ref().or(finding.exhibit.as_ref().and_then(|shown| shown.witness.as_ref()));
            let witness = own.or(lie.filter(|_| claim == Claim::Theorem5));
            let (margin, tolerance) = measured(finding);
            VerdictRow {
                claim: name,
                verdict: finding.verdict(),
                margin,
                tolerance,
                witness: witness.map(|witness| &*witness.path),
                replay: witness.map(|witness| &*witness.replay),
                unit: claim.unit(),
                cases: self.cases.count(),
                applicable: finding.applicable,
                failed: finding.failed,
                tried: finding.tried,
                explanation: &explanation,
            }
            .write(sink);
            let [margin, tolerance] =
                [margin, tolerance].map(|value| value.map_or("-".into(), |value| short(value[0])));
            rows.push(vec![name.into(), finding.verdict().into(), margin, tolerance, claim.unit().into()]);
            conclusion.details.push(format!("{name}: {explanation}{}", own.map(replay_advice).unwrap_or_default()));
            conclusion.files.extend(own.map(Witness::file));
        }
        let header = ["claim", "verdict", "worst margin", "tolerance", "unit"].map(String::from).into();
        conclusion.tables.push(Summary {
            title: "A claim fails where its margin is below minus its tolerance".into(),
            header,
            rows,
        });
    }
}

/// The worst margin and its tolerance, with every digit. A claim that does not apply has neither.
fn measured(finding: &Finding) -> (Option<&[f64]>, Option<&[f64]>) {
    let worst = finding.worst.as_ref().filter(|_| finding.verdict() != "not-applicable");
    worst.map(|check| (std::slice::from_ref(&check.margin), std::slice::from_ref(&check.tolerance))).unzip()
}

/// Rounding errors keep their size.
fn short(value: f64) -> String {
    if value != 0.0 && value.abs() < 0.01 { format!("{value:.1e}") } else { amount(value) }
}

fn replay_advice(witness: &Witness) -> String {
    format!(" To see it again, run `{}` in the result folder.", witness.replay)
}

impl Plan for VerifyPlan {
    const COMMAND: &'static str = "verify";
    type Tally = Audit;

    fn jobs(&self) -> usize {
        self.cases.count() as usize
    }

    fn market_days(&self) -> u64 {
        self.cases.count().saturating_mul(self.days_per_case)
    }

    fn tables(&self) -> Vec<&'static Table> {
        vec![VerdictRow::TABLE, CaseRow::TABLE, GainRow::TABLE]
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Audit>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let mut verdicts: Vec<Verdict> = self.claims.iter().map(|_| Verdict::default()).collect();
        let mut gains: Vec<(Gain, u64)> = Vec::new();
        for (case, audit) in (1..).zip(tallies) {
            for ((claim, verdict), finding) in self.claims.iter().zip(&mut verdicts).zip(audit.findings) {
                let ((margin, tolerance), tried) = (measured(&finding), finding.tried);
                let unavoidable_loc = finding.exhibit.as_ref().map(|exhibit| exhibit.size);
                let rolling_surplus = audit.rolling_surplus.filter(|_| *claim == Claim::RevenueAdequacy);
                rolling_surplus.into_iter().for_each(|surplus| verdict.rolling.add(surplus));
                CaseRow {
                    case,
                    claim: claim.name(),
                    verdict: finding.verdict(),
                    margin,
                    tolerance,
                    tried,
                    unavoidable_loc,
                    rolling_surplus,
                }
                .write(sink);
                let (is_worst, is_exhibited) = verdict.finding.merge(finding);
                verdict.worst_case = if is_worst { case } else { verdict.worst_case };
                verdict.exhibited_case = if is_exhibited { case } else { verdict.exhibited_case };
            }
            for (view, gain) in audit.gains.into_iter().enumerate() {
                match gains.get_mut(view) {
                    Some((best, best_case)) => *best_case = if best.merge(gain) { case } else { *best_case },
                    None => gains.push((gain, case)),
                }
            }
        }
        let violated = verdicts.iter().any(|verdict| verdict.finding.standing() == Standing::Broken);
        let mut conclusion = Conclusion { headline: self.headline(&verdicts), violated, ..Conclusion::default() };
        conclusion.details.extend(self.scope());
        for unsolved in verdicts.iter().map(|verdict| verdict.finding.unsolved).filter(|&count| count > 0) {
            let bids = counted(unsolved, "candidate bid");
            conclusion.warnings.push(format!("The solver could not clear {bids}, so theorem-5 was not checked there."));
        }
        let first_lie = gains.iter().find_map(|(gain, _)| Some(&gain.lie.as_ref()?.witness));
        self.write_verdicts(&verdicts, first_lie, sink, &mut conclusion);
        write_gains(&gains, sink, &mut conclusion);
        Ok(conclusion)
    }
}
