//! The bids that a search may try.

use serde::{Deserialize, Serialize};

use super::Axis;
use super::axis::{Range, Target};
use super::ranges::{Ranges, parameters_of, usual_parameters};
use super::syntax::read_axes;
use crate::error::Result;
use crate::model::{AgentId, Bid, Parameter, Scenario};

/// One value per axis.
pub(crate) type Point = Vec<f64>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Space {
    pub axes: Vec<Axis>,
    intervals: usize,
}

impl Space {
    /// What is searched where the user does not say.
    pub fn usual(scenario: &Scenario, agent: AgentId) -> Self {
        Self::over(&usual_parameters(scenario, agent), scenario, agent)
    }

    /// Each of `parameters` over its usual range.
    pub fn over(parameters: &[Parameter], scenario: &Scenario, agent: AgentId) -> Self {
        let ranges = Ranges::new(scenario, agent);
        let axis = |&parameter| ranges.axis(Target { unit: None, parameter, interval: None }, None);
        Self { axes: parameters.iter().map(axis).collect(), intervals: scenario.market.intervals }
    }

    /// Reads `--search`, as in `adder=-10..10,ramp_share`.
    pub fn parse(text: &str, scenario: &Scenario, agent: AgentId) -> Result<Self> {
        Ok(Self { axes: read_axes(text, scenario, agent)?, intervals: scenario.market.intervals })
    }

    /// The parameters that would change the agent's offers, and that no axis sets.
    pub fn unsearched(&self, scenario: &Scenario, agent: AgentId) -> Vec<Parameter> {
        parameters_of(scenario, agent).filter(|&it| self.axes.iter().all(|axis| axis.parameter != it)).collect()
    }

    /// The same ranges, with values of three digits.
    pub(super) fn rounded(&self) -> Self {
        Self { axes: self.axes.iter().cloned().map(Axis::rounded).collect(), ..*self }
    }

    /// The most distinct bids that a search with this `budget` can try. Both ends of a range count.
    pub fn most_bids(&self, budget: usize) -> usize {
        let points: f64 = self.axes.iter().map(|axis| (axis.width() / axis.step).ceil() + 2.0).product();
        points.min(budget as f64) as usize
    }

    pub fn bid(&self, point: &[f64]) -> Bid {
        let set = |bid, (axis, &value): (&Axis, &f64)| axis.target().set(bid, value, self.intervals);
        self.axes.iter().zip(point).fold(Bid::truthful(), set)
    }

    /// The point nearest to `bid`.
    pub fn nearest(&self, bid: &Bid) -> Point {
        self.axes.iter().map(|axis| axis.snap(axis.target().get(bid))).collect()
    }

    /// The point nearest to the truth.
    pub(super) fn origin(&self) -> Point {
        self.nearest(&Bid::truthful())
    }

    pub fn snap(&self, point: &[f64]) -> Point {
        self.axes.iter().zip(point).map(|(axis, &value)| axis.snap(value)).collect()
    }

    /// The parameters of `bid` that a wider search could push further, as `name=value`.
    pub fn bounds_met(&self, bid: &Bid) -> Vec<String> {
        self.edges(bid).map(|(axis, value, _)| format!("{}={value}", axis.name())).collect()
    }

    /// Each axis on whose edge `bid` sits, with the value there and a wider range.
    pub(super) fn edges(&self, bid: &Bid) -> impl Iterator<Item = (&Axis, f64, Range)> {
        let values = self.axes.iter().zip(self.nearest(bid)).filter(|_| !bid.is_truthful());
        values.filter_map(|(axis, value)| Some((axis, value, axis.widened_at(value)?)))
    }

    /// The two axes of the heat map: the first and the ramp's, or else the first two.
    pub fn plane(&self) -> Option<(usize, usize)> {
        let ramp = self.axes.iter().position(|axis| axis.parameter == Parameter::RampShare);
        (self.axes.len() > 1).then(|| (usize::from(ramp == Some(0)), ramp.unwrap_or(1)))
    }
}

/// `point`, with one axis at `value`.
pub(super) fn moved(point: &[f64], axis: usize, value: f64) -> Point {
    let mut point = point.to_vec();
    point[axis] = value;
    point
}

/// Tells points apart in a map.
pub(super) fn key(point: &[f64]) -> Vec<u64> {
    point.iter().map(|value| value.to_bits()).collect()
}
