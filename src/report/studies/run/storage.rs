//! A battery's day: its charge and discharge, its stored energy, and its two prices.

use super::day::{Day, Outcome, Stored, Unit};
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{
    Chart, FILLS, GREY, INK, Mark, Marker, PAPER, Panel, Pen, Scale, Shape, rule_colour, steps,
};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::words::{amount, listed};

const MOST_BATTERIES: usize = 3;

pub(super) fn show(day: &Day, section: &mut Section) -> Result<()> {
    let outcome = day.under_tlmp();
    let batteries: Vec<(&String, &Unit)> = outcome.units.iter().filter(|(_, unit)| !unit.storage.is_empty()).collect();
    let throughput = |unit: &Unit| unit.storage.iter().map(|it| it.charge_mw + it.discharge_mw).sum();
    let shown = largest(batteries.iter().map(|(_, unit)| throughput(unit)), MOST_BATTERIES);
    for &place in &shown {
        let (name, unit) = batteries[place];
        let panels = vec![power(day, unit), energy(day, unit), prices(day, outcome, unit)];
        let chart = Chart::new(format!("Storage on day {}: {name} under {}", day.number, outcome.rule), panels);
        let mut caption = caption(outcome, unit);
        caption += &shown_note(shown.len(), batteries.len(), "batteries", "that move the most energy");
        let row = |(at, it): (usize, &Stored)| {
            let numbers = [it.charge_mw, it.discharge_mw, it.stored_mwh, unit.lmp[at], it.charge_price, unit.price[at]];
            [(at + 1).to_string()].into_iter().chain(numbers.map(amount)).collect()
        };
        let header = ["interval", "charge", "discharge", "stored", "LMP", "charge price", "discharge price"];
        let figure = section.show(Chart { columns: 1, height: 130, ..chart }, caption)?;
        figure.with_numbers("MW, MWh and $/MWh", &header, unit.storage.iter().enumerate().map(row).collect());
    }
    Ok(())
}

fn caption(outcome: &Outcome, unit: &Unit) -> String {
    let mut caption = match outcome.rule.scheme == Rule::TLMP.scheme {
        true => "Under TLMP each price is the LMP less the value that the window puts on stored energy.".to_owned(),
        false => "Add tlmp to --rules to see how its two prices differ from the LMP.".to_owned(),
    };
    let splits: Vec<String> =
        (1..).zip(&unit.storage).filter(|(_, it)| it.is_split).map(|(at, _): (usize, _)| at.to_string()).collect();
    if !splits.is_empty() {
        let which = match splits.len() {
            1 => format!("interval {}", splits[0]),
            ..=8 => format!("intervals {}", listed(&splits)),
            many => format!("{many} intervals"),
        };
        caption += &format!(" It both charges and discharges in {which}, which burns energy in its losses.");
    }
    caption
}

fn power(day: &Day, unit: &Unit) -> Panel {
    let heights = unit.storage.iter().flat_map(|it| [it.discharge_mw, -it.charge_mw, 0.0]);
    let mut panel = Panel::new("Power", &day.time_axis(), &Scale::covering("MW", heights));
    let zero = steps(unit.storage.iter().map(|_| 0.0));
    let discharge = steps(unit.storage.iter().map(|it| it.discharge_mw));
    let charge = steps(unit.storage.iter().map(|it| -it.charge_mw));
    panel.add_named("discharge", Mark::Band([zero.clone(), discharge], FILLS[4], 1.0));
    panel.add_named("charge", Mark::Band([charge, zero], FILLS[2], 1.0));
    let splits: Vec<_> =
        (1..).zip(&unit.storage).filter(|(_, it)| it.is_split).map(|(at, _)| (f64::from(at), 0.0)).collect();
    if !splits.is_empty() {
        let marker = Marker { shape: Shape::Diamond, radius: 5, fill: PAPER, edge: INK };
        panel.add_named("both in one interval", Mark::Dots(splits, marker));
    }
    panel
}

fn energy(day: &Day, unit: &Unit) -> Panel {
    let ends = (1..).zip(&unit.storage).map(|(at, it)| (f64::from(at) + 0.5, it.stored_mwh));
    let y = Scale::covering("MWh", unit.storage.iter().map(|it| it.stored_mwh).chain([0.0]));
    let mut panel = Panel::new("Stored energy, at each interval's end", &day.time_axis(), &y);
    let dot = Marker { shape: Shape::Circle, radius: 3, fill: INK, edge: INK };
    panel.add(Mark::Line(ends.collect(), Pen::solid(INK, 2), (unit.storage.len() <= 48).then_some(dot)));
    panel
}

fn prices(day: &Day, outcome: &Outcome, unit: &Unit) -> Panel {
    let charge = || unit.storage.iter().map(|it| it.charge_price);
    let own = || unit.price.iter().copied().chain(charge());
    let y = Scale::covering("$/MWh", own().chain(unit.lmp.iter().copied()));
    let mut panel = Panel::new("Prices", &day.time_axis(), &y);
    let pen = |dashes| Pen { colour: rule_colour(outcome.rule), width: 2, dashes };
    panel.add_named("LMP", Mark::line(steps(unit.lmp.iter().copied()), Pen::solid(GREY, 3)));
    panel.add_named("discharge price", Mark::line(steps(unit.price.iter().copied()), pen("7 4")));
    panel.add_named("charge price", Mark::line(steps(charge()), pen("2 3")));
    panel
}
