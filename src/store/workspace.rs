//! The locked folder `OUT.partial`, in which a result is built and from which it is published.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::disk::{self, cannot};
use super::manifest::Manifest;
use super::names::{CHECKPOINTS, JOBS, MANIFEST, STATE, STUDY, SWAP, TALLIES};
use super::swap::{Swap, SwapFolders};
use super::{json, place};
use crate::error::{Error, Evidence, Result};

const DRAFT: &str = "unfinished";
const EARLIER: &str = "earlier";
const EVIDENCE: &str = "evidence";

pub(super) struct Workspace {
    out: PathBuf,
    folder: PathBuf,
    lock: Option<File>,
}

impl Workspace {
    /// Takes sole charge of `out`, and settles any swap that a killed process left half made.
    pub fn claim(out: &Path) -> Result<Self> {
        let out = place::resolve(out)?;
        let (folder, lock) = place::lock_work_folder(&out)?;
        let workspace = Self { out, folder, lock: Some(lock) };
        let path = workspace.file(SWAP);
        if workspace.is_swapping() {
            let swap = fs::read(&path).and_then(|text| Ok(serde_json::from_slice(&text)?));
            workspace.settle(&swap.map_err(cannot("read", &path))?)?;
        }
        Ok(workspace)
    }

    pub fn out(&self) -> &Path {
        &self.out
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// The folder of files that will be published.
    pub fn draft(&self) -> PathBuf {
        self.file(DRAFT)
    }

    pub fn swap_folders(&self) -> SwapFolders {
        SwapFolders { out: self.out.clone(), draft: self.draft(), earlier: self.file(EARLIER) }
    }

    /// Whether some jobs of a study are saved here.
    pub fn has_progress(&self) -> bool {
        let has_checkpoint = self.file(CHECKPOINTS).metadata().is_ok_and(|file| file.len() > 0);
        self.draft().is_dir() && (has_checkpoint || self.file(JOBS).is_dir())
    }

    pub fn is_swapping(&self) -> bool {
        disk::is_taken(&self.file(SWAP))
    }

    pub fn is_out_empty(&self) -> Result<bool> {
        Ok(disk::names_in(&self.out)?.iter().all(|name| name == place::INNER))
    }

    /// Refuses to go on if that would throw away saved jobs without leave.
    pub fn protect_progress(&self, overwrite: bool) -> Result<()> {
        if self.has_progress() && !overwrite {
            return Err(Error::input(format!(
                "{} holds an unfinished study. Continue it by repeating its command with --resume, \
                 or discard it with --overwrite",
                self.folder.display()
            )));
        }
        Ok(())
    }

    /// The files of the earlier result that a new one may replace.
    pub fn replaceable_result(&self, overwrite: bool) -> Result<Vec<String>> {
        if self.is_out_empty()? {
            return Ok(Vec::new());
        }
        let earlier = Manifest::read(&self.out).map_err(|why| {
            Error::input(format!(
                "{} is not empty, and even --overwrite replaces only truebid's own results. \
                 Choose a new or empty folder for --out ({})",
                self.out.display(),
                if self.out.join(MANIFEST).exists() { why.to_string() } else { format!("it has no {MANIFEST}") }
            ))
        })?;
        if !overwrite {
            return Err(Error::input(format!(
                "{} already holds a result. Choose another --out, or add --overwrite to replace it",
                self.out.display()
            )));
        }
        Ok(earlier.file_names())
    }

    /// Throws away any unfinished work, leaving an empty draft.
    pub fn start_afresh(&self) -> Result<()> {
        self.clear()?;
        fs::create_dir(self.draft()).map_err(cannot("create", &self.draft()))
    }

    fn clear(&self) -> Result<()> {
        // The checkpoints go first, so that a kill here leaves nothing that claims to be progress.
        let known = [JOBS, CHECKPOINTS, STATE, DRAFT, TALLIES, EVIDENCE, STUDY];
        known.iter().try_for_each(|name| disk::remove(&self.file(name)))?;
        let is_torn = |name: &str| [STATE, STUDY, SWAP].iter().any(|whole| name.starts_with(&format!("{whole}.")));
        let names = disk::names_in(&self.folder)?;
        names
            .iter()
            .filter_map(|name| name.to_str().filter(|name| is_torn(name)))
            .try_for_each(|name| disk::remove(&self.file(name)))
    }

    /// Moves the draft, whose files are already on the disk, to `--out`.
    pub fn publish(&self, swap: &Swap) -> Result<()> {
        disk::sync_folder(&self.draft());
        if !disk::is_taken(&self.out) {
            disk::rename(&self.draft(), &self.out).map_err(cannot("create", &self.out))?;
            self.out.parent().inspect(|parent| disk::sync_folder(parent));
            return self.clear();
        }
        swap.check(&self.out)?;
        disk::write_whole(&self.file(SWAP), &json::line(swap)?)?;
        disk::sync_folder(&self.folder);
        let made = swap.make(&self.swap_folders());
        made.and(self.settle(swap))
    }

    /// Clears up after a swap that was made, or puts everything back after one that was not.
    fn settle(&self, swap: &Swap) -> Result<()> {
        if swap.is_made(&self.swap_folders()) {
            self.clear()?;
        } else {
            swap.undo(&self.swap_folders())?;
        }
        swap.prune(&self.out);
        disk::remove(&self.file(EARLIER))?;
        disk::remove(&self.file(SWAP))
    }

    /// Saves a failure's evidence, and says where.
    pub fn save(&self, evidence: &Evidence) -> Result<PathBuf> {
        let name = Path::new(&evidence.file_name).file_name().unwrap_or("window.json".as_ref());
        let path = self.file(EVIDENCE).join(name);
        disk::write_whole(&path, evidence.contents.as_bytes())?;
        Ok(path)
    }
}

impl Drop for Workspace {
    /// Leaves the work folder only if it holds something of value.
    fn drop(&mut self) {
        let valuable = self.has_progress() || self.is_swapping() || disk::is_taken(&self.file(EVIDENCE));
        if !valuable && self.clear().is_ok() && disk::names_in(&self.folder).is_ok_and(|names| names.len() == 1) {
            fs::remove_file(self.file(place::LOCK)).ok();
            // NFS keeps a removed file in its folder until it is closed.
            drop(self.lock.take());
            disk::remove_if_empty(&self.folder);
        }
    }
}
