//! The commands that start from earlier results: `merge`, `report` and `replay`.

use std::path::PathBuf;

use clap::Args;

use super::destination::present;
use super::outcome::Outcome;
use super::terminal;
use crate::error::{Error, Result};
use crate::solver::{Method, SavedWindow};
use crate::study::words::dollars;
use crate::{merge, report};

/// Join the shards of a study into the result that one process would have written
#[derive(Args)]
#[command(after_help = "Example:\n  truebid merge shards/1 shards/2 --out results/whole")]
pub(super) struct Merge {
    /// Every shard's folder, in any order
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// The result folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace an earlier truebid result in that folder
    #[arg(long)]
    overwrite: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Merge {
    pub fn execute(self) -> Result<Outcome> {
        Ok(present(Some(&merge(&self.shards, &self.out, self.overwrite)?), &self.out, self.quiet))
    }
}

/// Redraw report.html from a result folder
#[derive(Args)]
#[command(after_help = "Example:\n  truebid report results/duck-3-run")]
pub(super) struct Report {
    /// The --out folder of a finished study
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print only errors
    #[arg(long, short)]
    quiet: bool,
}

impl Report {
    pub fn execute(self) -> Result<Outcome> {
        report::redraw(&self.folder)?;
        if !self.quiet {
            terminal::say(&format!("Wrote {}.", self.folder.join("report.html").display()));
        }
        Ok(Outcome::Done)
    }
}

/// Solve again a window that failed, on its own
#[derive(Args)]
#[command(after_help = "Example:\n  truebid replay results/mine.partial/evidence/failed-window.toml --solver clarabel")]
pub(super) struct Replay {
    /// The file that the failure named
    file: PathBuf,
    /// How to solve it
    #[arg(long, default_value = "auto", value_parser = super::market::solver())]
    solver: Method,
}

impl Replay {
    pub fn execute(self) -> Result<Outcome> {
        let text =
            std::fs::read_to_string(&self.file).map_err(|error| Error::input(format!("cannot read it: {error}")));
        let cost = text.and_then(|text| SavedWindow::parse(&text)?.solve(self.solver));
        let cost = dollars(cost.map_err(|error| error.at(self.file.display()))?);
        terminal::say(&format!("The window's answer meets its optimality conditions, and costs {cost} an hour."));
        Ok(Outcome::Done)
    }
}
