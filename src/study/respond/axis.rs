//! One searched parameter, and the values that it may take.

use serde::{Deserialize, Serialize};

use crate::model::{Bid, Generator, Parameter, Term};

/// What one number in a flag or a search sets.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Target {
    /// Absent for all of the agent's units.
    pub unit: Option<String>,
    pub parameter: Parameter,
    /// From 0. Absent for the whole day.
    pub interval: Option<usize>,
}

impl Target {
    /// As in `adder`, `adder[18]` or `peaker.adder`.
    pub fn name(&self) -> String {
        let name = Term { unit: self.unit.as_deref(), parameter: self.parameter, values: &[] }.name();
        self.interval.map_or_else(|| name.clone(), |interval| format!("{name}[{}]", interval + 1))
    }

    pub fn covers(&self, unit: &Generator) -> bool {
        self.unit.as_ref().is_none_or(|name| *name == unit.name)
    }

    /// A narrower target replaces part of a wider one, so it is set later.
    pub fn precedence(&self) -> (bool, bool) {
        (self.unit.is_some(), self.interval.is_some())
    }

    pub fn set(&self, bid: Bid, value: f64, intervals: usize) -> Bid {
        let values = match self.interval {
            None => vec![value],
            Some(interval) => (0..intervals).map(|at| if at == interval { value } else { self.at(&bid, at) }).collect(),
        };
        bid.with_term(Term { unit: self.unit.as_deref(), parameter: self.parameter, values: &values })
    }

    pub fn get(&self, bid: &Bid) -> f64 {
        self.at(bid, self.interval.unwrap_or(0))
    }

    fn at(&self, bid: &Bid, interval: usize) -> f64 {
        let values = self.unit.as_ref().map_or(bid, |unit| bid.of_unit(unit)).values(self.parameter);
        values[interval.min(values.len() - 1)]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

/// Its values lie on a decimal grid, so a printed bid replays exactly.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub parameter: Parameter,
    /// From 0, for a value that holds in one interval.
    pub interval: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    pub low: f64,
    pub high: f64,
    pub step: f64,
    /// A value on the grid.
    anchor: f64,
    /// The least and greatest value that the rulebook lets stand, where it sets either.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    allowed: Option<(f64, f64)>,
    /// Whether values keep only three digits, as finer ones would fit the noise of sampled days.
    #[serde(skip)]
    is_rounded: bool,
}

impl Axis {
    /// On a grid of 100,000 to a million steps across `scale`.
    pub(super) fn new(target: Target, Range { low, high }: Range, scale: f64, allowed: Range) -> Self {
        let Target { unit, parameter, interval } = target;
        let step = 10_f64.powi(((scale.min(high - low) * 1.000_001e-5).log10().floor() as i32).max(-12));
        let allowed = Some((allowed.low, allowed.high)).filter(|allowed| *allowed != parameter.domain());
        Self { parameter, interval, unit, low, high, step, anchor: 0.0, allowed, is_rounded: false }
    }

    /// Only the low end and whole steps from it.
    pub(super) fn in_steps_of(self, step: f64) -> Self {
        Self { step, anchor: self.low, ..self }
    }

    pub(super) fn rounded(self) -> Self {
        Self { is_rounded: true, ..self }
    }

    pub(super) fn target(&self) -> Target {
        Target { unit: self.unit.clone(), parameter: self.parameter, interval: self.interval }
    }

    pub fn name(&self) -> String {
        self.target().name()
    }

    pub fn width(&self) -> f64 {
        self.high - self.low
    }

    /// The gap between the values that may be tried near `value`.
    pub(super) fn step_at(&self, value: f64) -> f64 {
        if !self.is_rounded {
            return self.step;
        }
        let third_digit = 10_f64.powi(value.abs().min(self.width()).max(self.step).log10().floor() as i32 - 2);
        if third_digit >= 9.99 * self.step { third_digit } else { self.step }
    }

    /// The nearest value that the search may try.
    pub fn snap(&self, value: f64) -> f64 {
        if value <= self.low || value >= self.high && self.anchor == 0.0 {
            return value.clamp(self.low, self.high) + 0.0;
        }
        let step = self.step_at(value);
        let on_grid = self.anchor + ((value - self.anchor) / step).round() * step;
        let scale = 10_f64.powi(4 - self.step.log10().floor() as i32);
        ((on_grid * scale).round() / scale).clamp(self.low, self.high) + 0.0
    }

    /// The greatest value up to `value` that the search may try.
    pub(super) fn snap_down(&self, value: f64) -> f64 {
        let nearest = self.snap(value);
        if nearest > value { self.snap(nearest - self.step_at(value)) } else { nearest }
    }

    /// `count` values from end to end.
    pub fn evenly(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |at| self.snap(self.low + self.width() * at as f64 / (count.max(2) - 1) as f64))
    }

    /// If `value` is at an end that a wider search could pass: a range that does.
    pub(super) fn widened_at(&self, value: f64) -> Option<Range> {
        let (least, most) = self.allowed.unwrap_or(self.parameter.domain());
        let more = 4.0 * self.width();
        match value {
            _ if value == self.parameter.truthful() => None,
            _ if value == self.low && value > least => Some(Range { low: least.max(value - more), high: self.high }),
            _ if value == self.high && value < most => Some(Range { low: self.low, high: most.min(value + more) }),
            _ => None,
        }
    }
}
