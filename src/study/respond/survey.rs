//! The global stage, which views share: one dispatch scores a candidate in all of them.

use std::collections::BTreeSet;

use rand::Rng;

use super::ledger::{Aim, CandidateId, Ledger};
use super::levels::{Hints, Levels};
use super::space::{key, moved};
use super::{Point, Space};
use crate::error::Result;
use crate::model::random::Random;

const LONGEST_SIDE: usize = 81;
/// The most levels that fill the holes of one line.
const MOST_FILLED: usize = 24;

pub(super) struct Survey {
    pub candidates: Vec<CandidateId>,
    /// Those of the heat map.
    pub plane: Vec<CandidateId>,
    /// By axis: about how finely the candidates cover it.
    pub levels: Vec<Levels>,
    pub hints: Vec<Hints>,
}

impl Survey {
    /// Plays `starts`, lines and a plane through the truthful bid, and a seeded scatter, on the first stage's days.
    pub fn run(
        ledger: &mut Ledger<'_>,
        hints: Vec<Hints>,
        starts: &[Point],
        budget: usize,
        rng: &mut Random,
    ) -> Result<Self> {
        let space = ledger.space;
        let origin = space.origin();
        let filled = (budget / 5).min(MOST_FILLED);
        let coarse = coarse_levels(space, &hints, budget - 2 * filled);
        let plane = plane(space, &coarse);
        let levels: Vec<Levels> =
            hints.iter().zip(&coarse).map(|(hints, coarse)| hints.without_holes(coarse, filled)).collect();

        let mut points = [std::slice::from_ref(&origin), starts].concat();
        points.extend(lines(space, &hints, &levels, budget));
        points.extend(plane.iter().cloned());
        points.extend(edge(space, &hints, &levels));
        points.extend((0..budget).map(|_| scattered(space, &levels, rng)));
        let mut seen = BTreeSet::new();
        points.retain(|point| seen.len() < budget && seen.insert(key(point)));

        let candidates: Vec<CandidateId> = points.iter().map(|point| ledger.enter(point)).collect();
        ledger.advance(&candidates, 0)?;
        let plane = plane.iter().filter_map(|point| ledger.find(point)).collect();
        let certain =
            &candidates[..points.iter().take_while(|point| **point == origin || starts.contains(point)).count()];
        (1..=ledger.last_stage()).try_for_each(|stage| ledger.advance(certain, stage))?;
        Ok(Self { candidates, plane, levels, hints })
    }

    /// Takes the `count` most promising candidates for `aim` through the stages, halving them at each.
    pub fn promote(&self, ledger: &mut Ledger<'_>, aim: Aim, mut count: usize) -> Result<()> {
        for stage in 1..=ledger.last_stage() {
            let ranked = ranked(ledger, &self.candidates, aim, stage - 1);
            let mut chosen = self.peaks(ledger, &ranked, aim, count.div_ceil(2));
            let others: Vec<_> = distinct(ledger, &ranked, aim).filter(|id| !chosen.contains(id)).collect();
            chosen.extend(others.into_iter().take(count - chosen.len()));
            ledger.advance(&chosen, stage)?;
            count = count.div_ceil(2);
        }
        Ok(())
    }

    /// Up to `count` of the `ranked` that no neighbour beats, best first. Each plateau gives one.
    pub fn peaks(&self, ledger: &Ledger<'_>, ranked: &[Ranked], aim: Aim, count: usize) -> Vec<CandidateId> {
        let places: Vec<Point> = ranked.iter().map(|entry| self.place(ledger.point(entry.id))).collect();
        let mut peaks = Vec::new();
        let mut last = f64::INFINITY;
        for (rank, entry) in ranked.iter().enumerate() {
            if peaks.len() < count
                && entry.merit < last - ledger.rounding(entry.id, aim.view)
                && !places[..rank].iter().rev().any(|better| are_within(better, &places[rank], 1.01))
            {
                peaks.push(entry.id);
                last = entry.merit;
            }
        }
        peaks
    }

    /// Where a point stands on each axis, counted in levels.
    pub fn place(&self, point: &[f64]) -> Point {
        self.levels.iter().zip(point).map(|(levels, &value)| levels.place(value)).collect()
    }
}

pub(super) fn are_within(a: &[f64], b: &[f64], distance: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= distance)
}

#[derive(Clone, Copy)]
pub(super) struct Ranked {
    pub id: CandidateId,
    pub merit: f64,
}

/// Those of `ids` that have a merit at `stage`, best first, and the earliest of equals.
pub(super) fn ranked(ledger: &Ledger<'_>, ids: &[CandidateId], aim: Aim, stage: usize) -> Vec<Ranked> {
    let mut ranked: Vec<Ranked> =
        ids.iter().filter_map(|&id| Some(Ranked { id, merit: ledger.merit(id, aim, stage)? })).collect();
    ranked.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    ranked
}

/// The first of each run of equals.
pub(super) fn distinct(ledger: &Ledger<'_>, ranked: &[Ranked], aim: Aim) -> impl Iterator<Item = CandidateId> {
    let runs = ranked.chunk_by(move |a, b| a.merit - b.merit <= ledger.rounding(a.id, aim.view));
    runs.map(|run| run[0].id)
}

/// The sides of the plane, or the one line. An axis off the plane gets as many levels as a side of its kind.
fn coarse_levels(space: &Space, hints: &[Hints], budget: usize) -> Vec<Levels> {
    let Some((across, up)) = space.plane() else { return vec![hints[0].levels(budget * 4 / 5)] };
    let breadth = |hints: &Hints| if hints.is_price() { 2.2 } else { 1.0_f64 };
    let cells = budget as f64 * if hints.len() == 2 { 0.75 } else { 0.5 };
    let side = (cells / (breadth(&hints[across]) * breadth(&hints[up]))).sqrt();
    hints.iter().map(|hints| hints.levels(((side * breadth(hints)) as usize).min(LONGEST_SIDE))).collect()
}

/// Along each axis through the truthful bid, and with all intervals' or units' values moving as one.
fn lines(space: &Space, hints: &[Hints], levels: &[Levels], budget: usize) -> Vec<Point> {
    let origin = space.origin();
    let count = budget / 3 / (space.axes.len() + 1);
    let mut points = Vec::new();
    for (index, (axis, hints)) in space.axes.iter().zip(hints).enumerate() {
        let mut values = if space.axes.len() <= 4 { levels[index].0.clone() } else { hints.levels(count).0 };
        if count > values.len() {
            values.extend(hints.levels(count).0);
            let halvings = (0..(count / 8).min(12)).map(|halvings| f64::from(2 << halvings));
            let nudges = halvings.map(|parts| axis.width() / count as f64 / parts);
            values.extend(nudges.flat_map(|nudge| [-nudge, nudge]).map(|nudge| axis.snap(origin[index] + nudge)));
        }
        let is_kin = |other: &super::Axis| other.parameter == axis.parameter;
        if space.axes.iter().position(is_kin) == Some(index) && space.axes[index + 1..].iter().any(is_kin) {
            let all_at = |&value: &f64| {
                let values = space.axes.iter().zip(&origin);
                values.map(|(other, &truth)| if is_kin(other) { other.snap(value) } else { truth }).collect()
            };
            points.splice(..0, levels[index].0.iter().map(all_at));
        }
        points.extend(values.into_iter().map(|value| moved(&origin, index, value)));
    }
    points
}

/// The plane's edge where a limit is withheld in full, which is where a false price most often pays.
fn edge(space: &Space, hints: &[Hints], levels: &[Levels]) -> Vec<Point> {
    let Some((across, up)) = space.plane().filter(|&(_, up)| !hints[up].is_price()) else { return Vec::new() };
    let corner = moved(&space.origin(), up, space.axes[up].low);
    levels[across].0.iter().map(|&value| moved(&corner, across, value)).collect()
}

fn plane(space: &Space, levels: &[Levels]) -> Vec<Point> {
    let Some((across, up)) = space.plane() else { return Vec::new() };
    let origin = &space.origin();
    let row = |&y: &f64| levels[across].0.iter().map(move |&x| moved(&moved(origin, across, x), up, y));
    levels[up].0.iter().flat_map(row).collect()
}

/// Good lies often touch few parameters, and take a limit to its end, so the draws favour those.
fn scattered(space: &Space, levels: &[Levels], rng: &mut Random) -> Point {
    let lying = if space.axes.len() > 3 { rng.random_range(0.2..=1.0) } else { 1.0 };
    let draw = |(axis, levels): (&super::Axis, &Levels)| {
        let truth = axis.parameter.truthful();
        let place = rng.random_range(0.0..=(levels.0.len() - 1) as f64);
        match rng.random_bool(lying) {
            false => axis.snap(truth),
            true if truth != 0.0 && rng.random_bool(0.3) => axis.low,
            true => axis.snap(levels.at(place)),
        }
    };
    space.axes.iter().zip(levels).map(draw).collect()
}
