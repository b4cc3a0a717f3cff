//! The judgements on columns that wide and long files share: which could be demand, and in what unit.

use indexmap::IndexMap;

use super::buses::BusNames;
use super::wording::{is_something_else, mentions_load};
use crate::error::{Error, Result, nearest};
use crate::input::place::Place;
use crate::input::sources::Sources;
use crate::input::table::{
    ColumnMap, Columns, DEMAND, Decimal, Fit, Heading, LOAD, Quantity, Row, Scale, Sheet, is_missing,
};

/// How far a total may be from the sum of its rounded parts, as a share of it.
const ROUNDING: f64 = 2e-3;

/// All that the choice of a form rests on.
pub(super) struct Chooser<'a> {
    pub sheet: &'a Sheet,
    pub map: &'a ColumnMap,
    pub names: &'a BusNames<'a>,
    pub columns: &'a mut Columns,
    pub sources: &'a mut Sources,
    /// Whether the values are a load shape's factors, and not MW.
    pub is_shape: bool,
}

impl<'a> Chooser<'a> {
    /// The unclaimed columns of numbers that could be demand, which the row count that pandas and R write is not.
    pub fn candidates(&self) -> Vec<usize> {
        let sheet = self.sheet;
        let counts_rows = |column: usize| {
            let counts_from =
                |start: usize| sheet.column(column).zip(start..).all(|(cell, count)| cell == count.to_string());
            let is_unnamed = matches!(&*self.columns.headings[column].whole, "" | "unnamed0" | "index");
            column == 0 && is_unnamed && sheet.headings.len() > 1 && (counts_from(0) || counts_from(1))
        };
        let could_be = |&column: &usize| {
            let heading = &self.columns.headings[column];
            let has_other_unit = self.fit(heading) == Fit::Wrong && !mentions_load(heading);
            !is_something_else(heading)
                && !has_other_unit
                && sheet.column(column).any(is_number)
                && !counts_rows(column)
        };
        self.columns.rest.iter().copied().filter(could_be).collect()
    }

    /// A bus without demand so far, or a column of a load file, that `name` may be a slip for.
    pub fn nearest_name(&self, name: &str, with_demand: &IndexMap<String, Place>) -> Option<&'a str> {
        let buses = self.names.known.iter().filter(|bus| !with_demand.contains_key(*bus)).map(String::as_str);
        nearest(name, buses.chain(DEMAND.fields.iter().map(|field| field.key)))
    }

    /// A unit that a column of text gives for every row, as in `value-units` or a label such as "Load (GW)".
    pub fn unit_in_cells(&mut self) -> Result<Option<Heading>> {
        let sheet = self.sheet;
        let gives_unit = |&column: &usize| {
            let heading = Heading::new(sheet.row(0).cell(column));
            heading.unit.is_power() && (heading.words.is_empty() || mentions_load(&heading))
        };
        let Some(column) = self.columns.rest.iter().copied().find(gives_unit) else { return Ok(None) };
        let first = Heading::new(sheet.row(0).cell(column));
        let differs = |row: &Row<'_>| {
            row.cell(column) != sheet.row(0).cell(column) && Heading::new(row.cell(column)).unit != first.unit
        };
        if let Some(row) = sheet.rows().find(differs) {
            let fix = "Give all rows in one unit, or choose some with keep in [columns.demand]";
            return Err(row.place().error(format!("{} is not the first row's unit. {fix}", row.shown(column))));
        }
        if first.words.is_empty() {
            self.columns.claim(column);
        }
        Ok(Some(first))
    }

    pub fn fit(&self, heading: &Heading) -> Fit {
        match heading.unit.fit(Quantity::Share, 1.0) {
            fit @ Fit::Sure(_) if self.is_shape => fit,
            _ => self.map.fit(&LOAD, heading),
        }
    }

    /// What turns a column into MW. The unit in its `heading` outranks one in the cells `below`.
    pub fn factor(&mut self, column: usize, heading: &Heading, below: Option<&Heading>) -> Result<f64> {
        let fit = self.fit(below.filter(|_| heading.unit.is_absent()).unwrap_or(heading));
        match self.map.scale(&LOAD, self.sheet, column, fit, self.sources)? {
            Scale::Times(factor) | Scale::Of(factor, _) | Scale::Radians(factor) => Ok(factor),
        }
    }
}

pub(super) fn empty_cell(row: Row<'_>, column: usize) -> Error {
    row.place().error(format!("column {} is empty. Fill it in", row.heading(column)))
}

pub(super) fn is_number(cell: &str) -> bool {
    Decimal::parse_any(cell).is_some()
}

pub(super) fn is_near(sum: f64, total: f64) -> bool {
    (sum - total).abs() <= ROUNDING * total.abs()
}

/// Whether `column` is the sum of `parts` in every row that has values.
pub(super) fn is_total(sheet: &Sheet, column: usize, parts: &[usize]) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|mark| {
        sheet.rows().filter(|row| !is_missing(row.cell(parts[0]))).all(|row| {
            let total = mark.parse(row.cell(column));
            let sum: Option<f64> = parts.iter().map(|&part| mark.parse(row.cell(part))).sum();
            sum.zip(total).is_some_and(|(sum, total)| is_near(sum, total))
        })
    })
}
