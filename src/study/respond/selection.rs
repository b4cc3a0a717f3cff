//! The choice among a search's finalists, on days that did not find them.
//!
//! The best of many bids on a few days is often the one that met a lucky spike. So finalists race on other days, in
//! rounds of doubling length, until the choice is clear or the days run out.

use rayon::prelude::*;

use super::space::moved;
use super::trial::survived;
use super::{Days, Failures, Point, Score, Space, Trial, View};
use crate::error::Result;
use crate::model::Bid;
use crate::study::Sample;

/// A round's days are played this many at a time, which bounds the memory.
const DAYS_AT_ONCE: u64 = 256;
/// The standard errors taken off a gain, so that of two alike the steadier wins.
const CAUTION: f64 = 1.0;
/// A finalist drops out once it is this many standard errors from mattering.
const CLEAR: f64 = 2.0;
/// A lead of less than this share of the gain does not matter.
const SLIGHT: f64 = 0.02;
/// Further parameters than this are not simplified one by one.
const MOST_SIMPLIFIED: usize = 8;

/// What one race is for.
#[derive(Clone, Copy)]
pub(super) struct Prize {
    /// Its place among the views.
    pub view: usize,
    pub avoids_scarcity: bool,
}

struct Finalist {
    point: Point,
    /// By view, then by day.
    gains: Vec<Vec<f64>>,
    /// By round played, then by view: the total up to that round.
    totals: Vec<Vec<Score>>,
    has_failed: bool,
}

/// The days that one round adds, and how the truth did on them.
struct Round<'a> {
    trials: Vec<Trial<'a>>,
    /// By day, then by view.
    truthful: Vec<Vec<Score>>,
    /// By view, up to this round.
    truthful_totals: Vec<Score>,
    /// Up to this round.
    days: usize,
}

/// A lie that pays on the selection's days.
#[derive(Clone)]
pub(super) struct Choice {
    pub point: Point,
    pub gain: Sample,
}

pub(super) struct Selection<'a> {
    open: &'a dyn Fn(Days) -> Result<Trial<'a>>,
    space: &'a Space,
    views: &'a [View],
    /// The days of each round.
    schedule: Vec<Days>,
    rounds: Vec<Round<'a>>,
    finalists: Vec<Finalist>,
    pub failures: Failures,
}

impl<'a> Selection<'a> {
    /// The first round has `first` of the `days`. `open` gives a trial on any of them.
    pub fn new(
        open: &'a dyn Fn(Days) -> Result<Trial<'a>>,
        space: &'a Space,
        views: &'a [View],
        days: Days,
        first: u64,
    ) -> Self {
        let mut schedule = Vec::new();
        let mut used = 0;
        while used < days.count {
            let count = used.max(first);
            let count = if used + count * 3 / 2 > days.count { days.count - used } else { count };
            schedule.push(days.after(used, count));
            used += count;
        }
        Self { open, space, views, schedule, rounds: Vec::new(), finalists: Vec::new(), failures: Vec::new() }
    }

    pub fn trials(&self) -> impl Iterator<Item = &Trial<'a>> {
        self.rounds.iter().flat_map(|round| &round.trials)
    }

    /// Those of `points` that pay, the winner first. It is then as simple as its gain allows.
    pub fn choose(&mut self, points: &[Point], prize: Prize) -> Result<Vec<Choice>> {
        let mut field: Vec<usize> = Vec::new();
        for point in points {
            let id = self.enter(point);
            if !field.contains(&id) {
                field.push(id);
            }
        }
        let mut dropped: Vec<(usize, usize)> = Vec::new();
        let mut round = 0;
        while !field.is_empty() {
            self.play(&field, round)?;
            field.retain(|&id| self.is_eligible(id, prize, round));
            field.sort_by(|&a, &b| self.merit(b, prize, round).total_cmp(&self.merit(a, prize, round)));
            let Some(&leader) = field.first() else { break };
            let gain = self.gain(leader, prize, round);
            let pays_clearly = gain.mean > CLEAR * error(&gain);
            // Half of the field goes each round, or the later rounds would cost the most. Those stay that could lead.
            let room = (points.len() >> (round + 1)).max(if pays_clearly { 4 } else { 3 });
            let best_lead = |id: usize| {
                let lead = self.lead(id, leader, prize, round);
                if id == leader { f64::INFINITY } else { lead.mean + CLEAR * error(&lead) }
            };
            let mut hopeful = field.clone();
            if pays_clearly {
                hopeful.retain(|&id| best_lead(id) > SLIGHT * gain.mean);
                hopeful.sort_by(|&a, &b| best_lead(b).total_cmp(&best_lead(a)));
            }
            hopeful.truncate(room);
            let kept: Vec<usize> = field.iter().copied().filter(|id| hopeful.contains(id)).collect();
            dropped.splice(..0, field.iter().filter(|id| !kept.contains(id)).map(|&id| (id, round)));
            field = kept;
            if field.len() == 1 && pays_clearly || round + 1 == self.schedule.len() {
                break;
            }
            round += 1;
        }
        let mut order: Vec<(usize, usize)> = field.into_iter().map(|id| (id, round)).chain(dropped).collect();
        order.retain(|&(id, round)| {
            self.gain(id, prize, round).mean
                > self.rounds[round].truthful_totals[prize.view].over(self.rounds[round].days).rounding()
        });
        if let Some(&(winner, round)) = order.first() {
            let simplest = self.simplest(winner, prize, round)?;
            order.insert(0, (simplest, round));
            order.dedup();
        }
        let choice = |(id, round): (usize, usize)| Choice {
            point: self.finalists[id].point.clone(),
            gain: self.gain(id, prize, round),
        };
        Ok(order.into_iter().map(choice).collect())
    }

    /// Takes each parameter back to the truth, or off the edge of its range, wherever that loses next to nothing.
    fn simplest(&mut self, winner: usize, prize: Prize, last: usize) -> Result<usize> {
        let gain = self.gain(winner, prize, last);
        let bearable = (SLIGHT * gain.mean).min(error(&gain)).max(1e-6 * gain.mean);
        let origin = self.space.origin();
        let lies = |point: &Point| (0..origin.len()).filter(|&axis| point[axis] != origin[axis]).collect::<Vec<_>>();
        let mut simplest = winner;
        for index in lies(&self.finalists[winner].point).into_iter().rev().take(MOST_SIMPLIFIED) {
            let axis = &self.space.axes[index];
            let point = self.finalists[simplest].point.clone();
            let halfway = axis.widened_at(point[index]).map(|_| axis.snap(point[index].midpoint(origin[index])));
            'values: for value in (lies(&point).len() > 1).then_some(origin[index]).into_iter().chain(halfway) {
                let id = self.enter(&moved(&point, index, value));
                for round in 0..=last {
                    self.play(&[id], round)?;
                    // What is lost in the early rounds is seldom won back.
                    let share = self.rounds[round].days as f64 / self.rounds[last].days as f64;
                    if !self.is_eligible(id, prize, round)
                        || self.lead(winner, id, prize, round).mean * share > bearable
                    {
                        continue 'values;
                    }
                }
                simplest = id;
                break;
            }
        }
        Ok(simplest)
    }

    fn enter(&mut self, point: &Point) -> usize {
        self.finalists.iter().position(|finalist| finalist.point == *point).unwrap_or_else(|| {
            let gains = vec![Vec::new(); self.views.len()];
            self.finalists.push(Finalist { point: point.clone(), gains, totals: Vec::new(), has_failed: false });
            self.finalists.len() - 1
        })
    }

    /// Plays `round` for those of `ids` that have played just the rounds before.
    fn play(&mut self, ids: &[usize], round: usize) -> Result<()> {
        if round == self.rounds.len() {
            self.open_round()?;
        }
        let is_due = |id: &usize| !self.finalists[*id].has_failed && self.finalists[*id].totals.len() == round;
        let due: Vec<usize> = ids.iter().copied().filter(is_due).collect();
        let Round { trials, truthful, .. } = &self.rounds[round];
        let bids: Vec<Bid> = due.iter().map(|&id| self.space.bid(&self.finalists[id].point)).collect();
        let views = self.views;
        let played: Vec<_> = bids.par_iter().map(|bid| by_day(trials, bid, views)).collect();
        for (id, played) in due.into_iter().zip(played) {
            let finalist = &mut self.finalists[id];
            match survived(played)? {
                Ok(days) => {
                    for (view, gains) in finalist.gains.iter_mut().enumerate() {
                        gains.extend(
                            days.iter().zip(truthful).map(|(lie, truth)| lie[view].profit - truth[view].profit),
                        );
                    }
                    finalist.totals.push(summed(finalist.totals.last(), &days));
                }
                Err(error) => {
                    finalist.has_failed = true;
                    self.failures.push(error);
                }
            }
        }
        Ok(())
    }

    fn open_round(&mut self) -> Result<()> {
        let parts = self.schedule[self.rounds.len()].in_parts(DAYS_AT_ONCE);
        let trials = parts.map(self.open).collect::<Result<Vec<_>>>()?;
        let truthful = by_day(&trials, &Bid::truthful(), self.views)?;
        let before = self.rounds.last();
        let truthful_totals = summed(before.map(|round| &round.truthful_totals), &truthful);
        let days = before.map_or(0, |round| round.days) + truthful.len();
        self.rounds.push(Round { trials, truthful, truthful_totals, days });
        Ok(())
    }

    fn is_eligible(&self, id: usize, prize: Prize, round: usize) -> bool {
        let Finalist { totals, has_failed, .. } = &self.finalists[id];
        let Round { truthful_totals, days, .. } = &self.rounds[round];
        let adds_scarcity =
            || totals[round][prize.view].over(*days).adds_scarcity(&truthful_totals[prize.view].over(*days));
        !(*has_failed || prize.avoids_scarcity && adds_scarcity())
    }

    fn gains(&self, id: usize, prize: Prize, round: usize) -> &[f64] {
        &self.finalists[id].gains[prize.view][..self.rounds[round].days]
    }

    fn gain(&self, id: usize, prize: Prize, round: usize) -> Sample {
        self.gains(id, prize, round).iter().copied().collect()
    }

    /// A gain that is not clear still ranks above none.
    fn merit(&self, id: usize, prize: Prize, round: usize) -> f64 {
        let gain = self.gain(id, prize, round);
        (gain.mean - CAUTION * error(&gain)).max(gain.mean.min(gain.mean / 4.0))
    }

    /// How much more `id` gains than `rival`, day by day.
    fn lead(&self, id: usize, rival: usize, prize: Prize, round: usize) -> Sample {
        self.gains(id, prize, round)
            .iter()
            .zip(self.gains(rival, prize, round))
            .map(|(own, other)| own - other)
            .collect()
    }
}

fn error(sample: &Sample) -> f64 {
    sample.standard_error().unwrap_or(0.0)
}

fn by_day(trials: &[Trial<'_>], bid: &Bid, views: &[View]) -> Result<Vec<Vec<Score>>> {
    Ok(trials.iter().map(|trial| trial.by_day(bid, views)).collect::<Result<Vec<_>>>()?.concat())
}

/// The totals by view, of those `before` and of `days`.
fn summed(before: Option<&Vec<Score>>, days: &[Vec<Score>]) -> Vec<Score> {
    let mut totals = before.cloned().unwrap_or_else(|| vec![Score::default(); days[0].len()]);
    days.iter().for_each(|scores| totals.iter_mut().zip(scores).for_each(|(total, score)| *total += *score));
    totals
}
