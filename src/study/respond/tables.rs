//! The files that `respond` writes.

use super::landscape::key;
use super::{Answer, Found, Point, RespondPlan, Score, Space, View};
use crate::model::{Bid, Parameter};
use crate::study::{Sink, Table, record};

/// A drawn curve gains nothing from more points.
const MOST_CURVE_POINTS: usize = 1_000;

record! {
    ResponseRow in "responses.csv" {
        rule: &'a str, stance: &'a str, agent: &'a str, truthful_profit: f64, best_profit: f64, gain: f64,
        gain_se: Option<f64>, markup: &'a [f64], adder: &'a [f64], slope: &'a [f64], ramp_share: &'a [f64],
        capacity_share: &'a [f64], bid: &'a str, gain_from_prices: f64, gain_from_uplift: f64, gain_from_output: f64,
        added_shortage_mwh: f64, days: u64, search_gain: Option<f64>, search_days: Option<u64>, candidates: usize,
    }
}

record! {
    DayRow in "response_days.csv" {
        rule: &'a str, stance: &'a str, agent: &'a str, day: u64, truthful_profit: f64, best_profit: f64, gain: f64,
    }
}

record! {
    CurveRow in "curves.csv" {
        rule: &'a str, stance: &'a str, agent: &'a str, parameter: &'a str,
        /// `truthful` or `best`: the bid that holds the other parameters.
        through: &'a str,
        value: &'a [f64], profit: f64, gain: f64, uplift: f64, is_truthful: bool, is_best: bool,
    }
}

record! {
    SurfaceRow in "surface.csv" {
        rule: &'a str, stance: &'a str, agent: &'a str, x_parameter: &'a str, x: &'a [f64], y_parameter: &'a str,
        y: &'a [f64], profit: f64, gain: f64,
    }
}

pub(super) const TABLES: [&Table; 4] = [ResponseRow::TABLE, DayRow::TABLE, CurveRow::TABLE, SurfaceRow::TABLE];

/// Writes the rows of one view.
pub(super) struct Log<'a> {
    rule: String,
    stance: &'a str,
    agent: &'a str,
}

impl<'a> Log<'a> {
    pub fn new(view: View, agent: &'a str) -> Self {
        Self { rule: view.rule.to_string(), stance: view.stance.name(), agent }
    }

    pub fn response(&self, plan: &RespondPlan, answer: &Answer, sink: &mut dyn Sink) {
        let Answer { bid, truthful, best, .. } = answer;
        let [gain_from_prices, gain_from_uplift, gain_from_output] = answer.sources();
        ResponseRow {
            rule: &self.rule,
            stance: self.stance,
            agent: self.agent,
            truthful_profit: truthful.profit,
            best_profit: best.profit,
            gain: answer.gain.mean,
            gain_se: if plan.calendar.is_exact() { Some(0.0) } else { answer.gain.standard_error() },
            markup: bid.values(Parameter::Markup),
            adder: bid.values(Parameter::Adder),
            slope: bid.values(Parameter::Slope),
            ramp_share: bid.values(Parameter::RampShare),
            capacity_share: bid.values(Parameter::CapacityShare),
            bid: &bid.to_string(),
            gain_from_prices,
            gain_from_uplift,
            gain_from_output,
            added_shortage_mwh: best.shortage_mwh - truthful.shortage_mwh,
            days: answer.gain.count,
            search_gain: answer.search_gain,
            search_days: answer.search_gain.map(|_| plan.calendar.search.count),
            candidates: answer.candidates,
        }
        .write(sink);
    }

    pub fn day(&self, day: u64, truthful_profit: f64, best_profit: f64, sink: &mut dyn Sink) {
        let (rule, stance, agent, gain) = (&self.rule, self.stance, self.agent, best_profit - truthful_profit);
        DayRow { rule, stance, agent, day, truthful_profit, best_profit, gain }.write(sink);
    }

    /// The candidates that lie on each axis through the truthful bid, and through the best.
    pub fn curves(&self, space: &Space, found: &Found, sink: &mut dyn Sink) {
        let (origin, best) = (space.nearest(&Bid::truthful()), space.nearest(&found.bid));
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
                            rule: &self.rule,
                            stance: self.stance,
                            agent: self.agent,
                            parameter: &axis.name(),
                            through,
                            value: &point[index..=index],
                            profit: score.profit,
                            gain: score.profit - found.truthful.profit,
                            uplift: score.uplift,
                            is_truthful: bid.is_truthful(),
                            is_best: bid == found.bid,
                        }
                        .write(sink);
                    }
                }
            }
        }
    }

    pub fn surface(&self, space: &Space, plane: &[Point], found: &Found, sink: &mut dyn Sink) {
        let Some((across, up)) = space.plane() else { return };
        let profits: std::collections::BTreeMap<_, _> =
            found.tried.iter().map(|(point, score)| (key(point), score.profit)).collect();
        for (point, &profit) in plane.iter().filter_map(|point| Some((point, profits.get(&key(point))?))) {
            SurfaceRow {
                rule: &self.rule,
                stance: self.stance,
                agent: self.agent,
                x_parameter: &space.axes[across].name(),
                x: &point[across..=across],
                y_parameter: &space.axes[up].name(),
                y: &point[up..=up],
                profit,
                gain: profit - found.truthful.profit,
            }
            .write(sink);
        }
    }
}
