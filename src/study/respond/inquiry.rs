//! One agent's best lie in every view: proved absent, or else searched, chosen and scored, each on days of its own.

use super::answer::{Analysis, ScoredBid};
use super::archive::Archive;
use super::scoring::{Lie, Scored, Scoring};
use super::search::Scope;
use super::selection::{Prize, Selection};
use super::trial::{bound_of, survived};
use super::{Answer, Calendar, Days, Failures, Found, Point, Search, Space, View};
use crate::error::Result;
use crate::model::{AgentId, Bid};
use crate::solver::SolverCounts;
use crate::study::Sample;

/// The scored days are doubled, within the calendar's limit, until a gain should be this many standard errors.
const WANTED_CLARITY: f64 = 6.0;
/// The most bids that are scored in turn for one that clears on every day, or for one that adds no scarcity.
const MOST_SCORED: usize = 3;

#[derive(Clone, Copy)]
pub(crate) struct Inquiry<'a> {
    pub archive: &'a Archive,
    pub agent: AgentId,
    pub views: &'a [View],
    pub calendar: Calendar,
}

pub(crate) struct Outcome {
    /// By view.
    pub answers: Vec<Answer>,
    pub work: SolverCounts,
    pub(super) scored_days: Days,
    pub(super) truthful: Vec<Scored>,
    pub(super) lying: Vec<Scored>,
    /// Empty where nothing was searched.
    pub(super) found: Vec<Found>,
}

/// One view's bids, in the order in which they are scored until one is fit to report.
#[derive(Clone, Default)]
struct Contenders {
    best: Vec<Bid>,
    without_scarcity: Vec<Bid>,
    /// Of the first of each, on the days that chose them.
    expected: Vec<Sample>,
}

/// The bids scored so far.
struct Scoresheet<'a> {
    scoring: Scoring<'a>,
    views: &'a [View],
    /// Each with its scores by view, unless the market could not be cleared with it.
    bids: Vec<(Bid, Option<Vec<Scored>>)>,
    failures: Failures,
}

impl Inquiry<'_> {
    pub fn score(&self, bid: &Bid) -> Result<Outcome> {
        let mut scoring = self.scoring(self.calendar.score);
        let truthful = scoring.score(&Bid::truthful(), self.views)?;
        let lying = scoring.score(bid, self.views)?;
        let mut answers = Vec::new();
        for ((&view, truthful), lying) in self.views.iter().zip(&truthful).zip(&lying) {
            let harmless = (!lying.mean.adds_scarcity(&truthful.mean)).then_some((bid, lying));
            let answer = answer(&mut scoring, view, truthful, (bid, lying), harmless)?;
            answers.push(Answer { candidates: 1, ..answer });
        }
        Ok(Outcome { answers, work: scoring.work, scored_days: scoring.days, truthful, lying, found: Vec::new() })
    }

    /// `surveys_proved` asks for the profit curves even where no lie can gain.
    pub fn search(&self, space: &Space, budget: usize, surveys_proved: bool) -> Result<Outcome> {
        let is_sample = !self.calendar.is_exact();
        let space = &if is_sample { space.rounded() } else { space.clone() };

        // 1. Prove what can be proved.
        let mut scoring = self.scoring(self.calendar.score);
        let mut truthful = scoring.score(&Bid::truthful(), self.views)?;
        let first = scoring.first_trial()?;
        let is_proved =
            |(view, truthful): &(&View, &Scored)| first.is_bounded(**view) && bound_of(&truthful.mean) == 0.0;
        let proved: Vec<View> = self.views.iter().zip(&truthful).filter(is_proved).map(|(view, _)| *view).collect();

        // 2. Search, and choose among the finalists.
        let mut found = Vec::new();
        let mut failures = Vec::new();
        let mut contenders = vec![Contenders::default(); self.views.len()];
        if surveys_proved || proved.len() < self.views.len() {
            let trial = self.archive.trial(self.agent, self.calendar.search)?;
            let scope = Scope { is_sample, avoids_scarcity_too: true, proved: &proved };
            (found, failures) = Search { space, views: self.views, budget, starts: &[] }.run_within(&trial, &scope)?;
            scoring.work += trial.work();
            contenders = self.choose(space, &found, &proved, &mut scoring.work, &mut failures)?;
        }

        // 3. Score, on as many days as the choice's own days say are needed.
        let needed = contenders.iter().flat_map(|view| &view.expected).map(|gain| self.days_to_score(gain)).max();
        if let Some(count) = needed.filter(|&count| count > scoring.days.count) {
            scoring.days.count = count;
            truthful = scoring.score(&Bid::truthful(), self.views)?;
        }
        let mut sheet = Scoresheet { scoring, views: self.views, bids: Vec::new(), failures };
        let mut answers = Vec::new();
        let mut lying = Vec::new();
        for (view, (contenders, truthful)) in contenders.iter().zip(&truthful).enumerate() {
            let honest = || (Bid::truthful(), truthful.clone());
            let best = sheet.first_fit(&contenders.best, view, |_| true)?.unwrap_or_else(honest);
            let is_harmless = |scored: &Scored| !scored.mean.adds_scarcity(&truthful.mean);
            // The bid in reserve ran no race, and the truth is better than one that clearly loses.
            let may_pay = |scored: &Scored| {
                let gain = scored.gain_over(truthful);
                gain.interval().map_or(gain.mean, |(_, high)| high) > 0.0
            };
            let is_fit = |scored: &Scored| is_harmless(scored) && may_pay(scored);
            let harmless = match is_harmless(&best.1) {
                true => best.clone(),
                false => sheet.first_fit(&contenders.without_scarcity, view, is_fit)?.unwrap_or_else(honest),
            };
            let harmless = Some((&harmless.0, &harmless.1));
            answers.push(answer(&mut sheet.scoring, self.views[view], truthful, (&best.0, &best.1), harmless)?);
            lying.push(best.1);
        }
        self.describe_search(&mut answers, &found, &contenders, &mut sheet)?;
        let Scoring { work, days: scored_days, .. } = sheet.scoring;
        Ok(Outcome { answers, work, scored_days, truthful, lying, found })
    }

    pub(super) fn scoring(&self, days: Days) -> Scoring<'_> {
        Scoring { archive: self.archive, agent: self.agent, days, work: SolverCounts::default() }
    }

    fn choose(
        &self,
        space: &Space,
        found: &[Found],
        proved: &[View],
        work: &mut SolverCounts,
        failures: &mut Failures,
    ) -> Result<Vec<Contenders>> {
        let bids = |points: &[Point]| points.iter().map(|point| space.bid(point)).collect::<Vec<_>>();
        let Some(days) = self.calendar.selection else {
            let as_found = |found: &Found| Contenders {
                best: bids(&found.finalists),
                without_scarcity: bids(&found.finalists_without_scarcity),
                expected: Vec::new(),
            };
            return Ok(found.iter().map(as_found).collect());
        };
        let open = |days| self.archive.trial(self.agent, days);
        let mut selection = Selection::new(&open, space, self.views, days, self.calendar.search.count.max(20));
        let mut all = vec![Contenders::default(); found.len()];
        for (view, (own, contenders)) in found.iter().zip(&mut all).enumerate() {
            if proved.contains(&self.views[view]) {
                continue;
            }
            // The best lie under one rule is often good under another, and a mild one may be the best of all.
            let tips = found.iter().filter_map(|other| other.finalists.first());
            let mild = own.finalists_without_scarcity.first();
            let field: Vec<Point> = own.finalists.iter().chain(tips).chain(mild).cloned().collect();
            let best = selection.choose(&field, Prize { view, avoids_scarcity: false })?;
            contenders.best = best.iter().map(|choice| space.bid(&choice.point)).collect();
            contenders.expected.extend(best.first().map(|choice| choice.gain));

            // Any lie may add scarcity on some later day, so half of the mildest stands in reserve.
            let mut field = own.finalists_without_scarcity.clone();
            let halve =
                |point: &Point| point.iter().zip(space.origin()).map(|(lie, truth)| lie.midpoint(truth)).collect();
            let reserve: Option<Point> = field.first().map(halve).map(|half: Point| space.snap(&half));
            field.extend(best.first().map(|choice| choice.point.clone()));
            let harmless = selection.choose(&field, Prize { view, avoids_scarcity: true })?;
            let harmless = harmless.into_iter().map(|choice| choice.point).take(MOST_SCORED - 1).chain(reserve);
            contenders.without_scarcity = bids(&harmless.collect::<Vec<_>>());
        }
        selection.trials().for_each(|trial| *work += trial.work());
        failures.append(&mut selection.failures);
        Ok(all)
    }

    /// The count is fixed before the scored days are seen. Stopping once they looked clear would bias the gain.
    fn days_to_score(&self, expected: &Sample) -> u64 {
        let wanted = (WANTED_CLARITY * expected.deviation().unwrap_or(0.0) / expected.mean).powi(2);
        let mut count = self.calendar.score.count;
        while (count as f64) < wanted && 2 * count <= self.calendar.most_scored {
            count *= 2;
        }
        count
    }

    fn describe_search(
        &self,
        answers: &mut [Answer],
        found: &[Found],
        contenders: &[Contenders],
        sheet: &mut Scoresheet<'_>,
    ) -> Result<()> {
        for (view, (answer, found)) in answers.iter_mut().zip(found).enumerate() {
            let score = match answer.bid == found.bid {
                true => Some(found.score),
                false => {
                    let trial = self.archive.trial(self.agent, self.calendar.search)?;
                    let scores = survived(trial.mean(&answer.bid, &self.views[view..=view]))?;
                    sheet.scoring.work += trial.work();
                    scores.ok().map(|scores| scores[0])
                }
            };
            answer.search_gain = score.map(|score| score.profit - found.truthful.profit);
            answer.candidates = found.candidates;
            if let Some(analysis) = &mut answer.analysis {
                analysis.failures = sheet.failures.len();
                analysis.first_failure = sheet.failures.first().map(ToString::to_string);
                analysis.selection_days = contenders[view].expected.first().map_or(0, |gain| gain.count);
            }
        }
        Ok(())
    }
}

impl Scoresheet<'_> {
    /// The first of `bids` with which every scored day clears, and whose score in `view` is fit.
    fn first_fit(
        &mut self,
        bids: &[Bid],
        view: usize,
        is_fit: impl Fn(&Scored) -> bool,
    ) -> Result<Option<(Bid, Scored)>> {
        for bid in bids.iter().take(MOST_SCORED) {
            if self.bids.iter().all(|(known, _)| known != bid) {
                let scored = survived(self.scoring.score(bid, self.views))?;
                self.bids.push((bid.clone(), scored.map_err(|error| self.failures.push(error)).ok()));
            }
            let scored = self.bids.iter().find(|(known, _)| known == bid).and_then(|(_, scored)| scored.as_ref());
            if let Some(scored) = scored.map(|scored| &scored[view]).filter(|scored| is_fit(scored)) {
                return Ok(Some((bid.clone(), scored.clone())));
            }
        }
        Ok(None)
    }
}

fn answer(
    scoring: &mut Scoring<'_>,
    view: View,
    truthful: &Scored,
    (bid, lying): (&Bid, &Scored),
    harmless: Option<(&Bid, &Scored)>,
) -> Result<Answer> {
    let gain = lying.gain_over(truthful);
    let loopholes = match gain.mean > lying.mean.rounding() {
        true => scoring.loopholes(&Lie::new(bid, view, lying.gains_over(truthful)))?,
        false => Vec::new(),
    };
    let analysis = Analysis {
        bound: scoring.first_trial()?.is_bounded(view).then(|| bound_of(&truthful.mean)),
        without_scarcity: harmless
            .map(|(bid, scored)| ScoredBid { bid: bid.clone(), gain: scored.gain_over(truthful) }),
        loopholes,
        ..Analysis::default()
    };
    Ok(Answer {
        bid: bid.clone(),
        truthful: truthful.mean,
        best: lying.mean,
        gain,
        analysis: Some(analysis),
        ..Answer::default()
    })
}
