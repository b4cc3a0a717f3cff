//! Load files with one column of demand, and perhaps a column of zones.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::buses::Alias;
use super::chooser::{Chooser, empty_cell, is_near, is_number, is_total};
use super::form::{Form, Load, Series};
use super::wording::{is_plain_load, mentions_load};
use crate::error::Result;
use crate::input::place::{Place, quoted, some_of};
use crate::input::table::{Decimal, Heading};
use crate::input::text::without_zero_fraction;
use crate::model::Network;
use crate::model::limits::MAX_BUSES;

struct LoadColumn {
    column: usize,
    /// Whether its heading is a place, which then names the market's one bus.
    names_its_bus: bool,
}

impl<'a> Chooser<'a> {
    /// The column of zones: the map's, or else the one that names the most buses, or else one headed like it.
    pub fn bus_column(&self) -> Option<usize> {
        let named = self.columns.of("bus");
        if self.map.get("bus").is_some() {
            return named;
        }
        let of_text = self.columns.rest.iter().copied().filter(|&column| !is_number(self.sheet.row(0).cell(column)));
        let buses_named = |column: usize| {
            let cells: HashSet<&str> = self.sheet.column(column).collect();
            cells.into_iter().filter(|cell| self.names.bus(cell).is_some()).count()
        };
        let counted = of_text.chain(named).map(|column| (buses_named(column), Some(column) == named, column));
        counted.filter(|&(buses, ..)| buses > 0).max().map(|(.., column)| column).or(named)
    }

    /// One column of demand, at one bus or at those that `bus_column` names.
    pub fn long_form(&mut self, bus_column: Option<usize>) -> Result<Form> {
        let sheet = self.sheet;
        bus_column.inspect(|&column| self.columns.claim(column));
        let LoadColumn { column, names_its_bus } = self.load_column(bus_column.is_some())?;
        self.columns.claim(column);
        let below = self.unit_in_cells()?;
        let factor = self.factor(column, &Heading::new(&sheet.headings[column]), below.as_ref())?;
        let mut form = Form { buses: IndexMap::new(), bus_column, series: Vec::new() };
        let mut add = |bus: &str, name: &str, rows: Vec<usize>, place: Place| {
            let entry = form.buses.entry(bus.into());
            form.series.push(Series {
                name: name.into(),
                rows,
                loads: vec![Load { column, bus: entry.index(), factor }],
            });
            entry.or_insert(place);
        };
        if let Some(bus_column) = bus_column {
            for (alias, rows) in self.zones(bus_column, column)? {
                let first = sheet.row(rows[0]);
                add(alias.bus, first.cell(bus_column), rows, first.place());
            }
            return Ok(form);
        }
        let label = Heading::without_brackets(&sheet.headings[column]).split_whitespace().collect::<Vec<_>>().join(" ");
        let bus = match self.names.known {
            [_, _, ..] => {
                return Err(sheet.place.error(format!(
                    "column {} names no bus. Give a column for each bus ({}), or add a column \"bus\"",
                    sheet.quoted(column),
                    some_of(self.names.known)
                )));
            }
            [only] => only,
            [] if names_its_bus && !label.is_empty() => &label,
            [] => Network::ONLY_BUS,
        };
        add(bus, bus, (0..sheet.rows().len()).collect(), sheet.place.clone());
        Ok(form)
    }

    /// The one column that can be the demand.
    fn load_column(&mut self, has_zones: bool) -> Result<LoadColumn> {
        let sheet = self.sheet;
        let chosen = |column: usize| Ok(LoadColumn { column, names_its_bus: false });
        if let Some(column) = self.columns.of("mw") {
            return chosen(column);
        }
        let candidates = self.candidates();
        let plain: Vec<usize> = candidates.iter().copied().filter(|&at| is_plain_load(&sheet.headings[at])).collect();
        let is_sum_of_others = |&column: &usize| {
            let others: Vec<usize> = candidates.iter().copied().filter(|&other| other != column).collect();
            others.len() > 1 && is_total(sheet, column, &others)
        };
        let is_one_series = has_zones || self.names.known.len() <= 1;
        let headings = some_of(candidates.iter().map(|&column| sheet.quoted(column)));
        let problem = match (&candidates[..], &plain[..]) {
            (_, &[column]) => return chosen(column),
            _ if let Some(&column) = candidates.iter().find(|&&column| is_number(&sheet.headings[column])) => format!(
                "the heading {} is a number and no bus. Begin the file with a header row, such as interval,load",
                sheet.quoted(column)
            ),
            ([], _) => format!(
                "none of the columns {} holds demand. Add one in MW, or name it with mw = \"...\" in [columns.demand]",
                some_of(self.columns.rest.iter().map(|&column| sheet.quoted(column)))
            ),
            _ if !is_one_series => format!(
                "no heading among {headings} is a bus ({}). Say which is which, as in buses = {{ {} = \"...\" }} \
                 in [columns.demand]",
                some_of(self.names.known),
                quoted(&self.names.known[0])
            ),
            (&[column], _) => {
                let names_its_bus = !mentions_load(&self.columns.headings[column]);
                if names_its_bus && !self.is_shape {
                    let fix = format!("To be sure, write mw = {headings} in [columns.demand]");
                    self.sources.warn(&sheet.place, format!("column {headings} was taken for the demand. {fix}"));
                }
                let has_unit = !self.columns.headings[column].unit.is_absent();
                let is_name = !has_unit || Heading::without_brackets(&sheet.headings[column]) != sheet.headings[column];
                return Ok(LoadColumn { column, names_its_bus: names_its_bus && is_name });
            }
            _ if let Some(column) = candidates.iter().copied().find(is_sum_of_others) => {
                let reading = "is the sum of the other columns of numbers, so it was taken for the demand";
                self.sources.warn(&sheet.place, format!("column {} {reading}", sheet.quoted(column)));
                self.columns.rest.retain(|other| !candidates.contains(other));
                return chosen(column);
            }
            _ => format!(
                "the columns {headings} could each be the demand. In [columns.demand], choose one with mw = \"...\", \
                 or add some up with buses = {{ {} = [\"...\", \"...\"] }}",
                quoted(self.names.known.first().map_or(Network::ONLY_BUS, String::as_str))
            ),
        };
        Err(sheet.place.error(problem))
    }

    /// The rows of each zone that is a bus. One more zone may be their total.
    fn zones(&mut self, bus_column: usize, load: usize) -> Result<IndexMap<Alias<'a>, Vec<usize>>> {
        let sheet = self.sheet;
        let mut zones: IndexMap<Alias<'a>, Vec<usize>> = IndexMap::new();
        let mut strays: IndexMap<Alias<'a>, Vec<usize>> = IndexMap::new();
        for row in sheet.rows() {
            let cell = row.cell(bus_column);
            match self.names.bus(cell) {
                _ if cell.is_empty() => return Err(empty_cell(row, bus_column)),
                Some(alias) => zones.entry(alias).or_default(),
                None => strays.entry(Alias { bus: without_zero_fraction(cell), number: 0 }).or_default(),
            }
            .push(row.index);
            if zones.len() + strays.len() > MAX_BUSES {
                return Err(row.place().error(format!("the file passes the limit of {MAX_BUSES} buses. Split it")));
            }
        }
        if self.names.known.is_empty() && zones.is_empty() && strays.len() == 1 {
            return Ok(strays);
        }
        let sum =
            |rows: &[usize]| rows.iter().filter_map(|&row| Decimal::parse_any(sheet.row(row).cell(load))).sum::<f64>();
        let whole: f64 = zones.values().map(|rows| sum(rows)).sum();
        let buses = zones.keys().map(|alias| (alias.bus.to_owned(), sheet.place.clone())).collect();
        for (Alias { bus: name, .. }, rows) in &strays {
            let first = sheet.row(rows[0]);
            let meant = self.nearest_name(name, &buses);
            if zones.len() > 1 && meant.is_none() && is_near(whole, sum(rows)) {
                let reading = "is the sum of the buses, so its rows are not used";
                self.sources.warn(&first.place(), format!("{} {reading}", first.shown(bus_column)));
                continue;
            }
            let hint = meant.map_or(String::new(), |name| format!(" Did you mean {}?", quoted(name)));
            let all: IndexSet<&str> = sheet.column(bus_column).collect();
            return Err(first.place().error(format!(
                "{} is no bus of this market.{hint} In [columns.demand], choose among {} with keep = {{ {} = [\"...\"] }}, \
                 or give each to a bus, as in buses = {{ {} = [{}, \"...\"] }}",
                first.shown(bus_column),
                some_of(all.into_iter().map(quoted)),
                sheet.quoted(bus_column),
                quoted(self.names.known.first().map_or(Network::ONLY_BUS, String::as_str)),
                quoted(name)
            )));
        }
        Ok(zones)
    }
}
