//! A folder of files for the user to edit, as `import` and `new` write.

use std::fs;
use std::path::Path;

use super::disk::{self, Fingerprint};
use super::json;
use super::manifest::FileRecord;
use super::swap::Swap;
use super::workspace::Workspace;
use crate::error::{Error, Result};

/// Lists what truebid wrote, so that it can later tell its own files from the user's.
const RECEIPT: &str = ".truebid-files.json";

/// Writes `files`, each a relative path and its text, into the folder `out`: all of them or none.
pub(crate) fn write_files(out: &Path, overwrite: bool, files: &[(String, String)]) -> Result<()> {
    let workspace = Workspace::claim(out)?;
    workspace.protect_progress(overwrite)?;
    let outgoing = replaceable_files(&workspace, overwrite)?;
    workspace.start_afresh()?;
    let records = write_into(&workspace.draft(), files)?;
    disk::write_whole(&workspace.draft().join(RECEIPT), &json::readable(&records)?)?;
    workspace.publish(&Swap { outgoing, incoming: names(records) })
}

/// Adds `files` to a draft.
pub(super) fn write_into(draft: &Path, files: &[(String, String)]) -> Result<Vec<FileRecord>> {
    let write = |(name, text): &(String, String)| {
        let path = draft.join(name);
        if !disk::stays_inside(name) || disk::is_taken(&path) {
            return Err(Error::failure(format!("cannot write \"{name}\": the name is taken or leaves the folder")));
        }
        disk::write_whole(&path, text.as_bytes())?;
        path.parent().inspect(|parent| disk::sync_folder(parent));
        Ok(FileRecord::new(name, &Fingerprint::of(text.as_bytes())))
    };
    files.iter().map(write).collect()
}

fn replaceable_files(workspace: &Workspace, overwrite: bool) -> Result<Vec<String>> {
    if workspace.is_out_empty()? {
        return Ok(Vec::new());
    }
    let out = workspace.out();
    let refusal = |why: &str| Error::input(format!("{} {why}. Choose a new or empty folder for --out", out.display()));
    let receipt = fs::read(out.join(RECEIPT))
        .ok()
        .and_then(|text| serde_json::from_slice::<Vec<FileRecord>>(&text).ok())
        .filter(|files| files.iter().all(|file| disk::stays_inside(&file.path) && file.sha256.is_some()))
        .ok_or_else(|| refusal("is not empty, and even --overwrite replaces only what `import` or `new` wrote"))?;
    if let Some(file) = receipt.iter().find(|file| disk::is_taken(&out.join(&file.path)) && file.check(out).is_err()) {
        return Err(refusal(&format!("holds your edits to {}, which even --overwrite does not replace", file.path)));
    }
    if !overwrite {
        return Err(Error::input(format!(
            "{} is not empty. Choose another --out, or add --overwrite to replace what truebid wrote there",
            out.display()
        )));
    }
    Ok(names(receipt))
}

fn names(records: Vec<FileRecord>) -> Vec<String> {
    records.into_iter().map(|file| file.path).chain([RECEIPT.into()]).collect()
}
