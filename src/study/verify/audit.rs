//! Audits one day: plays it as it stands and in one shot, and hands the transcripts to each claim.

use serde::{Deserialize, Serialize};

use super::finding::Finding;
use super::transcript::Transcript;
use super::truthfulness::{self, Gain};
use super::{Claim, Effort, differences, following, optimality, surplus, uniform};
use crate::error::Result;
use crate::model::WindowLength;
use crate::solver::SolverCounts;
use crate::study::{Lab, hindsight};

#[derive(Clone, Copy)]
pub(super) struct Auditor {
    pub effort: Effort,
    /// Corrupts each transcript, so that tests can show that the checks notice.
    #[cfg(test)]
    pub fault: Option<fn(&mut Transcript)>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Audit {
    /// In the order of the claims.
    pub(super) findings: Vec<Finding>,
    /// The best lie found under each rule and stance, if Theorem 5 is among the claims.
    pub(super) gains: Vec<Gain>,
    /// The operator's surplus in $ under rolling TLMP, beside revenue adequacy, which does not cover it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) rolling_surplus: Option<f64>,
}

impl Auditor {
    pub fn new(effort: Effort) -> Self {
        Self {
            effort,
            #[cfg(test)]
            fault: None,
        }
    }

    /// `lab` holds a frozen day, and the seed of what is sampled.
    pub fn audit(self, lab: &Lab, claims: &[Claim], counts: &mut SolverCounts) -> Result<Audit> {
        let mut record = |lab: &Lab| {
            let probes = if claims.contains(&Claim::Proposition2) { self.effort.probes(&lab.scenario) } else { 0 };
            self.record(lab, probes, counts)
        };
        let own = record(lab)?;
        let is_rolling = lab.scenario.market.window != WindowLength::OneShot;
        let wants_one_shot =
            is_rolling && claims.iter().any(|claim| ![Claim::Theorem4, Claim::Theorem5].contains(claim));
        let other = wants_one_shot.then(|| hindsight::one_shot(&lab.scenario)).flatten();
        let other = other.map(|market| record(&lab.on(market)).map_err(|error| error.at("in one shot"))).transpose()?;

        let days: Vec<&Transcript> = [Some(&own), other.as_ref()].into_iter().flatten().collect();
        let (rolling, one_shot) = if is_rolling { (Some(&own), other.as_ref()) } else { (None, Some(&own)) };
        let in_one_shot = |judge: &dyn Fn(&Transcript) -> Finding| {
            one_shot
                .map_or(Finding::not_applicable("the day is too large for one window"), |day| if_followed(day, judge))
        };
        let has_phase_shifter = lab.scenario.network.lines.iter().any(|line| line.shift_mw != 0.0);
        let shown = rolling.filter(|_| claims.contains(&Claim::RevenueAdequacy));
        let mut audit = Audit { rolling_surplus: shown.map(|day| day.operator_surplus), ..Audit::default() };
        for claim in claims {
            let finding = match claim {
                Claim::Theorem1 => in_one_shot(&following::under_lmp),
                Claim::Proposition1 => if_followed(&own, &|_| optimality::judge(&days)),
                Claim::Theorem2 => if_followed(&own, &|day| uniform::judge(day, one_shot)),
                Claim::Proposition2 => differences::judge(&days),
                Claim::Theorem3 => in_one_shot(&|day| surplus::with_parts_checked(day, following::under_tlmp(day))),
                Claim::RevenueAdequacy => in_one_shot(&|day| surplus::adequacy(day, has_phase_shifter)),
                Claim::Theorem4 => rolling.map_or(
                    Finding::not_applicable("the market is cleared in one shot; --set market.window=4 makes it roll"),
                    |day| if_followed(day, &following::under_tlmp),
                ),
                Claim::Theorem5 => {
                    let (finding, gains) =
                        truthfulness::judge((lab, &own), truthfulness::COVERED, self.effort, counts)?;
                    audit.gains = gains;
                    finding
                }
            };
            audit.findings.push(finding);
        }
        Ok(audit)
    }

    fn record(self, lab: &Lab, probes: usize, counts: &mut SolverCounts) -> Result<Transcript> {
        let recorded = Transcript::record(lab, probes, counts);
        #[cfg(test)]
        let recorded = recorded.map(|mut day| {
            self.fault.inspect(|corrupt| corrupt(&mut day));
            day
        });
        recorded
    }
}

/// The claims about settlement assume that every unit delivers its dispatch.
fn if_followed(day: &Transcript, judge: &dyn Fn(&Transcript) -> Finding) -> Finding {
    match day.deviator() {
        Some(unit) => Finding::not_applicable(format!("{} overstates its ramp and misses its dispatch", unit.name)),
        None => judge(day),
    }
}
