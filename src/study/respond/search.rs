//! The best-response search, from the survey to the answer.

use rayon::prelude::*;

use super::climb::Climb;
use super::landscape::Landscape;
use super::survey::Survey;
use super::{Point, Score, Space, Trial, View};
use crate::error::Result;
use crate::model::random::{Stream, generator};
use crate::model::{Bid, Scenario, WindowLength};

pub(crate) struct Search<'a> {
    pub space: &'a Space,
    pub views: &'a [View],
    /// The most candidates for each view.
    pub budget: usize,
    /// Bids to try besides the search's own. Each is moved to its nearest point in the space.
    pub starts: &'a [Bid],
}

/// What the search found in one view, on the days that it saw.
pub(crate) struct Found {
    /// Truthful, unless a lie beats it by more than rounding.
    pub bid: Bid,
    pub score: Score,
    pub truthful: Score,
    /// Every candidate in the space.
    pub tried: Vec<(Point, Score)>,
}

impl Found {
    /// The best lie that pays and adds no shortage, and its gain.
    pub fn without_shortage(&self, space: &Space) -> Option<(Bid, f64)> {
        let served = self.tried.iter().filter(|(_, score)| score.added_shortage(&self.truthful).is_none());
        let (point, score) = served.max_by(|a, b| a.1.profit.total_cmp(&b.1.profit))?;
        let gain = score.profit - self.truthful.profit;
        (gain > score.rounding()).then(|| (space.bid(point), gain))
    }
}

/// The usual budget: generous where a day is cheap, and never too little for the space.
pub(crate) fn usual_budget(scenario: &Scenario, space: &Space, days: u64) -> usize {
    let window = match scenario.market.window {
        WindowLength::Rolling(length) => length,
        WindowLength::OneShot => 2,
    };
    let cells = (scenario.generators.len() + scenario.network.buses.len()) * scenario.market.intervals * window;
    let (affordable, axes) = (20_000_000 / (cells as u64 * days).max(1), space.axes.len());
    (affordable as usize).min(4_000 * axes.min(5)).max(400 * axes.min(3) + 100 * axes.saturating_sub(3))
}

impl Search<'_> {
    /// How much of `budget` goes to the survey.
    pub fn shared_candidates(space: &Space, budget: usize) -> usize {
        (budget * if space.axes.len() == 1 { 11 } else { 9 }).div_ceil(20)
    }

    /// One answer per view, and the points of the heat map.
    pub fn run(&self, trial: &Trial<'_>) -> Result<(Vec<Found>, Vec<Point>)> {
        let stream = |stage: u64| generator(trial.lab.seed, Stream::Search, &[stage]);
        let starts: Vec<Point> = self.starts.iter().map(|bid| self.space.nearest(bid)).collect();
        let shared = Self::shared_candidates(self.space, self.budget);
        let survey = Survey::run(trial, self.space, self.views, &starts, shared, &mut stream(0))?;
        let truthful = trial.mean(&Bid::truthful(), self.views)?;

        let climb = |(index, &view): (usize, &View)| {
            let surveyed = survey.scored.iter().map(|(point, scores)| (point.clone(), scores[index])).collect();
            let land = Landscape::new(trial, self.space, view, surveyed);
            let budget = self.budget - self.budget / 10;
            let point = Climb { land: &land, budget, spacing: survey.spacing }.run(stream(1))?;
            Ok((land, point))
        };
        let climbed: Vec<Result<_>> = self.views.par_iter().enumerate().map(climb).collect();
        let (lands, tips): (Vec<Landscape<'_>>, Vec<Point>) = climbed.into_iter().collect::<Result<_>>()?;

        let conclude = |(index, land): (usize, Landscape<'_>)| {
            let point =
                Climb { land: &land, budget: self.budget, spacing: survey.spacing }.follow(&tips[index], &tips)?;
            let (tried, truthful) = (land.finish()?, truthful[index]);
            let best = tried.iter().find(|(tried, _)| *tried == point);
            let lie =
                best.filter(|(_, score)| score.profit > truthful.profit + score.rounding().max(truthful.rounding()));
            let (bid, score) =
                lie.map_or((Bid::truthful(), truthful), |(point, score)| (self.space.bid(point), *score));
            Ok(Found { bid, score, truthful, tried })
        };
        let found: Vec<Result<Found>> = lands.into_par_iter().enumerate().map(conclude).collect();
        Ok((found.into_iter().collect::<Result<_>>()?, survey.plane))
    }
}
