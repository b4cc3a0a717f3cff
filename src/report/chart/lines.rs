//! Line charts, with a line and perhaps a band for each rule.

use super::layout::{Chart, Panel};
use super::marks::{Mark, Pen, Point, rule_line};
use super::palette::{Colour, GREY, rule_colour};
use super::scale::Scale;
use crate::market::Rule;

/// Beyond this many points on a line, or in a chart, markers would only clutter it.
const MOST_MARKED: (usize, usize) = (25, 400);
/// Of each of up to four bands. More are paler, so that together they hide no line.
const BAND_OPACITY: f64 = 0.16;

/// A value with the range around it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reading {
    pub x: f64,
    pub y: f64,
    pub low: f64,
    pub high: f64,
}

impl Reading {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, low: y, high: y }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Trace {
    pub name: String,
    pub rule: Rule,
    /// From left to right.
    pub readings: Vec<Reading>,
    /// Whether each value holds for a whole interval.
    pub is_stepped: bool,
}

/// The outline of values that each hold through one interval, counted from 1.
pub(crate) fn steps(values: impl IntoIterator<Item = f64>) -> Vec<Point> {
    (1..).zip(values).flat_map(|(at, value)| [-0.5, 0.5].map(|side| (f64::from(at) + side, value))).collect()
}

impl Trace {
    pub fn new(rule: Rule, readings: Vec<Reading>) -> Self {
        Self { name: rule.to_string(), rule, readings, is_stepped: false }
    }

    fn points(&self, height: fn(&Reading) -> f64) -> Vec<Point> {
        match self.is_stepped {
            true => steps(self.readings.iter().map(height)),
            false => self.readings.iter().map(|reading| (reading.x, height(reading))).collect(),
        }
    }

    /// Bands would suggest values between names, and cannot show at a lone point. Those get whiskers.
    fn ranges(&self, is_joined: bool, colour: Colour, opacity: f64) -> Vec<Mark> {
        let wide = self.readings.iter().filter(|reading| reading.low < reading.high);
        let whisker = |at: &Reading| Mark::line(vec![(at.x, at.low), (at.x, at.high)], Pen::solid(colour, 1));
        if !is_joined {
            return wide.map(whisker).collect();
        }
        let band = |_| Mark::Band([self.points(|at| at.low), self.points(|at| at.high)], colour, opacity);
        wide.take(1).map(band).collect()
    }

    fn line(&self, is_joined: bool, is_marked: bool) -> Mark {
        let ((pen, marker), points) = (rule_line(self.rule), self.points(|at| at.y));
        if is_joined { Mark::Line(points, pen, is_marked.then_some(marker)) } else { Mark::Dots(points, marker) }
    }
}

/// A panel for each titled set of traces. `axes` gives each panel's scales in turn.
pub(crate) fn line_chart(
    title: &str,
    sets: &[(String, Vec<Trace>)],
    mut axes: impl FnMut(&[Trace]) -> (Scale, Scale),
) -> Chart {
    let count: usize = sets.iter().flat_map(|(_, traces)| traces).map(|trace| trace.readings.len()).sum();
    let mut keys = Vec::new();
    let panel = |(title, traces): &(String, Vec<Trace>)| {
        let (x, y) = axes(traces);
        let (mut panel, mut lines) = (Panel::new(title, &x, &y), Vec::new());
        for (at, trace) in traces.iter().enumerate() {
            let mut trace = trace.clone();
            if !x.names.is_empty() {
                let aside = 0.5 * ((at as f64 + 0.5) / traces.len() as f64 - 0.5);
                trace.readings.iter_mut().for_each(|reading| reading.x += aside);
            }
            let is_joined = trace.is_stepped || x.names.is_empty() && trace.readings.len() > 1;
            let is_marked = !trace.is_stepped && trace.readings.len() <= MOST_MARKED.0 && count <= MOST_MARKED.1;
            // Rules that agree share one grey band, where several would blend into a colour of no rule.
            let twins = |others: &[Trace]| others.iter().filter(|other| other.readings == trace.readings).count();
            if twins(&traces[..at]) == 0 {
                let colour = if twins(traces) > 1 { GREY } else { rule_colour(trace.rule) };
                let opacity = BAND_OPACITY / traces.len().div_ceil(4) as f64;
                trace.ranges(is_joined, colour, opacity).into_iter().for_each(|mark| panel.add(mark));
            }
            keys.push((trace.name.clone(), trace.line(x.names.is_empty(), is_marked)));
            lines.push((trace.name.clone(), trace.line(is_joined, is_marked)));
        }

        // Solid lines go behind dashed ones, which then show where the two coincide.
        lines.sort_by_key(|(_, line)| matches!(line, Mark::Line(_, pen, _) if !pen.dashes.is_empty()));
        lines.into_iter().for_each(|(name, line)| panel.add_named(&name, line));
        panel
    };
    let panels = sets.iter().map(panel).collect();
    Chart { keys, ..Chart::new(title, panels) }
}

impl Scale {
    /// A horizontal axis of days, rounds or the like that holds all of `traces`.
    pub fn along<'a>(title: &str, traces: impl IntoIterator<Item = &'a Trace>) -> Self {
        Self::covering(title, traces.into_iter().flat_map(|trace| &trace.readings).map(|reading| reading.x)).whole()
    }

    /// A vertical axis that holds all of `traces`, and `level`.
    pub fn over<'a>(title: &str, traces: impl IntoIterator<Item = &'a Trace>, level: Option<f64>) -> Self {
        let readings = traces.into_iter().flat_map(|trace| &trace.readings);
        Self::covering(title, readings.flat_map(|reading| [reading.low, reading.high]).chain(level))
    }
}
