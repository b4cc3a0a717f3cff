//! `sweep`: each measure against the varied setting.

mod facets;

use self::facets::{Facet, facets, settings};
use crate::error::{Error, Result};
use crate::market::Rule;
use crate::report::chart::{Chart, Reading, Scale, Trace, line_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::Pool;
use crate::study::sweep::Grid;
use crate::study::words::{amount, counted, grouped, listed};

/// A chart with more points than this has no table.
const MOST_ROWS: usize = 60;

/// A rule whose curve stays below this share of the highest would look flat beside it.
const DWARFED: f64 = 0.05;

/// Each measure's name, title and meaning, in the order of the page.
const MEASURES: [(&str, &str, &str); 21] = [
    ("consumer_cost", "Consumer cost", "What consumers bear: energy, forward sales and the operator's deficit."),
    ("consumer_cost_over_first_rule", "Consumer cost over the first rule's", "The difference on the same days."),
    ("uplift", "Uplift", "What the rule pays generators outside the market."),
    ("loc", "Lost opportunity cost", "What generators give up by following the dispatch, whether or not it is repaid."),
    ("make_whole", "Make-whole payment", "Generators' losses against their offers, whether or not they are repaid."),
    ("generator_profit", "Generator profit", "Revenue and uplift, less true cost and penalties."),
    ("consumer_payment", "Consumer payment", "What demand pays for energy."),
    ("consumer_payment_with_uplift", "Consumer payment with uplift", "What demand pays if it also funds the uplift."),
    ("forward", "Forward settlement", "What consumers pay units on their forward sales."),
    ("operator_surplus", "Operator surplus", "What the operator keeps. Below zero, it runs a deficit."),
    ("congestion_surplus", "Congestion surplus", "The operator's surplus from price differences between buses."),
    ("ramping_surplus", "Ramping surplus", "The operator's surplus from paying units other than their bus's price."),
    ("discriminatory_payment", "Discriminatory payment", "Uplift, plus the size of every payment off the bus's price."),
    ("price_volatility", "Price volatility", "The standard deviation of the price through a day."),
    ("theorem_2_share", "Theorem 2 days", "Days that meet Theorem 2's conditions, so no uniform price avoids all LOC."),
    ("production_cost", "Production cost", "The true cost of what was delivered."),
    ("excess_production_cost", "Excess production cost", "Above that of a truthful dispatch with perfect foresight."),
    ("excess_total_cost", "Excess total cost", "The excess cost, with shortage and surplus counted at their prices."),
    ("shortage_mwh", "Shortage", "Demand that went unserved."),
    ("surplus_mwh", "Surplus", "Output that was spilled."),
    ("deviation_mwh", "Missed instructions", "How far units' output was from their dispatch."),
];

#[derive(Default)]
struct Measure {
    unit: String,
    /// By facet, rule and point.
    pools: std::collections::BTreeMap<(usize, usize, usize), Pool>,
    is_ever_nonzero: bool,
}

impl Measure {
    /// By rule: the size of its largest point.
    fn peaks(&self, rules: usize) -> Vec<f64> {
        let mut peaks = vec![0.0_f64; rules];
        self.pools.iter().for_each(|(&(_, rule, _), pool)| peaks[rule] = peaks[rule].max(pool.mean().y.abs()));
        peaks
    }
}

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let (grid, rules, days): (Grid, Vec<Rule>, u64) =
        (folder.option("vary")?, folder.option("rules")?, folder.option("days")?);
    let (cells, names) = (grid.cells(), rules.iter().map(Rule::to_string).collect::<Vec<_>>());
    if cells == 0 || rules.is_empty() {
        return Err(folder.damaged_plan(if cells == 0 { "vary" } else { "rules" }, "a list is empty"));
    }
    let settings = settings(&grid);
    let (facets, pooling) = facets(&settings, cells, rules.len());
    let measures = read_measures(folder, &facets, &names)?;

    let mut text = format!("Each point is a mean over {}.", counted(days, "day"));
    text += match pooling.is_empty() {
        true if days > 1 => " Bands and whiskers are 95% intervals, and show only where the days differ.",
        _ => &pooling,
    };
    if let Some(most) = facets.iter().map(|facet| facet.values_per_point).max().filter(|&most| most > 1) {
        text += &format!(" A point and its band also average up to {most} neighbouring values of the setting.");
    }
    let (mut section, mut zeros) = (Section::new("Each measure against the setting"), Vec::new());
    for (name, measure) in measures.iter().filter(|(_, measure)| !measure.pools.is_empty()) {
        let known = MEASURES.into_iter().find(|(known, ..)| known == name);
        let (_, title, meaning) = known.unwrap_or((name, name, ""));
        if !measure.is_ever_nonzero {
            zeros.push(name.clone());
            continue;
        }
        let figure = section.show(chart(title, measure, &facets, &rules, |_| true), meaning)?;
        if measure.pools.len() <= MOST_ROWS {
            let (title, header) = (format!("The numbers, in {}", measure.unit), ["setting", "rule", "mean", "band"]);
            figure.with_numbers(&title, &header, numbers(measure, &facets, &names));
        }
        let peaks = measure.peaks(rules.len());
        let least_visible = DWARFED * peaks.iter().copied().fold(0.0, f64::max);
        if peaks.iter().any(|&peak| peak >= 0.005 && peak < least_visible) {
            let closer = chart(&format!("{title}, closer"), measure, &facets, &rules, |at| peaks[at] < least_visible);
            section.show(closer, "The rules that the chart before draws too small to read.")?;
        }
    }
    if !zeros.is_empty() {
        text += &format!(" Zero throughout, and so not drawn: {}.", listed(&zeros));
    }
    section.text = text;
    Ok(vec![section])
}

fn read_measures(folder: &Folder<'_>, facets: &[Facet<'_>], rules: &[String]) -> Result<Named<Measure>> {
    let mut measures: Named<Measure> =
        MEASURES.iter().map(|(name, ..)| (name.to_string(), Measure::default())).collect();
    let columns = ["cell", "rule", "measure", "unit", "mean", "low", "high"];
    folder.read("sweep.csv", columns, |[cell, rule, name, unit, mean, low, high]| {
        let Some(y) = mean.optional()? else { return Ok(()) };
        let cell = (cell.count()? as usize).checked_sub(1).ok_or_else(|| Error::input("cells count from 1"))?;
        let (measure, rule, (low, high)) =
            (entry(&mut measures, name.text()), rule.place_in(rules)?, low.up_to(high)?.unwrap_or((y, y)));
        unit.text().clone_into(&mut measure.unit);
        measure.is_ever_nonzero |= y != 0.0;
        for (place, facet) in facets.iter().enumerate() {
            if let Some((point, x)) = facet.point_of(cell) {
                measure.pools.entry((place, rule, point)).or_default().add(Reading { x, y, low, high });
            }
        }
        Ok(())
    })?;
    Ok(measures)
}

fn chart(title: &str, measure: &Measure, facets: &[Facet<'_>], rules: &[Rule], shows: impl Fn(usize) -> bool) -> Chart {
    let traces = |place: usize| {
        let pools = |rule: usize| measure.pools.range((place, rule, 0)..(place, rule + 1, 0));
        let trace = |(at, &rule)| Trace::new(rule, pools(at).map(|(_, pool)| pool.mean()).collect());
        rules
            .iter()
            .enumerate()
            .filter(|&(at, _)| shows(at))
            .map(trace)
            .filter(|trace| !trace.readings.is_empty())
            .collect()
    };
    let sets: Vec<(String, Vec<Trace>)> = (0..facets.len()).map(|at| (facets[at].title.clone(), traces(at))).collect();
    let y = Scale::over(&measure.unit, sets.iter().flat_map(|(_, traces)| traces), None);
    let mut scales: Vec<Scale> = facets.iter().map(|facet| facet.along.scale()).collect();
    let chart = line_chart(title, &sets, |_| (scales.remove(0), y.clone()));
    Chart { is_narrow: facets.len() == 1, height: 180, ..chart }
}

fn numbers(measure: &Measure, facets: &[Facet<'_>], rules: &[String]) -> Vec<Vec<String>> {
    let figure = |value: f64| if measure.unit.starts_with('$') { amount(value) } else { grouped(value, 3) };
    let row = |(&(place, rule, _), pool): (&(usize, usize, usize), &Pool)| {
        let Reading { x, y, low, high } = pool.mean();
        let band = if low < high { format!("{} to {}", figure(low), figure(high)) } else { "-".into() };
        vec![facets[place].describe(x), rules[rule].clone(), figure(y), band]
    };
    measure.pools.iter().map(row).collect()
}
