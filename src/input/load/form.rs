//! Decides which cells of a load file hold demand, at which buses and in what unit.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::buses::{Alias, BusNames};
use super::wording::{is_plain_load, is_something_else, mentions_load, suggests_total};
use crate::error::{Error, Result, nearest};
use crate::input::node::{Node, Value};
use crate::input::place::{Place, quoted, some_of};
use crate::input::sources::Sources;
use crate::input::table::{
    ColumnMap, Columns, DEMAND, Decimal, Fit, Heading, LOAD, Quantity, Row, Scale, Sheet, is_missing,
};
use crate::input::text::without_zero_fraction;
use crate::model::Network;
use crate::model::limits::MAX_BUSES;

/// How far a total may be from the sum of its rounded parts, as a share of it.
const ROUNDING: f64 = 2e-3;

/// A column of demand, as one series reads it.
pub(super) struct Load {
    pub column: usize,
    /// Its place in [`Form::buses`].
    pub bus: usize,
    /// What turns its values into MW.
    pub factor: f64,
}

/// Rows that together cover every interval once: all of a wide file's, or one zone's in a long file.
pub(super) struct Series {
    pub name: String,
    pub rows: Vec<usize>,
    pub loads: Vec<Load>,
}

pub(super) struct Form {
    pub buses: IndexMap<String, Place>,
    pub bus_column: Option<usize>,
    /// Never empty.
    pub series: Vec<Series>,
}

/// All that the choice rests on.
pub(super) struct Chooser<'a> {
    pub sheet: &'a Sheet,
    pub map: &'a ColumnMap,
    pub names: &'a BusNames<'a>,
    pub columns: &'a mut Columns,
    pub sources: &'a mut Sources,
    /// Whether the values are a load shape's factors, and not MW.
    pub is_shape: bool,
}

struct BusColumn<'a> {
    column: usize,
    alias: Alias<'a>,
    /// Its heading without the bus's name, which could be mistaken for a unit.
    unit: Heading,
}

struct LoadColumn {
    column: usize,
    /// Whether its heading is a place, which then names the market's one bus.
    names_its_bus: bool,
}

impl<'a> Chooser<'a> {
    /// Claims the columns that it uses.
    pub fn form(mut self) -> Result<Form> {
        let bus_column = self.bus_column();
        let wide = self.bus_columns(bus_column.is_none())?;
        let form = if wide.is_empty() { self.long_form(bus_column)? } else { self.wide_form(&wide)? };
        for (bus, place) in &form.buses {
            Node::new(Value::Text(bus.clone()), place).name("bus")?;
        }
        Ok(form)
    }

    /// The column of zones: the map's, or else the one that names the most buses, or else one headed like it.
    fn bus_column(&self) -> Option<usize> {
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

    /// Claims the columns that are headed by a bus. A bus's price or temperature may stand beside its load.
    fn bus_columns(&mut self, may_be_mapped: bool) -> Result<Vec<BusColumn<'a>>> {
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

    fn wide_form(&mut self, wide: &[BusColumn<'_>]) -> Result<Form> {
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

    /// One column of demand, at one bus or at those that `bus_column` names.
    fn long_form(&mut self, bus_column: Option<usize>) -> Result<Form> {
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

    /// The unclaimed columns of numbers that could be demand, which the row count that pandas and R write is not.
    fn candidates(&self) -> Vec<usize> {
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
    fn nearest_name(&self, name: &str, with_demand: &IndexMap<String, Place>) -> Option<&'a str> {
        let buses = self.names.known.iter().filter(|bus| !with_demand.contains_key(*bus)).map(String::as_str);
        nearest(name, buses.chain(DEMAND.fields.iter().map(|field| field.key)))
    }

    /// A unit that a column of text gives for every row, as in `value-units` or a label such as "Load (GW)".
    fn unit_in_cells(&mut self) -> Result<Option<Heading>> {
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

    fn fit(&self, heading: &Heading) -> Fit {
        match heading.unit.fit(Quantity::Share, 1.0) {
            fit @ Fit::Sure(_) if self.is_shape => fit,
            _ => self.map.fit(&LOAD, heading),
        }
    }

    /// What turns a column into MW. The unit in its `heading` outranks one in the cells `below`.
    fn factor(&mut self, column: usize, heading: &Heading, below: Option<&Heading>) -> Result<f64> {
        let fit = self.fit(below.filter(|_| heading.unit.is_absent()).unwrap_or(heading));
        match self.map.scale(&LOAD, self.sheet, column, fit, self.sources)? {
            Scale::Times(factor) | Scale::Of(factor, _) | Scale::Radians(factor) => Ok(factor),
        }
    }
}

pub(super) fn empty_cell(row: Row<'_>, column: usize) -> Error {
    row.place().error(format!("column {} is empty. Fill it in", row.heading(column)))
}

fn is_number(cell: &str) -> bool {
    Decimal::parse_any(cell).is_some()
}

fn is_near(sum: f64, total: f64) -> bool {
    (sum - total).abs() <= ROUNDING * total.abs()
}

/// Whether `column` is the sum of `parts` in every row that has values.
fn is_total(sheet: &Sheet, column: usize, parts: &[usize]) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|mark| {
        sheet.rows().filter(|row| !is_missing(row.cell(parts[0]))).all(|row| {
            let total = mark.parse(row.cell(column));
            let sum: Option<f64> = parts.iter().map(|&part| mark.parse(row.cell(part))).sum();
            sum.zip(total).is_some_and(|(sum, total)| is_near(sum, total))
        })
    })
}
