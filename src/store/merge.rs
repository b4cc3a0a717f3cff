//! Joining shards into the result that one process would have written.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::columns::append_widened;
use super::disk::cannot;
use super::finish::{self, Draft, Draw};
use super::logs::Logs;
use super::manifest::{FileRecord, Manifest, VERSION};
use super::names::{MANIFEST, TALLIES};
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::runner::{AnyPlan, Shard};
use crate::solver::SolverCounts;

const REDO: &str = "Copy that shard again, or repeat its command with --overwrite";

type ReadPlan = fn(&Manifest) -> Result<Box<dyn AnyPlan>>;

/// What is kept of each shard's manifest, since a scenario may be large and shards many.
struct Part<'a> {
    folder: &'a Path,
    files: Vec<FileRecord>,
    solver: SolverCounts,
}

/// Publishes at `out` the whole result of `shards`, which may come in any order.
pub(crate) fn merge(
    shards: &[PathBuf],
    out: &Path,
    overwrite: bool,
    read_plan: ReadPlan,
    draw: Draw,
) -> Result<Manifest> {
    let (mut manifest, parts) = gather(shards)?;
    let plan = read_plan(&manifest).map_err(|error| error.at(shards[0].display()))?;
    let workspace = Workspace::claim(out)?;
    if shards.iter().any(|shard| shard.canonicalize().is_ok_and(|shard| shard == workspace.out())) {
        return Err(Error::input(format!("--out {} is one of the shards. Choose another folder", out.display())));
    }
    let tables = plan.distinct_tables();
    finish::check_out(&workspace, &tables, false, overwrite)?;
    workspace.protect_progress(overwrite)?;
    workspace.start_afresh()?;
    let mut logs = Logs::new(&workspace, &tables, false);
    manifest.solver = SolverCounts::default();
    for part in &parts {
        let appended = append(part, &mut logs, manifest.is_from_earlier_release());
        appended.map_err(|error| if error.is_bad_input() { error.followed_by(REDO) } else { error })?;
        manifest.solver += part.solver;
    }
    finish::finish(&*plan, manifest, &mut logs, &Draft { workspace: &workspace, overwrite, draw })
}

/// The study that the shards share, and each of them in order.
fn gather(folders: &[PathBuf]) -> Result<(Manifest, Vec<Part<'_>>)> {
    let Some(first) = folders.first() else { return Err(Error::input("there are no shard folders to merge")) };
    let (first_shard, mut study) = read_shard(first)?;
    let count = first_shard.count();
    let mut parts = BTreeMap::new();
    for folder in folders {
        let (shard, mut manifest) = read_shard(folder)?;
        let split = (shard.count() != count).then(|| format!("it is one of {} shards, not of {count}", shard.count()));
        if let Some(difference) = manifest.difference_from(&study).or(split) {
            return Err(Error::input(format!(
                "{} belongs to another study than {}: {difference}. Merge only shards of one command",
                folder.display(),
                first.display()
            )));
        }
        let part = Part { folder, files: std::mem::take(&mut manifest.files), solver: manifest.solver };
        if let Some(twin) = parts.insert(shard.index(), part) {
            let (one, other) = (twin.folder.display(), folder.display());
            return Err(Error::input(format!("shard {shard} is repeated, in {one} and in {other}. Give it once")));
        }
        // Shards may have found the inputs at different paths, and the order of the folders must not matter.
        if shard.index() == 1 {
            study = manifest;
        }
    }
    refuse_gaps(&parts, count)?;
    Ok((study, parts.into_values().collect()))
}

/// Which shard `folder` is, and its manifest with the marks of a shard taken off.
fn read_shard(folder: &Path) -> Result<(Shard, Manifest)> {
    let mut manifest = Manifest::read(folder)?;
    let shown = folder.display();
    let Some(shard) = manifest.shard else {
        return Err(Error::input(format!(
            "{shown} is a whole result, not a shard. Merge only folders made with --shard"
        )));
    };
    if manifest.version != VERSION && !manifest.is_from_earlier_release() {
        return Err(Error::input(format!(
            "{shown} was written by truebid {}, and this is {VERSION}. Merge it with that version or a later one",
            manifest.version
        )));
    }
    if !manifest.reseal()? {
        let path = folder.join(MANIFEST);
        return Err(Error::input(format!("{} was altered after truebid wrote it", path.display())).followed_by(REDO));
    }
    Ok((shard, Manifest { shard: None, seal: None, ..manifest }))
}

fn refuse_gaps(parts: &BTreeMap<u32, Part<'_>>, count: u32) -> Result<()> {
    const SHOWN: usize = 20;
    let missing = count as usize - parts.len();
    let absent = (1..=count).filter(|index| !parts.contains_key(index));
    let mut list = absent.take(SHOWN).map(|index| format!("{index}/{count}")).collect::<Vec<_>>().join(", ");
    if missing > SHOWN {
        list += &format!(" and {} more", missing - SHOWN);
    }
    match missing {
        0 => Ok(()),
        1 => Err(Error::input(format!("shard {list} is missing. Run it, and give merge all {count} folders"))),
        _ => Err(Error::input(format!("shards {list} are missing. Run them, and give merge all {count} folders"))),
    }
}

fn append(part: &Part<'_>, logs: &mut Logs, may_lack_columns: bool) -> Result<()> {
    for file in &part.files {
        let Some(log) = logs.all().find(|log| log.name == file.path) else {
            return Err(Error::input(format!("{} is no table of this study", part.folder.join(&file.path).display())));
        };
        if may_lack_columns && log.name != TALLIES {
            file.check(part.folder)?;
            let path = part.folder.join(&file.path);
            append_widened(File::open(&path).map_err(cannot("read", &path))?, &path, log)?;
            continue;
        }
        let mut header = log.header.len();
        file.read_checked(part.folder, |piece| {
            let skipped = header.min(piece.len());
            header -= skipped;
            log.append(&piece[skipped..])
        })?;
    }
    Ok(())
}
