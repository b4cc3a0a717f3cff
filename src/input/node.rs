//! A tree of values that remember where they were written, with checked access to them.

use std::ops::RangeInclusive;

use super::place::{Place, number_text, quoted};
use super::text::{trimmed, without_zero_fraction};
use crate::error::{Error, Result, unknown_name};
use crate::model::limits::{MAX_MW, MAX_PRICE};

pub(super) const ANY_MW: RangeInclusive<f64> = -MAX_MW..=MAX_MW;
pub(super) const ANY_PRICE: RangeInclusive<f64> = -MAX_PRICE..=MAX_PRICE;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Node>),
    /// In the order of the file.
    Table(Vec<(String, Node)>),
    /// Removed by a flag. The key stays, so that a misspelt one is still caught.
    Unset,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Node {
    pub value: Value,
    pub place: Place,
}

impl Node {
    pub fn new(value: Value, place: &Place) -> Self {
        Self { value, place: place.clone() }
    }

    pub fn empty_table(place: &Place) -> Self {
        Self::new(Value::Table(Vec::new()), place)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.place.error(message)
    }

    /// Says that `key` holds the wrong kind of value.
    pub fn wrong(&self, key: &str, fix: &str) -> Error {
        self.error(format!("{key} = {} is not valid. {fix}", self.shown()))
    }

    pub fn shown(&self) -> String {
        match &self.value {
            Value::Number(number) => number_text(*number),
            Value::Text(text) => quoted(text),
            Value::Flag(flag) => flag.to_string(),
            Value::List(items) if items.len() > 3 => format!("[{}, ...]", items[0].shown()),
            Value::List(items) => format!("[{}]", items.iter().map(Self::shown).collect::<Vec<_>>().join(", ")),
            Value::Table(_) => "{ ... }".into(),
            Value::Unset => "none".into(),
        }
    }

    /// A table's keys and values. Anything else has none.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let entries = if let Value::Table(entries) = &self.value { &entries[..] } else { &[] };
        entries.iter().filter(|(_, node)| node.value != Value::Unset).map(|(key, node)| (key.as_str(), node))
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().find(|(name, _)| *name == key).map(|(_, node)| node)
    }

    pub fn remove(&mut self, key: &str) -> Option<Self> {
        let Value::Table(entries) = &mut self.value else { return None };
        let index = entries.iter().position(|(name, _)| name == key)?;
        Some(entries.remove(index).1).filter(|node| node.value != Value::Unset)
    }

    /// The value at `key`, made an empty table if there is none. Anything but a table is replaced by one.
    pub fn slot(&mut self, key: &str, place: &Place) -> &mut Self {
        if !matches!(self.value, Value::Table(_)) {
            *self = Self::empty_table(place);
        }
        let Value::Table(entries) = &mut self.value else { unreachable!("it was just made a table") };
        let index = entries.iter().position(|(name, _)| name == key).unwrap_or_else(|| {
            entries.push((key.into(), Self::empty_table(place)));
            entries.len() - 1
        });
        &mut entries[index].1
    }

    pub fn set(&mut self, key: &str, node: Self) {
        let slot = self.slot(key, &node.place);
        *slot = node;
    }

    /// Checks that this is a table, and holds only `known` keys.
    pub fn only_keys(&self, table: &str, known: &[&str]) -> Result<()> {
        let Value::Table(entries) = &self.value else {
            return Err(self.wrong(table, &format!("Write a table with the keys {}", known.join(", "))));
        };
        match entries.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, node)) => Err(node.error(unknown_name(&format!("{table} key"), key, known.iter().copied()))),
            None => Ok(()),
        }
    }

    /// The table at `key` with its keys checked, or an empty one.
    pub fn section(&mut self, key: &str, known: &[&str]) -> Result<Self> {
        let section = self.remove(key).unwrap_or_else(|| Self::empty_table(&self.place));
        section.only_keys(key, known)?;
        Ok(section)
    }

    pub fn required(&self, key: &str, example: &str) -> Result<&Self> {
        self.get(key).ok_or_else(|| self.error(format!("{key} is missing. Give it a value, as in {key} = {example}")))
    }

    pub fn number(&self, key: &str, range: RangeInclusive<f64>) -> Result<f64> {
        let fix = || format!("Use a number from {} to {}", number_text(*range.start()), number_text(*range.end()));
        match self.value {
            Value::Number(number) if range.contains(&number) => Ok(number + 0.0),
            Value::Number(number) => {
                let problem = if number.is_finite() { "out of range" } else { "not a finite number" };
                Err(self.error(format!("{key} = {} is {problem}. {}", self.shown(), fix())))
            }
            Value::Text(_) => Err(self.wrong(key, &format!("{}, without quotes or a unit", fix()))),
            _ => Err(self.wrong(key, &fix())),
        }
    }

    /// The number at `key` of this table, or `default`.
    pub fn number_or(&self, key: &str, default: f64, range: RangeInclusive<f64>) -> Result<f64> {
        self.get(key).map_or(Ok(default), |node| node.number(key, range))
    }

    /// The limit in MW at `key` of this table. A missing one, or `inf`, is infinite.
    pub fn limit(&self, key: &str, largest: f64) -> Result<f64> {
        match self.get(key) {
            Some(node) if node.value != Value::Number(f64::INFINITY) => {
                node.number(key, 0.0..=largest).map_err(|error| Error::input(format!("{error}, or none for no limit")))
            }
            _ => Ok(f64::INFINITY),
        }
    }

    pub fn count(&self, key: &str, range: RangeInclusive<usize>) -> Result<usize> {
        match self.value {
            Value::Number(number) if number.fract() == 0.0 && number >= 0.0 && range.contains(&(number as usize)) => {
                Ok(number as usize)
            }
            _ => Err(self.wrong(key, &format!("Use a whole number from {} to {}", range.start(), range.end()))),
        }
    }

    pub fn list(&self, key: &str, example: &str) -> Result<&[Self]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.wrong(key, &format!("Write a list, such as {example}"))),
        }
    }

    pub fn numbers(&self, key: &str, range: RangeInclusive<f64>) -> Result<Vec<f64>> {
        let items = self.list(key, "[420, 590]")?.iter().enumerate();
        items.map(|(index, item)| item.number(&format!("{key}, value {}", index + 1), range.clone())).collect()
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        match self.value {
            Value::Flag(flag) => Ok(flag),
            _ => Err(self.wrong(key, "Write true or false")),
        }
    }

    pub fn text(&self, key: &str) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.wrong(key, "Write text in quotes")),
        }
    }

    /// The name of a unit, an owner or a bus. Buses are often numbered, so a whole number will do.
    pub fn name(&self, key: &str) -> Result<String> {
        match &self.value {
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e12 => Ok(number_text(*number)),
            Value::Text(text) if !trimmed(text).is_empty() && !text.contains(char::is_control) => {
                Ok(trimmed(text).into())
            }
            _ => Err(self.wrong(key, "Write a name in quotes, on one line")),
        }
    }

    /// The name of a bus.
    pub fn bus(&self, key: &str) -> Result<String> {
        self.name(key).map(|name| without_zero_fraction(&name).into())
    }

    /// Of two values that conflict, the one to name: a flag's, since the file was fine without it.
    pub fn or_flag<'a>(&'a self, other: Option<&'a Self>) -> &'a Self {
        other.filter(|other| other.place.is_flag()).unwrap_or(self)
    }
}
