//! Lines, and the check that they join every bus.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::node::{ANY_MW, Node};
use super::place::{Place, quoted, some_of};
use super::sources::Sources;
use crate::error::{Result, nearest};
use crate::model::limits::{MAX_BUSES, MAX_MW};
use crate::model::{BusId, Demand, Generator, Line, LineId, Network, TiVec};
use crate::solver::impossible_shifters;

/// A line whose buses have no numbers yet.
pub(super) struct NamedLine {
    ends: [(String, Place); 2],
    line: Line,
    /// Where its `shift_mw` is written, if it has one.
    shift: Option<Place>,
}

pub(super) fn read_lines(tables: &[Node]) -> Result<Vec<NamedLine>> {
    tables.iter().map(read_line).collect()
}

fn read_line(table: &Node) -> Result<NamedLine> {
    table.only_keys("line", &["from", "to", "reactance", "limit_mw", "shift_mw"])?;
    let (from, to) = (table.required("from", "\"north\"")?, table.required("to", "\"south\"")?);
    let ends = [(from.bus("from")?, from.place.clone()), (to.bus("to")?, to.place.clone())];
    if ends[0].0 == ends[1].0 {
        let bus = quoted(&ends[0].0);
        return Err(to.or_flag(Some(from)).error(format!("this line joins bus {bus} to itself. Name two buses")));
    }
    let node = table.required("reactance", "0.1")?;
    let reactance = node.number("reactance", -1e9..=1e9)?;
    if reactance.abs() < 1e-12 {
        return Err(node.wrong("reactance", "Give the line a reactance other than zero, or merge its two buses"));
    }
    let limit_mw = Some(table.limit("limit_mw", MAX_MW)?).filter(|limit| limit.is_finite());
    let shift_mw = table.number_or("shift_mw", 0.0, ANY_MW)?;
    let shift = table.get("shift_mw").map(|node| node.place.clone());
    Ok(NamedLine { ends, shift, line: Line { from: BusId::FIRST, to: BusId::FIRST, reactance, limit_mw, shift_mw } })
}

/// The buses that a load file's columns may name: those of the lines, or else those of the units.
pub(super) fn named_buses<'a>(lines: &[NamedLine], units: impl Iterator<Item = &'a Node>) -> Vec<String> {
    let mut names: Vec<String> = lines.iter().flat_map(|line| &line.ends).map(|end| end.0.clone()).collect();
    if names.is_empty() {
        names.extend(units.filter_map(|unit| unit.get("bus")?.bus("bus").ok()));
    }
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    names
}

/// Numbers the buses, those with demand first, and checks that the lines join them all.
pub(super) fn connect(demand_buses: &[(String, Place)], named: &[NamedLine]) -> Result<Network> {
    let mut numbers = HashMap::new();
    let mut buses = Vec::new();
    for bus in demand_buses.iter().chain(named.iter().flat_map(|line| &line.ends)) {
        numbers.entry(bus.0.as_str()).or_insert_with(|| {
            buses.push(bus);
            buses.len() - 1
        });
        if buses.len() > MAX_BUSES {
            return Err(bus.1.error(format!("there are more than {MAX_BUSES} buses, which is the limit")));
        }
    }
    let number = |line: &NamedLine, end: usize| BusId::new(numbers[line.ends[end].0.as_str()]);
    let lines: Vec<Line> =
        named.iter().map(|line| Line { from: number(line, 0), to: number(line, 1), ..line.line }).collect();

    let island = islands(buses.len(), &lines);
    let main = largest_island(&island);
    let Some(stray) = island.iter().position(|&other| other != main) else {
        return Ok(Network { buses: buses.iter().map(|bus| bus.0.clone()).collect(), lines: lines.into() });
    };
    let (name, place) = buses[stray];
    let joined = || buses.iter().zip(&island).filter(|(_, other)| **other == main).map(|(bus, _)| bus.0.as_str());
    let fix = if lines.iter().any(|line| island[line.from.index()] != island[line.to.index()]) {
        "The reactances of the parallel lines to it cancel out: change one".into()
    } else if name == Network::ONLY_BUS && demand_buses.len() == 1 {
        format!("With lines, give the demand by bus, as in mw.{} = [...]", buses[main].0)
    } else if let Some(meant) = nearest(name, joined()) {
        format!("Did you mean \"{meant}\"? If not, add a line to it")
    } else {
        "Add a line to it, or correct its name".into()
    };
    Err(place.error(format!(
        "the network is disconnected: no line joins bus {} to {}. {fix}",
        quoted(name),
        some_of(joined())
    )))
}

/// A misspelt end of a line makes a new bus, and so takes the line out of the market.
///
/// `network` lists its `with_demand` buses first, and its lines in the order of `named`.
pub(super) fn check_bare_buses(
    network: &Network,
    named: &[NamedLine],
    with_demand: usize,
    generators: &[Generator],
    sources: &mut Sources,
) -> Result<()> {
    let mut is_bare: TiVec<BusId, bool> = (0..network.buses.len()).map(|bus| bus >= with_demand).collect();
    generators.iter().for_each(|unit| is_bare[unit.bus] = false);
    let ends =
        || network.lines.iter().zip(named).flat_map(|(line, named)| [line.from, line.to].into_iter().zip(&named.ends));
    let mut lines_at = TiVec::<BusId, usize>::from(vec![0; network.buses.len()]);
    ends().for_each(|(bus, _)| lines_at[bus] += 1);
    let mut spellings: HashMap<String, Vec<&str>> = HashMap::new();
    network.buses.iter().for_each(|bus| spellings.entry(bus.to_lowercase()).or_default().push(bus));

    let mut dead_ends = Vec::new();
    for (bus, (name, place)) in ends().filter(|(bus, _)| is_bare[*bus]) {
        if let Some(twin) = spellings[&name.to_lowercase()].iter().find(|other| *other != name) {
            let (name, twin) = (quoted(name), quoted(twin));
            return Err(place.error(format!("bus {name} differs from bus {twin} only in case. Spell them alike")));
        }
        dead_ends.extend((lines_at[bus] == 1).then_some((quoted(name), place)));
    }
    if let Some((_, place)) = dead_ends.first() {
        let names = some_of(dead_ends.iter().map(|end| &end.0));
        let fix = "Check the spelling, or give the bus a demand of 0";
        sources
            .warn(place, format!("a line carries nothing to {names}, with no demand, generator or other line. {fix}"));
    }
    Ok(())
}

/// Refuses phase shifters whose loop flow no dispatch can bring within the lines' limits.
pub(super) fn check_shifters(
    network: &Network,
    named: &[NamedLine],
    demand: &Demand,
    units: &[Generator],
) -> Result<()> {
    if network.lines.iter().all(|line| line.shift_mw == 0.0) {
        return Ok(());
    }
    // A bus sends out the most when its units run flat out and its demand is shed, or is at its most negative.
    let mut supply_mw = vec![0.0_f64; network.buses.len()];
    for by_bus in demand.samples.iter().flat_map(|profile| profile.mw.chunks(profile.buses)) {
        supply_mw.iter_mut().zip(by_bus).for_each(|(supply, mw)| *supply = supply.max(-mw));
    }
    units.iter().for_each(|unit| supply_mw[unit.bus.index()] += unit.capacity_mw().max(0.0));
    let shifters = impossible_shifters(network, &supply_mw);
    let Some((&first, others)) = shifters.split_first() else { return Ok(()) };
    let describe = |line: &LineId| {
        let NamedLine { ends: [from, to], line, .. } = &named[line.index()];
        format!("from {} to {} (shift_mw = {})", quoted(&from.0), quoted(&to.0), line.shift_mw)
    };
    let company = match others {
        [] => String::new(),
        _ => format!(", together with the one {},", others.iter().map(describe).collect::<Vec<_>>().join(" and ")),
    };
    let line = &named[first.index()];
    Err(line.shift.as_ref().unwrap_or(&line.ends[0].1).error(format!(
        "the phase shifter {}{company} drives a loop flow that breaks the lines' limits whatever the dispatch. \
         Bring shift_mw nearer to 0, or raise limit_mw on the lines of its loop",
        describe(&first)
    )))
}

/// For each bus, the lowest-numbered bus that lines join it to.
pub(super) fn islands(buses: usize, lines: &[Line]) -> Vec<usize> {
    let mut corridors: BTreeMap<(usize, usize), (f64, f64)> = BTreeMap::new();
    for line in lines {
        let (net, gross) =
            corridors.entry((line.from.min(line.to).index(), line.from.max(line.to).index())).or_default();
        *net += line.reactance.recip();
        *gross += line.reactance.recip().abs();
    }
    let mut neighbours = vec![Vec::new(); buses];
    for (&(from, to), _) in corridors.iter().filter(|(_, (net, gross))| net.abs() > 1e-12 * gross) {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut island = vec![usize::MAX; buses];
    for first in 0..buses {
        let mut waiting = vec![first];
        while let Some(bus) = waiting.pop() {
            if island[bus] == usize::MAX {
                island[bus] = first;
                waiting.extend(&neighbours[bus]);
            }
        }
    }
    island
}

/// The first of the islands with the most buses.
pub(super) fn largest_island(island: &[usize]) -> usize {
    let mut sizes = vec![0_usize; island.len()];
    island.iter().for_each(|&first| sizes[first] += 1);
    (0..sizes.len()).rev().max_by_key(|&first| sizes[first]).unwrap_or_default()
}
