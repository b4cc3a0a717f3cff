//! `respond`: profit against each searched parameter.

use super::bids::{ByView, STANCES, axis_title, mark_bids};
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{Chart, GREY, Mark, Panel, Pen, Point, Scale, extent, rule_colour};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::words::dollars;

const MOST_PARAMETERS: usize = 6;
const MOST_PANELS: usize = 96;

/// Profit along one parameter, under one rule and stance.
#[derive(Default)]
pub(super) struct Cut {
    through_truth: Vec<Point>,
    through_best: Vec<Point>,
    truthful_profit: f64,
    truthful: Option<Point>,
    pub best: Option<Point>,
}

fn curve(rule: Rule, points: Vec<Point>) -> Mark {
    Mark::line(points, Pen::solid(rule_colour(rule), 2))
}

impl Cut {
    fn points(&self) -> impl Iterator<Item = &Point> {
        self.through_truth.iter().chain(&self.through_best)
    }

    fn panel(&self, rule: Rule, stance: &str, x: &Scale, y: &Scale) -> Panel {
        let outcome = match self.best.map(|(_, profit)| profit - self.truthful_profit) {
            Some(gain) if gain >= 0.005 => format!("gains {}", dollars(gain)),
            Some(gain) if gain > 2e-6 => "gains under a cent".into(),
            _ => "no gain".into(),
        };
        let mut panel = Panel::new(format!("{rule}, {stance}: {outcome}"), x, y);
        panel.add_level("truthful profit", self.truthful_profit);
        panel.add_named(&rule.to_string(), curve(rule, self.through_truth.clone()));
        if self.through_best != self.through_truth {
            let pen = Pen { dashes: "5 4", ..Pen::solid(GREY, 2) };
            panel.add_named("other parameters at their best", Mark::line(self.through_best.clone(), pen));
        }
        mark_bids(&mut panel, self.truthful, self.best);
        panel
    }
}

/// By parameter.
pub(super) fn read_cuts(folder: &Folder<'_>) -> Result<Named<ByView<Cut>>> {
    let mut cuts: Named<ByView<Cut>> = Named::new();
    let columns = ["rule", "stance", "parameter", "through", "value", "profit", "gain", "is_truthful", "is_best"];
    folder.read(
        "curves.csv",
        columns,
        |[rule, stance, name, through, value, profit, gain, is_truthful, is_best]| {
            let cut = entry(&mut cuts, name.text()).entry(rule, stance, Cut::default)?;
            let point = (value.number()?, profit.number()?);
            if through.text() == "best" { &mut cut.through_best } else { &mut cut.through_truth }.push(point);
            cut.truthful_profit = point.1 - gain.number()?;
            cut.truthful = cut.truthful.or(is_truthful.is_set().then_some(point));
            cut.best = cut.best.or(is_best.is_set().then_some(point));
            Ok(())
        },
    )?;
    Ok(cuts)
}

pub(super) fn curves(agent: &str, cuts: &Named<ByView<Cut>>, searched: &str) -> Result<Section> {
    let mut section = Section::new("Profit against the bid");
    let Some((_, first)) = cuts.first() else { return Ok(section) };
    let most = (MOST_PANELS / first.values().count()).clamp(1, MOST_PARAMETERS);
    let gain = |cut: &Cut| extent(cut.through_truth.iter().map(|point| point.1)).1 - cut.truthful_profit;
    let shown = largest(cuts.values().map(|views| extent(views.values().map(gain)).1), most);
    let chosen = shown_note(shown.len(), cuts.len(), "parameters", "that gain most on their own");
    section.text = format!("Wherever a curve rises above the dotted line, a lie pays. {STANCES}{chosen}");
    if !searched.is_empty() {
        section.text += " A bid looks best on the days that it was fitted to, so quote the gains at the top of the \
                         page, which come from other days.";
    }
    if cuts.len() == 1 {
        section.text += " Give --search a second parameter to get a heat map too.";
    }
    for (name, views) in shown.into_iter().filter_map(|place| cuts.get_index(place)) {
        let points = || views.values().flat_map(Cut::points);
        let x = Scale::covering(&axis_title(name), points().map(|point| point.0));
        let levels = || views.values().map(|cut| cut.truthful_profit);
        // Deep losses must not flatten the gains, so the axis is to scale from a little below the truthful profit.
        let (low, high) = extent(levels().chain([extent(points().map(|point| point.1)).1]));
        let reach = if high - low > 0.005 { high - low } else { high.abs() };
        let y = Scale::covering("Profit ($/day)", points().map(|point| point.1).chain(levels()));
        // Zero, where an agent prices itself out, stays on that part if it is near.
        let floor = if (0.0..3.0 * reach).contains(&low) { (low - reach).min(0.0) } else { low - reach };
        let y = y.focused_on([floor, high]);
        let panels =
            views.stances().flat_map(|(stance, rules)| rules.iter().map(move |(rule, cut)| (stance, *rule, cut)));
        let panels = panels.map(|(stance, rule, cut)| cut.panel(rule, stance, &x, &y)).collect();
        let mut caption = format!("The solid line joins the bids tried that change {name} alone.");
        if views.values().any(|cut| cut.through_best != cut.through_truth) {
            caption += " The dashed line keeps the other parameters as in the best bid. Each title gives the gain of the whole best bid.";
        }
        let chart = views.chart(format!("Profit of {agent} against its {name}{searched}"), panels);
        let rules = views.stances().flat_map(|(_, rules)| rules);
        let keys = rules.map(|(rule, _)| (rule.to_string(), curve(*rule, Vec::new()))).collect();
        section.show(Chart { height: 200, keys, ..chart }, caption + y.note())?;
    }
    Ok(section)
}
