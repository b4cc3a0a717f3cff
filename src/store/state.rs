//! Saved state: what strategies have learned, and how far a long job has come.
//!
//! A file is the state's hash, then the state. Losing one costs only time, so none is synced.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::disk::{self, Fingerprint, cannot};
use crate::error::{Error, Result};

/// A job shorter than this never saves itself.
const LEAST_PAUSE: Duration = Duration::from_millis(250);
const MOST_PAUSE: Duration = Duration::from_secs(30);

pub(super) fn write(path: &Path, state: &str) -> Result<()> {
    let draft = path.with_added_extension("draft");
    let text = format!("{}\n{state}", Fingerprint::of(state.as_bytes()).sha256());
    fs::write(&draft, text).and_then(|()| disk::rename(&draft, path)).map_err(cannot("write", path))
}

/// Absent unless the file is there and whole.
pub(super) fn read(path: &Path) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    let (hash, state) = text.split_once('\n')?;
    (Fingerprint::of(state.as_bytes()).sha256() == hash).then(|| state.into())
}

/// A job in mid-play.
#[derive(Serialize, Deserialize)]
pub(super) struct UnfinishedJob {
    pub state: String,
    /// The CSV text so far, by table.
    pub rows: Vec<String>,
}

/// The file in which one job saves itself part-way.
pub(super) struct JobFile {
    path: PathBuf,
    exists: bool,
    begun: Instant,
    due: Instant,
}

impl JobFile {
    pub fn new(job: usize, folder: &Path) -> Self {
        let begun = Instant::now();
        Self { path: folder.join(format!("{}.txt", job + 1)), exists: false, begun, due: begun + LEAST_PAUSE }
    }

    /// Absent unless the job has saved itself, in this attempt or an earlier one.
    pub fn path(&self) -> Option<&Path> {
        self.exists.then_some(&self.path)
    }

    pub fn read(&mut self) -> Option<UnfinishedJob> {
        let job = serde_json::from_str(&read(&self.path)?).ok()?;
        self.exists = true;
        Some(job)
    }

    /// Writes what `job` gives, if it is time to.
    pub fn offer(&mut self, job: impl FnOnce() -> Option<UnfinishedJob>) -> Result<()> {
        let asked = Instant::now();
        if asked < self.due {
            return Ok(());
        }
        if let (Some(job), Some(folder)) = (job(), self.path.parent()) {
            fs::create_dir_all(folder).map_err(cannot("create", folder))?;
            write(&self.path, &serde_json::to_string(&job).map_err(|error| Error::failure(error.to_string()))?)?;
            self.exists = true;
        }
        // A kill loses about a hundredth of the job so far, and saving takes at most a twentieth of its time.
        let pause = (self.begun.elapsed() / 100).clamp(LEAST_PAUSE, MOST_PAUSE).max(20 * asked.elapsed());
        self.due = Instant::now() + pause;
        Ok(())
    }
}
