//! The latest state of a study whose jobs build on each other, kept beside its checkpoints.
//!
//! The file is the state's hash, then the state. Losing it costs only time, so it is not synced.

use std::fs;
use std::path::Path;

use super::disk::{Fingerprint, cannot};
use crate::error::Result;

pub(super) fn write(path: &Path, state: &str) -> Result<()> {
    let draft = path.with_added_extension("draft");
    let text = format!("{}\n{state}", Fingerprint::of(state.as_bytes()).sha256());
    fs::write(&draft, text).and_then(|()| fs::rename(&draft, path)).map_err(cannot("write", path))
}

/// Absent unless the file is there and whole.
pub(super) fn read(path: &Path) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    let (hash, state) = text.split_once('\n')?;
    (Fingerprint::of(state.as_bytes()).sha256() == hash).then(|| state.into())
}
