//! `respond`: the heat map of gain over two parameters.

use super::bids::{ByView, axis_title, mark_bids, parameter};
use super::cut::Cut;
use crate::error::Result;
use crate::report::chart::{Chart, Panel, Point, Scale, Shades};
use crate::report::folder::{Folder, Named};
use crate::report::page::Section;

/// Over all panels.
const MOST_CELLS: usize = 14_000;

/// The values of one parameter, in groups of neighbours that share a cell.
struct Cells {
    /// Where each cell begins, and where the last ends.
    edges: Vec<f64>,
    values_per_cell: usize,
}

impl Cells {
    fn new(values: impl Iterator<Item = f64>, most: usize) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (count, values_per_cell) = (values.len(), values.len().div_ceil(most));
        // The map ends where the search did, unless that leaves it no width.
        let overhang = if count > 1 { 0.0 } else { 0.5 };
        let inner = (values_per_cell..count).step_by(values_per_cell).map(|at| (values[at - 1] + values[at]) / 2.0);
        let edges = [values[0] - overhang].into_iter().chain(inner).chain([values[count - 1] + overhang]).collect();
        Self { edges, values_per_cell }
    }

    fn count(&self) -> usize {
        self.edges.len() - 1
    }

    fn place(&self, value: f64) -> usize {
        self.edges[1..self.count()].partition_point(|&edge| edge < value)
    }

    fn holds(&self, value: f64) -> bool {
        (self.edges[0]..=self.edges[self.count()]).contains(&value)
    }

    fn scale(&self, name: &str) -> Scale {
        Scale::covering(&axis_title(name), self.edges.iter().copied())
    }
}

/// Each cell's corners and the greatest gain in it, row by row.
fn greatest(gains: &[(Point, f64)], across: &Cells, up: &Cells) -> Vec<([Point; 2], f64)> {
    let mut cells = std::collections::BTreeMap::new();
    for &((x, y), gain) in gains {
        let cell = cells.entry((up.place(y), across.place(x))).or_insert(gain);
        *cell = gain.max(*cell);
    }
    let corners = |row: usize, column: usize| [0, 1].map(|far| (across.edges[column + far], up.edges[row + far]));
    cells.into_iter().map(|((row, column), gain)| (corners(row, column), gain)).collect()
}

pub(super) fn section(
    folder: &Folder<'_>,
    agent: &str,
    cuts: &Named<ByView<Cut>>,
    is_sampled: bool,
) -> Result<Section> {
    let (mut section, mut views, mut names) = (Section::new("Two lies at once"), ByView::default(), None);
    let columns = ["rule", "stance", "x_parameter", "y_parameter", "x", "y", "gain"];
    folder.read("surface.csv", columns, |[rule, stance, x_name, y_name, x, y, gain]| {
        names.get_or_insert_with(|| [x_name, y_name].map(|name| name.text().to_owned()));
        views.entry(rule, stance, Vec::new)?.push(((x.number()?, y.number()?), gain.number()?));
        Ok(())
    })?;
    let Some([x_name, y_name]) = names else { return Ok(section) };
    let (all, side) = (views.values().flatten(), (MOST_CELLS / views.values().count()).isqrt().max(1));
    let across = Cells::new(all.clone().map(|(point, _)| point.0), side);
    let up = Cells::new(all.clone().map(|(point, _)| point.1), side);
    let (x, y, shades) = (across.scale(&x_name), up.scale(&y_name), Shades::new(all.map(|(_, gain)| *gain)));
    let truthful = parameter(&x_name).zip(parameter(&y_name)).map(|(x, y)| (x.truthful(), y.truthful()));

    let mut panels = Vec::new();
    for (stance, rules) in views.stances() {
        for (rule, gains) in rules {
            let best = |name: &String| {
                let (_, rules) = cuts.get(name)?.stances().find(|(known, _)| *known == stance)?;
                Some(rules.iter().find(|(known, _)| known == rule)?.1.best?.0)
            };
            let mut panel = Panel::new(format!("{rule}, {stance}"), &x, &y);
            shades.fill(&mut panel, greatest(gains, &across, &up));
            let truthful = truthful.filter(|&(x, y)| across.holds(x) && up.holds(y));
            mark_bids(&mut panel, truthful, best(&x_name).zip(best(&y_name)));
            panels.push(panel);
        }
    }
    let mut caption = "Green bids earn more than the truth, purple ones less, and grey ones the same to the cent. \
                       Gains and losses have their own steps of colour. The search also looks between the cells, so \
                       its best bid may beat them all."
        .to_owned();
    if cuts.len() > 2 {
        caption += " The other parameters stay truthful on the map, but may not be so in the best bid.";
    }
    if across.values_per_cell * up.values_per_cell > 1 {
        caption += &format!(" A cell shows the best of up to {} bids.", across.values_per_cell * up.values_per_cell);
    }
    let searched = if is_sampled { ", as the search's first days estimate it" } else { "" };
    let chart = views.chart(format!("Gain of {agent} in $/day, by {x_name} and {y_name}{searched}"), panels);
    section.show(Chart { height: 220, keys: shades.keys(), ..chart }, caption)?;
    Ok(section)
}
