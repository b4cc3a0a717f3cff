//! The buses of a MATPOWER case, with their demand.

use std::collections::HashMap;

use super::columns::Column;
use crate::error::Result;
use crate::input::import::matlab::MatrixRow;
use crate::input::import::notes::Notes;
use crate::input::place::{Place, number_text};

const BUS_I: Column = ("BUS_I", 1);
const BUS_TYPE: Column = ("BUS_TYPE", 2);
const PD: Column = ("PD", 3);
const GS: Column = ("GS", 5);
const ISOLATED: f64 = 4.0;

pub(super) struct Bus {
    pub name: String,
    pub place: Place,
    pub in_service: bool,
    pub load_mw: f64,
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

pub(super) fn read(rows: &[MatrixRow], notes: &mut Notes) -> Result<Buses> {
    let mut buses = Buses { all: Vec::new(), index_of: HashMap::new() };
    for row in rows {
        let number = row.finite(BUS_I)?;
        let kind = row.or_zero(BUS_TYPE);
        let name = number_text(number);
        if number.fract() != 0.0 || !(0.0..1e12).contains(&number) {
            return Err(row.place.error(format!("BUS_I = {name} is no bus number. Use a positive whole number")));
        }
        if ![1.0, 2.0, 3.0, ISOLATED].contains(&kind) {
            notes.add_item("Kept in service, though its BUS_TYPE is none of 1 to 4, bus", &name);
        }
        if let Some(first) = buses.index_of.insert(name.clone(), buses.all.len()) {
            return Err(row
                .place
                .error(format!("bus {name} is listed again, after {}. Keep one", buses.all[first].place)));
        }
        let load_mw = row.finite(PD)?;
        let fixed_mw = row.finite(GS)?;
        if kind == ISOLATED {
            notes.add_item("Dropped isolated buses (type 4)", format!("{name} ({load_mw} MW of load)"));
        } else if fixed_mw != 0.0 {
            notes.add_item("Added shunt conductance GS to demand, unscaled by any load shape, at bus", &name);
        }
        buses.all.push(Bus { name, place: row.place.clone(), in_service: kind != ISOLATED, load_mw, fixed_mw });
    }
    Ok(buses)
}
