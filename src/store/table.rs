//! A result's table in memory, which holds exactly what its CSV file would.

use super::cell::original_text;
use super::kept::{Column, KeptColumn};
use super::rows::{header, push_row};
use crate::error::{Error, Result, unknown_name};
use crate::study::{ColumnKind, Table};

/// One table of a result. The manual's page on output files describes the columns.
#[derive(Debug, Clone)]
pub struct ResultTable {
    name: String,
    columns: Vec<String>,
    /// One for each of `columns`.
    pub(super) kept: Vec<KeptColumn>,
}

impl ResultTable {
    pub(super) fn empty(table: &Table) -> Self {
        let columns = table.columns.iter().map(|&column| column.into()).collect();
        Self {
            name: stem(table.file).into(),
            columns,
            kept: table.kinds.iter().copied().map(KeptColumn::new).collect(),
        }
    }

    /// Reads a file that truebid wrote. `known` gives the kinds of the columns that it still writes.
    pub(super) fn from_csv(file: &str, text: &[u8], known: Option<&Table>) -> Result<Self, csv::Error> {
        let mut reader = csv::Reader::from_reader(text);
        let columns: Vec<String> = reader.headers()?.iter().map(|name| original_text(name).into()).collect();
        let kind_of = |name: &String| {
            let place = known.and_then(|table| Some((table, table.columns.iter().position(|column| column == name)?)));
            place.map_or(ColumnKind::Number, |(table, place)| table.kinds[place])
        };
        let mut kept: Vec<KeptColumn> = columns.iter().map(kind_of).map(KeptColumn::new).collect();
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record)? {
            kept.iter_mut().zip(&record).for_each(|(column, field)| column.push_field(field));
        }
        Ok(Self { name: stem(file).into(), columns, kept })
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
        self.kept.first().map_or(0, KeptColumn::rows)
    }

    /// One column, as the type that it holds.
    pub fn column(&self, name: &str) -> Result<Column> {
        Ok(self.named(name)?.typed())
    }

    /// A column of quantities or counts. An empty cell is NaN.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let numbers = self.named(name)?.numbers();
        numbers.ok_or_else(|| Error::input(format!("{}.{name} holds text. Ask for its texts", self.name)))
    }

    /// Any column as text. An empty cell is `""`.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.named(name)?.texts().collect())
    }

    /// The bytes of its file.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut text = header(&self.columns).into_bytes();
        let mut columns: Vec<_> = self.kept.iter().map(KeptColumn::cells).collect();
        for _ in 0..self.rows() {
            push_row(&mut text, columns.iter_mut().filter_map(Iterator::next));
        }
        text
    }

    fn named(&self, name: &str) -> Result<&KeptColumn> {
        let names = || self.columns.iter().map(String::as_str);
        let unknown = || Error::input(unknown_name("column", name, names())).at(&self.name);
        Ok(&self.kept[names().position(|column| column == name).ok_or_else(unknown)?])
    }
}

fn stem(file: &str) -> &str {
    file.strip_suffix(".csv").unwrap_or(file)
}
