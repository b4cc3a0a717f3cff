//! Horizontal bars, each with its value written beside it.

use indexmap::IndexMap;

use super::layout::{Chart, Panel};
use super::marks::{Mark, Pen};
use super::palette::{GREY, INK, rule_colour};
use super::scale::Scale;
use super::text::{self, SMALL};
use crate::market::Rule;
use crate::study::words::grouped;

const BAR_PIXELS: usize = 15;

#[derive(Debug, Clone)]
pub(crate) struct Bar {
    /// Bars with the same label stand together.
    pub label: String,
    pub rule: Rule,
    pub value: f64,
    pub interval: Option<(f64, f64)>,
}

impl Bar {
    pub fn new(label: &str, rule: Rule, value: f64) -> Self {
        Self { label: label.into(), rule, value, interval: None }
    }

    /// Cents only where they matter.
    fn figure(&self) -> String {
        grouped(self.value, if (0.005..100.0).contains(&self.value.abs()) { 2 } else { 0 })
    }

    fn reach(&self) -> [f64; 3] {
        let (low, high) = self.interval.unwrap_or_default();
        [self.value, low, high]
    }
}

/// A panel for each titled set of bars. The panels share one scale, or each has its own.
pub(crate) fn bar_chart(title: &str, unit: &str, sets: &[(String, Vec<Bar>)], shares_scale: bool) -> Chart {
    let scale = |bars: Vec<&Bar>| {
        let mut scale = Scale::covering(unit, bars.iter().flat_map(|bar| bar.reach()));
        scale.margins.1 += bars.iter().map(|bar| text::width(&bar.figure(), SMALL)).max().unwrap_or(0);
        scale
    };
    let mut height = 0;
    let panel = |(title, bars): &(String, Vec<Bar>)| {
        let mut rows: IndexMap<&str, Vec<&Bar>> = IndexMap::new();
        bars.iter().for_each(|bar| rows.entry(&bar.label).or_default().push(bar));
        let slots = rows.values().map(Vec::len).max().unwrap_or(1);
        height = height.max(rows.len() * (slots * BAR_PIXELS + 9));
        let x = scale(if shares_scale { sets.iter().flat_map(|set| &set.1).collect() } else { bars.iter().collect() });
        let y = Scale::of_names("", rows.keys().map(ToString::to_string).collect());
        let (mut panel, thickness) = (Panel::new(title, &x, &y), 1.0 / (slots as f64 + 0.6));
        for (row, bars) in rows.values().enumerate() {
            for (slot, bar) in bars.iter().enumerate() {
                let middle = row as f64 + thickness * (slot as f64 - (slots - 1) as f64 / 2.0);
                add_bar(&mut panel, bar, middle, 0.46 * thickness);
            }
        }
        panel.add(Mark::line(vec![(0.0, y.ends.0), (0.0, y.ends.1)], Pen::solid(GREY, 1)));
        panel
    };
    let panels = sets.iter().map(panel).collect();
    Chart { height: height.max(48) as i32, ..Chart::new(title, panels) }
}

fn add_bar(panel: &mut Panel, bar: &Bar, middle: f64, half: f64) {
    let corners = [(0.0, middle - half), (bar.value, middle + half)];
    panel.add_named(&bar.rule.to_string(), Mark::Boxes(vec![corners], rule_colour(bar.rule)));
    if let Some((low, high)) = bar.interval.filter(|(low, high)| low < high) {
        let cap = |x: f64| [(x, middle), (x, middle - half / 2.0), (x, middle + half / 2.0), (x, middle)];
        panel.add_named("95% interval", Mark::line([cap(low), cap(high)].concat(), Pen::solid(INK, 1)));
    }
    panel.add(Mark::Beside((bar.reach().into_iter().fold(0.0, f64::max), middle), bar.figure()));
}
