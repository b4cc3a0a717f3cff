//! Where `--out` really is, where its unfinished work lies, and the lock on both.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::disk;
use super::names::MANIFEST;
use crate::error::{Error, Result};

/// Locked while a process works in the folder, and the proof that the folder is truebid's.
pub(super) const LOCK: &str = "truebid.lock";
/// The work folder's name when it has to lie inside `--out`.
pub(super) const INNER: &str = "truebid.partial";

/// The real path of `out`, whose parent then exists.
pub(super) fn resolve(out: &Path) -> Result<PathBuf> {
    let unusable = |why: String| Error::input(format!("cannot use --out \"{}\": {why}", out.display()));
    let real = follow(out).map_err(|error| unusable(error.to_string()))?;
    if real.exists() && !real.is_dir() {
        return Err(unusable("it is a file. Give a new or empty folder".into()));
    }
    Ok(real)
}

fn follow(path: &Path) -> io::Result<PathBuf> {
    let path: PathBuf = std::path::absolute(path)?.components().collect();
    match (path.canonicalize(), path.parent(), path.file_name()) {
        (Err(error), Some(parent), Some(name)) if error.kind() == ErrorKind::NotFound => match fs::read_link(&path) {
            Ok(target) => follow(&parent.join(target)),
            Err(_) => {
                fs::create_dir_all(parent)?;
                let direct = parent.canonicalize()?.join(name);
                Ok(direct.canonicalize().unwrap_or(direct))
            }
        },
        (found, ..) => found,
    }
}

fn sibling(out: &Path) -> PathBuf {
    out.with_added_extension("partial")
}

/// Whether `folder` is unfinished work, or is still waiting for it.
pub(crate) fn is_unfinished(folder: &Path) -> bool {
    let real = folder.canonicalize().unwrap_or_else(|_| folder.components().collect());
    let is_work = |folder: &Path| folder.join(LOCK).exists();
    let awaited = !real.join(MANIFEST).exists() && (is_work(&sibling(&real)) || is_work(&real.join(INNER)));
    awaited || is_work(&real) || real.parent().is_some_and(is_work)
}

/// Creates or finds the work folder of `out`, and locks it for as long as the file stays open.
pub(super) fn lock_work_folder(out: &Path) -> Result<(PathBuf, File)> {
    loop {
        let folder = work_folder(out)?;
        let path = folder.join(LOCK);
        let names = disk::names_in(&folder)?;
        if !names.is_empty() && !names.iter().any(|name| name == LOCK) {
            return Err(not_ours(&folder));
        }
        let lock = match disk::open_after(&path, 0) {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            opened => opened.map_err(disk::cannot("create", &path))?,
        };
        // Some cluster file systems have no locks, and studies must still run there.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::input(format!(
                "another truebid process is writing {}. Wait for it, or choose another --out",
                out.display()
            )));
        }
        // A process that was just finishing may have removed the file that we opened.
        if is_still_at(&lock, &path) {
            return Ok((folder, lock));
        }
    }
}

/// Beside `out`, unless files could not be made there or renamed from there.
fn work_folder(out: &Path) -> Result<PathBuf> {
    let inner = out.join(INNER);
    let mut folder = if inner.exists() || is_mount_point(out) { inner.clone() } else { sibling(out) };
    loop {
        let Err(error) = fs::create_dir(&folder) else { return Ok(folder) };
        match error.kind() {
            ErrorKind::AlreadyExists if disk::is_taken(&folder) && !folder.is_dir() => return Err(not_ours(&folder)),
            ErrorKind::AlreadyExists => return Ok(folder),
            _ if folder != inner && out.is_dir() => folder.clone_from(&inner),
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => return Err(disk::cannot("create", &folder)(error)),
            _ => {
                return Err(Error::input(format!("cannot create {}: {error}. Choose another --out", folder.display())));
            }
        }
    }
}

fn not_ours(folder: &Path) -> Error {
    Error::input(format!(
        "truebid needs {} for its unfinished work, but did not write what is there. Move it, or choose another --out",
        folder.display()
    ))
}

fn is_mount_point(out: &Path) -> bool {
    let Some(parent) = out.parent() else { return true };
    let device = |path: &Path| identity(&path.metadata().ok()?).map(|(device, _)| device);
    // A bind mount shares its parent's device, but Linux refuses a rename across it before it looks for the file.
    let absent = "truebid.no-such-file";
    let is_bound =
        || fs::rename(out.join(absent), parent.join(absent)).is_err_and(|e| e.kind() == ErrorKind::CrossesDevices);
    out.is_dir() && (device(out) != device(parent) || is_bound())
}

fn is_still_at(file: &File, path: &Path) -> bool {
    matches!((file.metadata(), path.metadata()), (Ok(held), Ok(named)) if identity(&held) == identity(&named))
}

/// A file's device and number, where the system tells.
#[cfg(unix)]
fn identity(file: &fs::Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(_: &fs::Metadata) -> Option<(u64, u64)> {
    None
}
