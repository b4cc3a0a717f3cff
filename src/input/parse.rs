//! TOML text, a flag's value or a program's data in, a tree of nodes out.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::node::{Node, Value};
use super::origin::Tree;
use super::place::{LineStarts, Place, quoted};
use super::text::Source;
use crate::error::{Error, Result};

/// Trees are built, copied and dropped by recursion, which must fit a small stack. No key lies nearly this deep.
pub(super) const DEEPEST: usize = 32;

impl Node {
    /// Parses a TOML file.
    pub fn parse(source: &Source) -> Result<Self> {
        let lines = LineStarts::new(&source.text);
        let place_of = |offset: usize| source.place.line(lines.line_of(offset));
        if let Some(offset) = too_deep_at(&source.text) {
            return Err(too_deep(&place_of(offset)));
        }
        match DeTable::parse(&source.text) {
            Ok(table) => Ok(Self::new(convert_table(table.get_ref(), &place_of), &source.place)),
            Err(error) => {
                let offset = error.span().map_or(0, |span| span.start);
                let line = source.text.lines().nth(lines.line_of(offset) - 1).unwrap_or_default().trim();
                let problem = format!("{} is not valid TOML: {}", quoted(line), error.message());
                Err(place_of(offset).error(problem + syntax_hint(line)))
            }
        }
    }

    /// Parses a flag's value: TOML, or else bare text.
    pub fn parse_value(text: &str, place: &Place) -> Self {
        if too_deep_at(text).is_some() {
            return Self::new(Value::Text(text.into()), place);
        }
        match DeValue::parse(text) {
            Ok(value) => convert(&value, &|_| place.clone()),
            Err(_) if text == "none" => Self::new(Value::Unset, place),
            // Shell users write .5, which TOML does not allow.
            Err(_) => Self::new(text.parse().map_or_else(|_| Value::Text(text.into()), Value::Number), place),
        }
    }

    /// Copies a program's data, whose places are the paths of its keys.
    pub fn from_tree(tree: &Tree, place: &Place, depth: usize) -> Result<Self> {
        if depth > DEEPEST {
            return Err(too_deep(place));
        }
        let value = match tree {
            Tree::Null => Value::Unset,
            Tree::Flag(flag) => Value::Flag(*flag),
            Tree::Number(number) => Value::Number(*number),
            Tree::Text(text) => Value::Text(text.clone()),
            Tree::List(items) => {
                let item = |(index, item): (usize, &Tree)| {
                    // A message about a number says which of the list it is.
                    let place = if matches!(item, Tree::Number(_)) {
                        place.clone()
                    } else {
                        place.within(&format!("[{index}]"))
                    };
                    Self::from_tree(item, &place, depth + 1)
                };
                Value::List(items.iter().enumerate().map(item).collect::<Result<_>>()?)
            }
            Tree::Table(entries) => {
                let mut keys = std::collections::HashSet::new();
                let entry = |(key, value): &(String, Tree)| {
                    if !keys.insert(key.clone()) {
                        return Err(place.error(format!("the key {} comes twice. Keep one", quoted(key))));
                    }
                    Ok((key.clone(), Self::from_tree(value, &place.within(&format!(".{key}")), depth + 1)?))
                };
                Value::Table(entries.iter().map(entry).collect::<Result<_>>()?)
            }
        };
        Ok(Self::new(value, place))
    }
}

fn too_deep(place: &Place) -> Error {
    place.error(format!("tables and lists are nested more than {DEEPEST} deep here. Remove the extra levels"))
}

/// The offset at which brackets and dotted keys together nest too deeply. The TOML parser limits each alone.
fn too_deep_at(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    // The depth just inside each open bracket.
    let mut open: Vec<usize> = Vec::new();
    let mut dots = 0;
    let mut at = 0;
    while at < bytes.len() {
        let depth = open.last().unwrap_or(&0) + dots;
        match bytes[at] {
            _ if depth > DEEPEST => return Some(at),
            b'#' => at += bytes[at..].iter().take_while(|&&byte| byte != b'\n').count() - 1,
            b'"' | b'\'' => at += string_length(&bytes[at..]) - 1,
            b'.' => dots += 1,
            b'[' | b'{' => open.push(depth + 1),
            b']' | b'}' => drop(open.pop()),
            _ => {}
        }
        if matches!(bytes.get(at), Some(b'[' | b'{' | b']' | b'}' | b',' | b'\n')) {
            dots = 0;
        }
        at += 1;
    }
    None
}

/// The length of the TOML string that begins `bytes`, with its quotes.
fn string_length(bytes: &[u8]) -> usize {
    let quote = bytes[0];
    let is_multiline = bytes.starts_with(&[quote; 3]);
    let mut at = if is_multiline { 3 } else { 1 };
    while let Some(&byte) = bytes.get(at) {
        if is_multiline && bytes[at..].starts_with(&[quote; 3]) {
            return at + bytes[at..].iter().take_while(|&&byte| byte == quote).count();
        } else if !is_multiline && (byte == quote || byte == b'\n') {
            return at + 1;
        }
        at += if byte == b'\\' && quote == b'"' { 2 } else { 1 };
    }
    bytes.len()
}

fn syntax_hint(line: &str) -> &'static str {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    if line.contains(['“', '”', '‘', '’']) {
        ". Use straight quotes"
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        ". Replace its no-break space with a plain one"
    } else if line.contains('\\') {
        ". Write paths with / instead of \\"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) && value.contains(',') {
        ". Write numbers with a decimal point and no thousands separator, and lists in [ ]"
    } else {
        ""
    }
}

fn convert(value: &Spanned<DeValue<'_>>, place_of: &dyn Fn(usize) -> Place) -> Node {
    let place = place_of(value.span().start);
    let value = match value.get_ref() {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(integer) => {
            Value::Number(i128::from_str_radix(integer.as_str(), integer.radix()).map_or(f64::NAN, |n| n as f64))
        }
        DeValue::Float(float) => Value::Number(float.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::Datetime(datetime) => Value::Text(datetime.to_string()),
        DeValue::Array(items) => Value::List(items.iter().map(|item| convert(item, place_of)).collect()),
        DeValue::Table(table) => convert_table(table, place_of),
    };
    Node { value, place }
}

fn convert_table(table: &DeTable<'_>, place_of: &dyn Fn(usize) -> Place) -> Value {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    Value::Table(entries.iter().map(|(key, value)| (key.get_ref().to_string(), convert(value, place_of))).collect())
}
