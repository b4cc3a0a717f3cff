//! How a grid of settings is cut into panels and points.

use crate::report::chart::Scale;
use crate::report::pool::shown_note;
use crate::study::sweep::Grid;

const MOST_PANELS: usize = 6;
/// In one chart.
const MOST_POINTS: usize = 1_200;

/// One varied key as a horizontal axis.
pub(super) struct Setting<'a> {
    key: &'a str,
    values: &'a [String],
    /// How many cells pass before its value changes.
    stride: usize,
    /// Absent unless all values are numbers.
    numbers: Option<Vec<f64>>,
    /// Each value's place from the left.
    ranks: Vec<usize>,
}

impl<'a> Setting<'a> {
    fn new(key: &'a str, values: &'a [String], stride: usize) -> Self {
        let number = |value: &String| value.parse().ok().filter(|number: &f64| number.is_finite());
        let numbers: Option<Vec<f64>> = values.iter().map(number).collect();
        let rank = |at: usize| numbers.as_ref().map_or(at, |all| all.iter().filter(|&&other| other < all[at]).count());
        Self { key, values, stride, ranks: (0..values.len()).map(rank).collect(), numbers }
    }

    fn value_in(&self, cell: usize) -> usize {
        cell / self.stride % self.values.len()
    }

    pub fn scale(&self) -> Scale {
        let unit = match self.key.rsplit('.').next().unwrap_or_default() {
            "sigma" | "noise" => " (share of demand)",
            "window" | "lookback" | "intervals" => " (intervals)",
            "ramp_scale" => " (× true ramps)",
            name if name.ends_with("_price") || ["deviation_penalty", "cost", "adder"].contains(&name) => " ($/MWh)",
            _ => "",
        };
        let title = format!("{}{unit}", self.key);
        match &self.numbers {
            Some(numbers) if numbers.iter().all(|it| it.fract() == 0.0) => {
                Scale::covering(&title, numbers.clone()).whole()
            }
            Some(numbers) => Scale::covering(&title, numbers.clone()),
            None => Scale::of_names(&title, self.values.to_vec()),
        }
    }
}

/// A panel of every chart.
pub(super) struct Facet<'a> {
    pub title: String,
    pub along: &'a Setting<'a>,
    /// The other settings' values. Where it is empty, the panel pools them all.
    fixed: Vec<(&'a Setting<'a>, usize)>,
    pub values_per_point: usize,
}

impl Facet<'_> {
    /// The place of the point that `cell` goes into, and the cell's value on the axis, if the panel shows it.
    pub fn point_of(&self, cell: usize) -> Option<(usize, f64)> {
        let (along, value) = (self.along, self.along.value_in(cell));
        let x = along.numbers.as_ref().map_or(value as f64, |numbers| numbers[value]);
        let is_shown = self.fixed.iter().all(|(setting, value)| setting.value_in(cell) == *value);
        is_shown.then(|| (along.ranks[value] / self.values_per_point, x))
    }

    /// The settings at `x` on its axis, in words.
    pub fn describe(&self, x: f64) -> String {
        let Setting { key, values, numbers, .. } = self.along;
        let value = if numbers.is_some() { ((x * 1e9).round() / 1e9).to_string() } else { values[x as usize].clone() };
        format!("{key} = {value}{}{}", if self.title.is_empty() { "" } else { ", " }, self.title)
    }
}

pub(super) fn settings(grid: &Grid) -> Vec<Setting<'_>> {
    let mut stride = grid.cells();
    let settings = grid.axes.iter().map(|axis| {
        stride /= axis.values.len();
        Setting::new(&axis.key, &axis.values, stride)
    });
    settings.collect()
}

/// A panel for each combination of the other settings, or failing that one for each setting. Also says which.
pub(super) fn facets<'a>(settings: &'a [Setting<'a>], cells: usize, rules: usize) -> (Vec<Facet<'a>>, String) {
    let by_merit = settings.iter().rev().max_by_key(|setting| (setting.values.len(), setting.numbers.is_some()));
    let Some(along) = by_merit else { return Default::default() };
    let facet = |title, along: &'a Setting<'a>, fixed, panels: usize| {
        let values_per_point = along.values.len().div_ceil((MOST_POINTS / panels / rules).clamp(8, 150));
        Facet { title, along, fixed, values_per_point }
    };
    let combinations = cells / along.values.len();
    if combinations > MOST_PANELS {
        let varied: Vec<&Setting<'_>> = settings.iter().filter(|setting| setting.values.len() > 1).collect();
        let shown = varied.len().min(MOST_PANELS);
        let note = format!(
            " The grid has too many combinations to draw, so each panel follows one setting and averages over the \
             others. A band lies between the averages of those cells' 95% limits.{}",
            shown_note(shown, varied.len(), "settings", "given first")
        );
        return (varied[..shown].iter().map(|along| facet(String::new(), along, Vec::new(), shown)).collect(), note);
    }
    let combination = |cell: usize| {
        let others = settings.iter().filter(|setting| setting.key != along.key);
        let fixed: Vec<_> = others.map(|setting| (setting, setting.value_in(cell))).collect();
        let names: Vec<String> =
            fixed.iter().map(|(it, value)| format!("{} = {}", it.key, it.values[*value])).collect();
        facet(names.join(", "), along, fixed, combinations)
    };
    ((0..cells).filter(|&cell| along.value_in(cell) == 0).map(combination).collect(), String::new())
}
