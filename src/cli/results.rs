//! The commands that start from earlier results: `merge`, `report` and `replay`.

use std::path::PathBuf;

use clap::Args;

use super::destination::present;
use super::{Outcome, terminal};
use crate::error::{Error, Result};
use crate::output::{Manifest, merge, report};
use crate::solver::{Method, SavedWindow};
use crate::study::Plan;
use crate::study::equilibrium::EquilibriumPlan;
use crate::study::respond::RespondPlan;
use crate::study::run::RunPlan;
use crate::study::sweep::SweepPlan;
use crate::study::tournament::TournamentPlan;
use crate::study::verify::VerifyPlan;
use crate::study::words::dollars;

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
        let join = match Manifest::read(&self.shards[0])?.command.as_str() {
            RunPlan::COMMAND => merge::<RunPlan>,
            RespondPlan::COMMAND => merge::<RespondPlan>,
            EquilibriumPlan::COMMAND => merge::<EquilibriumPlan>,
            VerifyPlan::COMMAND => merge::<VerifyPlan>,
            SweepPlan::COMMAND => merge::<SweepPlan>,
            TournamentPlan::COMMAND => merge::<TournamentPlan>,
            other => {
                let folder = self.shards[0].display();
                return Err(Error::input(format!(
                    "{folder} is from `{other}`, which this truebid lacks. Install a newer one"
                )));
            }
        };
        Ok(present(&join(&self.shards, &self.out, self.overwrite)?, &self.out, self.quiet))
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
    #[arg(long, value_enum, default_value_t)]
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
