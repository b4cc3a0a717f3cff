//! One aim's merit over the space, as argmin sees it: remembered, budgeted and never failing.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use argmin::core::CostFunction;

use super::ledger::{Aim, CandidateId, Ledger};
use super::survey::{Ranked, Survey, ranked};
use super::{Point, Space};
use crate::error::{Error, Result};

/// What a candidate is worth that cannot be afforded or used. It is finite, because the solvers do arithmetic on it.
const UNKNOWN: f64 = -1e100;
/// A candidate plays on while it is no more than this many standard errors behind the one to beat.
const BENEFIT_OF_DOUBT: f64 = 0.5;

pub(super) struct Landscape<'a, 'b> {
    pub space: &'a Space,
    pub survey: &'b Survey,
    ledger: &'b RefCell<Ledger<'a>>,
    pub aim: Aim,
    /// The survey's candidates, and those that this aim has asked for.
    seen: RefCell<BTreeSet<CandidateId>>,
    /// The best candidate of the present climb.
    to_beat: Cell<Option<CandidateId>>,
    most: Cell<usize>,
    /// Nelder-Mead panics when a cost fails, so a stop waits here.
    stop: RefCell<Option<Error>>,
}

impl<'a, 'b> Landscape<'a, 'b> {
    pub fn new(ledger: &'b RefCell<Ledger<'a>>, survey: &'b Survey, aim: Aim) -> Self {
        let land = Self {
            space: ledger.borrow().space,
            survey,
            ledger,
            aim,
            seen: RefCell::new(survey.candidates.iter().copied().collect()),
            to_beat: None.into(),
            most: survey.candidates.len().into(),
            stop: None.into(),
        };
        land.to_beat.set(land.ranked().first().map(|best| best.id));
        land
    }

    pub fn seen(&self) -> Vec<CandidateId> {
        self.seen.borrow().iter().copied().collect()
    }

    /// Takes in candidates that another aim has paid for.
    pub fn learn(&self, ids: Vec<CandidateId>) {
        self.seen.borrow_mut().extend(ids);
    }

    pub fn count(&self) -> usize {
        self.seen.borrow().len()
    }

    /// Lets the search try this many more candidates.
    pub fn allow(&self, more: usize) {
        self.most.set(self.count() + more);
    }

    pub fn is_spent(&self) -> bool {
        self.count() >= self.most.get() || self.stop.borrow().is_some()
    }

    /// From now on, a candidate is dropped early if it is unlikely to beat `point` or the best since.
    pub fn start_from(&self, point: &[f64]) {
        let ledger = self.ledger.borrow();
        self.to_beat.set(ledger.find(point).filter(|&id| ledger.merit(id, self.aim, ledger.last_stage()).is_some()));
    }

    /// At the nearest point of the grid. For a candidate that is dropped early it is a guess, below the one to beat.
    pub fn merit(&self, point: &[f64]) -> f64 {
        let point = self.space.snap(point);
        let mut ledger = self.ledger.borrow_mut();
        let is_seen = ledger.find(&point).is_some_and(|id| self.seen.borrow().contains(&id));
        if !is_seen && (self.is_spent() || point.iter().any(|value| value.is_nan())) {
            return UNKNOWN;
        }
        let id = ledger.enter(&point);
        self.seen.borrow_mut().insert(id);
        self.challenge(&mut ledger, id).unwrap_or_else(|error| {
            self.stop.replace(Some(error));
            UNKNOWN
        })
    }

    fn challenge(&self, ledger: &mut Ledger<'_>, id: CandidateId) -> Result<f64> {
        let last = ledger.last_stage();
        let to_beat = self.to_beat.get().and_then(|rival| Some((rival, ledger.merit(rival, self.aim, last)?)));
        for stage in 0..last {
            ledger.advance(&[id], stage)?;
            let Some((rival, best)) = to_beat.filter(|_| !ledger.has_played(id, last)) else { continue };
            let Some(merit) = ledger.merit(id, self.aim, stage) else { return Ok(UNKNOWN) };
            let lead = merit - ledger.merit(rival, self.aim, stage).unwrap_or(UNKNOWN);
            let doubt = BENEFIT_OF_DOUBT * ledger.lead(id, rival, self.aim.view, stage).error;
            let rounding = ledger.rounding(id, self.aim.view);
            if lead + doubt <= rounding {
                return Ok(best + lead.min(0.0) - 2.0 * rounding);
            }
        }
        ledger.advance(&[id], last)?;
        let Some(merit) = ledger.merit(id, self.aim, last) else { return Ok(UNKNOWN) };
        if to_beat.is_none_or(|(_, best)| merit > best) {
            self.to_beat.set(Some(id));
        }
        Ok(merit)
    }

    /// The merit on all days, however unlikely the candidate is to be the best.
    pub fn full_merit(&self, point: &[f64]) -> f64 {
        let to_beat = self.to_beat.take();
        let merit = self.merit(point);
        self.to_beat.set(to_beat);
        merit
    }

    /// The candidates that have played all days, best first.
    pub fn ranked(&self) -> Vec<Ranked> {
        let ledger = self.ledger.borrow();
        ranked(&ledger, &self.seen(), self.aim, ledger.last_stage())
    }

    /// The best candidate so far, and the earliest of equals.
    pub fn best(&self) -> Peak {
        let ledger = self.ledger.borrow();
        match self.ranked().first() {
            Some(&Ranked { id, merit }) => {
                Peak { point: ledger.point(id).clone(), merit, rounding: ledger.rounding(id, self.aim.view) }
            }
            None => Peak { point: self.space.origin(), merit: UNKNOWN, rounding: 0.0 },
        }
    }

    /// Up to `count` candidates, best first, that no neighbour beats.
    pub fn peaks(&self, count: usize) -> Vec<Point> {
        let ledger = self.ledger.borrow();
        let peaks = self.survey.peaks(&ledger, &self.ranked(), self.aim, count);
        peaks.into_iter().map(|id| ledger.point(id).clone()).collect()
    }

    /// Fails if the study was stopped.
    pub fn check(&self) -> Result<()> {
        self.stop.take().map_or(Ok(()), Err)
    }
}

pub(super) struct Peak {
    pub point: Point,
    pub merit: f64,
    /// A smaller difference from its merit is rounding.
    pub rounding: f64,
}

impl CostFunction for &Landscape<'_, '_> {
    type Param = Point;
    type Output = f64;

    fn cost(&self, point: &Point) -> Result<f64, argmin::core::Error> {
        Ok(-self.merit(point))
    }
}
