//! Every candidate of a search, and what it gained on the days that it has played.
//!
//! Days come in stages: a few that stand for the rest, then more, then all. Most candidates never pass the first.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::reduction::{Estimate, Reduced, reduce};
use super::space::key;
use super::trial::{Settled, survived};
use super::{Point, Score, Space, Trial, View};
use crate::error::{Error, Result};
use crate::model::Bid;

/// Fewer days than this say too little to drop a candidate.
const FEWEST_DAYS: usize = 4;

/// What a search maximises.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Aim {
    /// Its place among the ledger's views.
    pub view: usize,
    /// How many standard errors are taken off a gain.
    pub caution: f64,
    /// Whether a bid that adds shortage or surplus is out of the question.
    pub avoids_scarcity: bool,
}

/// A candidate's place in the ledger.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CandidateId(usize);

struct Candidate {
    point: Point,
    /// By stage played, then by view: the mean score up to that stage.
    scores: Vec<Vec<Score>>,
    /// By day played, then by view.
    gains: Vec<f64>,
    has_failed: bool,
}

pub(super) struct Ledger<'a> {
    trial: &'a Trial<'a>,
    pub space: &'a Space,
    pub views: Vec<View>,
    stages: Vec<Reduced>,
    /// By day in the stages' order, then by view.
    truthful: Vec<Vec<Score>>,
    /// By stage, then by view.
    truthful_means: Vec<Vec<Score>>,
    candidates: Vec<Candidate>,
    ids: BTreeMap<Vec<u64>, CandidateId>,
    /// Of the candidates with which the market could not be cleared.
    pub failures: Vec<Error>,
}

impl<'a> Ledger<'a> {
    pub fn new(trial: &'a Trial<'a>, space: &'a Space, views: Vec<View>) -> Result<Self> {
        let stages = stages(trial, views[0]);
        let truthful = trial.on_days(&stages[stages.len() - 1].days, &Bid::truthful(), &views, Settled::Agent)?;
        let means = |stage: &Reduced| {
            let days = &truthful[..stage.days.len()];
            (0..views.len()).map(|view| Score::mean(days.iter().map(|scores| scores[view]))).collect()
        };
        Ok(Self {
            trial,
            space,
            truthful_means: stages.iter().map(means).collect(),
            views,
            stages,
            truthful,
            candidates: Vec::new(),
            ids: BTreeMap::new(),
            failures: Vec::new(),
        })
    }

    pub fn last_stage(&self) -> usize {
        self.stages.len() - 1
    }

    pub fn days_in(&self, stage: usize) -> usize {
        self.stages[stage].days.len()
    }

    pub fn find(&self, point: &[f64]) -> Option<CandidateId> {
        self.ids.get(&key(point)).copied()
    }

    /// The candidate at `point`, which has played no day if it is new.
    pub fn enter(&mut self, point: &[f64]) -> CandidateId {
        *self.ids.entry(key(point)).or_insert_with(|| {
            self.candidates.push(Candidate {
                point: point.to_vec(),
                scores: Vec::new(),
                gains: Vec::new(),
                has_failed: false,
            });
            CandidateId(self.candidates.len() - 1)
        })
    }

    pub fn point(&self, id: CandidateId) -> &Point {
        &self.candidates[id.0].point
    }

    pub fn has_played(&self, id: CandidateId, stage: usize) -> bool {
        self.candidates[id.0].scores.len() > stage
    }

    /// Plays the days of `stage` for those of the distinct `ids` that have played just the stages before.
    pub fn advance(&mut self, ids: &[CandidateId], stage: usize) -> Result<()> {
        let is_due =
            |id: &CandidateId| !self.candidates[id.0].has_failed && self.candidates[id.0].scores.len() == stage;
        let due: Vec<CandidateId> = ids.iter().copied().filter(is_due).collect();
        let before = if stage == 0 { 0 } else { self.days_in(stage - 1) };
        let days = &self.stages[stage].days[before..];
        let play =
            |id: &CandidateId| self.trial.on_days(days, &self.space.bid(self.point(*id)), &self.views, Settled::Agent);
        // In parts, so that a large survey holds few daily scores at once.
        let mut due = &due[..];
        let mut outcomes = Vec::new();
        while let Some(part) = due.split_off(..due.len().min(256)).filter(|part| !part.is_empty()) {
            let played: Vec<_> = part.par_iter().map(play).collect();
            for (&id, played) in part.iter().zip(played) {
                outcomes.push((id, survived(played)?.map(|scores| self.summed(id, before, &scores))));
            }
        }
        for (id, outcome) in outcomes {
            let candidate = &mut self.candidates[id.0];
            match outcome {
                Ok((means, gains)) => {
                    candidate.scores.push(means);
                    candidate.gains.extend(gains);
                }
                Err(error) => {
                    candidate.has_failed = true;
                    candidate.scores.clear();
                    self.failures.push(error);
                }
            }
        }
        Ok(())
    }

    /// The candidate's mean scores once it has played `days` after the first `before`, and its gains on those days.
    fn summed(&self, id: CandidateId, before: usize, days: &[Vec<Score>]) -> (Vec<Score>, Vec<f64>) {
        let earlier = self.candidates[id.0].scores.last();
        let mean = |view: usize| {
            let earlier = earlier.into_iter().flat_map(|means| std::iter::repeat_n(means[view], before));
            let mut total = Score::default();
            earlier.chain(days.iter().map(|scores| scores[view])).for_each(|score| total += score);
            total.over(before + days.len())
        };
        let pairs = days.iter().flatten().zip(self.truthful[before..].iter().flatten());
        ((0..self.views.len()).map(mean).collect(), pairs.map(|(lie, truth)| lie.profit - truth.profit).collect())
    }

    /// On all days.
    pub fn truthful(&self, view: usize) -> Score {
        self.truthful_means[self.last_stage()][view]
    }

    /// On all days, if the candidate has played them.
    pub fn score(&self, id: CandidateId, view: usize) -> Option<Score> {
        Some(self.candidates[id.0].scores.get(self.last_stage())?[view])
    }

    /// A smaller difference from this candidate's gain is rounding.
    pub fn rounding(&self, id: CandidateId, view: usize) -> f64 {
        let own = self.candidates[id.0].scores.last().map_or(0.0, |scores| scores[view].rounding());
        own.max(self.truthful(view).rounding())
    }

    fn gains(&self, id: CandidateId, view: usize) -> impl Iterator<Item = f64> + Clone {
        self.candidates[id.0].gains.iter().copied().skip(view).step_by(self.views.len())
    }

    /// What the candidate is worth on the days up to `stage`. None if it has not played them, or is out of the question.
    pub fn merit(&self, id: CandidateId, aim: Aim, stage: usize) -> Option<f64> {
        let score = self.candidates[id.0].scores.get(stage)?[aim.view];
        if aim.avoids_scarcity && score.adds_scarcity(&self.truthful_means[stage][aim.view]) {
            return None;
        }
        let gain = self.stages[stage].estimate(self.gains(id, aim.view));
        Some(gain.mean - aim.caution * gain.error)
    }

    /// How much more `id` gains than `rival`, day by day up to `stage`.
    pub fn lead(&self, id: CandidateId, rival: CandidateId, view: usize, stage: usize) -> Estimate {
        self.stages[stage].estimate(self.gains(id, view).zip(self.gains(rival, view)).map(|(own, other)| own - other))
    }
}

/// About a fifth of the days, a half and all. Days are alike if the agent's buses have like prices on them.
fn stages(trial: &Trial<'_>, view: View) -> Vec<Reduced> {
    let all = trial.day_count();
    let mut counts: Vec<usize> = [all / 5, all / 2].map(|count| count.max(FEWEST_DAYS)).into();
    counts.retain(|&count| 3 * count <= 2 * all);
    counts.push(all);
    counts.dedup();
    let scenario = &trial.lab.scenario;
    let mut buses: Vec<_> = trial.units().iter().map(|&unit| scenario.generators[unit].bus).collect();
    buses.sort();
    buses.dedup();
    let days = &trial.dispatch(view.rule).days;
    let prices: Vec<Vec<f64>> =
        days.iter().map(|day| buses.iter().flat_map(|&bus| day.lmp.row(bus)).copied().collect()).collect();
    // On a logarithmic scale, or the days with spikes would crowd out all others.
    let mut sizes: Vec<f64> = prices[0].iter().map(|price| price.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let usual = sizes[sizes.len() / 2].max(1e-3);
    let features: Vec<Vec<f64>> =
        prices.iter().map(|day| day.iter().map(|price| (price / usual).asinh()).collect()).collect();
    reduce(&features, &counts)
}
