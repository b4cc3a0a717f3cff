//! `equilibrium`: exploitability and each agent's bid, by round.

use super::bids::{ByView, STANCES, axis_title};
use crate::error::Result;
use crate::market::Rule;
use crate::model::Parameter;
use crate::report::chart::{Chart, Reading, Scale, Trace, extent, line_chart};
use crate::report::folder::{Folder, Named, entry};
use crate::report::page::Section;
use crate::report::pool::{largest, shown_note};
use crate::study::equilibrium::Player;
use crate::study::words::amount;

const MOST_AGENTS: usize = 6;

/// One agent under one rule and stance: each parameter, by round.
type Path = [Vec<Reading>; Parameter::GENERATOR.len()];

fn traces<T>(rules: &[(Rule, T)], readings: impl Fn(&T) -> &Vec<Reading>) -> Vec<Trace> {
    rules.iter().map(|(rule, value)| Trace::new(*rule, readings(value).clone())).collect()
}

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let (mut open, mut agents, mut rows) = (ByView::default(), Named::<ByView<Path>>::new(), Vec::new());
    let [markup, adder, slope, ramp, capacity] = Parameter::GENERATOR.map(Parameter::name);
    let columns = ["rule", "stance", "round", "agent", "exploitability", markup, adder, slope, ramp, capacity];
    let mut has_many_adders = false;
    folder.read("rounds.csv", columns, |[rule, stance, round, agent, exploitability, theta @ ..]| {
        let (at, gain) = (round.number()?, exploitability.number()?);
        let readings: &mut Vec<Reading> = open.entry(rule, stance, Vec::new)?;
        if readings.last().is_none_or(|last| last.x < at) {
            readings.push(Reading::at(at, gain));
            rows.push(vec![stance.text().into(), rule.text().into(), round.text().into(), amount(gain)]);
        }
        let path = entry(&mut agents, agent.text()).entry(rule, stance, Path::default)?;
        for (readings, value) in path.iter_mut().zip(theta) {
            has_many_adders |= value.text().contains(':');
            readings.push(Reading::at(at, value.mean()?));
        }
        Ok(())
    })?;

    let mut settling = Section::saying("Does play settle?", STANCES);
    let sets: Vec<_> = open.stances().map(|(stance, rules)| (format!("{stance}s"), traces(rules, |it| it))).collect();
    let chart = line_chart("Exploitability by round", &sets, |traces| {
        (Scale::along("Round", traces), Scale::over("Exploitability ($/day)", traces, Some(0.0)))
    });
    let caption = "Exploitability is the most that any one agent could still gain by changing its bid. Round 0 is the \
                   start. A line ends where play converges, repeats itself or runs out of rounds. Each panel has its \
                   own scale.";
    let header = ["stance", "rule", "round", "exploitability"];
    settling.show(chart, caption)?.with_numbers("Exploitability in $ per day", &header, rows);
    Ok(vec![settling, bids(&folder.option::<Vec<Player>>("players")?, &agents, has_many_adders)?])
}

fn bids(players: &[Player], agents: &Named<ByView<Path>>, has_many_adders: bool) -> Result<Section> {
    let mut section = Section::new("The bids, round by round");
    for (index, parameter) in Parameter::GENERATOR.into_iter().enumerate() {
        let (name, truth) = (parameter.name(), parameter.truthful());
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
        let (x, y) = (Scale::along("Round", all()), Scale::over(&axis_title(name), all(), Some(truth)));
        let mut chart = line_chart(&format!("Each agent's {name} by round"), &sets, |_| (x.clone(), y.clone()));
        chart.panels.iter_mut().for_each(|panel| panel.add_level("truthful", truth));
        let columns = if sets.len() > shown.len() { 2 } else { chart.columns };
        let mean =
            if has_many_adders && parameter == Parameter::Adder { " Adders are means over the day." } else { "" };
        let chosen = shown_note(shown.len(), agents.len(), "agents", "that stray furthest from the truth");
        let caption = format!(
            "An agent tells the truth where its line lies on the dotted one. A lone marker means that play ended at the start.{mean}{chosen}"
        );
        section.show(Chart { columns, ..chart }, caption)?;
    }
    Ok(section)
}
