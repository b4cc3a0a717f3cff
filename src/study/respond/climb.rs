//! One aim's own stages: a swarm, climbs from the best peaks, and the plainest bid that earns as much.

use argmin::core::Executor;
use argmin::solver::neldermead::NelderMead;
use argmin::solver::particleswarm::{Particle, ParticleSwarm};
use rand::Rng;

use super::compass::{Compass, Stride};
use super::landscape::Landscape;
use super::space::moved;
use super::{Axis, Point};
use crate::error::{Error, Result};
use crate::model::random::Random;

const PARTICLES: usize = 16;
/// About what one climb costs on each axis, to the grid's last digit and on sampled days.
const CLIMB_PER_AXIS: usize = 35;
const ROUGH_CLIMB_PER_AXIS: usize = 12;
/// On sampled days a climb ends at this share of the gap between the survey's levels.
const ROUGH_STRIDE: f64 = 1.0 / 24.0;
const MOST_ROUGH_CLIMBS: usize = 4;
/// A simplex helps on slanted ridges, but is slow in many dimensions.
const MOST_SIMPLEX_AXES: usize = 6;

pub(super) struct Climb<'a, 'b> {
    pub land: &'b Landscape<'a, 'b>,
    /// The most candidates in all, the survey's included.
    pub budget: usize,
    /// Whether the days are a sample, so that the last digits of a gain are noise.
    pub is_rough: bool,
}

impl Climb<'_, '_> {
    pub fn run(&self, rng: Random) -> Result<Point> {
        let size = self.land.space.axes.len();
        if size > if self.is_rough { 3 } else { 1 } {
            self.swarm(self.left() / 4, rng)?;
        }
        let (reserve, starts) = match self.is_rough {
            true => (self.left() / 4, (self.left() * 3 / 4 / (ROUGH_CLIMB_PER_AXIS * size)).min(MOST_ROUGH_CLIMBS)),
            false => (self.left() * 2 / 5, (self.left() * 3 / 5 / (CLIMB_PER_AXIS * size * size.min(2))).min(24)),
        };
        let peaks = self.land.peaks(starts.max(1));
        for (done, peak) in peaks.iter().enumerate() {
            self.land.allow(self.left().saturating_sub(reserve) / (peaks.len() - done));
            self.climb_from(peak)?;
        }
        self.cross_lines()
    }

    /// One climb from the best candidate so far.
    pub fn once(&self) -> Result<Point> {
        self.land.allow(self.left());
        self.climb_from(&self.land.best().point)?;
        Ok(self.land.best().point)
    }

    /// Goes on from `best` if one of `tips`, the answers under other rules and stances, beats it.
    pub fn follow(&self, best: &Point, tips: &[Point]) -> Result<Point> {
        self.land.allow(self.left());
        self.land.start_from(best);
        tips.iter().for_each(|tip| _ = self.land.full_merit(tip));
        if self.best_of(best) == *best {
            return Ok(best.clone());
        }
        self.land.allow(self.left() / 3);
        self.climb_from(&self.land.best().point)?;
        self.cross_lines()
    }

    /// A line through the best bid can cross a higher peak. The last lines are its profit curves.
    fn cross_lines(&self) -> Result<Point> {
        let survey = self.land.survey;
        let count = (self.left() / (4 * survey.hints.len())).min(201);
        let lines = survey.hints.iter().zip(&survey.levels);
        let lines: Vec<Vec<f64>> =
            lines.map(|(hints, levels)| if self.is_rough { levels.0.clone() } else { hints.levels(count).0 }).collect();
        let mut best = self.plainest();
        for _ in 0..if self.is_rough { 2 } else { 8 } {
            self.land.allow(self.left());
            // The shares come first: they have few levels, and the budget may end before the last line does.
            for (index, line) in lines.iter().enumerate().rev() {
                let through = self.best_of(&best);
                self.land.start_from(&through);
                line.iter().for_each(|&value| _ = self.land.merit(&moved(&through, index, value)));
            }
            if self.best_of(&best) == best {
                break;
            }
            self.land.allow(if self.is_rough { self.left() } else { self.left() / 2 });
            self.climb_from(&self.land.best().point)?;
            best = self.plainest();
        }
        Ok(best)
    }

    fn left(&self) -> usize {
        self.budget.saturating_sub(self.land.count())
    }

    /// `point`, unless some candidate beats it by more than rounding.
    fn best_of(&self, point: &Point) -> Point {
        let best = self.land.best();
        if self.land.merit(point) >= best.merit - best.rounding { point.clone() } else { best.point }
    }

    fn swarm(&self, candidates: usize, mut rng: Random) -> Result<()> {
        if candidates < 3 * PARTICLES {
            return Ok(());
        }
        self.land.allow(candidates);
        let axes = &self.land.space.axes;
        let mut places = self.land.peaks(PARTICLES / 2);
        places.resize_with(PARTICLES, || axes.iter().map(|axis| rng.random_range(axis.low..=axis.high)).collect());
        let particle = |place: Point| {
            let velocity = axes.iter().map(|axis| rng.random_range(-0.2..=0.2) * axis.width()).collect();
            let cost = -self.land.merit(&place);
            Particle::new(place, cost, velocity)
        };
        let particles: Vec<_> = places.into_iter().map(particle).collect();
        let bounds: (Point, Point) = axes.iter().map(|axis| (axis.low, axis.high)).collect();
        let swarm = ParticleSwarm::new(bounds, PARTICLES).with_rng_generator(rng);
        let rounds = (candidates / PARTICLES).min(150) as u64;
        Executor::new(self.land, swarm)
            .configure(|state| state.population(particles).max_iters(rounds))
            .run()
            .map_err(failed)?;
        Ok(())
    }

    fn climb_from(&self, start: &Point) -> Result<()> {
        let axes = &self.land.space.axes;
        let rounding = self.land.best().rounding;
        let gaps = |point: &Point| -> Vec<f64> {
            self.land.survey.levels.iter().zip(point).map(|(levels, &value)| levels.gap(value)).collect()
        };
        let walk = |from: Point, reach: f64| {
            let stride = |(axis, (gap, &value)): (&Axis, (f64, &f64))| {
                let least = if self.is_rough { axis.step_at(value).max(gap * ROUGH_STRIDE) } else { axis.step };
                Stride { length: (reach * gap).max(least), least }
            };
            let strides = axes.iter().zip(gaps(&from).into_iter().zip(&from)).map(stride).collect();
            self.land.start_from(&from);
            let compass = Executor::new(self.land, Compass::new(axes, strides, rounding));
            let walked = compass.configure(|state| state.param(from.clone()).max_iters(200)).run().map_err(failed)?;
            Ok(walked.state.best_param.unwrap_or(from))
        };
        let top: Point = walk(start.clone(), 0.5)?;
        if !self.is_rough && (2..=MOST_SIMPLEX_AXES).contains(&axes.len()) && !self.land.is_spent() {
            let corner = |(index, gap): (usize, f64)| {
                let is_high = top[index] > axes[index].low + axes[index].width() / 2.0;
                moved(&top, index, top[index] + if is_high { -gap } else { gap })
            };
            let corners = gaps(&top).into_iter().enumerate().map(corner).chain([top.clone()]).collect();
            let simplex = NelderMead::new(corners).with_sd_tolerance(rounding).map_err(failed)?;
            let rounds = 40 * axes.len() as u64;
            let slid =
                Executor::new(self.land, simplex).configure(|state| state.max_iters(rounds)).run().map_err(failed)?;
            if let Some(point) =
                slid.state.best_param.filter(|point| self.land.merit(point) > self.land.merit(&top) + rounding)
            {
                walk(self.land.space.snap(&point), 1.0 / 16.0)?;
            }
        }
        Ok(())
    }

    /// The best bid, with each parameter as truthful and as round as its profit allows.
    fn plainest(&self) -> Point {
        let best = self.land.best();
        if self.is_rough {
            return best.point;
        }
        self.land.allow(self.left().div_ceil(2));
        let space = self.land.space;
        let mut point = best.point;
        for (index, (axis, truth)) in space.axes.iter().zip(space.origin()).enumerate() {
            let lie = point[index];
            // On a plateau these cut the lie down, which also takes it off the search's bound.
            let shares = [0.0, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9];
            let earns = |value: &f64| self.land.full_merit(&moved(&point, index, *value)) >= best.merit - best.rounding;
            let is_plateau = space.axes.len() <= MOST_SIMPLEX_AXES && earns(&axis.snap(truth + 0.9 * (lie - truth)));
            let smaller = shares[..if is_plateau { shares.len() } else { 1 }]
                .iter()
                .map(|share| axis.snap(truth + share * (lie - truth)));
            let lie = smaller.into_iter().find(earns).unwrap_or(lie);
            // A lie of one step on the grid is no plainer than a round one further out.
            let rounded = (0..4).flat_map(|digits| {
                let scale = 10_f64.powi(digits - axis.width().log10().floor() as i32 + 1);
                let outwards = if lie > truth { (lie * scale).ceil() } else { (lie * scale).floor() };
                [(lie * scale).round(), outwards].map(|whole| axis.snap(whole / scale))
            });
            let is_new_edge = |value: &f64| *value != lie && axis.widened_at(*value).is_some();
            point[index] = rounded.filter(|value| !is_new_edge(value)).find(earns).unwrap_or(lie);
        }
        self.best_of(&point)
    }
}

fn failed(error: argmin::core::Error) -> Error {
    Error::failure(format!("the search failed: {error}"))
}
