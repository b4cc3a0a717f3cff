//! The dispatch stack against demand, with binding ramps marked.

use super::day::{Day, Outcome, Unit};
use crate::error::Result;
use crate::report::chart::{
    Chart, Colour, FILLS, INK, Mark, Marker, PAPER, Panel, Pen, Point, Scale, Shape, extent, steps,
};
use crate::report::page::Section;
use crate::study::words::{counted, grouped, listed};

const MOST_PANELS: usize = 4;
const LIMITS: [(&str, Shape); 2] = [("at its ramp-up limit", Shape::Up), ("at its ramp-down limit", Shape::Down)];

/// One band of the stack: a unit, or some of similar cost.
struct Layer {
    name: String,
    units: Vec<usize>,
}

/// From the cheapest. A large fleet is cut into groups of about equal energy.
fn layers(day: &Day) -> Vec<Layer> {
    let fleet = &day.outcomes[0].units;
    let total = |at: usize, of: fn(&Unit) -> f64| day.outcomes.iter().map(|it| of(&it.units[at])).sum::<f64>();
    let describe = |at: usize| {
        let mwh = day.hours() * total(at, |unit| unit.mw.iter().map(|mw| mw.abs()).sum());
        (at, mwh, if mwh > 0.0 { total(at, |unit| unit.cost) / mwh } else { f64::MAX })
    };
    let mut units: Vec<(usize, f64, f64)> = (0..fleet.len()).map(describe).collect();
    units.sort_by(|a, b| a.2.total_cmp(&b.2));
    if units.len() > FILLS.len() {
        units.retain(|&(_, mwh, _)| mwh > 0.0);
    }
    let (mut layers, mut rest) = (Vec::new(), &units[..]);
    while !rest.is_empty() {
        let slots = FILLS.len() - layers.len();
        let (share, mut taken) = (rest.iter().map(|unit| unit.1).sum::<f64>() / slots as f64, 0.0);
        let within_share = rest.iter().take_while(|unit| {
            taken += unit.1;
            taken - unit.1 / 2.0 <= share
        });
        let count = match slots {
            1 => rest.len(),
            _ => within_share.count().min((rest.len() + 1).saturating_sub(slots)).max(1),
        };
        let group = rest.split_off(..count).unwrap_or_default();
        let (low, high) = extent(group.iter().map(|unit| unit.2));
        let names = |count: usize| group[..count].iter().map(|unit| fleet.keys()[unit.0].clone()).collect::<Vec<_>>();
        let name = match (count, grouped(low, 1), grouped(high, 1)) {
            (..=2, ..) => listed(&names(count)),
            // Groups of one cost would otherwise share a name, and so a key in the legend.
            (_, low, high) if low == high => format!("{} and {} more at {low} $/MWh", names(1)[0], count - 1),
            (_, low, high) => format!("{} at {low} to {high} $/MWh", counted(count as u64, "unit")),
        };
        layers.push(Layer { name, units: group.iter().map(|unit| unit.0).collect() });
    }
    layers
}

/// Negative output is stacked downwards from zero.
fn stack(panel: &mut Panel, outcome: &Outcome, layers: &[Layer]) {
    let intervals = outcome.system.len();
    let (mut edges, mut limits) = ([vec![0.0; intervals], vec![0.0; intervals]], Vec::new());
    for (layer, colour) in layers.iter().zip(FILLS) {
        let (units, before) = (|| layer.units.iter().map(|&at| &outcome.units[at]), edges.clone());
        let mut marked: [Vec<Point>; 2] = Default::default();
        let [above, below] = &mut edges;
        for (at, (above, below)) in above.iter_mut().zip(below).enumerate() {
            let mw: f64 = units().map(|unit| unit.mw[at]).sum();
            let edge = if mw < 0.0 { below } else { above };
            let sides = [0, 1].map(|side| units().any(|unit| unit.at_limit[at][side]));
            let apart = if sides == [true; 2] { 0.22 } else { 0.0 };
            for (side, aside) in [-apart, apart].into_iter().enumerate().filter(|(side, _)| sides[*side]) {
                marked[side].push((at as f64 + 1.0 + aside, *edge + mw / 2.0));
            }
            *edge += mw;
        }
        for (side, (before, after)) in before.into_iter().zip(edges.clone()).enumerate() {
            if side == 0 || before != after {
                panel.add_named(&layer.name, Mark::Band([steps(before), steps(after)], colour, 1.0));
            }
        }
        limits.push((marked, colour));
    }
    panel.add_named("demand", Mark::line(steps(outcome.system.iter().map(|it| it.demand_mw)), Pen::solid(INK, 2)));
    mark_limits(panel, limits, if intervals > 60 { 3 } else { 5 });
}

fn mark_limits(panel: &mut Panel, limits: Vec<([Vec<Point>; 2], Colour)>, radius: i32) {
    for (marked, fill) in limits {
        for (points, (name, shape)) in marked.into_iter().zip(LIMITS).filter(|(points, _)| !points.is_empty()) {
            let marker = Marker { shape, radius, fill, edge: INK };
            panel.add(Mark::Dots(points, marker));
            panel.add_named(name, Mark::Dots(Vec::new(), Marker { fill: PAPER, ..marker }));
        }
    }
}

pub(super) fn show(day: &Day, section: &mut Section) -> Result<()> {
    let mut dispatches: Vec<(&Outcome, Vec<String>)> = Vec::new();
    for outcome in &day.outcomes {
        let is_same =
            |other: &Outcome| other.units.values().map(|it| &it.mw).eq(outcome.units.values().map(|it| &it.mw));
        match dispatches.iter_mut().find(|(other, _)| is_same(other)) {
            Some((_, rules)) => rules.push(outcome.rule.to_string()),
            None => dispatches.push((outcome, vec![outcome.rule.to_string()])),
        }
    }
    let heights = dispatches.iter().flat_map(|(outcome, _)| {
        outcome.system.iter().enumerate().flat_map(|(at, system)| {
            let part =
                |keep: fn(f64, f64) -> f64| outcome.units.values().map(|unit| keep(unit.mw[at], 0.0)).sum::<f64>();
            [part(f64::max), part(f64::min), system.demand_mw]
        })
    });
    let (x, y, layers) = (day.time_axis(), Scale::covering("Output (MW)", heights), layers(day));
    let panel = |(outcome, rules): &(&Outcome, Vec<String>)| {
        let title = match rules.len() {
            _ if dispatches.len() == 1 => String::new(),
            ..=8 => format!("Under {}", listed(rules)),
            many => format!("Under {} and {} other rules", rules[0], many - 1),
        };
        let mut panel = Panel::new(title, &x, &y);
        stack(&mut panel, outcome, &layers);
        panel
    };
    let chart =
        Chart::new(format!("Dispatch on day {}", day.number), dispatches.iter().take(MOST_PANELS).map(panel).collect());

    let mut caption =
        "Delivered output is stacked from the lowest mean cost. A triangle marks a step into an interval \
                       that is at the unit's declared ramp limit, which is where pricing rules part ways. A gap below \
                       the demand line is unserved."
            .to_owned();
    if day.outcomes.iter().flat_map(|it| it.units.values()).flat_map(|unit| &unit.mw).any(|&mw| mw < 0.0) {
        caption += " Units that draw power hang below zero, and the stack must cover them as well as demand.";
    }
    let fleet = day.outcomes[0].units.len();
    if layers.len() < fleet {
        let running: usize = layers.iter().map(|layer| layer.units.len()).sum();
        caption += &format!(" Of {}, {} run.", counted(fleet as u64, "unit"), grouped(running as f64, 0));
        if layers.len() < running {
            caption += " They are grouped by mean cost, and a group is marked when any of its units is at a limit.";
        }
    }
    caption += &match dispatches.len() {
        1 if day.outcomes.len() > 1 => " The dispatch is the same under every rule.".into(),
        ..=MOST_PANELS => String::new(),
        all => format!(" The rules give {all} dispatches, of which these are the first {MOST_PANELS}."),
    };
    section.show(Chart { columns: 1, height: 290, ..chart }, caption).map(drop)
}
