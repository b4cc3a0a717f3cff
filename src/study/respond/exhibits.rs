//! What `respond` writes to show why: the scored days, profit against the bid, and one day with and without the lie.

use std::collections::BTreeMap;

use super::inquiry::Outcome;
use super::levels::Hints;
use super::scoring::Lie;
use super::space::{key, moved};
use super::tables::{CurveRow, DayRow, ExampleRow, SurfaceRow};
use super::trial::{Settled, survived};
use super::{Found, Inquiry, Point, Score, Space, Stance, Trial, View};
use crate::error::Result;
use crate::model::{Bid, IntervalId};
use crate::study::Sink;

/// A drawn curve gains nothing from more points.
const MOST_CURVE_POINTS: usize = 1_000;
/// Where the search dropped its poor candidates early, this many axes get a curve played for them.
const MOST_PLAYED_CURVES: usize = 6;

pub(super) struct Exhibits<'a> {
    pub inquiry: Inquiry<'a>,
    pub agent: &'a str,
    pub sink: &'a mut dyn Sink,
}

/// One unit's day.
struct Schedule {
    mw: Vec<f64>,
    price: Vec<f64>,
}

impl Exhibits<'_> {
    /// Also adds to each answer the cliffs beside it. `space` is absent where a bid was tried.
    pub fn write(&mut self, outcome: &mut Outcome, space: Option<&Space>) -> Result<()> {
        let inquiry = self.inquiry;
        let mut scoring = inquiry.scoring(outcome.scored_days);
        let mut played = BTreeMap::new();
        for (index, (&view, answer)) in inquiry.views.iter().zip(&mut outcome.answers).enumerate() {
            let (truthful, lying) = (&outcome.truthful[index], &outcome.lying[index]);
            let rule = &view.rule.to_string();
            let profits = truthful.profits.iter().zip(&lying.profits);
            for (day, (&truthful_profit, &best_profit)) in outcome.scored_days.numbers().zip(profits) {
                let gain = best_profit - truthful_profit;
                DayRow { rule, stance: view.stance.name(), agent: self.agent, day, truthful_profit, best_profit, gain }
                    .write(self.sink);
            }
            let lie = Lie::new(&answer.bid, view, lying.gains_over(truthful));
            if !answer.bid.is_truthful() {
                let trial = scoring.first_trial()?;
                self.example(&trial, &lie)?;
                outcome.work += trial.work();
            }
            let Some(space) = space else { continue };
            if let Some(analysis) = &mut answer.analysis {
                analysis.cliffs = scoring.cliffs(&lie, space)?;
            }
            let found = &mut outcome.found[index];
            let trial = inquiry.archive.trial(inquiry.agent, inquiry.calendar.search)?;
            if found.plane_days < trial.day_count() || found.bid != answer.bid {
                self.fill_curves(&trial, space, index, &answer.bid, found, &mut played)?;
            }
            outcome.work += trial.work();
            self.curves(space, view, &answer.bid, found);
            self.surface(space, view, found);
        }
        outcome.work += scoring.work;
        Ok(())
    }

    fn example(&mut self, trial: &Trial<'_>, lie: &Lie<'_>) -> Result<()> {
        let Lie { view, .. } = *lie;
        let day = lie.typical_day();
        let schedules = |bid: &Bid| {
            trial.replay(day, bid, &[view.rule], Settled::Agent, |played, _| {
                let schedule = |&unit| Schedule {
                    mw: played.delivery(unit).delivered_mw.to_vec(),
                    price: played.prices(view.rule).unit.row(unit).to_vec(),
                };
                trial.units().iter().map(schedule).collect::<Vec<_>>()
            })
        };
        let truthful = schedules(&Bid::truthful())?;
        let lying = schedules(lie.bid)?;
        let rule = &view.rule.to_string();
        for interval in IntervalId::all(trial.lab.scenario.market.intervals) {
            for (&unit, (truthful, lying)) in trial.units().iter().zip(truthful.iter().zip(&lying)) {
                let at = interval.index();
                ExampleRow {
                    rule,
                    stance: view.stance.name(),
                    agent: self.agent,
                    day: trial.days.number(day as u64),
                    interval: interval.number(),
                    generator: &trial.lab.scenario.generators[unit].name,
                    truthful_mw: truthful.mw[at],
                    lying_mw: lying.mw[at],
                    truthful_price: truthful.price[at],
                    lying_price: if view.stance == Stance::PriceTaker { truthful.price[at] } else { lying.price[at] },
                }
                .write(self.sink);
            }
        }
        Ok(())
    }

    /// Plays lines through the truthful bid and through `best` on all of the search's days. Views share `played`.
    fn fill_curves(
        &self,
        trial: &Trial<'_>,
        space: &Space,
        view: usize,
        best: &Bid,
        found: &mut Found,
        played: &mut BTreeMap<Vec<u64>, Option<Vec<Score>>>,
    ) -> Result<()> {
        let views = self.inquiry.views;
        let (origin, best) = (space.origin(), space.nearest(best));
        let hints = Hints::of(trial, views[view].rule, &space.rounded());
        let mut axes: Vec<usize> = (0..hints.len()).collect();
        axes.sort_by_key(|&axis| best[axis] == origin[axis]);
        let mut points = vec![best.clone()];
        for &axis in axes.iter().take(MOST_PLAYED_CURVES) {
            let count = (found.candidates / if hints[axis].is_price() { 16 } else { 32 }).clamp(4, 41);
            for value in hints[axis].levels(count).0.into_iter().chain([best[axis]]) {
                points.extend([&origin, &best].map(|through| moved(through, axis, value)));
            }
        }
        for point in points {
            if found.tried.iter().any(|(known, _)| *known == point) {
                continue;
            }
            let scores = match played.get(&key(&point)) {
                Some(scores) => scores.clone(),
                None => survived(trial.mean(&space.bid(&point), views))?.ok(),
            };
            found.tried.extend(scores.as_ref().map(|scores| (point.clone(), scores[view])));
            played.insert(key(&point), scores);
        }
        Ok(())
    }

    /// The candidates that lie on each axis through the truthful bid, and through the best.
    fn curves(&mut self, space: &Space, view: View, best_bid: &Bid, found: &Found) {
        let (origin, best) = (space.origin(), space.nearest(best_bid));
        let rule = &view.rule.to_string();
        for (index, axis) in space.axes.iter().enumerate() {
            for (through, centre) in [("truthful", &origin), ("best", &best)] {
                let is_on_line =
                    |point: &Point| point[..index] == centre[..index] && point[index + 1..] == centre[index + 1..];
                let mut line: Vec<&(Point, Score)> =
                    found.tried.iter().filter(|(point, _)| is_on_line(point)).collect();
                line.sort_by(|a, b| a.0[index].total_cmp(&b.0[index]));
                let stride = line.len().div_ceil(MOST_CURVE_POINTS);
                for (at, (point, score)) in line.iter().enumerate() {
                    let is_below = |other: Option<usize>| {
                        other
                            .and_then(|at| line.get(at))
                            .is_none_or(|other| other.1.profit < score.profit - score.rounding())
                    };
                    let is_peak = is_below(at.checked_sub(1)) && is_below(Some(at + 1));
                    if at % stride == 0 || at + 1 == line.len() || is_peak || *point == origin || *point == best {
                        let bid = space.bid(point);
                        CurveRow {
                            rule,
                            stance: view.stance.name(),
                            agent: self.agent,
                            parameter: &axis.name(),
                            through,
                            value: &point[index..=index],
                            profit: score.profit,
                            gain: score.profit - found.truthful.profit,
                            uplift: score.uplift,
                            is_truthful: bid.is_truthful(),
                            is_best: bid == *best_bid,
                        }
                        .write(self.sink);
                    }
                }
            }
        }
    }

    fn surface(&mut self, space: &Space, view: View, found: &Found) {
        let Some((across, up)) = space.plane() else { return };
        for (point, gain) in &found.plane {
            SurfaceRow {
                rule: &view.rule.to_string(),
                stance: view.stance.name(),
                agent: self.agent,
                x_parameter: &space.axes[across].name(),
                x: &point[across..=across],
                y_parameter: &space.axes[up].name(),
                y: &point[up..=up],
                profit: found.truthful.profit + gain,
                gain: *gain,
                days: found.plane_days,
            }
            .write(self.sink);
        }
    }
}
