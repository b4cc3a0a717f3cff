//! A result's table in memory, which holds exactly what its CSV file would.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::cell::{original_text, push_cell, rounded};
use super::rows::{header, push_row};
use crate::error::{Error, Result, unknown_name};
use crate::study::{Cell, ColumnKind, Table};

/// One table of a result. The manual's page on output files describes the columns.
#[derive(Debug, Clone)]
pub struct ResultTable {
    name: String,
    columns: Vec<String>,
    kinds: Vec<ColumnKind>,
    /// Row by row.
    pub(super) cells: Vec<KeptCell>,
}

/// The values in one column of a [`ResultTable`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Quantities, rounded as in the file. An empty cell is NaN.
    Numbers(Vec<f64>),
    /// Whole numbers, and flags as 1 or 0.
    Counts(Vec<Option<u64>>),
    /// Names and other text.
    Texts {
        /// Each text once, in the order in which they first come.
        labels: Vec<String>,
        /// For each row, its place in `labels`.
        codes: Vec<Option<u32>>,
    },
}

// The second pointer halves the size of every cell.
#[allow(clippy::rc_buffer)]
#[derive(Debug, Clone)]
pub(super) enum KeptCell {
    Text(Arc<String>),
    Count(u64),
    Number(f64),
    Exact(f64),
    List(Arc<Vec<f64>>),
    Empty,
}

/// Keeps each text once, however many rows name it.
#[derive(Default)]
pub(super) struct Labels(HashSet<Label>);

#[derive(PartialEq, Eq, Hash)]
struct Label(Arc<String>);

impl std::borrow::Borrow<str> for Label {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl Labels {
    /// `above` is the cell in the row before, which most often holds the same name.
    pub fn keep(&mut self, cell: Cell<'_>, above: Option<&KeptCell>) -> KeptCell {
        match (cell, above) {
            (Cell::Text(""), _) | (Cell::Empty | Cell::Exact([]), _) => KeptCell::Empty,
            (Cell::Text(text), Some(KeptCell::Text(above))) if **above == text => KeptCell::Text(Arc::clone(above)),
            (Cell::Text(text), _) => {
                KeptCell::Text(self.0.get(text).map(|known| Arc::clone(&known.0)).unwrap_or_else(|| {
                    let label = Arc::new(text.to_owned());
                    self.0.insert(Label(Arc::clone(&label)));
                    label
                }))
            }
            (Cell::Count(count), _) => KeptCell::Count(count),
            (Cell::Number(number), _) => KeptCell::Number(rounded(number)),
            (Cell::Exact(&[number]), _) => KeptCell::Exact(number + 0.0),
            (Cell::Exact(numbers), _) => KeptCell::List(Arc::new(numbers.to_vec())),
        }
    }
}

impl KeptCell {
    fn cell(&self) -> Cell<'_> {
        match self {
            Self::Text(text) => Cell::Text(text),
            Self::Count(count) => Cell::Count(*count),
            Self::Number(number) => Cell::Number(*number),
            Self::Exact(number) => Cell::Exact(std::slice::from_ref(number)),
            Self::List(numbers) => Cell::Exact(numbers),
            Self::Empty => Cell::Empty,
        }
    }

    fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Number(number) | Self::Exact(number) => Some(number),
            Self::Empty => Some(f64::NAN),
            Self::Text(_) | Self::List(_) => None,
        }
    }

    fn text(&self) -> String {
        if let Self::Text(text) = self {
            return text.to_string();
        }
        let mut field = Vec::new();
        push_cell(&mut field, self.cell());
        original_text(&String::from_utf8_lossy(&field)).into()
    }
}

impl ResultTable {
    pub(super) fn empty(table: &Table) -> Self {
        let columns = table.columns.iter().map(|&column| column.into()).collect();
        Self { name: stem(table.file).into(), columns, kinds: table.kinds.to_vec(), cells: Vec::new() }
    }

    /// Reads a file that truebid wrote. `known` gives the kinds of the columns that it still writes.
    pub(super) fn from_csv(file: &str, text: &[u8], known: Option<&Table>) -> Result<Self, csv::Error> {
        let mut reader = csv::Reader::from_reader(text);
        let columns: Vec<String> = reader.headers()?.iter().map(|name| original_text(name).into()).collect();
        let kind_of = |name: &String| {
            let place = known.and_then(|table| Some((table, table.columns.iter().position(|column| column == name)?)));
            place.map_or(ColumnKind::Number, |(table, place)| table.kinds[place])
        };
        let kinds: Vec<ColumnKind> = columns.iter().map(kind_of).collect();
        let mut cells = Vec::new();
        let mut labels = Labels::default();
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record)? {
            for (field, kind) in record.iter().zip(&kinds) {
                let count = (*kind == ColumnKind::Count).then(|| field.parse().ok()).flatten();
                let number = (*kind != ColumnKind::Text).then(|| field.parse::<f64>().ok()).flatten();
                cells.push(match (count, number.filter(|number| number.is_finite())) {
                    (Some(count), _) => KeptCell::Count(count),
                    (_, Some(number)) if number == rounded(number) && !field.contains('e') => KeptCell::Number(number),
                    (_, Some(number)) => KeptCell::Exact(number),
                    _ => match number_list(field).filter(|_| *kind == ColumnKind::Number) {
                        Some(numbers) => KeptCell::List(Arc::new(numbers)),
                        None => labels.keep(Cell::Text(original_text(field)), None),
                    },
                });
            }
        }
        Ok(Self { name: stem(file).into(), columns, kinds, cells })
    }

    pub(crate) fn file(&self) -> String {
        format!("{}.csv", self.name)
    }

    /// The stem of its file, such as `profits`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its columns, in order.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.cells.len() / self.columns.len().max(1)
    }

    /// One column, as the type that it holds.
    pub fn column(&self, name: &str) -> Result<Column> {
        let (kind, cells) = self.cells_of(name)?;
        let count = |cell: &KeptCell| match *cell {
            KeptCell::Count(count) => Some(Some(count)),
            KeptCell::Empty => Some(None),
            _ => None,
        };
        let typed = match kind {
            ColumnKind::Count => cells.clone().map(count).collect::<Option<_>>().map(Column::Counts),
            ColumnKind::Number => cells.clone().map(KeptCell::number).collect::<Option<_>>().map(Column::Numbers),
            ColumnKind::Text => None,
        };
        Ok(typed.unwrap_or_else(|| labelled(cells)))
    }

    /// A column of quantities or counts. An empty cell is NaN.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let numbers = self.cells_of(name)?.1.map(KeptCell::number).collect::<Option<_>>();
        numbers.ok_or_else(|| Error::input(format!("{}.{name} holds text. Ask for its texts", self.name)))
    }

    /// Any column as text. An empty cell is `""`.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.cells_of(name)?.1.map(KeptCell::text).collect())
    }

    /// The bytes of its file.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut text = header(&self.columns).into_bytes();
        for row in self.cells.chunks(self.columns.len().max(1)) {
            push_row(&mut text, row.iter().map(KeptCell::cell));
        }
        text
    }

    fn cells_of(&self, name: &str) -> Result<(ColumnKind, impl Iterator<Item = &KeptCell> + Clone)> {
        let names = || self.columns.iter().map(String::as_str);
        let unknown = || Error::input(unknown_name("column", name, names())).at(&self.name);
        let place = names().position(|column| column == name).ok_or_else(unknown)?;
        Ok((self.kinds[place], self.cells.iter().skip(place).step_by(self.columns.len())))
    }
}

/// A value for each interval, as in `0:2:5`.
fn number_list(field: &str) -> Option<Vec<f64>> {
    original_text(field).split(':').map(|part| part.parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

fn stem(file: &str) -> &str {
    file.strip_suffix(".csv").unwrap_or(file)
}

fn labelled<'a>(cells: impl Iterator<Item = &'a KeptCell>) -> Column {
    let mut labels = indexmap::IndexSet::new();
    // Rows share their texts, so an address that was seen before saves hashing the text again.
    let mut by_address = HashMap::new();
    let mut last = (std::ptr::null(), 0);
    let code = |cell: &KeptCell| match cell {
        KeptCell::Empty => None,
        KeptCell::Text(text) => {
            let address = Arc::as_ptr(text);
            if address != last.0 {
                let insert = || labels.insert_full(text.to_string()).0 as u32;
                last = (address, *by_address.entry(address).or_insert_with(insert));
            }
            Some(last.1)
        }
        other => Some(labels.insert_full(other.text()).0 as u32),
    };
    let codes = cells.map(code).collect();
    Column::Texts { labels: labels.into_iter().collect(), codes }
}
