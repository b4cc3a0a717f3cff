//! One view's profit over the space, as argmin sees it: remembered, budgeted and never failing.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use argmin::core::CostFunction;

use super::{Point, Score, Space, Trial, View};
use crate::error::{Error, Result};

/// What an unaffordable candidate earns. It is finite, because the solvers do arithmetic on it.
const UNKNOWN: f64 = -1e100;

pub(super) fn key(point: &[f64]) -> Vec<u64> {
    point.iter().map(|value| value.to_bits()).collect()
}

pub(super) struct Landscape<'a> {
    pub space: &'a Space,
    trial: &'a Trial<'a>,
    view: View,
    /// In the order in which they were tried.
    tried: RefCell<Vec<(Point, Score)>>,
    places: RefCell<BTreeMap<Vec<u64>, usize>>,
    most: Cell<usize>,
    /// Nelder-Mead panics when a cost fails, so a failure waits here.
    failure: RefCell<Option<Error>>,
}

impl<'a> Landscape<'a> {
    pub fn new(trial: &'a Trial<'a>, space: &'a Space, view: View, tried: Vec<(Point, Score)>) -> Self {
        let places = tried.iter().enumerate().map(|(place, (point, _))| (key(point), place)).collect();
        Self {
            space,
            trial,
            view,
            most: tried.len().into(),
            tried: tried.into(),
            places: RefCell::new(places),
            failure: None.into(),
        }
    }

    pub fn count(&self) -> usize {
        self.tried.borrow().len()
    }

    /// Lets the search try this many more candidates.
    pub fn allow(&self, more: usize) {
        self.most.set(self.count() + more);
    }

    pub fn is_spent(&self) -> bool {
        self.count() >= self.most.get() || self.failure.borrow().is_some()
    }

    /// At the nearest point of the grid.
    pub fn profit(&self, point: &[f64]) -> f64 {
        let point = self.space.snap(point);
        if let Some(&place) = self.places.borrow().get(&key(&point)) {
            return self.tried.borrow()[place].1.profit;
        }
        if self.is_spent() || point.iter().any(|value| value.is_nan()) {
            return UNKNOWN;
        }
        match self.trial.mean(&self.space.bid(&point), &[self.view]) {
            Ok(scores) => {
                self.places.borrow_mut().insert(key(&point), self.count());
                self.tried.borrow_mut().push((point, scores[0]));
                scores[0].profit
            }
            Err(error) => {
                self.failure.replace(Some(error));
                UNKNOWN
            }
        }
    }

    /// The most profitable candidate so far, and the earliest of equals.
    pub fn best(&self) -> (Point, Score) {
        let tried = self.tried.borrow();
        tried.iter().fold(&tried[0], |best, next| if next.1.profit > best.1.profit { next } else { best }).clone()
    }

    /// Up to `count` candidates, best first, that nothing within `radius` beats. Each plateau gives one.
    pub fn peaks(&self, count: usize, radius: f64) -> Vec<Point> {
        let tried = self.tried.borrow();
        let mut ranked: Vec<&(Point, Score)> = tried.iter().collect();
        ranked.sort_by(|a, b| b.1.profit.total_cmp(&a.1.profit));
        let is_near = |a: &Point, b: &Point| {
            self.space.axes.iter().zip(a.iter().zip(b)).all(|(axis, (a, b))| (a - b).abs() <= radius * axis.width())
        };
        let (mut peaks, mut last) = (Vec::new(), f64::INFINITY);
        for (rank, (point, score)) in ranked.iter().enumerate() {
            if peaks.len() < count
                && score.profit < last - score.rounding()
                && !ranked[..rank].iter().rev().any(|better| is_near(&better.0, point))
            {
                peaks.push(point.clone());
                last = score.profit;
            }
        }
        peaks
    }

    /// Every candidate that was tried.
    pub fn finish(self) -> Result<Vec<(Point, Score)>> {
        self.failure.into_inner().map_or(Ok(self.tried.into_inner()), Err)
    }
}

impl CostFunction for &Landscape<'_> {
    type Param = Point;
    type Output = f64;

    fn cost(&self, point: &Point) -> Result<f64, argmin::core::Error> {
        Ok(-self.profit(point))
    }
}
