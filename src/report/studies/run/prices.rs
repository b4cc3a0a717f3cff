//! One day's prices: what demand pays, and what each unit is paid.

use super::day::{Day, Outcome};
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{Chart, Reading, Scale, Trace, line_chart};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::words::{amount, listed};

const MOST_UNITS: usize = 9;
/// Prices outside these multiples of a usual low one are spikes.
const ORDINARY: std::ops::Range<f64> = -3.0..8.0;

/// One trace for each scheme, unless its rules lead to different prices.
fn traces(day: &Day, readings: impl Fn(&Outcome) -> Vec<Reading>) -> Vec<Trace> {
    let is_same = |a: &Outcome, b: &Outcome| {
        a.rule.scheme == b.rule.scheme && a.units.values().map(|it| &it.price).eq(b.units.values().map(|it| &it.price))
    };
    let trace = |(at, outcome): (usize, &Outcome)| {
        let rules = day.outcomes.iter().filter(|other| is_same(outcome, other)).map(|other| other.rule.to_string());
        let (scheme, rules) = (outcome.rule.scheme.name, listed(&rules.collect::<Vec<_>>()));
        let name = if rules == scheme { scheme.to_uppercase() } else { format!("{} ({rules})", scheme.to_uppercase()) };
        let is_first = !day.outcomes[..at].iter().any(|earlier| is_same(outcome, earlier));
        is_first.then(|| Trace { name, rule: outcome.rule, readings: readings(outcome), is_stepped: true })
    };
    day.outcomes.iter().enumerate().filter_map(trace).collect()
}

fn by_interval(prices: &[f64]) -> Vec<Reading> {
    (1..).zip(prices).map(|(at, &price)| Reading::at(f64::from(at), price)).collect()
}

pub(super) fn without_spikes(mut prices: Vec<f64>) -> Vec<f64> {
    prices.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let usual = prices.get(prices.len() / 4).map_or(0.0, |price| price.abs().max(15.0));
    prices.retain(|price| ORDINARY.contains(&(price / usual)));
    prices
}

/// The chart, and what its caption must say about the scale.
fn price_chart(day: &Day, title: &str, sets: &[(String, Vec<Trace>)]) -> (Chart, &'static str) {
    let all = || sets.iter().flat_map(|(_, traces)| traces);
    let prices = all().flat_map(|trace| &trace.readings).flat_map(|it| [it.low, it.y, it.high]);
    let y = Scale::over("Price ($/MWh)", all(), None).focused_on(without_spikes(prices.collect()));
    (line_chart(&format!("{title} on day {}", day.number), sets, |_| (day.time_axis(), y.clone())), y.note())
}

pub(super) fn show(day: &Day, section: &mut Section) -> Result<()> {
    demand_prices(day, section)?;
    unit_prices(day, section)
}

fn demand_prices(day: &Day, section: &mut Section) -> Result<()> {
    let traces = traces(day, |outcome| {
        let systems = (1..).map(f64::from).zip(&outcome.system);
        systems.map(|(x, it)| Reading { x, y: it.price(), low: it.price_range.0, high: it.price_range.1 }).collect()
    });
    let system = &day.outcomes[0].system;
    let row = |at: usize| {
        let numbers = [system[at].demand_mw].into_iter().chain(traces.iter().map(|trace| trace.readings[at].y));
        [(at + 1).to_string()].into_iter().chain(numbers.map(amount)).collect()
    };
    let header: Vec<&str> = ["interval", "demand"].into_iter().chain(traces.iter().map(|it| &*it.name)).collect();
    let (chart, scale) = price_chart(day, "The price that demand pays", &[(String::new(), traces.clone())]);
    let buses = match system[0].buses {
        1 => String::new(),
        buses if traces.iter().flat_map(|trace| &trace.readings).all(|at| at.high - at.low < 0.005) => {
            format!(" All {buses} buses have the same price on this day.")
        }
        buses => {
            format!(" A line is the mean of {buses} buses by demand, and a band runs from the cheapest to the dearest.")
        }
    };
    let tlmp = if has(day, Rule::TLMP) { " Under tlmp, demand pays the LMP." } else { "" };
    let figure =
        section.show(Chart { height: 200, ..chart }, format!("Uplift is not in these prices.{tlmp}{buses}{scale}"))?;
    figure.with_numbers("Demand in MW and its price in $/MWh", &header, (0..system.len()).map(row).collect());
    Ok(())
}

/// Whether some rule has the scheme of this one.
fn has(day: &Day, rule: Rule) -> bool {
    day.outcomes.iter().any(|outcome| outcome.rule.scheme == rule.scheme)
}

fn unit_prices(day: &Day, section: &mut Section) -> Result<()> {
    let fleet = &day.outcomes[0].units;
    let off_lmp = |at: usize| day.outcomes.iter().map(|outcome| outcome.units[at].pay_off_lmp()).sum();
    let shown = largest((0..fleet.len()).map(off_lmp), MOST_UNITS);

    let set = |&at: &usize| {
        let mut traces = traces(day, |outcome| by_interval(&outcome.units[at].price));
        if !has(day, Rule::LMP) {
            let readings = by_interval(&fleet[at].lmp);
            traces.insert(0, Trace { name: "LMP".into(), rule: Rule::LMP, readings, is_stepped: true });
        }
        (fleet.keys()[at].clone(), traces)
    };
    let (chart, scale) =
        price_chart(day, "The price that each unit is paid", &shown.iter().map(set).collect::<Vec<_>>());
    let caption = match has(day, Rule::TLMP) {
        true => {
            "A unit's TLMP is the LMP at its bus plus the price of its own ramp limits. The two differ only around \
                 steps where those limits bind."
        }
        false => "Each panel sets a unit's price beside the LMP at its bus. Add tlmp to --rules to see its TLMP.",
    };
    let chosen = shown_note(shown.len(), fleet.len(), "units", "whose pay is furthest from the LMP");
    let batteries =
        if fleet.values().any(|unit| !unit.storage.is_empty()) { " A battery's is for discharge." } else { "" };
    section.show(chart, format!("{caption}{batteries}{chosen}{scale}")).map(drop)
}
