//! Where results are kept: in memory, or in a folder with its manifest, checkpoints and shards.

mod cell;
mod columns;
pub(crate) mod disk;
mod files;
mod finish;
mod journal;
mod json;
mod kept;
mod logs;
mod manifest;
mod memory;
mod merge;
pub(crate) mod names;
mod place;
mod rows;
mod run;
mod state;
mod stored;
mod swap;
mod table;
#[cfg(test)]
mod tests;
mod upgrade;
mod workspace;

pub(crate) use cell::original_text;
pub(crate) use columns::AddedColumn;
pub(crate) use files::write_files;
pub use kept::Column;
pub(crate) use manifest::{Inputs, Manifest};
pub(crate) use memory::run_in_memory;
pub(crate) use merge::merge;
pub(crate) use place::is_unfinished;
pub use run::Folder;
pub(crate) use run::run_into_folder;
pub(crate) use stored::Stored;
pub use table::ResultTable;
