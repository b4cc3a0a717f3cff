//! The files that grow as jobs finish, hashed as they are written.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use super::disk::{self, Fingerprint, cannot};
use super::manifest::FileRecord;
use super::names::TALLIES;
use super::rows::{Rows, header};
use super::workspace::Workspace;
use crate::error::Result;
use crate::runner::Batch;
use crate::study::Table;

/// Syncing as the files grow overlaps the wait with other threads' work, which one sync at the end cannot.
const SYNC_EVERY_BYTES: usize = 16 << 20;

/// A file that is only appended to. It appears with its first bytes, so a shard has no empty summary.
pub(super) struct Log {
    pub name: &'static str,
    pub path: PathBuf,
    pub header: String,
    pub written: Fingerprint,
    file: Option<BufWriter<File>>,
    unsynced: usize,
}

impl Log {
    fn new(name: &'static str, path: PathBuf, header: String) -> Self {
        Self { name, path, header, written: Fingerprint::default(), file: None, unsynced: 0 }
    }

    pub fn append(&mut self, text: &[u8]) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.open()?.write_all(text).map_err(cannot("write", &self.path))?;
        self.written.add(text);
        self.unsynced += text.len();
        if self.unsynced >= SYNC_EVERY_BYTES { self.sync() } else { Ok(()) }
    }

    /// Opens the file just after what counts as written, and cuts off anything beyond.
    pub fn open(&mut self) -> Result<&mut BufWriter<File>> {
        let file = match self.file.take() {
            Some(file) => file,
            None => self.reopen().map_err(cannot("write", &self.path))?,
        };
        Ok(self.file.insert(file))
    }

    fn reopen(&mut self) -> std::io::Result<BufWriter<File>> {
        let mut file = disk::open_after(&self.path, self.written.bytes)?;
        if self.written.bytes == 0 {
            file.write_all(self.header.as_bytes())?;
            self.written.add(self.header.as_bytes());
        }
        Ok(BufWriter::with_capacity(1 << 16, file))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.file.as_mut().map_or(Ok(()), Write::flush).map_err(cannot("write", &self.path))
    }

    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        self.unsynced = 0;
        self.file
            .as_ref()
            .map_or(Ok(()), |file| disk::sync(file.get_ref(), File::sync_data))
            .map_err(cannot("write", &self.path))
    }

    /// What would count as written if the file on disk were accepted up to `length`, or to its end if shorter.
    pub fn read_on_to(&self, length: u64) -> Result<Fingerprint> {
        let mut found = self.written.clone();
        if length > found.bytes && disk::is_taken(&self.path) {
            let mut file = File::open(&self.path).map_err(cannot("read", &self.path))?;
            file.seek(SeekFrom::Start(found.bytes)).map_err(cannot("read", &self.path))?;
            disk::stream(file.take(length - found.bytes), &self.path, |piece| {
                found.add(piece);
                Ok(())
            })?;
        }
        Ok(found)
    }
}

pub(super) struct Logs {
    pub tables: Vec<Log>,
    pub tallies: Log,
}

impl Logs {
    /// A shard publishes its tallies. A whole result leaves them behind in the workspace.
    pub fn new(workspace: &Workspace, tables: &[&'static Table], is_shard: bool) -> Self {
        let draft = workspace.draft();
        let table_log = |table: &&Table| Log::new(table.file, draft.join(table.file), header(table.columns));
        let tallies = if is_shard { draft.join(TALLIES) } else { workspace.file(TALLIES) };
        Self { tables: tables.iter().map(table_log).collect(), tallies: Log::new(TALLIES, tallies, String::new()) }
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Log> {
        self.tables.iter_mut().chain([&mut self.tallies])
    }

    pub fn append(&mut self, rows: &Rows) -> Result<()> {
        rows.check()?;
        self.tables.iter_mut().zip(&rows.text).try_for_each(|(log, text)| log.append(text))
    }
}

/// Puts `logs` on the disk and lists those that exist.
pub(super) fn close<'a>(logs: impl Iterator<Item = &'a mut Log>) -> Result<Vec<FileRecord>> {
    logs.filter(|log| log.written.bytes > 0)
        .map(|log| {
            log.sync()?;
            log.file = None;
            Ok(FileRecord::new(log.name, &log.written))
        })
        .collect()
}
