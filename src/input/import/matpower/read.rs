//! Puts a MATPOWER case together from its matrices.

use super::buses::Bus;
use super::units::{Fleet, Units};
use super::{branches, buses, units};
use crate::error::Result;
use crate::input::import::case::{BusDemand, Case};
use crate::input::import::matlab::{self, Data, Field, MatrixRow};
use crate::input::import::notes::Notes;
use crate::input::import::options::ImportOptions;
use crate::input::import::shape::Shape;
use crate::input::import::values::tidy;
use crate::input::text::Source;
use crate::model::limits::{MAX_BUSES, MAX_DAY_CELLS, MAX_GENERATORS, MAX_LINES};

pub(crate) fn read(source: &Source, options: &ImportOptions) -> Result<Case> {
    let mut fields = matlab::parse(source, &["version", "baseMVA", "bus", "gen", "gencost", "branch", "dcline"])?;
    let mut notes = Notes::default();
    match fields.extract_if(.., |field| field.name == "version").next() {
        None => notes.add("Assumed format version 2, since the case states none."),
        Some(Field { data: Data::Text(version), .. }) if version == "2" => {}
        Some(Field { data: Data::Matrix(rows), .. }) if rows.first().is_some_and(|row| row.values == [2.0]) => {}
        Some(other) => return Err(other.place.error("truebid reads only version '2'. Convert the case with savecase")),
    }
    let mut matrix = |name: &str, limit: usize| match fields.extract_if(.., |field| field.name == name).next() {
        Some(Field { data: Data::Matrix(rows), .. }) if rows.len() <= limit => Ok(rows),
        Some(Field { data: Data::Matrix(_), place, .. }) => {
            Err(place.error(format!("mpc.{name} has more than {limit} rows, which is the limit")))
        }
        Some(other) => Err(other.place.error(format!("mpc.{name} is not a matrix. Write its numbers in [ ]"))),
        None if name == "dcline" => Ok(Vec::new()),
        None if name == "gencost" => Err(source.place.error(
            "mpc.gencost is missing, so this case is for power flow alone. Add a row of costs for each generator",
        )),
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
    let mut buses = buses::read(&matrix("bus", MAX_BUSES)?, &mut notes)?;
    let unit_rows = matrix("gen", MAX_GENERATORS)?;
    let cost_rows = matrix("gencost", 2 * MAX_GENERATORS)?;
    let branch_rows = matrix("branch", MAX_LINES)?;
    branches::schedule_dc_lines(&matrix("dcline", MAX_LINES)?, &mut buses, &mut notes)?;
    fields.iter().for_each(|field| notes.add_item("Dropped other fields of the case", format!("mpc.{}", field.name)));

    let mut lines = branches::read(&branch_rows, &buses, base_mva, &mut notes)?;
    let has_generator = units::buses_with_units(&unit_rows, &buses)?;
    branches::settle_islands(&mut buses, &mut lines, &has_generator, &mut notes)?;
    let Shape { factors, intervals, interval_minutes } = Shape::new(options, &mut notes)?;
    if factors.len() * (buses.all.len() + unit_rows.len()) > MAX_DAY_CELLS {
        return Err(source
            .place
            .error(format!("the day passes the limit of {MAX_DAY_CELLS} values. Use a shorter shape")));
    }
    let fleet = Fleet { units: &unit_rows, costs: &cost_rows, load_factors: &factors, ramp_share: options.ramp };
    let Units { generators, flexible_loads } = fleet.read(&mut buses, &source.place, &mut notes)?;
    notes.add("Dropped reactive power, voltages, resistance and line charging: the network is a lossless DC model.");
    notes.add("Assumed RATE_A as each line's limit in MW, with 0 as unlimited. RATE_B and RATE_C are not used.");

    let demand_of = |bus: &Bus| BusDemand {
        bus: bus.name.clone(),
        place: bus.place.clone(),
        mw: factors.iter().map(|factor| tidy(bus.load_mw * factor + bus.fixed_mw)).collect(),
    };
    let demand = buses.all.iter().filter(|bus| bus.in_service).map(demand_of).collect();
    let lines = lines.iter().map(|branch| branches::line_table(branch, &buses)).collect();
    Ok(Case { generators, flexible_loads, lines, demand, intervals, interval_minutes, notes })
}
