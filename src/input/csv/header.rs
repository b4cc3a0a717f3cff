//! Matches a table's headings to the columns that truebid knows.

use super::field::{Field, Layout, split_unit, squash};
use super::sheet::Sheet;
use crate::error::{Result, unknown_name};
use crate::input::node::Node;
use crate::input::place::{quoted, some_of};
use crate::input::sources::Sources;

/// Headings that plainly describe, and so are dropped without a warning.
const DESCRIPTIVE: [&str; 9] =
    ["fuel", "fueltype", "type", "technology", "note", "notes", "comment", "comments", "description"];

/// A known column, found in a sheet.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub field: &'static Field,
    pub index: usize,
    pub factor: f64,
}

/// A layout with the scenario's column map for it.
pub(crate) struct Headings {
    layout: &'static Layout,
    pub map: Node,
    /// Squashed.
    ignored: Vec<String>,
}

impl Headings {
    pub fn new(layout: &'static Layout, columns: &Node, more_keys: &[&str]) -> Result<Self> {
        let map = columns.get(layout.key).cloned().unwrap_or_else(|| Node::empty_table(&columns.place));
        let fields = layout.fields.iter().map(|field| field.key);
        let keys: Vec<&str> = fields.chain(["ignore", "decimal"]).chain(more_keys.iter().copied()).collect();
        map.only_keys(&format!("columns.{}", layout.key), &keys)?;
        let ignored = map.get("ignore").map_or(Ok(&[][..]), |list| list.list("ignore", "[\"Fuel\"]"))?;
        let ignored = ignored.iter().map(|node| Ok(squash(&node.name("ignore")?))).collect::<Result<_>>()?;
        Ok(Self { layout, map, ignored })
    }

    pub fn is_known(&self, heading: &str) -> bool {
        self.layout.fields.iter().any(|field| match self.map.get(field.key).map(|node| node.name(field.key)) {
            Some(wanted) => wanted.is_ok_and(|wanted| is_called(heading, &wanted)),
            None => field.factor_under(heading).is_some(),
        })
    }

    /// Finds the known columns, but for those that `is_taken`, and returns them and the indices of the rest.
    pub fn find(
        &self,
        sheet: &Sheet<'_>,
        is_taken: impl Fn(&str) -> bool,
        sources: &mut Sources,
    ) -> Result<(Vec<Column>, Vec<usize>)> {
        let (header, place) = (&sheet.header, sheet.place(&sheet.header));
        let mut rest: Vec<usize> = (0..sheet.width()).collect();
        rest.retain(|&index| !self.ignored.iter().any(|name| is_called(header.cell(index), name)));
        let mut found: Vec<Column> = Vec::new();
        for field in self.layout.fields {
            let Some(node) = self.map.get(field.key) else { continue };
            let index = mapped_column(sheet, field.key, node)?;
            let (heading, unit) = (header.cell(index), field.quantity.unit());
            let factor = field.quantity.factor(&squash(split_unit(heading).1)).unwrap_or_else(|| {
                sources.warn(&place, format!("the values in column {} were taken to be in {unit}", quoted(heading)));
                1.0
            });
            found.push(Column { field, index, factor });
            rest.retain(|&other| other != index);
        }
        for field in self.layout.fields.iter().filter(|field| self.map.get(field.key).is_none()) {
            let free = rest.iter().filter(|&&index| !is_taken(header.cell(index)));
            let mut matches: Vec<_> = free.filter_map(|&i| Some((i, field.factor_under(header.cell(i))?))).collect();
            // The key itself outranks its other names.
            if matches.iter().any(|&(index, _)| is_called(header.cell(index), field.key)) {
                matches.retain(|&(index, _)| is_called(header.cell(index), field.key));
            }
            let (key, table) = (field.key, self.layout.key);
            match matches[..] {
                [] => {}
                [(index, Some(factor))] => {
                    found.push(Column { field, index, factor });
                    rest.retain(|&other| other != index);
                }
                [(index, None)] => {
                    return Err(place.error(format!(
                        "column {} has a unit that truebid cannot convert. Give its values in {}, and head it {key}",
                        quoted(header.cell(index)),
                        field.quantity.unit()
                    )));
                }
                [(first, _), (second, _), ..] => {
                    return Err(place.error(format!(
                        "columns {} and {} could both be {key}. Remove one, or choose with {key} = \"...\" in [columns.{table}]",
                        quoted(header.cell(first)),
                        quoted(header.cell(second))
                    )));
                }
            }
        }
        Ok((found, rest))
    }

    /// Refuses a missing column and a near miss of one, and warns of the other columns that are dropped.
    pub fn account_for(
        &self,
        sheet: &Sheet<'_>,
        found: &[Column],
        rest: &[usize],
        sources: &mut Sources,
    ) -> Result<()> {
        let (place, table) = (sheet.place(&sheet.header), self.layout.key);
        let has = |key: &str| found.iter().any(|column| column.field.key == key);
        let is_covered = |key: &str| {
            has(key)
                || self.layout.alternatives.iter().any(|group| group[0] == key && group[1..].iter().any(|k| has(k)))
        };
        let mut dropped: Vec<&str> = rest.iter().map(|&index| sheet.header.cell(index)).collect();
        dropped.retain(|heading| !heading.is_empty() && !DESCRIPTIVE.contains(&squash(heading).as_str()));
        for heading in &dropped {
            let near = self.layout.fields.iter().filter(|field| !is_covered(field.key) && field.is_near(heading));
            let distance = |field: &&Field| strsim::damerau_levenshtein(&squash(heading), &squash(field.key));
            if let Some(Field { key, .. }) = near.min_by_key(distance) {
                let heading = quoted(heading);
                return Err(place.error(format!(
                    "unknown column {heading}. Did you mean {key}? Rename it, or in [columns.{table}] write \
                     {key} = {heading} to use it or ignore = [{heading}] to drop it"
                )));
            }
        }
        if let Some(group) = self.layout.required.iter().find(|group| !group.iter().any(|key| has(key))) {
            return Err(place.error(format!(
                "there is no column {key} among {}. Add one, or name it with {key} = \"...\" in [columns.{table}]",
                some_of(sheet.header.cells().map(quoted)),
                key = group[0]
            )));
        }
        if !dropped.is_empty() {
            let names = dropped.iter().map(|heading| quoted(heading)).collect::<Vec<_>>().join(", ");
            let fix = format!("To silence this, list them under ignore in [columns.{table}]");
            sources.warn(&place, format!("these columns are not used: {names}. {fix}"));
        }
        Ok(())
    }
}

/// Whether `heading` is `name`, whatever its case, spacing or unit.
fn is_called(heading: &str, name: &str) -> bool {
    let name = squash(name);
    !name.is_empty() && (squash(heading) == name || squash(split_unit(heading).0) == name)
}

/// The one column that the map's entry `key` names.
pub(crate) fn mapped_column(sheet: &Sheet<'_>, key: &str, node: &Node) -> Result<usize> {
    let (wanted, header) = (node.name(key)?, &sheet.header);
    let mut matches: Vec<usize> = (0..sheet.width()).filter(|&index| is_called(header.cell(index), &wanted)).collect();
    if matches.len() > 1 {
        matches.retain(|&index| header.cell(index).split_whitespace().eq(wanted.split_whitespace()));
        if matches.len() != 1 {
            let place = sheet.place(header);
            return Err(node.error(format!("{} fits several columns of {place}. Rename one", quoted(&wanted))));
        }
    }
    matches.first().copied().ok_or_else(|| {
        let headings: Vec<String> =
            header.cells().map(|cell| cell.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        let unknown = unknown_name("column", &wanted, headings.iter().map(String::as_str));
        node.error(format!("{unknown} (from {})", sheet.place(header)))
    })
}
