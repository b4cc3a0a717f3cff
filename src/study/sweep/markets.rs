//! The market of each cell. Cells are loaded as they are played, since a large grid would not fit in memory.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Grid;
use crate::error::{Error, Result};
use crate::input::{Loaded, Override, SourceFile};
use crate::world::{Control, Message};

/// Reads the scenario with some keys changed.
pub(crate) type Load = Box<dyn Fn(&[Override]) -> Result<Loaded> + Send + Sync>;

pub(crate) struct Markets {
    pub(super) grid: Grid,
    load: Load,
    control: Arc<Control>,
    seen: Mutex<Seen>,
}

/// What the cells loaded so far have read and said.
#[derive(Default)]
struct Seen {
    files: Vec<SourceFile>,
    warnings: BTreeSet<String>,
}

impl Markets {
    pub(super) fn new(grid: Grid, load: Load, control: Arc<Control>) -> Self {
        Self { grid, load, control, seen: Mutex::default() }
    }

    /// Shows each warning once, and fails if a file is not as an earlier cell found it.
    pub fn load(&self, cell: usize) -> Result<Loaded> {
        self.control.check()?;
        let changes = self.grid.settings(cell).map(|(key, value)| Override::new(key, value));
        let loaded = (self.load)(&changes.collect::<Result<Vec<_>>>()?)?;
        let mut seen = self.seen();
        for warning in loaded.warnings.iter().filter(|&warning| seen.warnings.insert(warning.clone())) {
            self.control.tell(Message::Warning(warning.clone()));
        }
        for file in &loaded.files {
            match seen.files.iter().find(|known| known.path == file.path) {
                None => seen.files.push(file.clone()),
                Some(known) if known == file => {}
                Some(_) => {
                    return Err(Error::failure(format!("{} changed while the sweep ran. Restore it", file.path)));
                }
            }
        }
        Ok(loaded)
    }

    pub(super) fn files(&self) -> Vec<SourceFile> {
        self.seen().files.clone()
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
