//! `equilibrium`: exploitability and each agent's bid, by round.

use super::bids::{ByView, STANCES, axis_title};
use crate::error::Result;
use crate::market::Rule;
use crate::model::Parameter;
use crate::report::chart::{Chart, Reading, Scale, Trace, extent, line_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::Sample;
use crate::study::equilibrium::Player;
use crate::study::words::Precision;

const MOST_AGENTS: usize = 6;

/// One agent under one rule and stance: each parameter, by round.
type Path = [Vec<Reading>; Parameter::ALL.len()];

fn traces<T>(rules: &[(Rule, T)], readings: impl Fn(&T) -> &Vec<Reading>) -> Vec<Trace> {
    rules.iter().map(|(rule, value)| Trace::new(*rule, readings(value).clone())).collect()
}

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let mut open: ByView<Vec<Reading>> = ByView::default();
    let mut agents: Named<ByView<Path>> = Named::new();
    let mut varies = false;
    let columns = ["rule", "stance", "round", "agent", "exploitability", "bid"];
    folder.read("rounds.csv", columns, |[rule, stance, round, agent, exploitability, bid]| {
        let at = round.number()?;
        let readings = open.entry(rule, stance, Vec::new)?;
        if readings.last().is_none_or(|last| last.x < at) {
            readings.push(Reading::at(at, exploitability.number()?));
        }
        varies |= bid.text().contains(':');
        let path = entry(&mut agents, agent.text()).entry(rule, stance, Path::default)?;
        for (readings, parameter) in path.iter_mut().zip(Parameter::ALL) {
            readings.push(Reading::at(at, mean_in(bid.text(), parameter)));
        }
        Ok(())
    })?;
    Ok(vec![settling(&open)?, bids(&folder.option::<Vec<Player>>("players")?, &agents, varies)?])
}

/// The mean of the values that a written bid gives `parameter`, over intervals and over the units that it names.
fn mean_in(bid: &str, parameter: Parameter) -> f64 {
    let terms = bid.split(',').filter_map(|term| term.rsplit_once('='));
    let own = terms.filter(|(name, _)| name.rsplit('.').next() == Some(parameter.name()));
    let values: Sample = own.flat_map(|(_, values)| values.split(':')).filter_map(|value| value.parse().ok()).collect();
    if values.count > 0 { values.mean } else { parameter.truthful() }
}

fn settling(open: &ByView<Vec<Reading>>) -> Result<Section> {
    let mut sets = Vec::new();
    let mut rows = Vec::new();
    let precision = Precision::of(open.values().flatten().map(|reading| reading.y), []);
    for (stance, rules) in open.stances() {
        for (rule, readings) in rules {
            sets.push((format!("{stance}s under {rule}"), vec![Trace::new(*rule, readings.clone())]));
            let row = |at: &Reading| vec![stance.into(), rule.to_string(), at.x.to_string(), precision.show(at.y)];
            rows.extend(readings.iter().map(row));
        }
    }
    let rounds = Scale::along("Round", sets.iter().flat_map(|(_, traces)| traces));
    let chart = line_chart("Exploitability by round", &sets, |traces| {
        (rounds.clone(), Scale::over("Exploitability ($/day)", traces, Some(0.0)))
    });
    let columns = open.stances().map(|(_, rules)| rules.len()).max().unwrap_or(1).clamp(2, 3).min(sets.len());
    let caption = "Exploitability is the most that any one agent could still gain by changing its bid. Round 0 is the \
                   start. A line ends where play converges, repeats itself, turns to undercutting or runs out of \
                   rounds. Each panel has its own scale.";
    let header = ["stance", "rule", "round", "exploitability"];
    let mut section = Section::saying("Does play settle?", STANCES);
    section.show(Chart { columns, ..chart }, caption)?.with_numbers("Exploitability in $ per day", &header, rows);
    Ok(section)
}

fn bids(players: &[Player], agents: &Named<ByView<Path>>, varies: bool) -> Result<Section> {
    let mut section = Section::new("The bids, round by round");
    for (index, parameter) in Parameter::ALL.into_iter().enumerate() {
        let name = parameter.name();
        let truth = parameter.truthful();
        let distance = |views: &ByView<Path>| {
            extent(views.values().flat_map(|path| &path[index]).map(|reading| (reading.y - truth).abs())).1
        };
        let is_searched = players.iter().flat_map(|player| &player.space.axes).any(|axis| axis.parameter == parameter);
        if !is_searched && agents.values().all(|views| distance(views) == 0.0) {
            continue;
        }
        let shown = largest(agents.values().map(distance), MOST_AGENTS);
        let mut sets = Vec::new();
        for (agent, views) in shown.iter().filter_map(|&place| agents.get_index(place)) {
            let set = |(stance, rules)| (format!("{agent} among {stance}s"), traces(rules, |path: &Path| &path[index]));
            sets.extend(views.stances().map(set));
        }
        let all = || sets.iter().flat_map(|(_, traces)| traces);
        let x = Scale::along("Round", all());
        let y = Scale::over(&axis_title(name), all(), Some(truth));
        let mut chart = line_chart(&format!("Each agent's {name} by round"), &sets, |_| (x.clone(), y.clone()));
        chart.panels.iter_mut().for_each(|panel| panel.add_level("truthful", truth));
        let columns = if sets.len() > shown.len() { 2 } else { chart.columns };
        let mean = if varies && parameter.may_vary() {
            " A value that varies through the day is shown by its mean."
        } else {
            ""
        };
        let chosen = shown_note(shown.len(), agents.len(), "agents", "that stray furthest from the truth");
        let caption = format!(
            "An agent tells the truth where its line lies on the dotted one. A lone marker means that play ended at the start.{mean}{chosen}"
        );
        section.show(Chart { columns, ..chart }, caption)?;
    }
    Ok(section)
}
