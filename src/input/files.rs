//! Reading input files, from the disk or from copies that a program keeps.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// Copies of a scenario's files, so that it reads the same again, or on a machine that lacks them.
///
/// A path that is here is not looked for on the disk, and a file read from the disk is added. Clones share their files.
#[derive(Debug, Clone, Default)]
pub struct InputFiles(Arc<Mutex<BTreeMap<PathBuf, Vec<u8>>>>);

impl InputFiles {
    /// Every file, by the path at which a scenario looks for it.
    pub fn contents(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        self.lock().clone()
    }

    pub(super) fn holds(&self, path: &Path) -> bool {
        self.lock().contains_key(path)
    }

    pub(super) fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>> {
        let mut files = self.lock();
        if !files.contains_key(path) {
            files.insert(path.into(), read_bytes(path, limit)?);
        }
        Ok(files[path].clone())
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FromIterator<(PathBuf, Vec<u8>)> for InputFiles {
    fn from_iter<Files: IntoIterator<Item = (PathBuf, Vec<u8>)>>(files: Files) -> Self {
        Self(Arc::new(Mutex::new(files.into_iter().collect())))
    }
}

pub(super) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |error: std::io::Error| {
        Error::input(match error.kind() {
            ErrorKind::NotFound => format!("there is no file {}", path.display()),
            _ => format!("cannot read {}: {error}", path.display()),
        })
    };
    let too_large = || {
        let fix = "Split it, or move long series to CSV tables";
        Error::input(format!("{} is larger than the limit of {} MiB. {fix}", path.display(), limit >> 20))
    };
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}
