//! What each window foresaw and planned, against what happened, and the parts of a unit's TLMP.

use std::collections::BTreeMap;

use super::day::{Day, MOST_INTERVALS, Outcome, Unit};
use super::prices::without_spikes;
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{
    Chart, Colour, FILLS, GREY, INK, Mark, Marker, PAPER, Panel, Pen, Point, Scale, Shape, rule_line, steps,
};
use crate::report::folder::Folder;
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::words::{amount, grouped};

const MOST_UNITS: usize = 3;
/// More windows would hide each other, so a longer day shows every few.
const MOST_WINDOWS: usize = 48;
const PLANNED: Pen = Pen { colour: FILLS[2], width: 2, dashes: "5 3" };

/// One interval of one window, for one unit.
#[derive(Clone, Copy)]
struct Planned {
    /// In the day, from 1.
    interval: usize,
    forecast_mw: f64,
    output_mw: f64,
    /// Of the step into this interval.
    ramp_price: f64,
}

/// A unit's windows, by the interval at which each was solved.
type Windows = BTreeMap<usize, Vec<Planned>>;

struct Shown<'a> {
    name: &'a str,
    unit: &'a Unit,
    windows: Windows,
}

pub(super) fn show(folder: &Folder<'_>, day: &Day, section: &mut Section) -> Result<()> {
    if !folder.has("plans.csv") {
        return Ok(());
    }
    let outcome = day.under_tlmp();
    let shown = read(folder, day, outcome)?;
    plans(day, outcome, &shown, section)?;
    tlmp_parts(day, &shown, section)
}

/// The windows of the units that the look-ahead matters most to.
fn read<'a>(folder: &Folder<'_>, day: &Day, outcome: &'a Outcome) -> Result<Vec<Shown<'a>>> {
    let stake = |unit: &Unit| {
        let steps_at_limit = unit.at_limit.iter().filter(|sides| sides.contains(&true)).count();
        unit.pay_off_lmp() + steps_at_limit as f64
    };
    let mut places = largest(outcome.units.values().map(stake), MOST_UNITS);
    if places.iter().any(|&place| stake(&outcome.units[place]) > 0.0) {
        places.retain(|&place| stake(&outcome.units[place]) > 0.0);
    }
    let units = places.into_iter().filter_map(|place| outcome.units.get_index(place));
    let mut shown: Vec<Shown<'_>> = units.map(|(name, unit)| Shown { name, unit, windows: Windows::new() }).collect();

    let wanted_rule = outcome.rule.to_string();
    let columns = ["day", "rule", "generator", "interval", "ahead", "forecast_mw", "planned_mw", "ramp_price"];
    folder.read_while("plans.csv", columns, |[number, rule, name, solved, ahead, forecast, output, ramp_price]| {
        let number = number.count()?;
        let is_wanted = number == day.number && rule.text() == wanted_rule;
        let interval = solved.count()?.saturating_add(ahead.count()?);
        if let Some(unit) = shown.iter_mut().find(|unit| is_wanted && unit.name == name.text())
            && interval <= MOST_INTERVALS + 1
        {
            unit.windows.entry(solved.count()? as usize).or_default().push(Planned {
                interval: interval as usize,
                forecast_mw: forecast.number()?,
                output_mw: output.number()?,
                ramp_price: ramp_price.optional()?.unwrap_or(0.0),
            });
        }
        Ok(number <= day.number)
    })?;
    Ok(shown)
}

fn plans(day: &Day, outcome: &Outcome, shown: &[Shown<'_>], section: &mut Section) -> Result<()> {
    let Some(first) = shown.first() else { return Ok(()) };
    let demand: Vec<f64> = outcome.system.iter().map(|system| system.demand_mw).collect();
    let stride = first.windows.len().div_ceil(MOST_WINDOWS).max(1);
    let panel = |title: &str, actual: &[f64], windows: &Windows, height: fn(&Planned) -> f64| {
        let path = |window: &Vec<Planned>| -> Vec<Point> {
            let within = window.iter().filter(|planned| planned.interval <= actual.len());
            within.map(|planned| (planned.interval as f64, height(planned))).collect()
        };
        let paths: Vec<Vec<Point>> = windows.values().step_by(stride).map(path).filter(|path| path.len() > 1).collect();
        let heights = paths.iter().flatten().map(|point| point.1).chain(actual.iter().copied());
        let mut panel = Panel::new(title, &day.time_axis(), &Scale::covering("MW", heights));
        let dot = Marker { shape: Shape::Circle, radius: 3, fill: INK, edge: INK };
        for path in paths {
            let ends = Mark::Dots(path[path.len() - 1..].to_vec(), Marker { fill: PAPER, edge: PLANNED.colour, ..dot });
            panel.add_named("a window's forecast or plan", Mark::line(path, PLANNED));
            panel.add(ends);
        }
        let points = (1..).map(f64::from).zip(actual.iter().copied()).collect();
        panel.add_named("what happened", Mark::Line(points, Pen::solid(INK, 2), (actual.len() <= 48).then_some(dot)));
        panel
    };
    let mut panels = vec![panel("Demand", &demand, &first.windows, |planned| planned.forecast_mw)];
    panels.extend(shown.iter().map(|it| panel(it.name, &it.unit.mw, &it.windows, |planned| planned.output_mw)));

    let mut caption = "Each dashed line is one window. Its first point is dispatched, and the rest is a plan that the \
                       next window replaces."
        .to_owned();
    caption += &costliest_miss(&demand, shown).unwrap_or_default();
    caption += &shown_note(shown.len(), outcome.units.len(), "units", "that the look-ahead affects most");
    if stride > 1 {
        caption += &format!(" One window in {stride} is drawn.");
    }
    let chart = Chart::new(format!("Forecasts and plans on day {}", day.number), panels);
    section.show(Chart { columns: 1, height: 150, ..chart }, caption).map(drop)
}

/// The dearest ramp that a window prepared for a demand that turned out otherwise.
fn costliest_miss(demand: &[f64], shown: &[Shown<'_>]) -> Option<String> {
    let windows = shown.iter().flat_map(|unit| unit.windows.values().map(move |window| (unit, window)));
    let misses = windows.filter_map(|(unit, window)| {
        let (now, next) = (window.first()?, window.get(1)?);
        let actual_mw = *demand.get(next.interval - 1)?;
        let gaps_mw = [next.forecast_mw - actual_mw, next.output_mw - unit.unit.mw[next.interval - 1]];
        let is_miss = gaps_mw.iter().all(|gap| gap.abs() >= 1.0) && next.ramp_price.abs() >= 0.005;
        is_miss.then_some((unit, now, next, actual_mw))
    });
    let (unit, now, next, actual_mw) = misses.min_by(|a, b| b.2.ramp_price.abs().total_cmp(&a.2.ramp_price.abs()))?;
    let mw = |value: f64| grouped(value, 0);
    Some(format!(
        " In interval {}, the operator foresaw {} MW for the next, and held {} at {} MW so that it could ramp {} to {}. \
         Demand came to {} MW, and the unit ran at {}.",
        now.interval,
        mw(next.forecast_mw),
        unit.name,
        mw(now.output_mw),
        if next.ramp_price > 0.0 { "up" } else { "down" },
        mw(next.output_mw),
        mw(actual_mw),
        mw(unit.unit.mw[next.interval - 1]),
    ))
}

/// A unit's TLMP in one interval, in $/MWh.
struct Parts {
    lmp: f64,
    ramp_ahead: f64,
    ramp_behind: f64,
}

impl Parts {
    fn of(shown: &Shown<'_>) -> Vec<Self> {
        let in_interval = |(interval, &lmp): (usize, &f64)| {
            // The latest window solved is the one that priced the interval.
            let window = shown.windows.range(..=interval).next_back().map_or(&[][..], |(_, window)| window);
            let price_into = |at: usize| window.iter().find(|it| it.interval == at).map_or(0.0, |it| it.ramp_price);
            Self { lmp, ramp_ahead: price_into(interval + 1), ramp_behind: -price_into(interval) }
        };
        (1..).zip(&shown.unit.lmp).map(in_interval).collect()
    }

    fn tlmp(&self) -> f64 {
        self.lmp + self.ramp_ahead + self.ramp_behind
    }
}

fn tlmp_parts(day: &Day, shown: &[Shown<'_>], section: &mut Section) -> Result<()> {
    let mut units: Vec<(&str, Vec<Parts>)> = shown.iter().map(|unit| (unit.name, Parts::of(unit))).collect();
    let has_ramp_price = |parts: &Parts| parts.ramp_ahead != 0.0 || parts.ramp_behind != 0.0;
    units.retain(|(_, parts)| parts.iter().any(has_ramp_price));
    if units.is_empty() {
        return Ok(());
    }
    let panel = |(name, parts): &(&str, Vec<Parts>)| {
        let heights = || parts.iter().flat_map(|it| [it.lmp, it.lmp + it.ramp_ahead, it.tlmp()]);
        let y = Scale::covering("Price ($/MWh)", heights()).focused_on(without_spikes(heights().collect()));
        let mut panel = Panel::new(*name, &day.time_axis(), &y);
        // Each bar starts where the one before it ends, so that they lead from the LMP to the TLMP.
        let bars = |left: f64, colour: Colour, ends: fn(&Parts) -> (f64, f64)| {
            let spans = (1..).map(f64::from).zip(parts.iter().map(ends)).filter(|(_, (from, to))| from != to);
            Mark::Boxes(spans.map(|(x, (from, to))| [(x + left, from), (x + left + 0.35, to)]).collect(), colour)
        };
        panel.add_named("price of the ramp ahead", bars(-0.35, FILLS[4], |it| (it.lmp, it.lmp + it.ramp_ahead)));
        panel.add_named("price of the ramp behind", bars(0.0, FILLS[5], |it| (it.lmp + it.ramp_ahead, it.tlmp())));
        panel.add_named("LMP", Mark::line(steps(parts.iter().map(|it| it.lmp)), Pen::solid(GREY, 2)));
        let (pen, _) = rule_line(Rule::TLMP);
        panel.add_named("TLMP", Mark::line(steps(parts.iter().map(Parts::tlmp)), pen));
        panel
    };
    let rows = units.iter().flat_map(|(name, parts)| {
        (1..).zip(parts).filter(|(_, parts)| has_ramp_price(parts)).map(|(interval, it): (usize, _)| {
            let prices = [it.lmp, it.ramp_ahead, it.ramp_behind, it.tlmp()].map(amount);
            [(*name).to_owned(), interval.to_string()].into_iter().chain(prices).collect()
        })
    });
    let chart = Chart::new(format!("The parts of TLMP on day {}", day.number), units.iter().map(panel).collect());
    let caption = "TLMP is the LMP plus two ramp prices. A unit that is held out of merit for a ramp ahead is paid \
                   for that at once, and gives it back when the ramp binds behind it. If the forecast was wrong, the \
                   ramp never binds: LMP then leaves the unit with a loss, and TLMP does not.";
    let header = ["unit", "interval", "LMP", "ramp ahead", "ramp behind", "TLMP"];
    let figure = section.show(Chart { columns: 1, height: 170, ..chart }, caption)?;
    figure.with_numbers("Prices in $/MWh, where a ramp has one", &header, rows.collect());
    Ok(())
}
