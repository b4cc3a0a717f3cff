//! The global stage, which all views share: one dispatch scores a candidate under every rule.

use std::collections::BTreeSet;

use rand::Rng;
use rayon::prelude::*;

use super::landscape::key;
use super::{Point, Score, Space, Trial, View};
use crate::error::Result;
use crate::model::Bid;
use crate::model::random::Random;

pub(crate) struct Survey {
    /// Each candidate, with its score in each view.
    pub(super) scored: Vec<(Point, Vec<Score>)>,
    /// The points of the heat map, all among the candidates.
    pub plane: Vec<Point>,
    /// About how far apart neighbouring candidates lie, as a share of each range.
    pub(super) spacing: f64,
}

impl Survey {
    /// Scores `starts`, lines and a plane through the truthful bid, and a seeded scatter: `budget` in all.
    pub(super) fn run(
        trial: &Trial<'_>,
        space: &Space,
        views: &[View],
        starts: &[Point],
        budget: usize,
        rng: &mut Random,
    ) -> Result<Self> {
        let (origin, size) = (space.nearest(&Bid::truthful()), space.axes.len());
        let side = if size > 1 { odd_count(((budget / size.min(3)) as f64).sqrt() as usize).min(81) } else { 0 };
        let per_line = odd_count(if size == 1 { budget * 4 / 5 } else { budget / 3 / (size + 1) });
        let plane = plane(space, &origin, side);

        let mut points = [std::slice::from_ref(&origin), starts].concat();
        points.extend(lines(space, &origin, per_line));
        points.extend(plane.iter().cloned());
        points.extend((0..budget).map(|_| scattered(space, &origin, rng)));
        let mut seen = BTreeSet::new();
        points.retain(|point| seen.len() < budget && seen.insert(key(point)));

        let scores: Vec<Result<_>> = points.par_iter().map(|point| trial.mean(&space.bid(point), views)).collect();
        let scored =
            points.into_iter().zip(scores).map(|(point, scores)| Ok((point, scores?))).collect::<Result<_>>()?;
        let spacing = 1.0 / (if size == 1 { per_line } else { side } - 1) as f64;
        Ok(Self { scored, plane: plane.into_iter().filter(|point| seen.contains(&key(point))).collect(), spacing })
    }
}

/// The largest count up to `most` that cuts a range into round parts and holds its middle.
pub(super) fn odd_count(most: usize) -> usize {
    let parts = most.saturating_sub(1);
    1 + [100, 20, 10, 4].into_iter().find(|&unit| parts >= unit).map_or(2, |unit| parts / unit * unit)
}

pub(super) fn moved(point: &[f64], axis: usize, value: f64) -> Point {
    let mut point = point.to_vec();
    point[axis] = value;
    point
}

/// Even steps along each axis, finer ones near the truth, and all intervals' adders moving as one.
fn lines(space: &Space, origin: &[f64], count: usize) -> Vec<Point> {
    let mut points = Vec::new();
    for (index, axis) in space.axes.iter().enumerate() {
        let nudges = (0..(count / 8).min(12)).map(|halvings| axis.width() / count as f64 / f64::from(2 << halvings));
        let near = nudges.flat_map(|nudge| [-nudge, nudge]).map(|nudge| axis.snap(origin[index] + nudge));
        points.extend(axis.evenly(count).chain(near).map(|value| moved(origin, index, value)));
    }
    if let Some(first) = space.axes.iter().find(|axis| axis.interval.is_some()) {
        let all_at = |value: f64| {
            let values =
                space.axes.iter().zip(origin).map(|(axis, &at)| axis.interval.map_or(at, |_| axis.snap(value)));
            values.collect()
        };
        points.extend(first.evenly(count).map(all_at));
    }
    points
}

fn plane(space: &Space, origin: &[f64], side: usize) -> Vec<Point> {
    let Some((across, up)) = space.plane() else { return Vec::new() };
    let values = |axis: usize| {
        let mut values: Vec<f64> = space.axes[axis].evenly(side).collect();
        values.dedup();
        values
    };
    let (columns, rows) = (values(across), values(up));
    rows.iter().flat_map(|&y| columns.iter().map(move |&x| moved(&moved(origin, across, x), up, y))).collect()
}

/// Good lies are often small or touch few parameters, so the draws favour those.
fn scattered(space: &Space, origin: &[f64], rng: &mut Random) -> Point {
    let reach = if rng.random_bool(0.5) { 1.0 } else { 10_f64.powf(-2.0 * rng.random::<f64>()) };
    let lying = if space.axes.len() > 2 { rng.random_range(0.2..=1.0) } else { 1.0 };
    let draw = |(axis, &truth): (&super::Axis, &f64)| match rng.random_bool(lying) {
        true => axis.snap(truth + reach * (rng.random_range(axis.low..=axis.high) - truth)),
        false => truth,
    };
    space.axes.iter().zip(origin).map(draw).collect()
}
