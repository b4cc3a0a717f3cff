//! The files that `respond` writes.

use super::{Answer, Calendar, Loophole, Space, Verdict, View};
use crate::model::Parameter;
use crate::study::{Sample, Sink, Table, record};

record! {
    ResponseRow in "responses.csv" {
        rule: &'a str, stance: &'a str, agent: &'a str, truthful_profit: f64, best_profit: f64, gain: f64,
        gain_se: Option<f64>,
        /// Each parameter is empty where it varies by interval or by unit. `bid` has it all.
        markup: Option<&'a [f64]>, adder: Option<&'a [f64]>, slope: Option<&'a [f64]>, ramp_share: Option<&'a [f64]>,
        capacity_share: Option<&'a [f64]>, bid: &'a str, gain_from_prices: f64, gain_from_uplift: f64,
        gain_from_output: f64, added_shortage_mwh: f64, days: u64, search_gain: Option<f64>, search_days: Option<u64>,
        candidates: usize, gain_no_scarcity: Option<f64>, gain_no_scarcity_se: Option<f64>,
        bid_no_scarcity: Option<&'a str>, gain_bound: Option<f64>, spread: Option<&'a [f64]>,
        energy_share: Option<&'a [f64]>, gain_from_revenue: Option<f64>, gain_from_cost: Option<f64>,
        gain_from_forward: Option<f64>, gain_from_penalty: Option<f64>, added_consumer_cost: Option<f64>,
        mitigated_share: Option<f64>, added_surplus_mwh: Option<f64>, verdict: &'a str, rests_on: &'a str,
        failed_candidates: Option<usize>,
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
        y: &'a [f64], profit: f64, gain: f64, days: usize,
    }
}

record! {
    ExampleRow in "response_intervals.csv" {
        rule: &'a str, stance: &'a str, agent: &'a str, day: u64, interval: usize, generator: &'a str,
        truthful_mw: f64, lying_mw: f64, truthful_price: f64, lying_price: f64,
    }
}

pub(super) const TABLES: [&Table; 5] =
    [ResponseRow::TABLE, DayRow::TABLE, CurveRow::TABLE, SurfaceRow::TABLE, ExampleRow::TABLE];

/// One agent's answer in one view, with what is needed to read it.
#[derive(Clone, Copy)]
pub(crate) struct Response<'a> {
    pub agent: &'a str,
    pub view: View,
    pub answer: &'a Answer,
    pub calendar: &'a Calendar,
    /// Absent where a bid was tried.
    pub space: Option<&'a Space>,
}

impl Response<'_> {
    pub const TABLE: &'static Table = ResponseRow::TABLE;

    pub fn verdict(&self) -> Verdict {
        self.answer.verdict(self.calendar.is_exact())
    }

    pub fn error_of(&self, gain: &Sample) -> Option<f64> {
        if self.calendar.is_exact() { Some(0.0) } else { gain.standard_error() }
    }

    pub fn is_on_edge(&self) -> bool {
        self.space.is_some_and(|space| space.edges(&self.answer.bid).next().is_some())
    }

    /// The names of what the gain rests on.
    pub fn rests_on(&self) -> Vec<&'static str> {
        let name = |loophole: &Loophole| match loophole {
            Loophole::ShortagePrice => "shortage-price",
            Loophole::SurplusPrice => "surplus-price",
            Loophole::FreeStart => "free-start",
        };
        self.answer.loopholes().iter().map(name).chain(self.is_on_edge().then_some("range-edge")).collect()
    }

    pub fn write(&self, sink: &mut dyn Sink) {
        let answer = self.answer;
        let Answer { bid, truthful, best, analysis, .. } = answer;
        let [gain_from_prices, gain_from_uplift, gain_from_output] = answer.sources();
        let split = answer.split();
        let harmless = answer.without_scarcity();
        let measured = |value: f64| analysis.as_ref().map(|_| value);
        ResponseRow {
            rule: &self.view.rule.to_string(),
            stance: self.view.stance.name(),
            agent: self.agent,
            truthful_profit: truthful.profit,
            best_profit: best.profit,
            gain: answer.gain.mean,
            gain_se: self.error_of(&answer.gain),
            markup: bid.constant(Parameter::Markup),
            adder: bid.constant(Parameter::Adder),
            slope: bid.constant(Parameter::Slope),
            ramp_share: bid.constant(Parameter::RampShare),
            capacity_share: bid.constant(Parameter::CapacityShare),
            bid: &bid.to_string(),
            gain_from_prices,
            gain_from_uplift,
            gain_from_output,
            added_shortage_mwh: best.shortage_mwh - truthful.shortage_mwh,
            days: answer.gain.count,
            search_gain: answer.search_gain,
            search_days: answer.search_gain.map(|_| self.calendar.search.count),
            candidates: answer.candidates,
            gain_no_scarcity: harmless.map(|scored| scored.gain.mean),
            gain_no_scarcity_se: harmless.and_then(|scored| self.error_of(&scored.gain)),
            bid_no_scarcity: harmless.map(|scored| scored.bid.to_string()).as_deref(),
            gain_bound: answer.bound(),
            spread: bid.constant(Parameter::Spread),
            energy_share: bid.constant(Parameter::EnergyShare),
            gain_from_revenue: split.map(|split| split.revenue),
            gain_from_cost: split.map(|split| split.cost),
            gain_from_forward: split.map(|split| split.forward),
            gain_from_penalty: split.map(|split| split.penalty),
            added_consumer_cost: measured(best.added_consumer_cost),
            mitigated_share: measured(best.mitigated),
            added_surplus_mwh: measured(best.surplus_mwh - truthful.surplus_mwh),
            verdict: match self.verdict() {
                Verdict::Gains => "gains",
                Verdict::Loses => "loses",
                Verdict::Proved => "proved",
                Verdict::Nothing => "none",
                Verdict::Unclear => "unclear",
            },
            rests_on: &self.rests_on().join(" "),
            failed_candidates: analysis.as_ref().map(|analysis| analysis.failures),
        }
        .write(sink);
    }
}
