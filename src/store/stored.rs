//! A whole result in memory, and its way to and from a folder.

use std::path::Path;

use super::disk::{self, Fingerprint};
use super::finish::{Draft, Draw};
use super::manifest::{FileRecord, Manifest};
use super::table::ResultTable;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::study::Table;

const PARQUET: &str = ".parquet";

#[derive(Debug, Clone)]
pub(crate) struct Stored {
    /// It has a conclusion, and lists no files.
    pub manifest: Manifest,
    /// By file name.
    pub tables: Vec<ResultTable>,
}

impl Stored {
    /// Reads the files that `manifest` lists in `folder`. `known` are the tables that its command writes today.
    pub fn load(folder: &Path, mut manifest: Manifest, known: &[&Table]) -> Result<Self> {
        let Some(conclusion) = &mut manifest.conclusion else {
            let folder = folder.display();
            return Err(Error::input(format!("{folder} is a shard. Join the shards with `truebid merge` first")));
        };
        let mut tables = Vec::new();
        for file in std::mem::take(&mut manifest.files).into_iter().filter(|file| file.sha256.is_some()) {
            let mut text = Vec::new();
            file.read_checked(folder, |piece| {
                text.extend_from_slice(piece);
                Ok(())
            })?;
            if file.path.ends_with(".csv") {
                let table = ResultTable::from_csv(
                    &file.path,
                    &text,
                    known.iter().copied().find(|table| table.file == file.path),
                );
                tables.push(
                    table.map_err(|error| Error::input(error.to_string()).at(folder.join(&file.path).display()))?,
                );
            } else if !file.path.ends_with(PARQUET) {
                conclusion.files.push((file.path, String::from_utf8_lossy(&text).into_owned()));
            }
        }
        Ok(Self { manifest, tables })
    }

    /// Publishes the folder that running the study into it would have, with the Parquet copies of some tables.
    pub fn save(&self, out: &Path, overwrite: bool, draw: Draw, parquet: &[(&str, &[u8])]) -> Result<()> {
        let workspace = Workspace::claim(out)?;
        workspace.replaceable_result(overwrite)?;
        workspace.protect_progress(overwrite)?;
        workspace.start_afresh()?;
        let mut manifest = self.manifest.clone();
        let mut write = |file: String, contents: &[u8]| {
            manifest.files.push(FileRecord::new(&file, &Fingerprint::of(contents)));
            disk::write_whole(&workspace.draft().join(file), contents)
        };
        self.tables.iter().try_for_each(|table| write(table.file(), &table.to_csv()))?;
        parquet.iter().try_for_each(|(table, contents)| write(format!("{table}{PARQUET}"), contents))?;
        Draft { workspace: &workspace, overwrite, draw }.publish(manifest).map(drop)
    }

    /// The bytes that saving would write as `file`.
    pub fn contents(&self, file: &str) -> Option<Vec<u8>> {
        let table = self.tables.iter().find(|table| table.file() == file).map(ResultTable::to_csv);
        let mut others = self.manifest.conclusion.iter().flat_map(|conclusion| &conclusion.files);
        table.or_else(|| others.find(|(name, _)| name == file).map(|(_, text)| text.clone().into_bytes()))
    }
}
