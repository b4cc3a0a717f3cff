//! The branches and DC lines of a MATPOWER case, and the islands that they leave.

use super::buses::{Bus, Buses};
use super::columns::Column;
use crate::error::Result;
use crate::input::import::matlab::MatrixRow;
use crate::input::import::notes::Notes;
use crate::input::import::values::{table, tidy};
use crate::input::network::{islands, largest_island};
use crate::input::node::{Node, Value};
use crate::input::place::Place;
use crate::model::Line;

const F_BUS: Column = ("F_BUS", 1);
const T_BUS: Column = ("T_BUS", 2);
const BR_X: Column = ("BR_X", 4);
const RATE_A: Column = ("RATE_A", 6);
const TAP: Column = ("TAP", 9);
const SHIFT: Column = ("SHIFT", 10);
const BR_STATUS: Column = ("BR_STATUS", 11);
const DC_STATUS: Column = ("BR_STATUS", 3);
const DC_PF: Column = ("PF", 4);
const DC_PT: Column = ("PT", 5);
const DC_LOSS0: Column = ("LOSS0", 16);
const DC_LOSS1: Column = ("LOSS1", 17);

pub(super) struct Branch {
    line: Line,
    place: Place,
}

pub(super) fn read(rows: &[MatrixRow], buses: &Buses, base_mva: f64, notes: &mut Notes) -> Result<Vec<Branch>> {
    let mut lines = Vec::new();
    for (row, number) in rows.iter().zip(1_usize..) {
        let Some([from, to]) = ends_in_service(row, BR_STATUS, buses)? else {
            notes.add_item("Dropped branches out of service or at an isolated bus, by row", number);
            continue;
        };
        if from == to {
            notes.add_item("Dropped branches that join a bus to itself, by row", number);
            continue;
        }
        let tap = Some(row.finite(TAP)?).filter(|&tap| tap != 0.0).unwrap_or(1.0);
        let reactance = tidy(row.finite(BR_X)? * tap);
        let shift = row.finite(SHIFT)?;
        if reactance == 0.0 {
            return Err(row
                .place
                .error("BR_X = 0 has no DC model. Give the branch a small reactance, or merge its buses"));
        }
        if tap != 1.0 {
            notes.add_item("Multiplied the reactance by the tap ratio, in branch row", number);
        }
        if shift != 0.0 {
            notes.add_item("Turned the phase shift into a fixed flow, shift_mw, in branch row", number);
        }
        if row.values.iter().skip(BR_STATUS.1).take(2).any(|&angle| angle != 0.0 && angle.abs() < 360.0) {
            notes.add_item("Dropped the angle difference limits, in branch row", number);
        }
        let shift_mw = -base_mva * shift.to_radians() / reactance;
        let line = Line { from: from.into(), to: to.into(), reactance, limit_mw: row.limit(RATE_A)?, shift_mw };
        lines.push(Branch { line, place: row.place.clone() });
    }
    Ok(lines)
}

fn ends_in_service(row: &MatrixRow, status: Column, buses: &Buses) -> Result<Option<[usize; 2]>> {
    if row.finite(status)? == 0.0 {
        return Ok(None);
    }
    let ends = [buses.named_in(row, F_BUS)?, buses.named_in(row, T_BUS)?];
    Ok(ends.iter().all(|&bus| buses.all[bus].in_service).then_some(ends))
}

/// Adds what each DC line is scheduled to send to the demand at one end, and takes what arrives off the other.
pub(super) fn schedule_dc_lines(rows: &[MatrixRow], buses: &mut Buses, notes: &mut Notes) -> Result<()> {
    for (row, number) in rows.iter().zip(1_usize..) {
        let Some([from, to]) = ends_in_service(row, DC_STATUS, buses)? else {
            notes.add_item("Dropped DC lines out of service, by row", number);
            continue;
        };
        let sent = row.finite(DC_PF)?;
        // A case that was never solved leaves PT at 0.
        let after_losses = tidy(sent - row.or_zero(DC_LOSS0) - row.or_zero(DC_LOSS1) * sent);
        let received = Some(row.finite(DC_PT)?).filter(|&mw| mw != 0.0).unwrap_or(after_losses);
        buses.all[from].fixed_mw += sent;
        buses.all[to].fixed_mw -= received;
        notes.add_item(
            "Fixed each DC line at its scheduled transfer, as part of the demand at its ends",
            format!("{sent} MW from bus {}, {received} MW to bus {}", buses.all[from].name, buses.all[to].name),
        );
    }
    Ok(())
}

/// Drops the islands without load. One with load and a generator is a market of its own, which a closed line joins
/// to the largest. `has_generator` is by bus.
pub(super) fn settle_islands(
    buses: &mut Buses,
    branches: &mut Vec<Branch>,
    has_generator: &[bool],
    notes: &mut Notes,
) -> Result<()> {
    let island = islands(buses.all.len(), &branches.iter().map(|branch| branch.line.clone()).collect::<Vec<_>>());
    let has_load = |bus: &Bus| bus.in_service && (bus.load_mw != 0.0 || bus.fixed_mw != 0.0);
    let main = match buses.all.iter().position(has_load).or(buses.all.iter().position(|bus| bus.in_service)) {
        Some(first) if branches.is_empty() => first,
        _ => largest_island(&island),
    };
    let mut is_supplied = vec![false; island.len()];
    island.iter().zip(has_generator).for_each(|(&first, &has)| is_supplied[first] |= has);
    let mut is_kept: Vec<bool> = (0..island.len()).map(|first| first == main).collect();
    for (index, bus) in buses.all.iter().enumerate().filter(|(_, bus)| has_load(bus)) {
        if std::mem::replace(&mut is_kept[island[index]], true) {
            continue;
        }
        if !is_supplied[island[index]] {
            return Err(bus.place.error(format!(
                "bus {} has load, but no branch in service joins it to a generator. \
                 Connect it, or set its BUS_TYPE to 4 to leave it out",
                bus.name
            )));
        }
        let line = Line { from: main.into(), to: index.into(), reactance: 1.0, limit_mw: Some(0.0), shift_mw: 0.0 };
        branches.push(Branch { line, place: bus.place.clone() });
        notes.add_item(
            "Joined each separate island by a line with a limit of 0, so that it clears alone, at bus",
            &bus.name,
        );
    }
    for (bus, _) in buses.all.iter_mut().zip(&island).filter(|(bus, first)| bus.in_service && !is_kept[**first]) {
        bus.in_service = false;
        notes.add_item("Dropped buses with no load and no path to the main network, and their branches", &bus.name);
    }
    branches.retain(|Branch { line, .. }| is_kept[island[line.from.index()]] && is_kept[island[line.to.index()]]);
    Ok(())
}

pub(super) fn line_table(Branch { line, place }: &Branch, buses: &Buses) -> Node {
    let name = |bus: usize| Some(Value::Text(buses.all[bus].name.clone()));
    table(
        place,
        [
            ("from", name(line.from.index())),
            ("to", name(line.to.index())),
            ("reactance", Some(Value::Number(line.reactance))),
            ("limit_mw", line.limit_mw.map(Value::Number)),
            ("shift_mw", (line.shift_mw != 0.0).then_some(Value::Number(line.shift_mw))),
        ],
    )
}
