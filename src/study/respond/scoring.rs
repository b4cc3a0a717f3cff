//! A bid's gain on days that neither found nor chose it, and tests of what the gain rests on.

use super::answer::Cliff;
use super::archive::Archive;
use super::reduction::{Reduced, reduce};
use super::space::moved;
use super::trial::{Settled, survived};
use super::{Days, Loophole, Score, Space, Trial, View, ranges};
use crate::error::Result;
use crate::model::{AgentId, Bid};
use crate::solver::SolverCounts;
use crate::study::Sample;

/// Scored days are played this many at a time, which bounds the memory.
const DAYS_AT_ONCE: u64 = 240;
/// A test of a gain replays this many days, which stand for the first part of the scored ones.
const TESTED_DAYS: usize = 8;
/// A gain rests on a loophole that pays more than this share of it.
const RESTING_SHARE: f64 = 1.0 / 3.0;
/// A small step, as a share of a parameter's value or of its distance from the truth.
const SMALL_STEP: f64 = 0.01;
const MOST_TESTED_AXES: usize = 6;

/// One bid in one view.
#[derive(Clone, Default)]
pub(super) struct Scored {
    pub mean: Score,
    /// By day.
    pub profits: Vec<f64>,
}

impl Scored {
    pub fn gains_over(&self, truthful: &Self) -> impl Iterator<Item = f64> {
        self.profits.iter().zip(&truthful.profits).map(|(lie, truth)| lie - truth)
    }

    pub fn gain_over(&self, truthful: &Self) -> Sample {
        self.gains_over(truthful).collect()
    }
}

pub(super) struct Scoring<'a> {
    pub archive: &'a Archive,
    pub agent: AgentId,
    pub days: Days,
    pub work: SolverCounts,
}

/// A lie that pays, with its gain on each of the first part's days.
pub(super) struct Lie<'a> {
    pub bid: &'a Bid,
    pub view: View,
    pub gains: Vec<f64>,
}

impl<'a> Scoring<'a> {
    /// By view.
    pub fn score(&mut self, bid: &Bid, views: &[View]) -> Result<Vec<Scored>> {
        let whom = if bid.is_truthful() { Settled::Agent } else { Settled::Everyone };
        let mut scored = vec![Scored::default(); views.len()];
        for part in self.days.in_parts(DAYS_AT_ONCE) {
            let trial = self.archive.trial(self.agent, part)?;
            for scores in trial.on_days(&(0..trial.day_count()).collect::<Vec<_>>(), bid, views, whom)? {
                for (scored, score) in scored.iter_mut().zip(scores) {
                    scored.mean += score;
                    scored.profits.push(score.profit);
                }
            }
            self.work += trial.work();
        }
        scored.iter_mut().for_each(|scored| scored.mean = scored.mean.over(scored.profits.len()));
        Ok(scored)
    }

    fn first_part(&self) -> Days {
        self.days.first_few(DAYS_AT_ONCE)
    }

    pub fn first_trial(&self) -> Result<Trial<'a>> {
        self.archive.trial(self.agent, self.first_part())
    }

    /// The loopholes whose narrowing takes away much of the gain.
    pub fn loopholes(&mut self, lie: &Lie<'_>) -> Result<Vec<Loophole>> {
        let (tested, gain) = lie.tested_days();
        let scenario = &self.archive.lab.scenario;
        let starts_freely =
            |unit: &crate::Generator| unit.initial_mw.is_none() && !unit.ramp_mw_per_hour.is_unlimited();
        let mut found = Vec::new();
        for loophole in Loophole::ALL.into_iter().filter(|_| gain > 0.0) {
            if loophole == Loophole::FreeStart && !ranges::units_of(scenario, self.agent).any(starts_freely) {
                continue;
            }
            // A changed market that cannot be cleared says nothing either way.
            let trial = survived(self.archive.trial_without(loophole, self.agent, self.first_part()))?;
            let Ok(Some(trial)) = trial else { continue };
            let left = survived(gain_on(&trial, &tested, lie.bid, lie.view))?;
            if left.is_ok_and(|left| gain - left > RESTING_SHARE * loophole.share_closed() * gain) {
                found.push(loophole);
            }
            self.work += trial.work();
        }
        Ok(found)
    }

    /// The small steps from the lie that lose most of its gain.
    pub fn cliffs(&mut self, lie: &Lie<'_>, space: &Space) -> Result<Vec<Cliff>> {
        let (tested, gain) = lie.tested_days();
        let trial = self.first_trial()?;
        let point: Vec<f64> = space.axes.iter().map(|axis| axis.target().get(lie.bid)).collect();
        let lying = space.axes.iter().enumerate().filter(|(index, axis)| point[*index] != axis.parameter.truthful());
        let mut cliffs = Vec::new();
        for (index, axis) in lying.filter(|_| gain > 0.0).take(MOST_TESTED_AXES) {
            let from = point[index];
            let step = SMALL_STEP * from.abs().max((from - axis.parameter.truthful()).abs());
            for value in [from - step, from + step].map(|value| axis.clone().rounded().snap(value)) {
                if value == from || (value - from).abs() > 2.0 * step {
                    continue;
                }
                let left = survived(gain_on(&trial, &tested, &space.bid(&moved(&point, index, value)), lie.view))?;
                if let Some(left) = left.ok().filter(|left| *left < gain / 2.0) {
                    cliffs.push(Cliff { parameter: axis.name(), value, gain: left });
                }
            }
        }
        self.work += trial.work();
        Ok(cliffs)
    }
}

impl<'a> Lie<'a> {
    pub fn new(bid: &'a Bid, view: View, gains: impl Iterator<Item = f64>) -> Self {
        Self { bid, view, gains: gains.take(DAYS_AT_ONCE as usize).collect() }
    }

    /// A few days that stand for all, and the gain as they give it.
    fn tested_days(&self) -> (Reduced, f64) {
        let features: Vec<Vec<f64>> = self.gains.iter().map(|&gain| vec![gain]).collect();
        let tested = reduce(&features, &[TESTED_DAYS]).remove(0);
        let gain = tested.estimate(tested.days.iter().map(|&day| self.gains[day])).mean;
        (tested, gain)
    }

    /// The day, from 0, whose gain is nearest to the mean, of those on which the lie has any effect.
    pub fn typical_day(&self) -> usize {
        let mean = self.gains.iter().sum::<f64>() / self.gains.len() as f64;
        let distance = |day: &usize| (self.gains[*day] * mean <= 0.0, (self.gains[*day] - mean).abs());
        (0..self.gains.len()).min_by(|a, b| distance(a).partial_cmp(&distance(b)).unwrap_or(a.cmp(b))).unwrap_or(0)
    }
}

fn gain_on(trial: &Trial<'_>, days: &Reduced, bid: &Bid, view: View) -> Result<f64> {
    let play = |bid: &Bid| trial.on_days(&days.days, bid, &[view], Settled::Agent);
    let truthful = play(&Bid::truthful())?;
    let lying = play(bid)?;
    Ok(days.estimate(lying.iter().zip(&truthful).map(|(lie, truth)| lie[0].profit - truth[0].profit)).mean)
}
