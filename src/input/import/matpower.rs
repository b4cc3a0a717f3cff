//! MATPOWER version 2 cases, as its DC model sees them.

use std::collections::HashMap;

use super::case::{Case, Notes, table, tidy};
use super::matlab::{self, Assignment, Data, MatrixRow};
use super::shape::Shape;
use super::{ImportOptions, matpower_units};
use crate::error::Result;
use crate::input::network::{islands, largest_island};
use crate::input::node::{Node, Value};
use crate::input::place::{Place, number_text};
use crate::input::text::Source;
use crate::model::Line;
use crate::model::limits::{MAX_BUSES, MAX_DAY_CELLS, MAX_GENERATORS, MAX_LINES, MAX_MW};

/// A column's name and number in MATPOWER's manual.
pub(super) type Column = (&'static str, usize);

const BUS_I: Column = ("BUS_I", 1);
const BUS_TYPE: Column = ("BUS_TYPE", 2);
const PD: Column = ("PD", 3);
const GS: Column = ("GS", 5);
const F_BUS: Column = ("F_BUS", 1);
const T_BUS: Column = ("T_BUS", 2);
const BR_X: Column = ("BR_X", 4);
const RATE_A: Column = ("RATE_A", 6);
const TAP: Column = ("TAP", 9);
const SHIFT: Column = ("SHIFT", 10);
const BR_STATUS: Column = ("BR_STATUS", 11);
const DC_STATUS: Column = ("BR_STATUS", 3);
const ISOLATED: f64 = 4.0;

impl MatrixRow {
    pub fn finite(&self, (name, number): Column) -> Result<f64> {
        match self.values.get(number - 1) {
            Some(value) if value.is_finite() => Ok(*value),
            Some(value) => Err(self.place.error(format!("{name} (column {number}) is {value}. Give a finite number"))),
            None => {
                Err(self.place.error(format!("this row ends before {name} (column {number}). Give all its columns")))
            }
        }
    }

    /// A rating or a ramp. Zero, infinite or absent is unlimited.
    pub fn limit(&self, column: Column) -> Result<Option<f64>> {
        if self.values.get(column.1 - 1).is_none_or(|&value| value == 0.0 || value > MAX_MW) {
            return Ok(None);
        }
        match self.finite(column)? {
            limit if limit > 0.0 => Ok(Some(limit)),
            limit => Err(self.place.error(format!("{} = {limit} is negative. Use 0 for no limit", column.0))),
        }
    }
}

pub(super) struct Bus {
    pub name: String,
    place: Place,
    pub in_service: bool,
    load_mw: f64,
    /// Demand that a load shape does not scale.
    pub fixed_mw: f64,
}

pub(super) struct Buses {
    pub all: Vec<Bus>,
    index_of: HashMap<String, usize>,
}

impl Buses {
    /// The index of the bus that `column` of `row` names.
    pub fn named_in(&self, row: &MatrixRow, column: Column) -> Result<usize> {
        let name = number_text(row.finite(column)?);
        let unknown =
            || row.place.error(format!("{} = {name} is not in mpc.bus. Correct it, or add the bus", column.0));
        self.index_of.get(&name).copied().ok_or_else(unknown)
    }
}

pub(super) fn read(source: &Source, options: &ImportOptions) -> Result<Case> {
    let mut fields = matlab::parse(source)?;
    let mut notes = Notes::default();
    match fields.extract_if(.., |field| field.name == "version").next() {
        None => notes.add("Assumed format version 2, since the case states none."),
        Some(Assignment { data: Data::Text(version), .. }) if version == "2" => {}
        Some(Assignment { data: Data::Matrix(rows), .. }) if rows.first().is_some_and(|row| row.values == [2.0]) => {}
        Some(other) => return Err(other.place.error("truebid reads only version '2'. Convert the case with savecase")),
    }
    let mut matrix = |name: &str, limit: usize| match fields.extract_if(.., |field| field.name == name).next() {
        Some(Assignment { data: Data::Matrix(rows), .. }) if rows.len() <= limit => Ok(rows),
        Some(Assignment { data: Data::Matrix(_), place, .. }) => {
            Err(place.error(format!("mpc.{name} has more than {limit} rows, which is the limit")))
        }
        Some(other) => Err(other.place.error(format!("mpc.{name} is not a matrix. Write its numbers in [ ]"))),
        None if name == "dcline" => Ok(Vec::new()),
        None => Err(source
            .place
            .error(format!("mpc.{name} is missing. A market needs baseMVA, bus, gen, branch and gencost"))),
    };
    let base_mva = match &matrix("baseMVA", 1)?[..] {
        [MatrixRow { values, .. }] if values.len() == 1 && values[0] > 0.0 && values[0].is_finite() => values[0],
        rows => {
            let place = rows.first().map_or(&source.place, |row| &row.place);
            return Err(place.error("mpc.baseMVA is not one positive number. Write mpc.baseMVA = 100;"));
        }
    };
    let mut buses = read_buses(&matrix("bus", MAX_BUSES)?, &mut notes)?;
    let (units, costs) = (matrix("gen", MAX_GENERATORS)?, matrix("gencost", 2 * MAX_GENERATORS)?);
    let branches = matrix("branch", MAX_LINES)?;
    for (index, row) in matrix("dcline", MAX_LINES)?.iter().enumerate() {
        if row.finite(DC_STATUS)? != 0.0 {
            return Err(row.place.error(
                "this DC line is in service, and truebid has no DC lines. Set its status to 0, \
                 and add its flow to PD at one end and take it off at the other",
            ));
        }
        notes.add_item("Dropped DC lines out of service, by row", index + 1);
    }
    fields.iter().for_each(|field| notes.add_item("Dropped other fields of the case", format!("mpc.{}", field.name)));

    let mut lines = read_branches(&branches, &buses, base_mva, &mut notes)?;
    drop_islands(&mut buses, &mut lines, &mut notes)?;
    let generators = matpower_units::read(&units, &costs, &mut buses, options, &source.place, &mut notes)?;
    notes.add("Dropped reactive power, voltages, resistance and line charging: the network is a lossless DC model.");
    notes.add("Assumed RATE_A as each line's limit in MW, with 0 as unlimited. RATE_B and RATE_C are not used.");

    let Shape { factors, intervals, interval_minutes } = Shape::new(options, &mut notes)?;
    if factors.len() * buses.all.len() > MAX_DAY_CELLS {
        return Err(source
            .place
            .error(format!("the day passes the limit of {MAX_DAY_CELLS} values. Use a shorter shape")));
    }
    let demand_of = |bus: &Bus| {
        let mw = factors.iter().map(|factor| tidy(bus.load_mw * factor + bus.fixed_mw)).collect();
        (bus.name.clone(), bus.place.clone(), mw)
    };
    let demand = buses.all.iter().filter(|bus| bus.in_service).map(demand_of).collect();
    let lines = lines.iter().map(|(line, place)| line_table(line, place, &buses)).collect();
    Ok(Case { generators, lines, demand, intervals, interval_minutes, notes })
}

fn read_buses(rows: &[MatrixRow], notes: &mut Notes) -> Result<Buses> {
    let mut buses = Buses { all: Vec::new(), index_of: HashMap::new() };
    for row in rows {
        let (number, kind) = (row.finite(BUS_I)?, row.finite(BUS_TYPE)?);
        let name = number_text(number);
        if number.fract() != 0.0 || !(0.0..1e12).contains(&number) {
            return Err(row.place.error(format!("BUS_I = {name} is no bus number. Use a positive whole number")));
        }
        if ![1.0, 2.0, 3.0, ISOLATED].contains(&kind) {
            return Err(row.place.error(format!("BUS_TYPE = {} is not valid. Use 1, 2, 3 or 4", number_text(kind))));
        }
        if let Some(first) = buses.index_of.insert(name.clone(), buses.all.len()) {
            return Err(row
                .place
                .error(format!("bus {name} is listed again, after {}. Keep one", buses.all[first].place)));
        }
        let (load_mw, fixed_mw) = (row.finite(PD)?, row.finite(GS)?);
        if kind == ISOLATED {
            notes.add_item("Dropped isolated buses (type 4)", format!("{name} ({load_mw} MW of load)"));
        } else if fixed_mw != 0.0 {
            notes.add_item("Added shunt conductance GS to demand, unscaled by any load shape, at bus", &name);
        }
        buses.all.push(Bus { name, place: row.place.clone(), in_service: kind != ISOLATED, load_mw, fixed_mw });
    }
    Ok(buses)
}

fn read_branches(rows: &[MatrixRow], buses: &Buses, base_mva: f64, notes: &mut Notes) -> Result<Vec<(Line, Place)>> {
    let mut lines = Vec::new();
    for (row, number) in rows.iter().zip(1_usize..) {
        let (from, to) = (buses.named_in(row, F_BUS)?, buses.named_in(row, T_BUS)?);
        if row.finite(BR_STATUS)? == 0.0 || !buses.all[from].in_service || !buses.all[to].in_service {
            notes.add_item("Dropped branches out of service or at an isolated bus, by row", number);
            continue;
        }
        if from == to {
            notes.add_item("Dropped branches that join a bus to itself, by row", number);
            continue;
        }
        let tap = Some(row.finite(TAP)?).filter(|&tap| tap != 0.0).unwrap_or(1.0);
        let (reactance, shift) = (tidy(row.finite(BR_X)? * tap), row.finite(SHIFT)?);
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
        lines.push((
            Line { from: from.into(), to: to.into(), reactance, limit_mw: row.limit(RATE_A)?, shift_mw },
            row.place.clone(),
        ));
    }
    Ok(lines)
}

/// Keeps the largest island. Another with load would be a market of its own, so it is refused.
fn drop_islands(buses: &mut Buses, lines: &mut Vec<(Line, Place)>, notes: &mut Notes) -> Result<()> {
    let island = islands(buses.all.len(), &lines.iter().map(|line| line.0.clone()).collect::<Vec<_>>());
    let has_load = |bus: &Bus| bus.in_service && (bus.load_mw != 0.0 || bus.fixed_mw != 0.0);
    let main = match buses.all.iter().position(has_load).or(buses.all.iter().position(|bus| bus.in_service)) {
        Some(first) if lines.is_empty() => first,
        _ => largest_island(&island),
    };
    for (bus, _) in buses.all.iter_mut().zip(&island).filter(|(bus, other)| bus.in_service && **other != main) {
        if has_load(bus) {
            return Err(bus.place.error(format!(
                "bus {} has load, but no branch in service joins it to the main network. \
                 Connect it, or set its BUS_TYPE to 4 to leave it out",
                bus.name
            )));
        }
        bus.in_service = false;
        notes.add_item("Dropped buses with no load and no path to the main network, and their branches", &bus.name);
    }
    lines.retain(|(line, _)| island[line.from.index()] == main && island[line.to.index()] == main);
    Ok(())
}

fn line_table(line: &Line, place: &Place, buses: &Buses) -> Node {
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
