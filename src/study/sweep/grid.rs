//! The grid of settings: every combination of the values of some scenario keys.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

const MAX_CELLS: usize = 10_000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub key: String,
    /// As they were typed. Never empty.
    pub values: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Grid {
    pub axes: Vec<Axis>,
}

impl Grid {
    /// Reads the arguments of `--vary`, such as `forecast.sigma=0,0.03`.
    pub fn parse(arguments: &[String]) -> Result<Self> {
        if arguments.is_empty() {
            return Err(Error::input("say what to vary, as in --vary forecast.sigma=0,0.03,0.06"));
        }
        let mut axes: Vec<Axis> = Vec::new();
        for argument in arguments {
            let refuse = |why: String| Error::input(why).at(format!("--vary {argument}"));
            let axis = Axis::parse(argument).map_err(refuse)?;
            let path = |axis: &Axis| axis.key.replace('"', "") + ".";
            if let Some(earlier) = axes.iter().find(|earlier| path(earlier).starts_with(&path(&axis))) {
                let key = &earlier.key;
                return Err(refuse(format!(
                    "this would undo --vary {key}. Give each key once, with all of its values"
                )));
            }
            axes.push(axis);
        }
        let cells: f64 = axes.iter().map(|axis| axis.values.len() as f64).product();
        if cells > MAX_CELLS as f64 {
            return Err(Error::input(format!(
                "--vary makes a grid of {cells} cells, and the limit is {MAX_CELLS}. Give fewer keys or values"
            )));
        }
        Ok(Self { axes })
    }

    pub fn cells(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// Each key's value in `cell`. The last key changes fastest.
    pub fn settings(&self, cell: usize) -> impl Iterator<Item = (&str, &str)> {
        let mut stride = self.cells();
        self.axes.iter().map(move |axis| {
            stride /= axis.values.len();
            (axis.key.as_str(), axis.values[cell / stride % axis.values.len()].as_str())
        })
    }

    /// `forecast.sigma=0.03, market.window=2`.
    pub fn describe(&self, cell: usize) -> String {
        self.settings(cell).map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(", ")
    }
}

impl Axis {
    fn parse(argument: &str) -> Result<Self, String> {
        const FORM: &str = "Write a key and its values, as in forecast.sigma=0,0.03,0.06";
        let key = split_outside_brackets(argument, '=')?[0];
        let Some(list) = argument.get(key.len() + 1..).filter(|_| !key.trim().is_empty()) else {
            return Err(format!("a key or its values are missing. {FORM}"));
        };
        let values: Vec<&str> = split_outside_brackets(list, ',')?.into_iter().map(str::trim).collect();
        if values.contains(&"") {
            return Err(format!("a value is empty. {FORM}"));
        }
        let mut seen = std::collections::HashSet::new();
        let plain = |value: &str| value.parse().map_or_else(|_| value.into(), |number: f64| (number + 0.0).to_string());
        if let Some(value) = values.iter().find(|value| !seen.insert(plain(value))) {
            return Err(format!("the value {value} comes twice. Give each once, with a point for decimals"));
        }
        Ok(Self { key: key.trim().into(), values: values.into_iter().map(String::from).collect() })
    }
}

/// Splits at each `separator` that is in no list, table or quoted text.
fn split_outside_brackets(text: &str, separator: char) -> Result<Vec<&str>, String> {
    let (mut parts, mut from) = (Vec::new(), 0);
    let (mut closers, mut last) = (Vec::new(), separator);
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match (closers.last(), character) {
            (Some(&closer), _) if character == closer => drop(closers.pop()),
            (Some('"'), '\\') => drop(characters.next()),
            (Some('"' | '\''), _) => {}
            (_, '"') => closers.push('"'),
            // Within a word, as in O'Hare, it quotes nothing.
            (_, '\'') if !last.is_alphanumeric() => closers.push('\''),
            (_, '[') => closers.push(']'),
            (_, '{') => closers.push('}'),
            (_, ']' | '}') => return Err(format!("the {character} closes nothing. Check the brackets")),
            (None, _) if character == separator => {
                parts.push(&text[from..at]);
                from = at + 1;
            }
            _ => {}
        }
        last = character;
    }
    parts.push(&text[from..]);
    closers.pop().map_or(Ok(parts), |closer| Err(format!("a closing {closer} is missing. Add it")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_in_lists_tables_and_quotes_do_not_split() {
        let axis = Axis::parse(r#"strategies."A=B"=[1, [2,3]], { a = 1, b = "}," },'x,y',O'Hare,"q\",""#).unwrap();
        assert_eq!(axis.key, r#"strategies."A=B""#);
        assert_eq!(axis.values, ["[1, [2,3]]", r#"{ a = 1, b = "}," }"#, "'x,y'", "O'Hare", r#""q\",""#]);
    }

    #[test]
    fn the_last_key_changes_fastest() {
        let grid = Grid::parse(&["a=1,2".into(), "b=x,y,z".into()]).unwrap();
        assert_eq!([1, 3, 5].map(|cell| grid.describe(cell)), ["a=1, b=y", "a=2, b=x", "a=2, b=z"]);
    }
}
