//! The page that presents a result, drawn from the result folder alone.

mod chart;
mod folder;
mod page;
mod pool;
mod studies;

use std::path::Path;

use self::folder::Folder;
use super::disk;
use super::manifest::Manifest;
use super::schedule::without_panic;
use crate::error::{Error, Result};

pub(super) const REPORT: &str = "report.html";

/// Draws the report of the result that has just been written to `path`.
pub(super) fn write(path: &Path, manifest: &Manifest) -> Result<()> {
    draw(&Folder::fresh(path, manifest))
}

/// Draws again the report of an earlier result, unless a file that it needs has changed since.
pub(crate) fn redraw(path: &Path) -> Result<()> {
    let manifest = Manifest::read(path)?;
    if studies::drawer(&manifest.command).is_none() {
        let (path, command) = (path.display(), &manifest.command);
        return Err(Error::input(format!("{path} is from `{command}`, which this truebid lacks. Install a newer one")));
    }
    draw(&Folder::earlier(path, &manifest))
}

/// Any earlier report is replaced in a single step, once the new one is whole.
fn draw(folder: &Folder<'_>) -> Result<()> {
    let Some(conclusion) = &folder.manifest.conclusion else {
        return Err(Error::input(format!(
            "{} is a shard, which has no report. Join the shards with `truebid merge` first",
            folder.path.display()
        )));
    };
    let html = without_panic(|| {
        let sections = studies::drawer(&folder.manifest.command).map_or(Ok(Vec::new()), |draw| draw(folder))?;
        page::render(folder.manifest, conclusion, sections)
    })?;
    disk::write_whole(&folder.path.join(REPORT), html.as_bytes())
}
