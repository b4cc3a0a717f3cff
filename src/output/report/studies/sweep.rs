//! `sweep`: each measure against the varied setting.

use crate::error::{Error, Result};
use crate::market::Rule;
use crate::output::report::chart::{Chart, Reading, Scale, Trace, line_chart};
use crate::output::report::folder::{Folder, Named, entry};
use crate::output::report::page::Section;
use crate::output::report::pool::{Pool, shown_note};
use crate::study::sweep::Grid;
use crate::study::words::{counted, listed};

const MOST_PANELS: usize = 6;
/// In one chart.
const MOST_POINTS: usize = 1_200;

/// Each measure's name, title and meaning, in the order of the page.
const MEASURES: [(&str, &str, &str); 18] = [
    ("uplift", "Uplift", "What the rule pays generators outside the market."),
    ("loc", "Lost opportunity cost", "What generators give up by following the dispatch, whether or not it is repaid."),
    ("make_whole", "Make-whole payment", "Generators' losses against their offers, whether or not they are repaid."),
    ("generator_profit", "Generator profit", "Revenue and uplift, less true cost and penalties."),
    ("consumer_payment", "Consumer payment", "What demand pays for energy."),
    ("consumer_payment_with_uplift", "Consumer payment with uplift", "What demand pays if it also funds the uplift."),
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

/// One varied key as a horizontal axis.
struct Setting<'a> {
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

    fn scale(&self) -> Scale {
        let unit = match self.key.rsplit('.').next().unwrap_or_default() {
            "sigma" => " (forecast error per step, share of demand)",
            "noise" => " (share of demand)",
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
struct Facet<'a> {
    title: String,
    along: &'a Setting<'a>,
    /// The other settings' values. Where it is empty, the panel pools them all.
    fixed: Vec<(&'a Setting<'a>, usize)>,
    values_per_point: usize,
}

/// A panel for each combination of the other settings, or failing that one for each setting. Also says which.
fn facets<'a>(settings: &'a [Setting<'a>], cells: usize, rules: usize) -> (Vec<Facet<'a>>, String) {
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
             others. Its band runs from the lowest to the highest 95% limit among the averaged cells.{}",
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

#[derive(Default)]
struct Measure {
    unit: String,
    /// By facet, rule and point.
    pools: std::collections::BTreeMap<(usize, usize, usize), Pool>,
    is_ever_nonzero: bool,
}

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let (grid, rules, days): (Grid, Vec<Rule>, u64) =
        (folder.option("vary")?, folder.option("rules")?, folder.option("days")?);
    let (cells, names) = (grid.cells(), rules.iter().map(Rule::to_string).collect::<Vec<_>>());
    if cells == 0 || rules.is_empty() {
        return Err(folder.damaged_plan(if cells == 0 { "vary" } else { "rules" }, "a list is empty"));
    }
    let setting = |stride: &mut usize, at: usize| {
        *stride /= grid.axes[at].values.len();
        Some(Setting::new(&grid.axes[at].key, &grid.axes[at].values, *stride))
    };
    let settings: Vec<Setting<'_>> = (0..grid.axes.len()).scan(cells, setting).collect();
    let (facets, pooling) = facets(&settings, cells, rules.len());
    let measures = read_measures(folder, &facets, &names)?;

    let mut text = format!("Each point is a mean over {}.", counted(days, "day"));
    text += match pooling.is_empty() {
        true if days > 1 => " Bands and whiskers are 95% intervals, and show only where the days differ.",
        _ => &pooling,
    };
    if let Some(most) = facets.iter().map(|facet| facet.values_per_point).max().filter(|&most| most > 1) {
        text +=
            &format!(" A point also pools up to {most} neighbouring values of the setting, and its band spans them.");
    }
    let (mut section, mut zeros) = (Section::new("Each measure against the setting"), Vec::new());
    for (name, measure) in measures.iter().filter(|(_, measure)| !measure.pools.is_empty()) {
        let known = MEASURES.into_iter().find(|(known, ..)| known == name);
        let (_, title, meaning) = known.unwrap_or((name, name, ""));
        match measure.is_ever_nonzero {
            true => section.show(chart(title, measure, &facets, &rules), meaning).map(drop)?,
            false => zeros.push(name.clone()),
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
        for (place, Facet { along, fixed, values_per_point, .. }) in facets.iter().enumerate() {
            if fixed.iter().all(|(setting, value)| setting.value_in(cell) == *value) {
                let value = along.value_in(cell);
                let x = along.numbers.as_ref().map_or(value as f64, |numbers| numbers[value]);
                let pool = measure.pools.entry((place, rule, along.ranks[value] / values_per_point)).or_default();
                pool.add(Reading { x, y, low, high });
            }
        }
        Ok(())
    })?;
    Ok(measures)
}

fn chart(title: &str, measure: &Measure, facets: &[Facet<'_>], rules: &[Rule]) -> Chart {
    let traces = |place: usize| {
        let pools = |rule: usize| measure.pools.range((place, rule, 0)..(place, rule + 1, 0));
        let trace = |(at, &rule)| Trace::new(rule, pools(at).filter_map(|(_, pool)| pool.reading()).collect());
        rules.iter().enumerate().map(trace).filter(|trace| !trace.readings.is_empty()).collect()
    };
    let sets: Vec<(String, Vec<Trace>)> = (0..facets.len()).map(|at| (facets[at].title.clone(), traces(at))).collect();
    let y = Scale::over(&measure.unit, sets.iter().flat_map(|(_, traces)| traces), None);
    let mut scales = facets.iter().map(|facet| facet.along.scale());
    let chart = line_chart(title, &sets, |_| (scales.next().unwrap_or_else(|| y.clone()), y.clone()));
    Chart { is_narrow: facets.len() == 1, height: 180, ..chart }
}
