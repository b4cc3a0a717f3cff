//! Records: the rows that studies hand to whoever writes them down.

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

/// One output file and its columns.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub file: &'static str,
    pub columns: &'static [&'static str],
    /// By column.
    pub kinds: &'static [ColumnKind],
}

/// What a column holds. A file alone cannot tell bus `1` from the number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ColumnKind {
    Text,
    Count,
    Number,
}

/// A type that a record's field may have.
pub(crate) trait Field {
    const KIND: ColumnKind = ColumnKind::Number;
}

impl Field for f64 {}
impl Field for &[f64] {}
impl Field for Cell<'_> {}

impl Field for &str {
    const KIND: ColumnKind = ColumnKind::Text;
}

impl Field for u64 {
    const KIND: ColumnKind = ColumnKind::Count;
}

impl Field for usize {
    const KIND: ColumnKind = ColumnKind::Count;
}

impl Field for bool {
    const KIND: ColumnKind = ColumnKind::Count;
}

impl<T: Field> Field for Option<T> {
    const KIND: ColumnKind = T::KIND;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    Text(&'a str),
    Count(u64),
    /// A measured quantity, whose digits past the solver's accuracy mean nothing.
    Number(f64),
    /// Numbers whose every digit matters, such as a tolerance or a bid to replay. Usually one.
    Exact(&'a [f64]),
    /// Undefined here, such as the lost opportunity cost under pay-as-bid.
    Empty,
}

/// Where rows go.
pub(crate) trait Sink {
    fn row(&mut self, table: &'static Table, cells: &[Cell<'_>]);

    /// Offers to save a long job part-way: its rows so far, and its `state`, which is asked for only now and then.
    fn checkpoint(&mut self, _state: &dyn Fn() -> Option<String>) -> Result<()> {
        Ok(())
    }

    /// The state that this job last saved in an earlier attempt, whose rows it takes back. Call it before any row.
    fn resume(&mut self) -> Option<String> {
        None
    }
}

/// What [`Sink::resume`] gives, read as the JSON that the job saved.
pub(crate) fn resume<T: DeserializeOwned>(sink: &mut dyn Sink) -> Result<Option<T>> {
    let unreadable =
        |error| Error::input(format!("a job's saved state cannot be read ({error}). Start again with --overwrite"));
    sink.resume().map(|text| serde_json::from_str(&text).map_err(unreadable)).transpose()
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<u64> for Cell<'_> {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

impl From<bool> for Cell<'_> {
    fn from(flag: bool) -> Self {
        Self::Count(flag.into())
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl<'a> From<&'a [f64]> for Cell<'a> {
    fn from(numbers: &'a [f64]) -> Self {
        Self::Exact(numbers)
    }
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// Declares a record type whose fields are the columns of one file.
macro_rules! record {
    ($(#[$doc:meta])* $name:ident in $file:literal { $($(#[$field_doc:meta])* $column:ident: $kind:ty),+ $(,)? }) => {
        $(#[$doc])*
        pub(crate) struct $name<'a> {
            $($(#[$field_doc])* pub $column: $kind),+
        }

        impl<'a> $name<'a> {
            pub const TABLE: &'static $crate::study::Table = &$crate::study::Table {
                file: $file,
                columns: &[$(stringify!($column)),+],
                kinds: &[$(<$kind as $crate::study::Field>::KIND),+],
            };

            pub fn write(self, sink: &mut dyn $crate::study::Sink) {
                sink.row(Self::TABLE, &[$(self.$column.into()),+]);
            }
        }
    };
}
pub(crate) use record;
