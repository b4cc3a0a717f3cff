//! A table's column map, in which the scenario settles what the file leaves open.

use super::heading::{Heading, squash};
use super::layout::{Field, Layout, Naming};
use super::number::Decimal;
use super::sheet::Sheet;
use super::unit::{Fit, Quantity, Scale, Unit};
use crate::error::{Result, unknown_name};
use crate::input::node::{Node, Value};
use crate::input::place::quoted;
use crate::input::sources::Sources;

/// The keys of every map, besides its table's columns.
const KEYS: [&str; 5] = ["ignore", "keep", "units", "decimal", "sheet"];

pub(crate) struct ColumnMap {
    pub layout: &'static Layout,
    node: Node,
    /// Squashed.
    ignored: Vec<String>,
    interval_hours: f64,
}

impl ColumnMap {
    /// The map for `layout` in the scenario's `[columns]`, which may also hold `more_keys`.
    pub fn new(layout: &'static Layout, columns: &Node, interval_hours: f64, more_keys: &[&str]) -> Result<Self> {
        let node = columns.get(layout.key).cloned().unwrap_or_else(|| Node::empty_table(&columns.place));
        let fields = layout.fields.iter().map(|field| field.key);
        let keys: Vec<&str> = fields.chain(KEYS).chain(more_keys.iter().copied()).collect();
        node.only_keys(&format!("columns.{}", layout.key), &keys)?;
        if let Some(units) = node.get("units") {
            let numeric = layout.fields.iter().filter(|field| field.quantity.is_numeric());
            units.only_keys("units", &numeric.map(|field| field.key).collect::<Vec<_>>())?;
        }
        let ignored = node.get("ignore").map_or(Ok(&[][..]), |list| list.list("ignore", "[\"Fuel\"]"))?;
        let ignored = ignored.iter().map(|node| Ok(squash(&node.name("ignore")?))).collect::<Result<_>>()?;
        Ok(Self { layout, node, ignored, interval_hours })
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.node.get(key)
    }

    /// The entries of the table at `key`, which may be absent.
    pub fn table(&self, key: &str, example: &str) -> Result<Vec<(&str, &Node)>> {
        match self.get(key) {
            Some(table) if matches!(table.value, Value::Table(_)) => Ok(table.entries().collect()),
            Some(other) => Err(other.wrong(key, &format!("Write a table such as {example}"))),
            None => Ok(Vec::new()),
        }
    }

    /// Where a message sends the user.
    pub fn section(&self) -> String {
        format!("[columns.{}]", self.layout.key)
    }

    pub(super) fn knows(&self, text: &str) -> bool {
        let heading = Heading::new(text);
        self.layout.fields.iter().any(|field| match self.get(field.key).map(|node| node.name(field.key)) {
            Some(wanted) => wanted.is_ok_and(|wanted| likeness(text, &wanted).is_some()),
            // A bare unit heads a column of load, but is likelier to be in a row of units.
            None => field.naming(&heading).is_some_and(|naming| naming == Naming::Key || !heading.words.is_empty()),
        })
    }

    pub(super) fn ignores(&self, heading: &Heading) -> bool {
        let is_called = |name: &String| !name.is_empty() && (heading.whole == *name || heading.label == *name);
        self.ignored.iter().any(is_called)
    }

    /// The one column that `node` calls `wanted`.
    pub fn column_called(&self, sheet: &Sheet, wanted: &str, node: &Node) -> Result<usize> {
        let ranks: Vec<Option<usize>> = sheet.headings.iter().map(|heading| likeness(heading, wanted)).collect();
        let best = ranks.iter().flatten().min().copied();
        match (0..ranks.len()).filter(|&index| best.is_some() && ranks[index] == best).collect::<Vec<_>>()[..] {
            [index] => Ok(index),
            [] => {
                let on_one_line = |heading: &String| heading.split_whitespace().collect::<Vec<_>>().join(" ");
                let headings: Vec<String> = sheet.headings.iter().map(on_one_line).collect();
                let unknown = unknown_name("column", wanted, headings.iter().map(String::as_str));
                Err(node.error(format!("{unknown} (from {})", sheet.place)))
            }
            _ => Err(node.error(format!("{} fits several columns of {}. Rename one", quoted(wanted), sheet.place))),
        }
    }

    /// The decimal mark that the map states, or else the one that the numbers in `columns` show.
    pub fn decimal(&self, sheet: &Sheet, columns: &[usize], sources: &mut Sources) -> Result<Decimal> {
        match self.get("decimal").map(|node| (node, node.text("decimal"))) {
            None => Decimal::shown_by(sheet, columns, &self.section(), sources),
            Some((_, Ok("."))) => Ok(Decimal::Point),
            Some((_, Ok(","))) => Ok(Decimal::Comma),
            Some((node, _)) => Err(node.wrong("decimal", "Write \".\" or \",\"")),
        }
    }

    /// The unit that the map states for `field`, with its place.
    pub fn stated_unit(&self, field: &Field) -> Option<&Node> {
        self.get("units")?.get(field.key)
    }

    /// How the unit of `heading` suits `field`.
    pub fn fit(&self, field: &Field, heading: &Heading) -> Fit {
        // A heading keeps its unit when it is mapped to a kindred field, as a ramp up may be to the ramp.
        let mut kindred = self.layout.fields.iter().filter(|other| other.quantity == field.quantity);
        let elsewhere = kindred.find_map(|other| Heading::unit_in(other.unit_elsewhere(heading)?));
        let elsewhere = elsewhere.filter(|_| heading.unit.is_absent());
        match self.fit_unit(field, elsewhere.unwrap_or(heading.unit)) {
            Fit::Sure(scale) if heading.has_unknown_unit && field.quantity.is_numeric() => Fit::Likely(scale),
            fit => fit,
        }
    }

    fn fit_unit(&self, field: &Field, unit: Unit) -> Fit {
        let is_other_column = |key: &str| field.key != key && self.layout.field(key).is_some();
        match unit.fit(field.quantity, self.interval_hours) {
            Fit::Sure(Scale::Of(_, key)) | Fit::Likely(Scale::Of(_, key)) if !is_other_column(key) => Fit::Wrong,
            fit => fit,
        }
    }

    /// Settles the unit of a column of `field`: the map's, or else the one that has the `fit` given.
    /// A likely unit will do for a column that the user chose.
    pub fn scale(&self, field: &Field, sheet: &Sheet, column: usize, fit: Fit, sources: &mut Sources) -> Result<Scale> {
        let Field { key, quantity, .. } = field;
        let own_unit = quantity.unit();
        if let Some(node) = self.stated_unit(field) {
            return match Heading::unit_in(node.text(key)?).map(|unit| self.fit_unit(field, unit)) {
                Some(Fit::Sure(scale) | Fit::Either(scale, _)) => Ok(scale),
                _ => Err(node.wrong(&format!("units.{key}"), &format!("Write a unit that converts to {own_unit}"))),
            };
        }
        let heading = sheet.quoted(column);
        let section = self.section();
        let written = || Heading::new(&sheet.headings[column]).unit;
        let is_power = matches!(quantity, Quantity::Power | Quantity::Rating | Quantity::Load);
        let all_below_one = || sheet.column(column).filter_map(Decimal::parse_any).all(|value| value <= 1.0);
        let problem = match fit {
            Fit::Sure(Scale::Times(1.0))
                if let Some(unit) = &sheet.title_unit
                    && is_power
                    && written().is_absent() =>
            {
                format!(
                    "column {heading} has no unit, but the text above it mentions {unit}. \
                 Write units.{key} = \"{unit}\" or \"MW\" in {section}"
                )
            }
            // A cell that a workbook shows as 25% holds 0.25.
            Fit::Sure(_) if sheet.is_workbook && written().is_per_cent() && all_below_one() => format!(
                "column {heading} could hold per cent or fractions that are shown as per cent. \
                 Write its unit with % or with p.u. as units.{key} in {section}"
            ),
            Fit::Sure(scale) => return Ok(scale),
            // Zero is zero in any unit.
            _ if !sheet.column(column).any(|cell| cell.contains(|c| matches!(c, '1'..='9'))) => {
                return Ok(Scale::Times(1.0));
            }
            Fit::Likely(scale) if self.get(key).is_some() => {
                let reading = describe(scale, own_unit);
                let fix = format!("To be sure, give its unit as units.{key} in {section}");
                sources.warn(&sheet.place, format!("column {heading} was taken to be {reading}. {fix}"));
                return Ok(scale);
            }
            Fit::Likely(_) => format!(
                "truebid cannot convert column {heading} to {own_unit}, since its unit is unclear. \
                 Give its unit as units.{key} in {section}"
            ),
            Fit::Either(_, [one, other]) => format!(
                "column {heading} could hold {one} or {other}, as files use such a heading for both. \
                 Write units.{key} = \"{one}\" or \"{other}\" in {section}"
            ),
            Fit::Wrong => format!(
                "column {heading} cannot be {key}: truebid cannot convert its unit to {own_unit}. \
                 Use another column, or work out its values in {own_unit} and head it {key}"
            ),
        };
        Err(sheet.place.error(problem))
    }
}

/// A scale in words, for a quantity in `unit`.
pub(crate) fn describe(scale: Scale, unit: &str) -> String {
    let rounded = |factor: f64| format!("{factor:.9e}").parse().unwrap_or(factor);
    match scale {
        Scale::Times(1.0) => format!("in {unit}"),
        Scale::Times(factor) => format!("× {} for {unit}", rounded(factor)),
        Scale::Of(1.0, key) => format!("× {key} for {unit}"),
        Scale::Of(factor, key) => format!("× {} × {key} for {unit}", rounded(factor)),
        Scale::Radians(1.0) => "in radians".into(),
        Scale::Radians(_) => "in degrees".into(),
    }
}

/// How closely `wanted` gives the heading `text`, where 0 is exactly.
fn likeness(text: &str, wanted: &str) -> Option<usize> {
    let squashed = squash(wanted);
    if text.split_whitespace().eq(wanted.split_whitespace()) {
        return Some(0);
    }
    if squashed.is_empty() || !squash(text).contains(&squashed) {
        return None;
    }
    let heading = Heading::new(text);
    [&heading.whole, &heading.label, &heading.name()].iter().position(|name| **name == squashed).map(|rank| rank + 1)
}
