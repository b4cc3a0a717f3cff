//! Load files with a column for each bus.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::buses::Alias;
use super::chooser::{Chooser, is_total};
use super::form::{Form, Load, Series};
use super::wording::suggests_total;
use crate::error::Result;
use crate::input::place::quoted;
use crate::input::table::{Fit, Heading};

pub(super) struct BusColumn<'a> {
    column: usize,
    alias: Alias<'a>,
    /// Its heading without the bus's name, which could be mistaken for a unit.
    unit: Heading,
}

impl<'a> Chooser<'a> {
    /// Claims the columns that are headed by a bus. A bus's price or temperature may stand beside its load.
    pub fn bus_columns(&mut self, may_be_mapped: bool) -> Result<Vec<BusColumn<'a>>> {
        let mut found = Vec::new();
        for &(alias, node) in self.names.mapped.iter().filter(|_| may_be_mapped) {
            let column = self.map.column_called(self.sheet, &node.name(alias.bus)?, node)?;
            self.columns.claim(column);
            found.push(BusColumn { column, alias, unit: Heading::new(&self.sheet.headings[column]) });
        }
        for &column in &self.columns.rest {
            let named = self.names.heading(&self.sheet.headings[column]);
            found.extend(named.map(|(alias, rest)| BusColumn {
                column,
                alias,
                unit: Heading::new(&format!("load {rest}")),
            }));
        }
        let is_power = |bus: &BusColumn<'_>| self.fit(&bus.unit) != Fit::Wrong;
        let with_load: HashSet<&str> = found.iter().filter(|bus| is_power(bus)).map(|bus| bus.alias.bus).collect();
        found.retain(|bus| is_power(bus) || !with_load.contains(bus.alias.bus));
        let claimed: HashSet<usize> = found.iter().map(|bus| bus.column).collect();
        self.columns.rest.retain(|column| !claimed.contains(column));
        Ok(found)
    }

    pub fn wide_form(&mut self, wide: &[BusColumn<'_>]) -> Result<Form> {
        let sheet = self.sheet;
        let mut buses = IndexMap::new();
        let mut loads = Vec::new();
        let mut seen = HashSet::new();
        let below = self.unit_in_cells()?;
        for BusColumn { column, alias, unit } in wide {
            if !seen.insert(alias) {
                return Err(sheet.place.error(format!("bus {} has two columns. Keep one", quoted(alias.bus))));
            }
            let bus = buses.insert_full(alias.bus.to_owned(), sheet.place.clone()).0;
            loads.push(Load { column: *column, bus, factor: self.factor(*column, unit, below.as_ref())? });
        }
        let parts: Vec<usize> = loads.iter().map(|load| load.column).collect();
        for column in self.candidates().into_iter().chain(self.columns.of("mw")) {
            let heading = sheet.quoted(column);
            let meant = self.nearest_name(&sheet.headings[column], &buses);
            let may_be_total = suggests_total(&self.columns.headings[column]) || (parts.len() > 1 && meant.is_none());
            if may_be_total && is_total(sheet, column, &parts) {
                self.sources.warn(&sheet.place, format!("column {heading} is the sum of the buses, so it is not used"));
                self.columns.claim(column);
                continue;
            }
            let hint = meant.map_or(String::new(), |name| format!(" Did you mean {}?", quoted(name)));
            return Err(sheet.place.error(format!(
                "column {heading} holds numbers, but no line reaches a bus of that name.{hint} In [columns.demand], \
                 give it to a bus under buses, or drop it with ignore = [{heading}] if it is no part of the demand"
            )));
        }
        let rows = (0..sheet.rows().len()).collect();
        Ok(Form { buses, bus_column: None, series: vec![Series { name: String::new(), rows, loads }] })
    }
}
