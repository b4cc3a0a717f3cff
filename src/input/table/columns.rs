//! Decides which of a sheet's columns is each field of a layout.

use super::heading::{Heading, squash};
use super::layout::{Field, Naming};
use super::map::ColumnMap;
use super::number::{flag, is_missing};
use super::sheet::Sheet;
use super::unit::{Fit, Quantity};
use crate::error::Result;
use crate::input::place::some_of;
use crate::input::sources::Sources;

/// Headings that plainly describe, and so are dropped without a warning.
const DESCRIPTIVE: [&str; 10] =
    ["fuel", "fueltype", "carrier", "type", "technology", "note", "notes", "comment", "comments", "description"];

pub(crate) struct Columns {
    /// One for each column of the sheet.
    pub headings: Vec<Heading>,
    /// Each field that the sheet has, with its column.
    pub found: Vec<(&'static Field, usize)>,
    /// The columns that are neither used nor ignored.
    pub rest: Vec<usize>,
}

impl Columns {
    /// A column that `is_taken` is a field only where the map says so.
    pub fn find(sheet: &Sheet, map: &ColumnMap, is_taken: impl Fn(&str) -> bool) -> Result<Self> {
        let headings: Vec<Heading> = sheet.headings.iter().map(|heading| Heading::new(heading)).collect();
        let rest = (0..headings.len()).filter(|&index| !map.ignores(&headings[index])).collect();
        let mut columns = Self { headings, found: Vec::new(), rest };
        for field in map.layout.fields {
            if let Some(node) = map.get(field.key) {
                columns.assign(field, map.column_called(sheet, &node.name(field.key)?, node)?);
            }
        }
        let mut free = columns.rest.clone();
        free.retain(|&index| !is_taken(&sheet.headings[index]));
        for field in map.layout.fields.iter().filter(|field| map.get(field.key).is_none()) {
            if let Some(index) = columns.best_for(field, &free, sheet, map)? {
                columns.assign(field, index);
                free.retain(|&other| other != index);
            }
        }
        Ok(columns)
    }

    fn assign(&mut self, field: &'static Field, index: usize) {
        self.found.push((field, index));
        self.claim(index);
    }

    /// Marks a column as used.
    pub fn claim(&mut self, index: usize) {
        self.rest.retain(|&other| other != index);
    }

    pub fn of(&self, key: &str) -> Option<usize> {
        self.found.iter().find(|(field, _)| field.key == key).map(|&(_, index)| index)
    }

    /// The one of `free` whose heading names `field` most surely, and whose unit and cells can be its own.
    fn best_for(&self, field: &Field, free: &[usize], sheet: &Sheet, map: &ColumnMap) -> Result<Option<usize>> {
        let has_rival = map.layout.alternatives.iter().filter(|group| group.contains(&field.key)).any(|group| {
            let rivals = if group[0] == field.key { &group[1..] } else { &group[..1] };
            rivals.iter().any(|key| self.of(key).is_some())
        });
        let naming = |&index: &usize| {
            let naming = field.naming(&self.headings[index])?;
            let can_be = match field.quantity {
                Quantity::Status => sheet.column(index).all(|cell| is_missing(cell) || flag(cell).is_some()),
                _ => map.stated_unit(field).is_some() || map.fit(field, &self.headings[index]) != Fit::Wrong,
            };
            let is_needless = naming == Naming::Elsewhere && has_rival;
            ((can_be || naming == Naming::Key) && !is_needless).then_some((naming, index))
        };
        let mut matches: Vec<(Naming, usize)> = free.iter().filter_map(naming).collect();
        matches.sort_unstable();
        let Some(&(best, first)) = matches.first() else { return Ok(None) };
        // Other tools repeat a figure under several headings, as RTS-GMLC does its ramp in MW/min.
        let repeats = |index: usize| best == Naming::Elsewhere && sheet.column(index).eq(sheet.column(first));
        match matches[1..].iter().find(|&&(naming, index)| naming == best && !repeats(index)) {
            None => Ok(Some(first)),
            Some(&(_, second)) => Err(sheet.place.error(format!(
                "columns {} and {} could both be {key}. Remove one, or choose with {key} = \"...\" in {}",
                sheet.quoted(first),
                sheet.quoted(second),
                map.section(),
                key = field.key,
            ))),
        }
    }

    /// Refuses a missing column and a near miss of one, and warns of the other columns that are dropped.
    pub fn account_for_rest(&self, sheet: &Sheet, map: &ColumnMap, sources: &mut Sources) -> Result<()> {
        let section = map.section();
        let has = |key: &&str| self.of(key).is_some();
        let mut dropped = self.rest.clone();
        dropped
            .retain(|&index| !sheet.headings[index].is_empty() && !DESCRIPTIVE.contains(&&*self.headings[index].whole));

        if let Some((field, index)) = self.near_miss(&dropped, map) {
            let Field { key, quantity, .. } = field;
            let heading = sheet.quoted(index);
            let unit = quantity.unit();
            let fix = match map.fit(field, &self.headings[index]) {
                Fit::Wrong => format!(
                    "It is like {key}, but truebid cannot convert its unit to {unit}. \
                     Work out {key} in {unit} as a new column, or in {section} write"
                ),
                _ if quantity.is_numeric() && self.headings[index].unit.is_absent() => format!(
                    "Did you mean {key}? In {section} write {key} = {heading} to use it, \
                     with units.{key} unless it is in {unit}, or"
                ),
                _ => format!("Did you mean {key}? In {section} write {key} = {heading} to use it, or"),
            };
            return Err(sheet.place.error(format!("unknown column {heading}. {fix} ignore = [{heading}] to drop it")));
        }
        if let Some(group) = map.layout.required.iter().find(|group| !group.iter().any(has)) {
            let key = group[0];
            let unit = map.layout.field(key).map_or("", |field| field.quantity.unit());
            let unit = if unit.is_empty() { String::new() } else { format!(" in {unit}") };
            return Err(sheet.place.error(format!(
                "there is no column {key} among {}. Add one{unit}, or name it with {key} = \"...\" in {section}",
                some_of((0..self.headings.len()).map(|index| sheet.quoted(index))),
            )));
        }
        if !dropped.is_empty() {
            let names = dropped.iter().map(|&index| sheet.quoted(index)).collect::<Vec<_>>().join(", ");
            let fix = format!("To silence this, list them under ignore in {section}");
            sources.warn(&sheet.place, format!("these columns are not used: {names}. {fix}"));
        }
        Ok(())
    }

    /// The likeliest pair of a field that the sheet lacks and a dropped column that is like it.
    fn near_miss(&self, dropped: &[usize], map: &ColumnMap) -> Option<(&'static Field, usize)> {
        let has = |key: &&str| self.of(key).is_some();
        let is_covered = |key: &str| {
            has(&key) || map.layout.alternatives.iter().any(|group| group[0] == key && group.iter().any(has))
        };
        let lacking = map.layout.fields.iter().filter(|field| !is_covered(field.key));
        let pairs = lacking.flat_map(|field| dropped.iter().map(move |&index| (field, index)));
        pairs.filter(|&(field, index)| field.is_near(&self.headings[index])).min_by_key(|&(field, index)| {
            let heading = &self.headings[index];
            (map.fit(field, heading) == Fit::Wrong, strsim::damerau_levenshtein(&heading.whole, &squash(field.key)))
        })
    }
}
