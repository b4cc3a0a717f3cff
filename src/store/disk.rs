//! Small file operations whose errors name the path.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// For `map_err`: a failure to `verb` the file at `path`.
pub(crate) fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl FnOnce(io::Error) -> Error + 'a {
    move |error| Error::failure(format!("cannot {verb} {}: {error}", path.display()))
}

/// Whether anything is at `path`, a dangling link included.
pub(super) fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether `name` stays inside the folder that it is joined to.
pub(super) fn stays_inside(name: &str) -> bool {
    !name.is_empty() && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// The names in `folder`, of which there are none if it is missing.
pub(super) fn names_in(folder: &Path) -> Result<Vec<std::ffi::OsString>> {
    match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        entries => entries.and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect()),
    }
    .map_err(cannot("read", folder))
}

pub(super) fn create_parent(path: &Path) -> Result<()> {
    path.parent().map_or(Ok(()), |parent| fs::create_dir_all(parent).map_err(cannot("create", parent)))
}

/// Writes a file so that `path` never holds part of it, and waits for the disk.
pub(crate) fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    create_parent(path)?;
    let draft = path.with_added_extension(format!("draft-{}", std::process::id()));
    let written = File::create(&draft)
        .and_then(|mut file| file.write_all(contents).and_then(|()| file.sync_all()))
        .and_then(|()| fs::rename(&draft, path));
    if written.is_err() {
        fs::remove_file(&draft).ok();
    }
    written.map_err(cannot("write", path))
}

/// Opens a file for writing after its first `length` bytes, and cuts off the rest.
pub(super) fn open_after(path: &Path, length: u64) -> io::Result<File> {
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    file.set_len(length)?;
    file.seek(SeekFrom::End(0))?;
    Ok(file)
}

/// Removes a file or a whole folder, if it is there.
pub(super) fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .map_err(cannot("remove", path))
}

/// Makes a folder's entries outlast a power cut, on the file systems that offer that.
pub(super) fn sync_folder(folder: &Path) {
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
}

/// Hands all of `source`, which reads `path`, to `take` a piece at a time.
pub(super) fn stream(mut source: impl Read, path: &Path, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut piece = vec![0; 1 << 16];
    loop {
        match source.read(&mut piece) {
            Ok(0) => return Ok(()),
            Ok(length) => take(&piece[..length])?,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(cannot("read", path)(error)),
        }
    }
}

/// The length and hash of the bytes seen so far.
#[derive(Clone, Default)]
pub(super) struct Fingerprint {
    pub bytes: u64,
    hasher: Sha256,
}

impl Fingerprint {
    pub fn of(contents: &[u8]) -> Self {
        let mut fingerprint = Self::default();
        fingerprint.add(contents);
        fingerprint
    }

    pub fn add(&mut self, piece: &[u8]) {
        self.bytes += piece.len() as u64;
        self.hasher.update(piece);
    }

    pub fn sha256(&self) -> String {
        self.hasher.clone().finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
