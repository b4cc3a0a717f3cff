//! `respond`: one day with and without the lie, and the gain by line of the account.

use super::bids::{ByView, by_stance, filled};
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{Bar, Chart, GREY, Mark, Panel, Pen, Scale, bar_chart, rule_colour, steps};
use crate::report::folder::{Folder, entry};
use crate::report::page::Section;
use crate::study::words::Precision;

const EXAMPLES: &str = "response_intervals.csv";
const MOST_EXAMPLES: usize = 8;
/// A longer day is drawn by the means of neighbouring intervals.
const MOST_INTERVALS: usize = 600;

/// One day of all of the agent's units.
#[derive(Default)]
struct Example {
    day: u64,
    truthful: Vec<Interval>,
    lying: Vec<Interval>,
}

#[derive(Clone, Copy, Default)]
struct Interval {
    mw: f64,
    /// The units' prices, weighted by their output, and the sum of the weights.
    weighted_price: f64,
    weight: f64,
}

impl Interval {
    fn add(&mut self, mw: f64, price: f64) {
        // An agent that runs nothing still faces a price.
        let weight = mw.abs() + 1e-9;
        self.mw += mw;
        self.weighted_price += weight * price;
        self.weight += weight;
    }
}

pub(super) fn example(folder: &Folder<'_>, agent: &str) -> Result<Section> {
    let mut section = Section::new("One day, truthful and lying");
    let mut examples: ByView<Example> = ByView::default();
    if folder.has(EXAMPLES) {
        let columns = ["rule", "stance", "day", "interval", "truthful_mw", "lying_mw", "truthful_price", "lying_price"];
        let mut last = 0;
        folder.read(EXAMPLES, columns, |[rule, stance, day, interval, mw, lying_mw, price, lying_price]| {
            let example = examples.entry(rule, stance, Example::default)?;
            example.day = day.count()?;
            if std::mem::replace(&mut last, interval.count()?) != last || example.lying.is_empty() {
                example.truthful.push(Interval::default());
                example.lying.push(Interval::default());
            }
            let at = example.lying.len() - 1;
            example.truthful[at].add(mw.number()?, price.number()?);
            example.lying[at].add(lying_mw.number()?, lying_price.number()?);
            Ok(())
        })?;
    }
    let views =
        examples.stances().flat_map(|(stance, rules)| rules.iter().map(move |(rule, day)| (stance, *rule, day)));
    let mut panels = Vec::new();
    for (stance, rule, example) in views.take(MOST_EXAMPLES) {
        let title = format!("{rule}, {stance}, day {}", example.day);
        panels.push(example.panel(&title, rule, "Output (MW)", |interval| interval.mw));
        panels.push(example.panel(&title, rule, "Its price ($/MWh)", |it| it.weighted_price / it.weight));
    }
    if !panels.is_empty() {
        let chart = Chart { columns: 2, height: 150, ..Chart::new(format!("Output and price of {agent}"), panels) };
        let caption = "Each row is the scored day whose gain is nearest to the mean. Where an owner has several units, \
                       their prices are weighted by output. A price-taker's price does not move.";
        section.show(chart, caption)?;
    }
    Ok(section)
}

impl Example {
    fn panel(&self, title: &str, rule: Rule, unit: &str, value: fn(&Interval) -> f64) -> Panel {
        let pooled = self.lying.len().div_ceil(MOST_INTERVALS);
        let [truthful, lying] = [&self.truthful, &self.lying].map(|day| {
            let means = day.chunks(pooled).map(|part| part.iter().map(value).sum::<f64>() / part.len() as f64);
            steps(means).into_iter().map(|(x, y)| ((x - 0.5) * pooled as f64 + 0.5, y)).collect::<Vec<_>>()
        });
        let x = Scale::covering("Interval", lying.iter().map(|point| point.0)).whole().tight();
        let y = Scale::covering(unit, truthful.iter().chain(&lying).map(|point| point.1));
        let mut panel = Panel::new(title, &x, &y);
        panel.add_named("truthful", Mark::line(truthful, Pen::solid(GREY, 4)));
        panel.add_named(&format!("lying under {rule}"), Mark::line(lying, Pen::solid(rule_colour(rule), 2)));
        panel
    }
}

pub(super) fn split(folder: &Folder<'_>, agent: &str, section: &mut Section) -> Result<()> {
    const LINES: [(&str, &str); 5] = [
        ("gain_from_revenue", "energy revenue"),
        ("gain_from_cost", "cost"),
        ("gain_from_uplift", "uplift"),
        ("gain_from_forward", "forward position"),
        ("gain_from_penalty", "penalty"),
    ];
    /// All that version 0.1.0 measured.
    const CHANNELS: [(&str, &str); 3] =
        [("gain_from_prices", "prices"), ("gain_from_uplift", "uplift"), ("gain_from_output", "output")];
    let mut has_lines = false;
    if folder.has(EXAMPLES) {
        folder
            .read("responses.csv", [LINES[0].0], |[revenue]| revenue.optional().map(|it| has_lines = it.is_some()))?;
    }
    let parts = [&[("gain", "whole gain")][..], if has_lines { &LINES[..] } else { &CHANNELS }].concat();

    let mut views: Vec<(String, Rule, String)> = Vec::new();
    folder.read("responses.csv", ["stance", "rule", "bid"], |[stance, rule, bid]| {
        views.push((stance.text().into(), rule.rule()?, bid.text().chars().take(2_000).collect()));
        Ok(())
    })?;
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for (column, _) in &parts {
        let values = columns.push_mut(Vec::new());
        folder.read("responses.csv", [column], |[value]| value.number().map(|value| values.push(value)))?;
    }
    let precision = Precision::of(columns.iter().flatten().copied(), []);
    let mut sets = by_stance();
    let mut rows = Vec::new();
    for (at, (stance, rule, bid)) in views.into_iter().enumerate() {
        let bars = parts.iter().zip(&columns).map(|((_, label), values)| Bar::new(label, rule, values[at]));
        entry(&mut sets, &stance).extend(bars);
        let amounts = columns.iter().map(|values| precision.show(values[at]));
        rows.push([stance, rule.to_string()].into_iter().chain(amounts).chain([bid]).collect());
    }
    let chart = bar_chart(&format!("Gain of {agent} over truthful bidding"), "Gain ($/day)", &filled(sets), false);
    let caption = "The parts add up to the whole gain. Each is what the lie adds to the profit, so a saving in cost \
                   counts as positive. Each panel has its own scale.";
    let header: Vec<&str> =
        ["stance", "rule"].into_iter().chain(parts.iter().map(|part| part.1)).chain(["bid"]).collect();
    section.show(chart, caption)?.with_numbers("The parts in $ per day, and the bids", &header, rows);
    Ok(())
}
