//! `--set` and `--vary`: changes to a scenario's keys, made before it is checked.

use std::fmt;

use super::node::{Node, Value};
use super::parse::DEEPEST;
use super::place::Place;
use crate::error::{Result, unknown_name};

const RAMP: &str = "ramp_mw_per_hour";
const RAMP_UP: &str = "ramp_up_mw_per_hour";
const RAMP_DOWN: &str = "ramp_down_mw_per_hour";

/// By table, a key that stands for both of two others. Setting one of the two keeps the value of the other.
const PAIRS: [(&str, &str, [&str; 2]); 2] =
    [("generator", RAMP, [RAMP_UP, RAMP_DOWN]), ("storage", "power_mw", ["charge_mw", "discharge_mw"])];

/// Keys that cannot stand together, by table: setting one on either side removes those on the other.
const RIVALS: [(&str, &[&str], &[&str]); 6] = [
    ("forecast", &["sigma"], &["table"]),
    ("demand", &["mw"], &["file"]),
    ("generator", &[RAMP], &[RAMP_UP, RAMP_DOWN]),
    ("storage", &["power_mw"], &["charge_mw", "discharge_mw"]),
    ("cost", &["steps"], &["linear", "quadratic"]),
    ("value", &["steps"], &["linear", "quadratic"]),
];

/// A new value for one scenario key.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Override {
    path: Vec<String>,
    value: Node,
}

impl Override {
    /// Reads the argument of `--set`, such as `market.window=2`.
    pub fn parse(text: &str) -> Result<Self> {
        let mut in_quotes = false;
        let (key, value) = text.split_once(|c| is_unquoted(c, '=', &mut in_quotes)).unwrap_or((text, ""));
        Self::from_flag(format!("--set {text}"), key, value)
    }

    /// One value of `--vary`.
    pub fn new(key: &str, value_text: &str) -> Result<Self> {
        Self::from_flag(format!("--vary {key}={value_text}"), key, value_text)
    }

    /// The argument of `--rulebook`: a path, a built-in's name or `none`.
    pub fn rulebook(name: &str) -> Self {
        let value = if name == "none" { Value::Unset } else { Value::Text(name.into()) };
        Self {
            path: vec!["rulebook".into()],
            value: Node::new(value, &Place::Flag(format!("--rulebook {name}").into())),
        }
    }

    /// Whether it changes this key at the top of the scenario, or something under it.
    pub(super) fn is_of(&self, key: &str) -> bool {
        self.path[0] == key
    }

    fn from_flag(flag: String, key: &str, value: &str) -> Result<Self> {
        let place = Place::Flag(flag.into());
        let mut in_quotes = false;
        let parts = key.split(|c| is_unquoted(c, '.', &mut in_quotes));
        let path: Vec<String> = parts.map(|part| part.trim().trim_matches('"').to_owned()).collect();
        if path.len() > DEEPEST || path.iter().any(String::is_empty) || value.trim().is_empty() {
            return Err(place.error("write a key and its value, as in market.window=2"));
        }
        Ok(Self { path, value: Node::parse_value(value.trim(), &place) })
    }

    /// The table whose entry this changes, if that entry may come from another file.
    pub(super) fn entry_of(&self) -> Option<&str> {
        let table = self.path[0].as_str();
        (self.path.len() > 1 && ["generator", "storage", "flexible_load", "line", "strategies"].contains(&table))
            .then_some(table)
    }

    pub(super) fn apply(&self, root: &mut Node) -> Result<()> {
        self.put(root, "", &self.path)
    }

    /// `units` are those of the kind that it names.
    pub(super) fn apply_to_units(&self, units: &mut [Node]) -> Result<()> {
        let kind = self.path[0].as_str();
        let name_of = |unit: &Node| unit.get("name").and_then(|name| name.name("name").ok()).unwrap_or_default();
        let names: Vec<String> = units.iter().map(name_of).collect();
        let Some((index, keys)) = self.find_name(&names) else {
            return Err(self.value.error(unknown_name(kind, &self.path[1], names.iter().map(String::as_str))));
        };
        match keys {
            [] => {
                let key = if kind == "flexible_load" { "value" } else { "cost" };
                Err(self.value.error(format!("name a key too, as in {kind}.{}.{key}=30", names[index])))
            }
            [key] if let Some(part) = key.strip_prefix("cost_") => {
                self.put(&mut units[index], kind, &["cost".into(), part.into()])
            }
            _ => self.put(&mut units[index], kind, keys),
        }
    }

    pub(super) fn apply_to_lines(&self, lines: &mut [Node]) -> Result<()> {
        let count = lines.len();
        let line = self.path[1].parse::<usize>().ok().and_then(|number| lines.get_mut(number.checked_sub(1)?));
        match line {
            Some(line) if self.path.len() > 2 => self.put(line, "line", &self.path[2..]),
            _ => Err(self.value.error(format!(
                "name a line by its number and then a key, as in line.1.limit_mw=200. The scenario has {count} lines"
            ))),
        }
    }

    /// `open` gives the table in a named agent file, so that one of its keys can be changed.
    pub(super) fn apply_to_strategies(
        &self,
        strategies: &mut Node,
        agents: &[String],
        mut open: impl FnMut(&Node) -> Result<Node>,
    ) -> Result<()> {
        let found = self.find_name(agents).map(|(index, keys)| (&agents[index], keys));
        let (agent, keys) = found.unwrap_or((&self.path[1], &self.path[2..]));
        let strategy = strategies.slot(agent, &self.value.place);
        if !keys.is_empty() && matches!(strategy.value, Value::Text(_)) {
            *strategy = open(strategy)?;
        }
        self.put(strategy, "strategy", keys)
    }

    /// The longest of `names` that follows the table's name, and the keys after it. A name may hold dots.
    fn find_name(&self, names: &[String]) -> Option<(usize, &[String])> {
        (2..=self.path.len()).rev().find_map(|end| {
            let wanted = self.path[1..end].join(".");
            Some((names.iter().position(|name| *name == wanted)?, &self.path[end..]))
        })
    }

    fn put(&self, node: &mut Node, table: &str, keys: &[String]) -> Result<()> {
        let Some((key, deeper)) = keys.split_first() else {
            *node = self.value.clone();
            return Ok(());
        };
        match node.value {
            Value::Table(_) | Value::Unset => {}
            Value::Number(_) if ["cost", "value"].contains(&table) => {
                let linear = node.clone();
                node.set("linear", linear);
            }
            _ => return Err(self.value.error(format!("{table} has no key \"{key}\". Set {table} as a whole"))),
        }
        if let Some((_, whole, sides)) = PAIRS.iter().find(|pair| pair.0 == table && pair.2.contains(&key.as_str()))
            && let Some(both) = node.remove(whole)
        {
            sides.iter().for_each(|side| node.set(side, both.clone()));
        }
        for (_, left, right) in RIVALS.iter().filter(|rivals| rivals.0 == table) {
            for (_, replaced) in [(left, right), (right, left)].iter().filter(|(set, _)| set.contains(&key.as_str())) {
                replaced.iter().for_each(|rival| drop(node.remove(rival)));
            }
        }
        self.put(node.slot(key, &self.value.place), key, deeper)
    }
}

/// Prints the flag as it was typed.
impl fmt::Display for Override {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.place.fmt(formatter)
    }
}

fn is_unquoted(character: char, wanted: char, in_quotes: &mut bool) -> bool {
    *in_quotes ^= character == '"';
    character == wanted && !*in_quotes
}
