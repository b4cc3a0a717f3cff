//! Records in, CSV files and the report out.

mod advice;
mod cell;
mod disk;
mod files;
mod finish;
mod journal;
mod json;
mod logs;
mod manifest;
mod merge;
mod place;
pub(crate) mod report;
mod rows;
mod run;
mod schedule;
mod shard;
mod swap;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use cell::original_text;
pub(crate) use files::write_files;
pub(crate) use finish::Finished;
pub(crate) use manifest::{Inputs, Manifest};
pub(crate) use merge::merge;
pub(crate) use place::is_unfinished;
pub(crate) use run::{RunOptions, run_study};
pub(crate) use shard::Shard;
