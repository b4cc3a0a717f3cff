//! Axes: where a value lies, and which ticks it gets.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use super::text::{self, SMALL};
use crate::study::words::grouped;

/// The share of an axis that a squeezed end takes.
const SQUEEZED: f64 = 0.18;
/// An end is squeezed when it is this many times as long as the part that matters.
const FAR: f64 = 2.5;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scale {
    /// With the unit.
    pub(super) title: String,
    pub(super) ends: (f64, f64),
    /// The part that is drawn to scale. What lies beyond is squeezed.
    pub(super) core: (f64, f64),
    /// Pixels kept clear at each end.
    pub(super) margins: (i32, i32),
    /// If there are any, they stand at 0, 1, 2 and so on.
    pub(super) names: Vec<String>,
    is_whole: bool,
}

/// The least and the greatest of `values`, or zeros.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

/// Gives room to a range that is no wider than the logs' rounding.
fn widened((low, high): (f64, f64)) -> (f64, f64) {
    if high - low > 5e-6 + 1e-9 * high.abs() {
        return (low, high);
    }
    let reach = (0.05 * high.abs()).max(1.0);
    (if (-5e-6..reach).contains(&low) { 0.0 } else { low - reach }, high + reach)
}

impl Scale {
    pub fn covering(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let ends = widened(extent(values));
        Self { title: title.into(), ends, core: ends, margins: (10, 10), names: Vec::new(), is_whole: false }
    }

    pub fn of_names(title: &str, names: Vec<String>) -> Self {
        let ends = [-0.5, names.len().max(1) as f64 - 0.5];
        Self { names, ..Self::covering(title, ends).tight() }
    }

    /// With ticks at whole numbers only.
    pub fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    /// Without margins.
    pub fn tight(self) -> Self {
        Self { margins: (0, 0), ..self }
    }

    /// Squeezes an end that lies so far from `values` that it would flatten them.
    pub fn focused_on(self, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = widened(extent(values));
        let width = high - low;
        let low = if low - self.ends.0 > FAR * width { low - 0.1 * width } else { self.ends.0 };
        let high = if self.ends.1 - high > FAR * width { high + 0.1 * width } else { self.ends.1 };
        Self { core: (low, high), ..self }
    }

    /// What a caption must say about a squeezed end.
    pub fn note(&self) -> &'static str {
        if self.core == self.ends { "" } else { " In the grey strips the scale is squeezed to fit far-off values." }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let ((first, last), (low, high)) = (self.ends, self.core);
        let [below, above] = [first < low, high < last].map(|is_squeezed| if is_squeezed { SQUEEZED } else { 0.0 });
        match value.clamp(first, last) {
            value if value < low => below * (value - first) / (low - first),
            value if value > high => 1.0 - above * (last - value) / (last - high),
            value => below + (1.0 - below - above) * (value - low) / (high - low),
        }
    }

    fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let (low, high) = self.core;
        let mut values = RangedCoordf64::from(low..high).key_points(most);
        if self.is_whole && values.iter().any(|value| (value - value.round()).abs() > 1e-6) {
            values = (low.ceil() as i64..=high.floor() as i64).map(|value| value as f64).collect();
        }
        let step = if let [first, second, ..] = values[..] { second - first } else { high - low };
        let (unit, suffix) = if step >= 1e5 && high.max(-low) >= 1e6 { (1e6, "M") } else { (1.0, "") };
        let decimals = (-(1.001 * step / unit).log10().floor()).max(0.0) as usize;
        let label = |value: f64| if value == 0.0 { "0".into() } else { grouped(value / unit, decimals) + suffix };
        let far_ends = [self.ends.0, self.ends.1].into_iter().filter(|end| !(low..=high).contains(end));
        let far_ends = far_ends.map(|end| (end, grouped(end, if end.abs() < 10.0 { 2 } else { 0 })));
        values.into_iter().map(|value| (value, label(value))).chain(far_ends).collect()
    }

    fn named_ticks(&self, every: usize, room: i32) -> Vec<(f64, String)> {
        let names = self.names.iter().enumerate().step_by(every);
        names.map(|(at, name)| (at as f64, text::printable(&text::fitted(name, SMALL, room)))).collect()
    }

    /// As a vertical axis of this many pixels. Names run downwards.
    pub(super) fn upright(&self, length: i32) -> Ruler {
        let is_named = !self.names.is_empty();
        let ticks = if is_named { self.named_ticks(1, 190) } else { self.ticks((length / 26).clamp(4, 9) as usize) };
        Ruler { scale: self.clone(), ticks, is_reversed: is_named }
    }

    /// As a horizontal axis of this many pixels, with no more ticks than fit.
    pub(super) fn level(&self, length: i32) -> Ruler {
        let ruler = |ticks| Ruler { scale: self.clone(), ticks, is_reversed: false };
        if !self.names.is_empty() {
            return ruler(self.named_ticks((self.names.len() * 18).div_ceil(length.max(1) as usize), 130));
        }
        let mut choices = (3..=13).rev().map(|most| ruler(self.ticks(most)));
        choices.find(|ruler| ruler.has_room(length, 18)).unwrap_or_else(|| ruler(self.ticks(2)))
    }
}

/// A scale with its ticks, as plotters sees it.
#[derive(Clone)]
pub(super) struct Ruler {
    scale: Scale,
    pub ticks: Vec<(f64, String)>,
    is_reversed: bool,
}

impl Ruler {
    pub fn widest_label(&self) -> i32 {
        self.ticks.iter().map(|(_, label)| text::width(label, SMALL)).max().unwrap_or(0)
    }

    /// Whether the labels fit side by side, this far apart.
    pub fn has_room(&self, length: i32, gap: i32) -> bool {
        let (place, needed) = (|value: f64| self.map(&value, (0, length)), self.widest_label() + gap);
        self.ticks.windows(2).all(|pair| (place(pair[1].0) - place(pair[0].0)).abs() >= needed)
    }
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let (share, onwards) = (self.scale.share(*value), (to - from).signum());
        let (from, to) = (from + onwards * self.scale.margins.0, to - onwards * self.scale.margins.1);
        from + (f64::from(to - from) * if self.is_reversed { 1.0 - share } else { share }).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let is_minor = hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| !is_minor).map(|(value, _)| *value).collect()
    }

    fn range(&self) -> Range<f64> {
        self.scale.ends.0..self.scale.ends.1
    }

    fn axis_pixel_range(&self, (from, to): (i32, i32)) -> Range<i32> {
        from.min(to)..from.max(to)
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(at, _)| at == value).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<String> {
        scale.upright(200).ticks.into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn a_spike_leaves_most_of_the_axis_to_ordinary_prices() {
        let scale = Scale::covering("", [25.0, 35.0, 5_000.0]).focused_on([25.0, 35.0]);
        assert!(scale.share(35.0) - scale.share(25.0) > 0.7 && scale.share(5_000.0) == 1.0);
        assert_eq!(labels(&scale).last().unwrap(), "5,000");
    }

    #[test]
    fn every_range_gets_distinct_ticks_that_say_where_they_stand() {
        for low in [0.0, -150.0, 1e-4, 30.0, 1_234_567.0, -3e11] {
            for width in [0.0, 1e-7, 1e-5, 0.03, 1.0, 7.0, 5_150.0, 2.4e6, 1e13] {
                let ticks = Scale::covering("", [low, low + width]).upright(200).ticks;
                assert!(ticks.len() >= 2, "{low} {width}: {ticks:?}");
                for (value, label) in &ticks {
                    let said: f64 = label.replace(',', "").replace('M', "e6").parse().unwrap();
                    assert!((said - value).abs() < 0.01 * (ticks[1].0 - ticks[0].0), "{low} {width}: {ticks:?}");
                }
            }
        }
    }

    #[test]
    fn rounds_get_no_fractional_ticks() {
        assert_eq!(labels(&Scale::covering("", [0.0, 2.0]).whole()), ["0", "1", "2"]);
    }
}
