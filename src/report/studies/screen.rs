//! `screen`: the fleet's gains on one chart, and beside the residual supply index.

use super::bids::{ByView, STANCES};
use crate::error::Result;
use crate::market::Rule;
use crate::report::chart::{Bar, Chart, Mark, Marker, PAPER, Panel, Point, Scale, Shape, bar_chart, rule_colour};
use crate::report::folder::Folder;
use crate::report::page::Section;
use crate::study::words::{Precision, grouped};

const MOST_BARS: usize = 12;
/// Of each panel's agents, this many with the largest gains are named.
const MOST_NAMED: usize = 4;
const MOST_DOTS: usize = 2_000;

struct Agent {
    name: String,
    gain: f64,
    error: f64,
    capacity_mw: f64,
    gain_per_mw: Option<f64>,
    index: Option<f64>,
    gains: bool,
    rests_on: String,
    bid: String,
}

/// Each view's agents, from the largest gain down.
type Fleet = ByView<Vec<Agent>>;

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let fleet = read(folder)?;
    let mut whole = Section::saying("The fleet", format!("Each agent lies alone. {STANCES}"));
    let by_size =
        scatter(&fleet, "Gain from the best lie, by size", "Capacity (MW)", |agent| Some(agent.capacity_mw), None);
    let caption = "Each mark is an agent. A filled one has a gain clear of its error, and a diamond's gain rests on a \
                   scarcity price, a free start or the edge of the searched range. Each panel has its own scale.";
    let header = ["stance", "rule", "agent", "gain", "std. error", "per MW", "RSI", "rests on", "bid"];
    whole.show(by_size, caption)?.with_numbers("The agents that gain, in $ per day", &header, numbers(&fleet));

    let mut leaders = Section::new("Who gains most");
    let caption = "The largest gains under any rule. Whiskers reach two standard errors each way.";
    let by_gain = bars(&fleet, |_| Some(1.0));
    if !by_gain.is_empty() {
        leaders.show(bar_chart("Gain from the best lie", "Gain ($/day)", &by_gain, false), caption)?;
        let per_mw = bars(&fleet, |agent| agent.gain_per_mw.map(|_| agent.capacity_mw));
        leaders.show(bar_chart("Gain for each MW of capacity", "Gain ($/MW a day)", &per_mw, false), caption)?;
    }

    let mut index = Section::new("Against the residual supply index");
    if fleet.values().flatten().any(|agent| agent.index.is_some()) {
        index.text = "The index is the rivals' capacity over demand, at the tightest interval. Monitors flag an agent \
                      below 1, which the market cannot do without. It knows nothing of costs, ramps, lines or uplift."
            .into();
        let title = "Gain from the best lie, by residual supply index";
        let chart = scatter(&fleet, title, "Residual supply index", |agent| agent.index, Some(1.0));
        let caption = "The index and the search disagree about every filled mark right of the dotted line, and every \
                       hollow one left of it.";
        index.show(chart, caption)?;
    }
    Ok(vec![whole, leaders, index])
}

fn read(folder: &Folder<'_>) -> Result<Fleet> {
    let mut fleet = Fleet::default();
    let columns = [
        "rule",
        "stance",
        "agent",
        "gain",
        "gain_se",
        "capacity_mw",
        "gain_per_mw",
        "residual_supply_index",
        "verdict",
        "rests_on",
        "bid",
    ];
    folder.read(
        "screen.csv",
        columns,
        |[rule, stance, name, gain, error, mw, per_mw, index, verdict, rests_on, bid]| {
            fleet.entry(rule, stance, Vec::new)?.push(Agent {
                name: name.text().into(),
                gain: gain.number()?,
                error: error.optional()?.unwrap_or(0.0),
                capacity_mw: mw.number()?,
                gain_per_mw: per_mw.optional()?,
                index: index.optional()?,
                gains: verdict.text() == "gains",
                rests_on: rests_on.text().into(),
                bid: bid.text().chars().take(200).collect(),
            });
            Ok(())
        },
    )?;
    Ok(fleet)
}

fn views(fleet: &Fleet) -> impl Iterator<Item = (&str, Rule, &Vec<Agent>)> {
    fleet.stances().flat_map(|(stance, rules)| rules.iter().map(move |(rule, agents)| (stance, *rule, agents)))
}

fn scatter(fleet: &Fleet, title: &str, axis: &str, along: fn(&Agent) -> Option<f64>, pivotal: Option<f64>) -> Chart {
    let x = Scale::covering(axis, fleet.values().flatten().filter_map(along).chain(pivotal));
    let panel = |(stance, rule, agents): (&str, Rule, &Vec<Agent>)| {
        let y = Scale::covering("Gain ($/day)", agents.iter().map(|agent| agent.gain).chain([0.0]));
        let gaining = agents.iter().filter(|agent| agent.gains).count();
        let mut panel = Panel::new(format!("{rule}, {stance}: {gaining} of {} gain", agents.len()), &x, &y);
        if let Some(level) = pivotal {
            panel.add_divide("pivotal below this", level);
        }
        let place = |agent: &Agent| Some((along(agent)?, agent.gain));
        let colour = rule_colour(rule);
        for (gains, rests) in [(false, false), (false, true), (true, false), (true, true)] {
            let alike = agents.iter().filter(|agent| agent.gains == gains && agent.rests_on.is_empty() != rests);
            let points: Vec<Point> = alike.filter_map(place).take(MOST_DOTS).collect();
            let (shape, radius) = if rests { (Shape::Diamond, 5) } else { (Shape::Circle, 4) };
            panel.add(Mark::Dots(
                points,
                Marker { shape, radius, fill: if gains { colour } else { PAPER }, edge: colour },
            ));
        }
        // A name goes only where it has a line to itself.
        let mut last = f64::INFINITY;
        for agent in agents.iter().filter(|agent| agent.gains).take(MOST_NAMED) {
            if let Some(point) = place(agent).filter(|_| last - agent.gain > agents[0].gain / 12.0) {
                panel.add(Mark::Beside(point, agent.name.chars().take(16).collect()));
                last = agent.gain;
            }
        }
        panel
    };
    Chart { height: 200, ..fleet.chart(title.into(), views(fleet).map(panel).collect()) }
}

/// For each stance, the agents with the largest gains over `size`, under every rule.
fn bars(fleet: &Fleet, size: fn(&Agent) -> Option<f64>) -> Vec<(String, Vec<Bar>)> {
    let mut sets = Vec::new();
    for (stance, rules) in fleet.stances() {
        let mut all: Vec<Bar> = Vec::new();
        for (rule, agents) in rules {
            all.extend(agents.iter().filter_map(|agent| {
                let size = size(agent)?;
                let ends = [-2.0, 2.0].map(|errors| (agent.gain + errors * agent.error) / size);
                let interval = (agent.error > 0.0).then_some(ends.into());
                Some(Bar { interval, ..Bar::new(&agent.name, *rule, agent.gain / size) })
            }));
        }
        let mut ranked: Vec<&Bar> = all.iter().filter(|bar| bar.value > 0.0).collect();
        ranked.sort_by(|a, b| b.value.total_cmp(&a.value));
        let names: indexmap::IndexSet<String> = ranked.iter().map(|bar| bar.label.clone()).collect();
        let place = |bar: &Bar| names.get_index_of(&bar.label).filter(|&place| place < MOST_BARS);
        all.retain(|bar| place(bar).is_some());
        all.sort_by_key(place);
        if !all.is_empty() {
            sets.push((stance.into(), all));
        }
    }
    sets
}

fn numbers(fleet: &Fleet) -> Vec<Vec<String>> {
    let agents = fleet.values().flatten();
    let dollars = Precision::of(agents.clone().map(|agent| agent.gain), agents.clone().map(|agent| agent.error));
    let per_mw = Precision::of(agents.filter_map(|agent| agent.gain_per_mw), []);
    let mut rows: Vec<(f64, Vec<String>)> = Vec::new();
    for (stance, rule, agents) in views(fleet) {
        rows.extend(agents.iter().filter(|agent| agent.gain > 0.0).map(|agent| {
            let cells = [
                stance.into(),
                rule.to_string(),
                agent.name.clone(),
                dollars.show(agent.gain),
                dollars.show(agent.error),
                agent.gain_per_mw.map_or("-".into(), |gain| per_mw.show(gain)),
                agent.index.map_or("-".into(), |index| grouped(index, 2)),
                agent.rests_on.clone(),
                agent.bid.clone(),
            ];
            (agent.gain, cells.into())
        }));
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.into_iter().map(|(_, cells)| cells).collect()
}
