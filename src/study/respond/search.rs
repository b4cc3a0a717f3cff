//! The best-response search on one set of days, from the survey to the answer.

use std::cell::RefCell;

use super::climb::Climb;
use super::days::offers_per_day;
use super::landscape::Landscape;
use super::ledger::{Aim, CandidateId, Ledger};
use super::levels::Hints;
use super::survey::{Survey, are_within, distinct, ranked};
use super::{Point, Score, Space, Trial, View};
use crate::error::Result;
use crate::market::Rule;
use crate::model::random::{Stream, generator};
use crate::model::{Bid, Scenario};

/// The standard errors taken off a gain on sampled days. One lucky day gives a gain of about one standard error.
const BOLD: f64 = 0.25;
const STEADY: f64 = 2.0;
/// One in this many of the survey's candidates plays a second stage for each view.
const PROMOTED: usize = 10;

pub(crate) struct Search<'a> {
    pub space: &'a Space,
    pub views: &'a [View],
    /// The most candidates for each view.
    pub budget: usize,
    /// Bids to try besides the search's own. Each is moved to its nearest point in the space.
    pub starts: &'a [Bid],
}

/// What a search does besides finding the best bid on its own days.
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Whether the days are a sample, so that the search names finalists for other days to choose among.
    pub is_sample: bool,
    /// Whether it also looks for the best lie that adds no shortage or surplus.
    pub avoids_scarcity_too: bool,
    /// Views in which no lie can gain. They are surveyed, and not climbed.
    pub proved: &'a [View],
}

/// What the search found in one view, on the days that it saw.
pub(crate) struct Found {
    /// Truthful, unless a lie beats it by more than rounding.
    pub bid: Bid,
    pub score: Score,
    pub truthful: Score,
    /// Every candidate that played all of the days.
    pub tried: Vec<(Point, Score)>,
    /// Those that were dropped early too.
    pub candidates: usize,
    /// Lies that pay and differ from each other, best first.
    pub(super) finalists: Vec<Point>,
    /// The same, of those that add no shortage or surplus.
    pub(super) finalists_without_scarcity: Vec<Point>,
    /// The heat map's points and gains, from this many days.
    pub(super) plane: Vec<(Point, f64)>,
    pub(super) plane_days: usize,
}

/// Why the market could not be cleared with some of the candidates, which the search left out.
pub(crate) type Failures = Vec<crate::Error>;

/// The usual budget: generous where a day is cheap, and never too little for the space.
pub(crate) fn usual_budget(scenario: &Scenario, space: &Space, days: u64) -> usize {
    // On a few days profit is jagged, and each candidate is cheap. More days smooth it.
    let (offers, least_per_axis) = if days <= 4 { (20_000_000, 400) } else { (3_000_000, 110) };
    let affordable = (offers / (offers_per_day(scenario) * days.clamp(1, 20))) as usize;
    let axes = space.axes.len();
    let least = least_per_axis * axes.min(3) + 100 * axes.saturating_sub(3);
    affordable.min(4_000 * axes.min(5)).max(least)
}

/// Views whose candidates are cheap to score together, and their survey.
struct Group<'a> {
    ledger: RefCell<Ledger<'a>>,
    survey: Survey,
}

impl Search<'_> {
    /// How much of `budget` goes to the survey.
    pub fn shared_candidates(space: &Space, budget: usize) -> usize {
        (budget * if space.axes.len() == 1 { 11 } else { 9 }).div_ceil(20)
    }

    /// One answer per view.
    pub fn run(&self, trial: &Trial<'_>) -> Result<(Vec<Found>, Failures)> {
        self.run_within(trial, &Scope::default())
    }

    pub(super) fn run_within(&self, trial: &Trial<'_>, scope: &Scope<'_>) -> Result<(Vec<Found>, Failures)> {
        let stream = |stage: u64| generator(trial.lab.seed, Stream::Search, &[stage]);

        // 1. Survey, and let the most promising candidates play all days.
        let starts: Vec<Point> = self.starts.iter().map(|bid| self.space.nearest(bid)).collect();
        let shared = Self::shared_candidates(self.space, self.budget);
        let mut groups = Vec::new();
        for views in priced_together(trial, self.views) {
            let hints = Hints::of(trial, views[0].rule, self.space);
            let mut ledger = Ledger::new(trial, self.space, views)?;
            let survey = Survey::run(&mut ledger, hints, &starts, shared, &mut stream(0))?;
            groups.push(Group { ledger: RefCell::new(ledger), survey });
        }
        let mut lands = Vec::new();
        for view in self.views {
            let (group, aim) =
                groups.iter().find_map(|group| Some((group, group.aim(*view, scope)?))).expect("grouped");
            let count = if scope.proved.contains(view) { 0 } else { (shared / PROMOTED).max(4) };
            group.survey.promote(&mut group.ledger.borrow_mut(), aim, count)?;
            lands.push((group, Landscape::new(&group.ledger, &group.survey, aim)));
        }

        // 2. Climb in each view.
        let mut tips = Vec::new();
        for (view, (_, land)) in self.views.iter().zip(&lands) {
            let climb = Climb { land, budget: self.budget - self.budget / 10, is_rough: scope.is_sample };
            tips.push(if scope.proved.contains(view) { self.space.origin() } else { climb.run(stream(1))? });
            land.check()?;
        }

        // 3. Try each view's answer in the others, and look for steadier lies and for milder ones.
        let mut found = Vec::new();
        for ((view, (group, land)), tip) in self.views.iter().zip(&lands).zip(&tips) {
            if scope.proved.contains(view) {
                found.push(group.found(land, tip));
                continue;
            }
            let best = Climb { land, budget: self.budget, is_rough: scope.is_sample }.follow(tip, &tips)?;
            land.check()?;
            let mut answer = group.found(land, &best);
            if scope.is_sample {
                answer.finalists = self.finalists(group, land.aim, land.seen(), 3)?;
            }
            if scope.avoids_scarcity_too {
                answer.finalists_without_scarcity = self.without_scarcity(group, land, &answer, scope, stream(2))?;
            }
            found.push(answer);
        }
        drop(lands);
        Ok((found, groups.into_iter().flat_map(|group| group.ledger.into_inner().failures).collect()))
    }

    /// Up to `count` of the highest gains, and as many of the steadiest, after a climb for those.
    fn finalists(&self, group: &Group<'_>, aim: Aim, seen: Vec<CandidateId>, count: usize) -> Result<Vec<Point>> {
        let steady = Aim { caution: STEADY, ..aim };
        let land = group.landscape(steady, seen, self.budget / PROMOTED / 4)?;
        if group.shortlist(&land.seen(), steady, 1) != group.shortlist(&land.seen(), aim, 1) && land.best().merit > 0.0
        {
            Climb { land: &land, budget: land.count() + self.budget / 6, is_rough: true }.once()?;
            land.check()?;
        }
        // A budget that allows more candidates allows more finalists.
        let count = count + (self.budget / 150).min(3);
        let mut finalists = group.shortlist(&land.seen(), aim, count);
        for point in group.shortlist(&land.seen(), steady, count.div_ceil(2)) {
            if !finalists.contains(&point) {
                finalists.push(point);
            }
        }
        Ok(finalists)
    }

    fn without_scarcity(
        &self,
        group: &Group<'_>,
        land: &Landscape<'_, '_>,
        found: &Found,
        scope: &Scope<'_>,
        rng: crate::model::random::Random,
    ) -> Result<Vec<Point>> {
        if !found.score.adds_scarcity(&found.truthful) && !scope.is_sample {
            return Ok(found.finalists.clone());
        }
        let aim = Aim { avoids_scarcity: true, ..land.aim };
        let land = group.landscape(aim, land.seen(), self.budget / PROMOTED / 3)?;
        if !scope.is_sample {
            let best = Climb { land: &land, budget: land.count() + self.budget / 3, is_rough: false }.run(rng)?;
            return land.check().map(|()| group.found(&land, &best).finalists);
        }
        if found.score.adds_scarcity(&found.truthful) {
            Climb { land: &land, budget: land.count() + self.budget / 6, is_rough: true }.once()?;
            land.check()?;
        }
        Ok(group.shortlist(&land.seen(), aim, 3))
    }
}

impl<'a> Group<'a> {
    fn aim(&self, view: View, scope: &Scope<'_>) -> Option<Aim> {
        let view = self.ledger.borrow().views.iter().position(|known| *known == view)?;
        Some(Aim { view, caution: if scope.is_sample { BOLD } else { 0.0 }, avoids_scarcity: false })
    }

    /// For a further aim, which knows the candidates `seen`, and promotes some of the survey's for itself.
    fn landscape(&self, aim: Aim, seen: Vec<CandidateId>, promoted: usize) -> Result<Landscape<'a, '_>> {
        self.survey.promote(&mut self.ledger.borrow_mut(), aim, promoted.max(2))?;
        let land = Landscape::new(&self.ledger, &self.survey, aim);
        land.learn(seen);
        Ok(land)
    }

    /// Up to `count` of the candidates `seen` that pay: the best, one near it, and then the tops of other hills.
    fn shortlist(&self, seen: &[CandidateId], aim: Aim, count: usize) -> Vec<Point> {
        let ledger = self.ledger.borrow();
        let last = ledger.last_stage();
        let gain = |id| ledger.merit(id, Aim { caution: 0.0, ..aim }, last).unwrap_or(0.0);
        let mut ranked = ranked(&ledger, seen, aim, last);
        ranked.retain(|entry| gain(entry.id) > ledger.rounding(entry.id, aim.view));
        let mut chosen: Vec<Point> = Vec::new();
        let mut admit = |id: CandidateId, apart: f64, most: usize| {
            let place = self.survey.place(ledger.point(id));
            let is_near = |other: &Point| are_within(&self.survey.place(other), &place, apart);
            if chosen.len() < most.min(count) && !chosen.iter().any(is_near) {
                chosen.push(ledger.point(id).clone());
            }
        };
        // The very top of a hill is often a cliff's edge, so the runner-up may be a neighbour.
        distinct(&ledger, &ranked, aim).for_each(|id| admit(id, 0.2, 2));
        // A few days can rank two hills wrongly, and the slopes of the higher would crowd out the lower.
        self.survey.peaks(&ledger, &ranked, aim, count).into_iter().for_each(|id| admit(id, 0.75, count));
        distinct(&ledger, &ranked, aim).for_each(|id| admit(id, 0.75, count));
        chosen
    }

    fn found(&self, land: &Landscape<'_, '_>, best: &Point) -> Found {
        let ledger = self.ledger.borrow();
        let view = land.aim.view;
        let truthful = ledger.truthful(view);
        let scored = |id: CandidateId| Some((ledger.point(id).clone(), ledger.score(id, view)?));
        let pays = |id: &CandidateId| {
            let gain = ledger.merit(*id, Aim { caution: 0.0, ..land.aim }, ledger.last_stage());
            gain.is_some_and(|gain| gain > ledger.rounding(*id, view))
        };
        let lie = ledger.find(best).filter(pays).and_then(scored);
        let plain = Aim { view, caution: 0.0, avoids_scarcity: false };
        let on_plane = |&id: &CandidateId| Some((ledger.point(id).clone(), ledger.merit(id, plain, 0)?));
        Found {
            bid: lie.as_ref().map_or(Bid::truthful(), |(point, _)| ledger.space.bid(point)),
            score: lie.as_ref().map_or(truthful, |(_, score)| *score),
            truthful,
            tried: land.seen().into_iter().filter_map(scored).collect(),
            candidates: land.count(),
            finalists: lie.into_iter().map(|(point, _)| point).collect(),
            finalists_without_scarcity: Vec::new(),
            plane: self.survey.plane.iter().filter_map(on_plane).collect(),
            plane_days: ledger.days_in(0),
        }
    }
}

/// Views of one dispatch go together if their prices are read from it. A scheme with more to do goes alone.
fn priced_together(trial: &Trial<'_>, views: &[View]) -> Vec<Vec<View>> {
    let is_cheap = |view: &View| [Rule::LMP.scheme, Rule::TLMP.scheme].contains(&view.rule.scheme);
    let mut groups: Vec<Vec<View>> = Vec::new();
    for view in views {
        let fits = |group: &&mut Vec<View>| {
            trial.dispatch(view.rule).rules.contains(&group[0].rule)
                && (view.rule.scheme == group[0].rule.scheme || is_cheap(view) && is_cheap(&group[0]))
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(*view),
            None => groups.push(vec![*view]),
        }
    }
    groups
}
