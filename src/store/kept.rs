//! One column of a table in memory, which holds exactly what its CSV cells would.

use std::collections::TryReserveError;

use indexmap::IndexSet;

use super::cell::{original_text, push_cell, rounded};
use crate::study::{Cell, ColumnKind};

/// The values in one column of a [`ResultTable`](crate::ResultTable).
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

#[derive(Debug, Clone)]
pub(super) struct KeptColumn {
    kind: ColumnKind,
    /// One for each row.
    forms: Vec<Form>,
    /// One for each row that is not empty.
    values: Vec<Value>,
    labels: IndexSet<String>,
    lists: Vec<Vec<f64>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Empty,
    Count,
    Rounded,
    Exact,
    Label,
    List,
}

/// A number, or else the bits of a count, or of a place in `labels` or `lists`. The cell's form says which.
#[derive(Debug, Clone, Copy)]
struct Value(f64);

impl Value {
    fn of_place(place: usize) -> Self {
        Self(f64::from_bits(place as u64))
    }

    fn place(self) -> usize {
        self.0.to_bits() as usize
    }
}

impl KeptColumn {
    pub fn new(kind: ColumnKind) -> Self {
        Self { kind, forms: Vec::new(), values: Vec::new(), labels: IndexSet::new(), lists: Vec::new() }
    }

    pub fn rows(&self) -> usize {
        self.forms.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.forms[..]) + size_of_val(&self.values[..])
    }

    pub fn clear(&mut self) {
        self.forms.clear();
        self.values.clear();
        self.labels.clear();
        self.lists.clear();
    }

    #[inline]
    pub fn push(&mut self, cell: Cell<'_>) {
        let (form, value) = match cell {
            Cell::Text("") | Cell::Empty | Cell::Exact([]) => return self.forms.push(Form::Empty),
            Cell::Text(text) => (Form::Label, Value::of_place(self.label(text))),
            Cell::Count(count) => (Form::Count, Value(f64::from_bits(count))),
            Cell::Number(number) => (Form::Rounded, Value(rounded(number))),
            Cell::Exact(&[number]) => (Form::Exact, Value(number + 0.0)),
            Cell::Exact(numbers) => {
                self.lists.push(numbers.to_vec());
                (Form::List, Value::of_place(self.lists.len() - 1))
            }
        };
        self.forms.push(form);
        self.values.push(value);
    }

    /// Reads a field that truebid wrote.
    pub fn push_field(&mut self, field: &str) {
        let count = (self.kind == ColumnKind::Count).then(|| field.parse().ok()).flatten();
        let number = (self.kind != ColumnKind::Text).then(|| field.parse::<f64>().ok()).flatten();
        match (count, number.filter(|number| number.is_finite())) {
            (Some(count), _) => self.push(Cell::Count(count)),
            (_, Some(number)) if number == rounded(number) && !field.contains('e') => self.push(Cell::Number(number)),
            (_, Some(number)) => self.push(Cell::Exact(&[number])),
            _ => match (self.kind == ColumnKind::Number).then(|| number_list(field)).flatten() {
                Some(numbers) => self.push(Cell::Exact(&numbers)),
                None => self.push(Cell::Text(original_text(field))),
            },
        }
    }

    fn label(&mut self, text: &str) -> usize {
        // A row most often repeats the name above it or takes the next one, which saves hashing it.
        let above = self.values.last().map_or(0, |value| value.place());
        let is_at = |place: &usize| self.labels.get_index(*place).is_some_and(|label| label == text);
        let known = [above, above.wrapping_add(1)].into_iter().find(is_at).or_else(|| self.labels.get_index_of(text));
        known.unwrap_or_else(|| self.labels.insert_full(text.into()).0)
    }

    pub fn append(&mut self, more: &Self) -> Result<(), TryReserveError> {
        self.forms.try_reserve(more.forms.len())?;
        self.values.try_reserve(more.values.len())?;
        self.forms.extend_from_slice(&more.forms);
        if more.labels.is_empty() && more.lists.is_empty() {
            self.values.extend_from_slice(&more.values);
            return Ok(());
        }
        let places: Vec<usize> = more.labels.iter().map(|label| self.label(label)).collect();
        self.values.extend(more.entries().filter_map(|(form, value)| match form {
            Form::Empty => None,
            Form::Label => Some(Value::of_place(places[value.place()])),
            Form::List => Some(Value::of_place(self.lists.len() + value.place())),
            Form::Count | Form::Rounded | Form::Exact => Some(*value),
        }));
        self.lists.extend_from_slice(&more.lists);
        Ok(())
    }

    /// Each row's form and value. An empty row's is NaN.
    fn entries(&self) -> impl Iterator<Item = (Form, &Value)> {
        let mut values = self.values.iter();
        self.forms.iter().map(move |&form| {
            let value = if form == Form::Empty { None } else { values.next() };
            (form, value.unwrap_or(&Value(f64::NAN)))
        })
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.entries().map(|(form, value)| match form {
            Form::Empty => Cell::Empty,
            Form::Count => Cell::Count(value.0.to_bits()),
            Form::Rounded => Cell::Number(value.0),
            Form::Exact => Cell::Exact(std::slice::from_ref(&value.0)),
            Form::Label => Cell::Text(&self.labels[value.place()]),
            Form::List => Cell::Exact(&self.lists[value.place()]),
        })
    }

    pub fn typed(&self) -> Column {
        let holds_only = |wanted: Form| self.forms.iter().all(|&form| form == wanted || form == Form::Empty);
        let filled = || self.entries().map(|(form, value)| (form != Form::Empty).then_some(*value));
        match self.kind {
            ColumnKind::Number if let Some(numbers) = self.numbers() => Column::Numbers(numbers),
            ColumnKind::Count if holds_only(Form::Count) => {
                Column::Counts(filled().map(|value| Some(value?.0.to_bits())).collect())
            }
            _ if holds_only(Form::Label) => Column::Texts {
                labels: self.labels.iter().cloned().collect(),
                codes: filled().map(|value| Some(value?.place() as u32)).collect(),
            },
            _ => {
                let mut texts = Self::new(ColumnKind::Text);
                self.texts().for_each(|text| texts.push(Cell::Text(&text)));
                texts.typed()
            }
        }
    }

    /// None if any cell holds text or a list.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        let number =
            |(form, value): (Form, &Value)| if form == Form::Count { value.0.to_bits() as f64 } else { value.0 };
        (self.labels.is_empty() && self.lists.is_empty()).then(|| self.entries().map(number).collect())
    }

    pub fn texts(&self) -> impl Iterator<Item = String> {
        self.cells().map(|cell| {
            if let Cell::Text(text) = cell {
                return text.into();
            }
            let mut field = Vec::new();
            push_cell(&mut field, cell);
            original_text(&String::from_utf8_lossy(&field)).into()
        })
    }
}

/// A value for each interval, as in `0:2:5`.
fn number_list(field: &str) -> Option<Vec<f64>> {
    original_text(field).split(':').map(|part| part.parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn appended_rows_keep_their_own_names_and_lists() {
        let column = |cells: &[Cell<'_>]| {
            let mut column = KeptColumn::new(ColumnKind::Number);
            cells.iter().for_each(|&cell| column.push(cell));
            column
        };
        let mut whole = column(&[Cell::Text("a"), Cell::Exact(&[1.0, 2.0]), Cell::Empty, Cell::Count(u64::MAX)]);
        let more = [Cell::Text("b"), Cell::Empty, Cell::Exact(&[3.0, 4.0]), Cell::Number(0.1234567), Cell::Text("a")];
        whole.append(&column(&more)).unwrap();
        let texts = ["a", "1:2", "", "18446744073709551615", "b", "", "3:4", "0.123457", "a"];
        assert_eq!(whole.texts().collect::<Vec<_>>(), texts);
        let Column::Texts { labels, codes } = whole.typed() else { panic!("it holds text") };
        assert_eq!(codes.iter().map(|code| code.map_or("", |code| &labels[code as usize])).collect::<Vec<_>>(), texts);
    }
}
