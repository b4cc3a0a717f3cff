//! One view's own stages: a swarm, climbs from the best peaks, and the plainest bid that earns as much.

use argmin::core::Executor;
use argmin::solver::neldermead::NelderMead;
use argmin::solver::particleswarm::{Particle, ParticleSwarm};
use rand::Rng;

use super::Point;
use super::compass::Compass;
use super::landscape::Landscape;
use super::survey::{moved, odd_count};
use crate::error::{Error, Result};
use crate::model::Bid;
use crate::model::random::Random;

const PARTICLES: usize = 16;
/// About what one climb costs on each axis.
const CLIMB_PER_AXIS: usize = 35;
/// A simplex helps on slanted ridges, but is slow in many dimensions.
const MOST_SIMPLEX_AXES: usize = 6;

pub(super) struct Climb<'a> {
    pub land: &'a Landscape<'a>,
    /// The most candidates in all, the survey's included.
    pub budget: usize,
    /// The survey's spacing.
    pub spacing: f64,
}

impl Climb<'_> {
    pub fn run(&self, rng: Random) -> Result<Point> {
        let size = self.land.space.axes.len();
        if size > 1 {
            self.swarm(self.left() / 4, rng)?;
        }
        let reserve = self.left() * 2 / 5;
        let starts = ((self.left() - reserve) / (CLIMB_PER_AXIS * size * size.min(2))).clamp(1, 24);
        let peaks = self.land.peaks(starts, 1.01 * self.spacing);
        for (done, peak) in peaks.iter().enumerate() {
            self.land.allow((self.left() - reserve) / (peaks.len() - done));
            self.climb_from(peak)?;
        }
        self.cross_lines()
    }

    /// Goes on from `best` if one of `tips`, the answers under other rules and stances, beats it.
    pub fn follow(&self, best: &Point, tips: &[Point]) -> Result<Point> {
        self.land.allow(self.left());
        tips.iter().for_each(|tip| _ = self.land.profit(tip));
        if self.best_of(best) == *best {
            return Ok(best.clone());
        }
        self.land.allow(self.left() / 3);
        self.climb_from(&self.land.best().0)?;
        self.cross_lines()
    }

    /// A line through the best bid can cross a higher peak. The last lines are its profit curves.
    fn cross_lines(&self) -> Result<Point> {
        let points = odd_count((self.left() / (4 * self.land.space.axes.len())).min(201));
        let mut best = self.plainest();
        for _ in 0..8 {
            self.land.allow(self.left());
            for (index, axis) in self.land.space.axes.iter().enumerate() {
                let through = self.best_of(&best);
                axis.evenly(points).for_each(|value| _ = self.land.profit(&moved(&through, index, value)));
            }
            if self.best_of(&best) == best {
                break;
            }
            self.land.allow(self.left() / 2);
            self.climb_from(&self.land.best().0)?;
            best = self.plainest();
        }
        Ok(best)
    }

    fn left(&self) -> usize {
        self.budget.saturating_sub(self.land.count())
    }

    /// `point`, unless some candidate beats it by more than rounding.
    fn best_of(&self, point: &Point) -> Point {
        let (best, score) = self.land.best();
        if self.land.profit(point) >= score.profit - score.rounding() { point.clone() } else { best }
    }

    fn swarm(&self, candidates: usize, mut rng: Random) -> Result<()> {
        if candidates < 3 * PARTICLES {
            return Ok(());
        }
        self.land.allow(candidates);
        let axes = &self.land.space.axes;
        let mut places = self.land.peaks(PARTICLES / 2, 1.01 * self.spacing);
        places.resize_with(PARTICLES, || axes.iter().map(|axis| rng.random_range(axis.low..=axis.high)).collect());
        let particle = |place: Point| {
            let velocity = axes.iter().map(|axis| rng.random_range(-0.2..=0.2) * axis.width()).collect();
            let cost = -self.land.profit(&place);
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
        let (axes, rounding) = (&self.land.space.axes, self.land.best().1.rounding());
        let walk = |from: Point, reach: f64| {
            let compass = Executor::new(self.land, Compass::new(axes, reach, rounding));
            let walked = compass.configure(|state| state.param(from.clone()).max_iters(200)).run().map_err(failed)?;
            Ok(walked.state.best_param.unwrap_or(from))
        };
        let top: Point = walk(start.clone(), self.spacing / 2.0)?;
        if (2..=MOST_SIMPLEX_AXES).contains(&axes.len()) && !self.land.is_spent() {
            let corner = |(index, axis): (usize, &super::Axis)| {
                let inwards = if top[index] > axis.low + axis.width() / 2.0 { -1.0 } else { 1.0 };
                moved(&top, index, top[index] + inwards * self.spacing * axis.width())
            };
            let corners = axes.iter().enumerate().map(corner).chain([top.clone()]).collect();
            let simplex = NelderMead::new(corners).with_sd_tolerance(rounding).map_err(failed)?;
            let rounds = 40 * axes.len() as u64;
            let slid =
                Executor::new(self.land, simplex).configure(|state| state.max_iters(rounds)).run().map_err(failed)?;
            if let Some(point) =
                slid.state.best_param.filter(|point| self.land.profit(point) > self.land.profit(&top) + rounding)
            {
                walk(self.land.space.snap(&point), self.spacing / 16.0)?;
            }
        }
        Ok(())
    }

    /// The best bid, with each parameter as truthful and as round as its profit allows.
    fn plainest(&self) -> Point {
        self.land.allow(self.left().div_ceil(2));
        let (space, (mut point, score)) = (self.land.space, self.land.best());
        let origin = space.nearest(&Bid::truthful());
        for (index, axis) in space.axes.iter().enumerate() {
            let (lie, truth) = (point[index], origin[index]);
            // On a plateau these cut the lie down, which also takes it off the search's bound.
            let shares = [0.0, 0.01, 0.03, 0.1, 0.3, 0.6, 0.9];
            let earns =
                |value: &f64| self.land.profit(&moved(&point, index, *value)) >= score.profit - score.rounding();
            let is_plateau = space.axes.len() <= MOST_SIMPLEX_AXES && earns(&axis.snap(truth + 0.9 * (lie - truth)));
            let smaller = shares[..if is_plateau { shares.len() } else { 1 }]
                .iter()
                .map(|share| axis.snap(truth + share * (lie - truth)));
            let lie = smaller.into_iter().find(earns).unwrap_or(lie);
            let rounded = (0..3).map(|digits| {
                let scale = 10_f64.powi(digits - axis.width().log10().floor() as i32 + 1);
                axis.snap((lie * scale).round() / scale)
            });
            point[index] = rounded.into_iter().find(earns).unwrap_or(lie);
        }
        self.best_of(&point)
    }
}

fn failed(error: argmin::core::Error) -> Error {
    Error::failure(format!("the search failed: {error}"))
}
