//! The generators of a MATPOWER case, with their costs and ramps.

use super::ImportOptions;
use super::case::{Notes, polynomial_cost, stepped_cost, table, tidy};
use super::matlab::MatrixRow;
use super::matpower::{Buses, Column};
use crate::error::Result;
use crate::input::node::{Node, Value};
use crate::input::place::{Place, number_text};
use crate::model::Cost;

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
const MODEL: Column = ("MODEL", 1);
const STARTUP: Column = ("STARTUP", 2);
const SHUTDOWN: Column = ("SHUTDOWN", 3);
const NCOST: Column = ("NCOST", 4);
const NO_LOAD: &str = "Dropped the cost at zero output, which moves no price";

/// The generators in service, each named after its row.
pub(super) fn read(
    units: &[MatrixRow],
    costs: &[MatrixRow],
    buses: &mut Buses,
    options: &ImportOptions,
    file: &Place,
    notes: &mut Notes,
) -> Result<Vec<Node>> {
    if costs.len() != units.len() && costs.len() != 2 * units.len() {
        let problem = format!("mpc.gencost has {} rows for {} generators", costs.len(), units.len());
        return Err(costs.first().map_or(file, |row| &row.place).error(problem + ". Give one row for each"));
    }
    if costs.len() > units.len() {
        notes.add("Dropped the costs of reactive power, in the second half of mpc.gencost.");
    }
    let mut tables = Vec::new();
    for ((unit, cost), number) in units.iter().zip(costs).zip(1..) {
        let (name, bus) = (format!("G{number}"), buses.named_in(unit, GEN_BUS)?);
        let bus = &mut buses.all[bus];
        if unit.finite(GEN_STATUS)? <= 0.0 || !bus.in_service {
            notes.add_item("Dropped generators out of service or at a dropped bus", &name);
            continue;
        }
        let (min, max) = (unit.finite(PMIN)?, unit.finite(PMAX)?);
        if min > max {
            return Err(unit
                .place
                .error(format!("PMIN = {min} is above PMAX = {max}. Lower the one or raise the other")));
        }
        // A capacity is never negative, so what such a unit must consume becomes demand.
        let origin = max.min(0.0);
        if origin < 0.0 {
            bus.fixed_mw -= origin;
            notes.add_item("Moved a negative PMAX into its bus's demand, and measured output from there", &name);
        }
        let cost = Node::new(read_cost(cost, &name, (min, max), origin, notes)?, &cost.place);
        let ramp = read_ramp(unit, &name, max.max(-min), options, notes)?;
        let mut row = table(
            &unit.place,
            [
                ("name", Some(Value::Text(name))),
                ("bus", Some(Value::Text(bus.name.clone()))),
                ("capacity_mw", Some(Value::Number(max - origin))),
                ("min_mw", Some(Value::Number(tidy(min - origin).min(max - origin)))),
                ("ramp_mw_per_hour", ramp.map(Value::Number)),
            ],
        );
        row.set("cost", cost);
        tables.push(row);
    }
    if tables.is_empty() {
        return Err(file.error("no generator is in service. Set GEN_STATUS to 1 for at least one"));
    }
    notes.add("Named each generator after its row in mpc.gen, and made each its own owner.");
    notes.add("Dropped the outputs PG, so the first interval has no ramp limit.");
    Ok(tables)
}

fn read_ramp(
    unit: &MatrixRow,
    name: &str,
    size: f64,
    options: &ImportOptions,
    notes: &mut Notes,
) -> Result<Option<f64>> {
    for (column, per_hour, note) in RAMPS {
        if unit.values.get(column.1 - 1).is_some_and(|&value| value != 0.0) {
            if let Some(limit) = unit.limit(column)? {
                notes.add_item(note, name);
                return Ok(Some(tidy(limit * per_hour)));
            }
            break;
        }
    }
    let note = match options.ramp {
        Some(_) => "Assumed the hourly ramp that --ramp gives, as a share of capacity",
        None => "Assumed no ramp limit, since the case has none (--ramp gives one)",
    };
    notes.add_item(note, name);
    Ok(options.ramp.map(|share| tidy(share * size)))
}

/// The cost of output measured from `origin`.
fn read_cost(row: &MatrixRow, name: &str, (min, max): (f64, f64), origin: f64, notes: &mut Notes) -> Result<Value> {
    let (model, count) = (row.finite(MODEL)?, row.finite(NCOST)?);
    let per_item = match model {
        1.0 => 2,
        2.0 => 1,
        _ => return Err(row.place.error(format!("MODEL = {} is not valid. Use 1 or 2", number_text(model)))),
    };
    let room = (row.values.len() - NCOST.1) / per_item;
    if count.fract() != 0.0 || !(per_item as f64..=room as f64).contains(&count) {
        let fix = format!("Use a whole number, at least {per_item}, that the row has values for: it has {room}");
        return Err(row.place.error(format!("NCOST = {} is not valid. {fix}", number_text(count))));
    }
    let columns = NCOST.1 + 1..=NCOST.1 + per_item * count as usize;
    let values: Vec<f64> = columns.map(|number| row.finite(("COST", number))).collect::<Result<_>>()?;
    if row.finite(STARTUP)? != 0.0 || row.finite(SHUTDOWN)? != 0.0 {
        notes.add_item("Dropped start-up and shut-down costs", name);
    }
    if row.values[NCOST.1 + values.len()..].iter().any(|&value| value != 0.0) {
        notes.add_item("Dropped cost values beyond those that NCOST counts", name);
    }
    if per_item == 2 {
        let steps = read_points(row, name, &values, (min, max), notes)?;
        let steps: Vec<(f64, f64)> = steps.into_iter().map(|(mw, price)| (mw - origin, price)).collect();
        return Ok(stepped_cost(&row.place, &steps, max - origin));
    }
    let coefficient = |power: usize| values.iter().rev().nth(power).copied().unwrap_or(0.0);
    if let Some(degree) = (3..values.len()).rfind(|&power| coefficient(power) != 0.0) {
        return Err(row.place.error(format!(
            "the cost of {name} is cubic or higher (degree {degree}), and truebid takes up to quadratic. \
             Make it piecewise linear, as MATPOWER's poly2pwl does"
        )));
    }
    if coefficient(0) != 0.0 {
        notes.add_item(NO_LOAD, name);
    }
    Ok(polynomial_cost(&row.place, coefficient(1) + 2.0 * coefficient(2) * origin, coefficient(2)))
}

/// The steps between points of MW and $/h.
fn read_points(
    row: &MatrixRow,
    name: &str,
    values: &[f64],
    (min, max): (f64, f64),
    notes: &mut Notes,
) -> Result<Vec<(f64, f64)>> {
    /// A fall in price this small, relative to it, comes from points printed to a few digits.
    const ROUNDING: f64 = 1e-4;
    let points: Vec<(f64, f64)> = values.chunks(2).map(|point| (point[0], point[1])).collect();
    let mut steps: Vec<(f64, f64)> = Vec::new();
    for pair in points.windows(2) {
        let ((from, from_cost), (to, to_cost)) = (pair[0], pair[1]);
        if to <= from {
            return Err(row
                .place
                .error(format!("the cost of {name} has a point at {to} MW after {from} MW. List them rising")));
        }
        let price = tidy((to_cost - from_cost) / (to - from));
        match steps.last_mut() {
            Some((_, before)) if price < *before - ROUNDING * before.abs() => {
                return Err(row.place.error(format!(
                    "the cost of {name} is non-convex: its slope falls from {before} to {price} $/MWh at {from} MW. \
                     Remove that point"
                )));
            }
            Some((end, before)) if price <= *before => {
                if price < *before {
                    notes.add_item("Levelled a slope that falls by less than 0.01%", name);
                }
                *end = to;
            }
            _ => steps.push((to, price)),
        }
    }
    if points[0].0 > min || points[points.len() - 1].0 < max {
        notes.add_item("Extended the first or last piece of the cost to the unit's limits", name);
    }
    let (mw, cost) = points[0];
    if (Cost::stepped(steps.iter().copied()).total(mw) - cost).abs() > 1e-9 * cost.abs().max(1.0) {
        notes.add_item(NO_LOAD, name);
    }
    Ok(steps)
}
