//! From a result, on disk or in memory, to its page.

use std::path::Path;

use super::folder::Folder;
use super::{page, studies};
use crate::error::{Error, Result, without_panic};
use crate::store::names::REPORT;
use crate::store::{Manifest, Stored, disk};

/// The page of the result that has just been written to `path`.
pub(crate) fn draw_fresh(path: &Path, manifest: &Manifest) -> Result<String> {
    draw(&Folder::fresh(path, manifest))
}

pub(crate) fn draw_stored(result: &Stored) -> Result<String> {
    draw(&Folder::in_memory(result))
}

/// Draws again the report of an earlier result, unless a file that it needs has changed since.
/// Any earlier report is replaced in a single step, once the new one is whole.
pub(crate) fn redraw(path: &Path) -> Result<()> {
    let manifest = Manifest::read(path)?;
    if studies::drawer(&manifest.command).is_none() {
        return Err(manifest.unknown_command().at(path.display()));
    }
    disk::write_whole(&path.join(REPORT), draw(&Folder::earlier(path, &manifest))?.as_bytes())
}

fn draw(folder: &Folder<'_>) -> Result<String> {
    let Some(conclusion) = &folder.manifest.conclusion else {
        return Err(Error::input(format!(
            "{} is a shard, which has no report. Join the shards with `truebid merge` first",
            folder.path.display()
        )));
    };
    without_panic(|| {
        let sections = studies::drawer(&folder.manifest.command).map_or(Ok(Vec::new()), |draw| draw(folder))?;
        page::render(folder, conclusion, sections)
    })
}
