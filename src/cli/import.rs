//! `truebid import`.

use std::path::PathBuf;

use clap::Args;

use super::outcome::Outcome;
use super::terminal;
use crate::error::Result;
use crate::input::{ImportOptions, Imported, import};
use crate::solver::{Method, Solver};
use crate::store::write_files;
use crate::study::words::counted;

/// Turn a MATPOWER or PGLib-UC case into a scenario to edit
#[derive(Args)]
#[command(after_help = "Example:\n  truebid import case118.m --out ieee118 --load-shape summer --ramp 0.3\n  \
                        truebid run ieee118/scenario.toml")]
pub(super) struct Flags {
    /// A MATPOWER version 2 case (.m) or a PGLib-UC case (.json)
    file: PathBuf,
    /// The folder for scenario.toml and its tables
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace what truebid wrote in that folder, unless you have edited it
    #[arg(long)]
    overwrite: bool,
    /// Print only errors. The scenario still lists what was dropped or assumed
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten, next_help_heading = "For MATPOWER cases")]
    options: ImportOptions,
}

impl Flags {
    pub fn execute(self) -> Result<Outcome> {
        let Imported { files, notes, scenario } = import(&self.file, &self.options)?;
        Solver::new(&scenario.network, Method::Auto).map_err(|error| error.at(self.file.display()))?;
        write_files(&self.out, self.overwrite, &files)?;
        if self.quiet {
            return Ok(Outcome::Done);
        }
        let grid = match scenario.network.buses.len() {
            1 => "one bus".into(),
            buses => format!("{buses} buses"),
        };
        terminal::say(&format!(
            "Wrote {}: {} at {grid}, for {}.\n\nDropped or assumed (listed in full at the end of that file):",
            self.out.join(&files[0].0).display(),
            counted(scenario.generators.len() as u64, "generator"),
            counted(scenario.market.intervals as u64, "interval"),
        ));
        notes.iter().for_each(|note| terminal::say(&format!("- {note}")));
        Ok(Outcome::Done)
    }
}
