//! The rows of `gencost`, as a generator's cost or a load's value.

use std::ops::RangeInclusive;

use super::columns::Column;
use crate::error::Result;
use crate::input::import::matlab::MatrixRow;
use crate::input::import::notes::Notes;
use crate::input::import::values::{polynomial, stepped, tidy};
use crate::input::node::Value;
use crate::input::place::{Place, number_text};
use crate::model::Cost;

const MODEL: Column = ("MODEL", 1);
const STARTUP: Column = ("STARTUP", 2);
const SHUTDOWN: Column = ("SHUTDOWN", 3);
const NCOST: Column = ("NCOST", 4);
const NO_LOAD: &str = "Dropped the cost at zero output, which moves no price";

pub(super) enum CostCurve {
    Polynomial {
        linear: f64,
        quadratic: f64,
    },
    /// Each is `(up to MW, $/MWh)`. The first and the last go on without end.
    Steps(Vec<(f64, f64)>),
}

impl CostCurve {
    /// The curve of the unit `name`, which runs within `limits`.
    pub fn read(row: &MatrixRow, name: &str, limits: RangeInclusive<f64>, notes: &mut Notes) -> Result<Self> {
        let model = row.finite(MODEL)?;
        let count = row.finite(NCOST)?;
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
        if row.or_zero(STARTUP) != 0.0 || row.or_zero(SHUTDOWN) != 0.0 {
            notes.add_item("Dropped start-up and shut-down costs", name);
        }
        if row.values[NCOST.1 + values.len()..].iter().any(|&value| value != 0.0) {
            notes.add_item("Dropped cost values beyond those that NCOST counts", name);
        }
        if per_item == 2 {
            return read_points(row, name, &values, limits, notes).map(Self::Steps);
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
        Ok(Self::Polynomial { linear: coefficient(1), quadratic: coefficient(2) })
    }

    /// A generator's `cost`, for output measured from `origin` up to `max`.
    pub fn as_cost(&self, place: &Place, origin: f64, max: f64) -> Value {
        match self {
            Self::Polynomial { linear, quadratic } => polynomial(place, linear + 2.0 * quadratic * origin, *quadratic),
            Self::Steps(steps) => {
                stepped(place, &steps.iter().map(|(mw, price)| (mw - origin, *price)).collect::<Vec<_>>(), max - origin)
            }
        }
    }

    /// The `value` of a load of `size` MW, which takes what the curve calls negative output. Its MW are stretched by
    /// `scale`, as MATPOWER's `scale_load` does.
    pub fn as_value(&self, place: &Place, size: f64, scale: f64) -> Value {
        let scale = if scale > 0.0 { scale } else { 1.0 };
        match self {
            Self::Polynomial { linear, quadratic } => polynomial(place, *linear, -quadratic / scale),
            Self::Steps(steps) => {
                let taken = steps_below_zero(steps, -size).map(|(start, price)| (tidy(-start * scale), price));
                stepped(place, &taken.collect::<Vec<_>>(), tidy(size * scale))
            }
        }
    }

    /// Whether the marginal cost is the same from `min` up to 0 MW.
    pub fn is_flat_below_zero(&self, min: f64) -> bool {
        match self {
            Self::Polynomial { quadratic, .. } => *quadratic == 0.0,
            Self::Steps(steps) => steps_below_zero(steps, min).count() == 1,
        }
    }
}

/// The lower end and the price of each step that reaches between `min` and 0 MW, from 0 downwards.
fn steps_below_zero(steps: &[(f64, f64)], min: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..steps.len()).rev().filter_map(move |index| {
        let start = index.checked_sub(1).map_or(min, |before| steps[before].0.max(min));
        let (end, price) = steps[index];
        (start < 0.0 && (end > min || index + 1 == steps.len())).then_some((start, price))
    })
}

/// The steps between points of MW and $/h.
fn read_points(
    row: &MatrixRow,
    name: &str,
    values: &[f64],
    limits: RangeInclusive<f64>,
    notes: &mut Notes,
) -> Result<Vec<(f64, f64)>> {
    /// A fall in price this small, relative to it, comes from points printed to a few digits.
    const ROUNDING: f64 = 1e-4;
    let points: Vec<(f64, f64)> = values.chunks(2).map(|point| (point[0], point[1])).collect();
    let mut steps: Vec<(f64, f64)> = Vec::new();
    for &[(from, from_cost), (to, to_cost)] in points.array_windows() {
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
    if points[0].0 > *limits.start() || points[points.len() - 1].0 < *limits.end() {
        notes.add_item("Extended the first or last piece of the cost to the unit's limits", name);
    }
    let (mw, cost) = points[0];
    if (Cost::stepped(steps.iter().copied()).total(mw) - cost).abs() > 1e-9 * cost.abs().max(1.0) {
        notes.add_item(NO_LOAD, name);
    }
    Ok(steps)
}
