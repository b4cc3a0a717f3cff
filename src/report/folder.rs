//! Reads a result folder: its plan, and its tables a row at a time.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::market::Rule;
use crate::store::disk::cannot;
use crate::store::names::MANIFEST;
use crate::store::{AddedColumn, Manifest, ResultTable, Stored, original_text};

const REMEDY: &str = "Restore it, or run the study again. Any earlier report is unchanged";

pub(super) struct Folder<'a> {
    pub path: &'a Path,
    pub manifest: &'a Manifest,
    source: Source<'a>,
}

enum Source<'a> {
    /// Files that were written a moment ago, which are not hashed again.
    Fresh,
    Earlier,
    Memory(&'a Stored),
}

/// One cell of a table.
#[derive(Clone, Copy)]
pub(super) struct Field<'a>(&'a str);

impl<'a> Folder<'a> {
    pub fn fresh(path: &'a Path, manifest: &'a Manifest) -> Self {
        Self { path, manifest, source: Source::Fresh }
    }

    pub fn earlier(path: &'a Path, manifest: &'a Manifest) -> Self {
        Self { path, manifest, source: Source::Earlier }
    }

    pub fn in_memory(result: &'a Stored) -> Self {
        Self { path: Path::new(""), manifest: &result.manifest, source: Source::Memory(result) }
    }

    /// The names of its CSV files.
    pub fn tables(&self) -> Vec<String> {
        match self.source {
            Source::Memory(result) => result.tables.iter().map(ResultTable::file).collect(),
            _ => {
                self.manifest.files.iter().map(|file| file.path.clone()).filter(|path| path.ends_with(".csv")).collect()
            }
        }
    }

    /// Whether the result has this table. An earlier release, or a shorter log, writes fewer.
    pub fn has(&self, file: &str) -> bool {
        self.tables().iter().any(|table| table == file)
    }

    /// One of the study's options.
    pub fn option<T: DeserializeOwned>(&self, key: &str) -> Result<T> {
        T::deserialize(&self.manifest.plan[key]).map_err(|error| self.damaged_plan(key, error))
    }

    pub fn damaged_plan(&self, key: &str, why: impl std::fmt::Display) -> Error {
        Error::input(format!("plan.{key} is damaged ({why}). {REMEDY}")).at(self.path.join(MANIFEST).display())
    }

    /// Hands these columns of every row to `take`. One that an earlier release never measured is empty.
    pub fn read<const N: usize>(
        &self,
        file: &str,
        columns: [&str; N],
        mut take: impl FnMut([Field<'_>; N]) -> Result<()>,
    ) -> Result<()> {
        self.read_while(file, columns, |row| take(row).map(|()| true))
    }

    /// The same, until `take` answers false.
    pub fn read_while<const N: usize>(
        &self,
        file: &str,
        columns: [&str; N],
        mut take: impl FnMut([Field<'_>; N]) -> Result<bool>,
    ) -> Result<()> {
        let path = self.path.join(file);
        let damaged = |why: String| Error::input(format!("{}: {why}. {REMEDY}", path.display()));
        let unreadable = |error: csv::Error| damaged(error.to_string());
        let mut reader = csv::ReaderBuilder::new().buffer_capacity(1 << 16).from_reader(self.open(file)?);
        let header = reader.headers().map_err(unreadable)?;
        let mut places = [0; N];
        let mut added = Vec::new();
        for (place, column) in places.iter_mut().zip(columns) {
            *place = match header.iter().position(|name| name == column) {
                Some(found) => found,
                None if self.manifest.is_from_earlier_release() => {
                    added.push(AddedColumn::new(column, header));
                    header.len() + added.len() - 1
                }
                None => return Err(damaged(format!("it has no column {column}"))),
            };
        }
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(unreadable)? {
            added.iter().for_each(|column| record.push_field(&column.field(&record)));
            let line = || record.position().map_or(0, csv::Position::line);
            let wants_more = take(places.map(|place| Field(&record[place])));
            if !wants_more.map_err(|error| damaged(format!("line {}: {error}", line())))? {
                break;
            }
        }
        Ok(())
    }

    /// The text of a file, if it has at most `most` bytes.
    pub fn short_text(&self, file: &str, most: u64) -> Result<Option<String>> {
        let mut text = Vec::new();
        self.open(file)?.take(most + 1).read_to_end(&mut text).map_err(cannot("read", &self.path.join(file)))?;
        Ok((text.len() as u64 <= most).then(|| String::from_utf8_lossy(&text).into_owned()))
    }

    fn open(&self, file: &str) -> Result<Box<dyn Read>> {
        if let Source::Memory(result) = self.source {
            let text = result.contents(file).ok_or_else(|| Error::input(format!("the result has no {file}")))?;
            return Ok(Box::new(Cursor::new(text)));
        }
        self.check(file)?;
        let path = self.path.join(file);
        Ok(Box::new(File::open(&path).map_err(cannot("read", &path))?))
    }

    fn check(&self, file: &str) -> Result<()> {
        let checked = match self.manifest.files.iter().find(|record| record.path == file) {
            Some(record) if matches!(self.source, Source::Earlier) => record.check(self.path),
            Some(_) => Ok(()),
            None => Err(Error::input(format!("{} does not list {file}", self.path.join(MANIFEST).display()))),
        };
        checked.map_err(|error| if error.is_bad_input() { Error::input(format!("{error}. {REMEDY}")) } else { error })
    }
}

impl<'a> Field<'a> {
    pub fn text(self) -> &'a str {
        original_text(self.0)
    }

    pub fn number(self) -> Result<f64> {
        let number = self.0.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| Error::input(format!("\"{}\" is not a number", self.0)))
    }

    pub fn count(self) -> Result<u64> {
        self.0.parse().map_err(|_| Error::input(format!("\"{}\" is not a whole number", self.0)))
    }

    pub fn optional(self) -> Result<Option<f64>> {
        (!self.0.is_empty()).then(|| self.number()).transpose()
    }

    /// The interval from this field to `high`, where there is one.
    pub fn up_to(self, high: Self) -> Result<Option<(f64, f64)>> {
        Ok(self.optional()?.zip(high.optional()?))
    }

    pub fn is_set(self) -> bool {
        self.0 == "1"
    }

    /// Where this text stands among `names`.
    pub fn place_in(self, names: &[String]) -> Result<usize> {
        let place = names.iter().position(|name| name == self.text());
        place.ok_or_else(|| Error::input(format!("\"{}\" is not in the plan of {MANIFEST}", self.text())))
    }

    pub fn rule(self) -> Result<Rule> {
        self.0.parse()
    }
}

/// Values by name, in the order in which the names first came.
pub(super) type Named<T> = indexmap::IndexMap<String, T>;

/// The value of `name`, which starts as the default. Only a new name is copied.
pub(super) fn entry<'a, T: Default>(named: &'a mut Named<T>, name: &str) -> &'a mut T {
    let place = named.get_index_of(name).unwrap_or_else(|| named.insert_full(name.into(), T::default()).0);
    &mut named[place]
}
