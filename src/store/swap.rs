//! Swapping new files into a folder that already exists, and undoing a swap that was cut short.
//!
//! The folder itself stays, so it may be a mount point or someone's working directory, and files
//! that the user added are never touched. The file that marks it as finished leaves first and
//! arrives last. Nothing is deleted until every move is made.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::disk::{self, cannot};
use crate::error::{Error, Result};

/// File names, each list ending with the one that marks the folder as finished.
#[derive(Serialize, Deserialize)]
pub(super) struct Swap {
    pub outgoing: Vec<String>,
    pub incoming: Vec<String>,
}

pub(super) struct SwapFolders {
    pub out: PathBuf,
    /// Holds the incoming files.
    pub draft: PathBuf,
    /// Where the files being replaced wait until the swap is made.
    pub earlier: PathBuf,
}

impl Swap {
    /// Refuses if the swap would replace, or reach through, something that the user put in `out`.
    pub fn check(&self, out: &Path) -> Result<()> {
        for name in self.outgoing.iter().chain(&self.incoming) {
            for (depth, part) in Path::new(name).ancestors().filter(|part| *part != Path::new("")).enumerate() {
                let Ok(found) = out.join(part).symlink_metadata() else { continue };
                if !if depth == 0 { found.is_file() && self.outgoing.contains(name) } else { found.is_dir() } {
                    return Err(Error::input(format!(
                        "{} is in the way, and truebid did not write it. Move it, or choose another --out",
                        out.join(part).display()
                    )));
                }
            }
        }
        Ok(())
    }

    /// Every rename, in order.
    pub fn moves(&self, SwapFolders { out, draft, earlier }: &SwapFolders) -> Vec<(PathBuf, PathBuf)> {
        let leaving = self.outgoing.iter().rev().map(|name| (out.join(name), earlier.join(name)));
        leaving.chain(self.incoming.iter().map(|name| (draft.join(name), out.join(name)))).collect()
    }

    pub fn make(&self, folders: &SwapFolders) -> Result<()> {
        let moves = self.moves(folders);
        for (index, (from, to)) in moves.iter().enumerate() {
            if index + 1 == moves.len() {
                disk::sync_folder(&folders.out);
            }
            // The user may have deleted part of the earlier result.
            if index >= self.outgoing.len() || disk::is_taken(from) {
                rename(from, to)?;
            }
        }
        disk::sync_folder(&folders.out);
        Ok(())
    }

    pub fn is_made(&self, folders: &SwapFolders) -> bool {
        self.moves(folders).last().is_some_and(|(from, to)| !disk::is_taken(from) && disk::is_taken(to))
    }

    /// Takes back whichever moves were made. It can itself be cut short and repeated.
    pub fn undo(&self, folders: &SwapFolders) -> Result<()> {
        for (from, to) in self.moves(folders).iter().rev() {
            if disk::is_taken(to) && !disk::is_taken(from) {
                rename(to, from)?;
            }
        }
        match self.outgoing.iter().find(|name| disk::is_taken(&folders.earlier.join(name))) {
            None => Ok(()),
            Some(name) => Err(Error::input(format!(
                "{} is in the way of the earlier result, which an interrupted run left in {}. Move one of them",
                folders.out.join(name).display(),
                folders.earlier.display()
            ))),
        }
    }

    /// Removes the subfolders of `out` that the moves left empty.
    pub fn prune(&self, out: &Path) {
        let folders = self.outgoing.iter().chain(&self.incoming).flat_map(|name| Path::new(name).ancestors().skip(1));
        for folder in folders.filter(|folder| *folder != Path::new("")) {
            disk::remove_if_empty(&out.join(folder));
        }
    }
}

fn rename(from: &Path, to: &Path) -> Result<()> {
    disk::create_parent(to)?;
    disk::rename(from, to).map_err(cannot("move a file to", to))
}
