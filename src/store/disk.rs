//! Small file operations whose errors name the path.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Component, Path};
use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// What a file manager leaves in any folder that it shows. macOS also leaves `._NAME` beside a file on a share.
const FILE_MANAGERS: [&str; 5] = [".DS_Store", ".localized", "Thumbs.db", "desktop.ini", ".directory"];
/// The pauses before each new try at a file that another program holds. They double, to about 2.5 s in all.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const RETRIES: u32 = 8;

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

/// The names in `folder` but for a file manager's, of which there are none if it is missing.
pub(super) fn names_in(folder: &Path) -> Result<Vec<OsString>> {
    let mut names = all_names_in(folder)?;
    names.retain(|name| !is_file_managers(name));
    Ok(names)
}

fn is_file_managers(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b"._") || FILE_MANAGERS.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// Removes `folder` if it holds nothing but a file manager's files.
pub(super) fn remove_if_empty(folder: &Path) {
    if let Some(names) = all_names_in(folder).ok().filter(|names| names.iter().all(|name| is_file_managers(name))) {
        names.iter().for_each(|name| drop(fs::remove_file(folder.join(name))));
        fs::remove_dir(folder).ok();
    }
}

fn all_names_in(folder: &Path) -> Result<Vec<OsString>> {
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
        .and_then(|mut file| file.write_all(contents).and_then(|()| sync(&file, File::sync_all)))
        .and_then(|()| rename(&draft, path));
    if written.is_err() {
        fs::remove_file(&draft).ok();
    }
    written.map_err(cannot("write", path))
}

/// Waits for the disk by `method`. Some network shares offer no such wait, and are still fit to write to.
pub(super) fn sync(file: &File, method: fn(&File) -> io::Result<()>) -> io::Result<()> {
    // The codes that the standard library leaves without a kind: ENOTTY and ENOTSUP, or Windows's two for the same.
    const NOT_OFFERED: &[i32] = if cfg!(windows) {
        &[1, 50]
    } else if cfg!(target_os = "linux") {
        &[25]
    } else {
        &[25, 45]
    };
    #[cfg(test)]
    let method = |file| faults::next(&faults::SYNC).and_then(|()| method(file));
    method(file).or_else(|error| {
        let is_not_offered = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || error.raw_os_error().is_some_and(|code| NOT_OFFERED.contains(&code));
        if is_not_offered { Ok(()) } else { Err(error) }
    })
}

pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    while_held(|| {
        #[cfg(test)]
        faults::next(&faults::RENAME)?;
        fs::rename(from, to)
    })
}

/// Tries again for as long as a virus scanner or an indexer may hold a new file, which Windows then cannot move.
fn while_held(operation: impl Fn() -> io::Result<()>) -> io::Result<()> {
    /// Windows's sharing and lock violations.
    const HELD: [i32; 2] = [32, 33];
    let is_held = |error: &io::Error| {
        matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
            || (cfg!(windows) && error.raw_os_error().is_some_and(|code| HELD.contains(&code)))
    };
    for retry in 0..RETRIES {
        match operation() {
            Err(error) if is_held(&error) => std::thread::sleep(FIRST_PAUSE * 2_u32.pow(retry)),
            outcome => return outcome,
        }
    }
    operation()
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
        Ok(found) if found.is_dir() => while_held(|| fs::remove_dir_all(path)),
        Ok(_) => while_held(|| fs::remove_file(path)),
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

/// Errors that a test has this thread's next operations return, from the last listed. `None` lets one pass.
#[cfg(test)]
pub(super) mod faults {
    use std::cell::RefCell;
    use std::io::{self, ErrorKind};
    use std::thread::LocalKey;

    pub type Queue = RefCell<Vec<Option<ErrorKind>>>;

    thread_local! {
        pub static SYNC: Queue = Queue::default();
        pub static RENAME: Queue = Queue::default();
    }

    pub fn next(queue: &'static LocalKey<Queue>) -> io::Result<()> {
        queue.with_borrow_mut(Vec::pop).flatten().map_or(Ok(()), |kind| Err(kind.into()))
    }
}
