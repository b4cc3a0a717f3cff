//! What a study found.

use std::path::{Path, PathBuf};

use super::studies::read_plan;
use crate::error::{Error, Result, unknown_name};
use crate::report;
use crate::store::{self, Manifest, ResultTable, Stored};
use crate::study::Conclusion;

/// A study's tables and conclusion, in memory.
#[derive(Debug, Clone)]
pub struct Results(pub(super) Stored);

impl Results {
    /// Reads a result folder of this or any earlier release, and checks that its files are as they were written.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let manifest = Manifest::read(folder)?;
        // Without a plan that this release can read, each column's type follows from its cells.
        let known = read_plan(&manifest).map(|plan| plan.distinct_tables()).unwrap_or_default();
        Ok(Self(Stored::load(folder, manifest, &known)?))
    }

    /// Writes the folder that the command would have. Only with `overwrite` does it replace an earlier result.
    pub fn save(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        self.save_with_parquet(folder, overwrite, &[])
    }

    /// Like [`save`](Self::save), with the bytes of `NAME.parquet` for some tables. The manifest lists them, so a
    /// result that replaces this one removes them.
    pub fn save_with_parquet(
        &self,
        folder: impl AsRef<Path>,
        overwrite: bool,
        parquet: &[(&str, &[u8])],
    ) -> Result<()> {
        parquet.iter().try_for_each(|(name, _)| self.table(name).map(drop))?;
        self.0.save(folder.as_ref(), overwrite, report::draw_fresh, parquet)
    }

    /// What `manifest.json` holds, with no files listed.
    pub fn manifest_json(&self) -> Result<String> {
        serde_json::to_string(&self.0.manifest).map_err(|error| Error::failure(error.to_string()))
    }

    /// The study's command, such as `respond`.
    pub fn command(&self) -> &str {
        &self.0.manifest.command
    }

    /// The name of its scenario.
    pub fn scenario_name(&self) -> &str {
        &self.0.manifest.scenario_name
    }

    /// The finding, with its summary tables and warnings.
    pub fn conclusion(&self) -> &Conclusion {
        self.0.manifest.conclusion.as_ref().expect("a stored result is whole")
    }

    /// Every table, by name.
    pub fn tables(&self) -> &[ResultTable] {
        &self.0.tables
    }

    /// The table whose file has this stem, such as `profits`.
    pub fn table(&self, name: &str) -> Result<&ResultTable> {
        let found = self.tables().iter().find(|table| table.name() == name);
        found.ok_or_else(|| Error::input(unknown_name("table", name, self.tables().iter().map(ResultTable::name))))
    }

    /// The page that `report.html` holds.
    pub fn report_html(&self) -> Result<String> {
        report::draw_stored(&self.0)
    }
}

/// Joins the folders of all `shards`, in any order, into the result that one process would have written at `out`.
pub fn merge(shards: &[PathBuf], out: impl AsRef<Path>, overwrite: bool) -> Result<Conclusion> {
    let manifest = store::merge(shards, out.as_ref(), overwrite, read_plan, report::draw_fresh)?;
    Ok(manifest.conclusion.unwrap_or_default())
}
