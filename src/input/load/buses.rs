//! The scenario's buses, by the names that a load file may give them.

use std::collections::{HashMap, HashSet};

use super::wording::places_in;
use crate::error::Result;
use crate::input::node::{Node, Value};
use crate::input::table::{ColumnMap, Heading};
use crate::input::text::without_zero_fraction;

/// A bus under one of its names. The column map may give it several, whose loads add up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Alias<'a> {
    pub bus: &'a str,
    pub number: usize,
}

pub(super) struct BusNames<'a> {
    pub known: &'a [String],
    /// The column map's `buses`, with what the file calls each.
    pub mapped: Vec<(Alias<'a>, &'a Node)>,
    exact: HashSet<&'a str>,
    /// By loose name. `None` where two buses share it.
    loose: HashMap<String, Option<Alias<'a>>>,
}

impl<'a> BusNames<'a> {
    pub fn new(known: &'a [String], map: &'a ColumnMap) -> Result<Self> {
        let mut loose = HashMap::new();
        for bus in known {
            loose.entry(loosely(bus)).and_modify(|shared| *shared = None).or_insert(Some(Alias { bus, number: 0 }));
        }
        let mut exact: HashSet<&str> = known.iter().map(String::as_str).collect();
        let mut mapped = Vec::new();
        for (bus, node) in map.table("buses", "{ north = \"Zone N\" }")? {
            let names = if let Value::List(names) = &node.value { &names[..] } else { std::slice::from_ref(node) };
            for (number, name) in names.iter().enumerate() {
                let alias = Alias { bus: without_zero_fraction(bus), number };
                let text = name.name(bus)?;
                exact.remove(text.as_str());
                loose.insert(loosely(&text), Some(alias));
                mapped.push((alias, name));
            }
        }
        Ok(Self { known, mapped, exact, loose })
    }

    pub fn bus(&self, name: &str) -> Option<Alias<'a>> {
        let name = without_zero_fraction(name);
        self.exact.get(name).map(|bus| Alias { bus, number: 0 }).or_else(|| *self.loose.get(&loosely(name))?)
    }

    /// The bus that a heading names, and the rest of the heading, which holds any unit.
    pub fn heading<'h>(&self, heading: &'h str) -> Option<(Alias<'a>, &'h str)> {
        if self.loose.is_empty() {
            return None;
        }
        let label = Heading::without_brackets(heading);
        let before_unit = || heading.rsplit_once([' ', '_']).filter(|(_, unit)| Heading::unit_in(unit).is_some());
        let by_words = || {
            let places = heading.contains(char::is_alphabetic).then(|| places_in(&Heading::new(heading)))?;
            places.iter().find_map(|place| self.bus(place))
        };
        let with_rest = |name: &str| Some((self.bus(name)?, &heading[name.len()..]));
        with_rest(heading)
            .or_else(|| with_rest(label))
            .or_else(|| with_rest(before_unit()?.0))
            .or_else(|| Some((by_words()?, heading)))
    }
}

/// A name in lower case, with its words parted alike. Signs and points stay, since they tell numbers apart.
fn loosely(name: &str) -> String {
    name.to_lowercase().replace('_', " ").split_whitespace().collect::<Vec<_>>().join(" ")
}
