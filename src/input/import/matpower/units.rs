//! The generators and dispatchable loads of a MATPOWER case.

use super::buses::Buses;
use super::columns::Column;
use super::costs::CostCurve;
use crate::error::Result;
use crate::input::import::matlab::MatrixRow;
use crate::input::import::notes::Notes;
use crate::input::import::values::{series, table, tidy};
use crate::input::node::{Node, Value};
use crate::input::place::Place;
use crate::model::limits::MAX_MW;

const GEN_BUS: Column = ("GEN_BUS", 1);
const GEN_STATUS: Column = ("GEN_STATUS", 8);
const PMAX: Column = ("PMAX", 9);
const PMIN: Column = ("PMIN", 10);
/// In order of preference, each with its periods in an hour.
const RAMPS: [(Column, f64, &str); 3] = [
    (("RAMP_30", 19), 2.0, "Assumed an hourly ramp of 2 × RAMP_30"),
    (("RAMP_10", 18), 6.0, "Assumed an hourly ramp of 6 × RAMP_10"),
    (("RAMP_AGC", 17), 60.0, "Assumed an hourly ramp of 60 × RAMP_AGC"),
];

/// The matrices `gen` and `gencost`, and what the user adds to them.
pub(super) struct Fleet<'a> {
    pub units: &'a [MatrixRow],
    pub costs: &'a [MatrixRow],
    /// The load shape, which scales dispatchable loads too.
    pub load_factors: &'a [f64],
    pub ramp_share: Option<f64>,
}

/// Tables as a scenario would hold them.
#[derive(Default)]
pub(super) struct Units {
    pub generators: Vec<Node>,
    pub flexible_loads: Vec<Node>,
}

/// For each bus, whether a unit in service is at it.
pub(super) fn buses_with_units(units: &[MatrixRow], buses: &Buses) -> Result<Vec<bool>> {
    let mut has_unit = vec![false; buses.all.len()];
    for unit in units.iter().filter(|unit| unit.or_zero(GEN_STATUS) > 0.0) {
        has_unit[buses.named_in(unit, GEN_BUS)?] = true;
    }
    Ok(has_unit)
}

impl Fleet<'_> {
    /// The units in service, each named after its row.
    pub fn read(&self, buses: &mut Buses, file: &Place, notes: &mut Notes) -> Result<Units> {
        let Self { units, costs, .. } = *self;
        if costs.len() != units.len() && costs.len() != 2 * units.len() {
            let problem = format!("mpc.gencost has {} rows for {} generators", costs.len(), units.len());
            return Err(costs.first().map_or(file, |row| &row.place).error(problem + ". Give one row for each"));
        }
        if costs.len() > units.len() {
            notes.add("Dropped the costs of reactive power, in the second half of mpc.gencost.");
        }
        let unlimited = self.beyond_all_use(buses);
        let mut read = Units::default();
        for ((unit, cost), number) in units.iter().zip(costs).zip(1..) {
            let name = format!("G{number}");
            let bus = (unit.finite(GEN_STATUS)? > 0.0).then(|| buses.named_in(unit, GEN_BUS)).transpose()?;
            let Some(bus) = bus.map(|bus| &mut buses.all[bus]).filter(|bus| bus.in_service) else {
                notes.add_item("Dropped generators out of service or at a dropped bus", &name);
                continue;
            };
            let mut limit = |column: Column| match unit.or_zero(column) {
                mw if mw.abs() > MAX_MW => {
                    notes.add_item(
                        "Replaced an infinite limit by one beyond all the case's load",
                        format!("{} of {name}", column.0),
                    );
                    Ok(unlimited.copysign(mw))
                }
                _ => unit.finite(column),
            };
            let min = limit(PMIN)?;
            let max = limit(PMAX)?;
            if min > max {
                return Err(unit
                    .place
                    .error(format!("PMIN = {min} is above PMAX = {max}. Lower the one or raise the other")));
            }
            let curve = CostCurve::read(cost, &name, min..=max, notes)?;
            let mut row = table(
                &unit.place,
                [("name", Some(Value::Text(name.clone()))), ("bus", Some(Value::Text(bus.name.clone())))],
            );
            let mut set = |key: &str, value: Value| row.set(key, Node::new(value, &unit.place));
            if min < 0.0 && max == 0.0 {
                let peak = self.load_factors.iter().copied().fold(0.0, f64::max);
                let max_mw: Vec<f64> = self.load_factors.iter().map(|factor| tidy(-min * factor)).collect();
                set("max_mw", series(&unit.place, &max_mw));
                row.set("value", Node::new(curve.as_value(&cost.place, -min, peak), &cost.place));
                notes.add_item(
                    "Made dispatchable loads flexible loads, with no ramp limit, scaled by any load shape",
                    &name,
                );
                if self.load_factors.iter().any(|&factor| factor != peak) && !curve.is_flat_below_zero(min) {
                    notes.add_item(
                        "Kept a load's falling value as at the shape's peak, cut off at each interval's size",
                        &name,
                    );
                }
                read.flexible_loads.push(row);
                continue;
            }
            // A capacity is never negative, so what such a unit must consume becomes demand.
            let origin = max.min(0.0);
            if origin < 0.0 {
                bus.fixed_mw -= origin;
                notes.add_item("Moved a negative PMAX into its bus's demand, and measured output from there", &name);
            }
            set("capacity_mw", Value::Number(max - origin));
            set("min_mw", Value::Number(tidy(min - origin).min(max - origin)));
            if let Some(ramp) = self.hourly_ramp(unit, &name, max.max(-min), notes) {
                set("ramp_mw_per_hour", Value::Number(tidy(ramp)));
            }
            row.set("cost", Node::new(curve.as_cost(&cost.place, origin, max), &cost.place));
            read.generators.push(row);
        }
        if read.generators.is_empty() {
            return Err(file.error("no generator is in service. Set GEN_STATUS to 1 for at least one"));
        }
        notes.add("Named each generator after its row in mpc.gen, and made each its own owner.");
        notes.add("Dropped the outputs PG, so the first interval has no ramp limit.");
        Ok(read)
    }

    /// A power that stands in for an infinite limit: more than all that the case could make or take.
    fn beyond_all_use(&self, buses: &Buses) -> f64 {
        let peak = self.load_factors.iter().copied().fold(1.0, f64::max);
        let load: f64 = buses.all.iter().map(|bus| peak * bus.load_mw.abs() + bus.fixed_mw.abs()).sum();
        let limits = self.units.iter().flat_map(|unit| [PMIN, PMAX].map(|column| unit.or_zero(column).abs()));
        (load + limits.filter(|&mw| mw <= MAX_MW).sum::<f64>()).ceil().min(MAX_MW)
    }

    fn hourly_ramp(&self, unit: &MatrixRow, name: &str, size: f64, notes: &mut Notes) -> Option<f64> {
        let figures = RAMPS.map(|(column, ..)| unit.or_zero(column));
        let given = RAMPS.iter().zip(figures).find(|(_, figure)| *figure > 0.0).filter(|(_, figure)| *figure <= MAX_MW);
        let (ramp, note) = match (given, self.ramp_share) {
            // No unit moves as far in one minute as in thirty. RTS-GMLC writes its MW/min in every column.
            (Some((_, figure)), _) if figures == [figure; 3] => {
                (Some(60.0 * figure), "Assumed one ramp in MW/min, since RAMP_AGC, RAMP_10 and RAMP_30 are equal")
            }
            (Some((&(_, per_hour, note), figure)), _) => (Some(per_hour * figure), note),
            (None, Some(share)) => {
                (Some(share * size), "Assumed the hourly ramp that --ramp gives, as a share of capacity")
            }
            (None, None) => (None, "Assumed no ramp limit, since the case has none (--ramp gives one)"),
        };
        notes.add_item(note, name);
        ramp
    }
}
