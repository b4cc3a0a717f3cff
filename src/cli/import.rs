//! `truebid import`.

use std::path::PathBuf;

use clap::Args;

use super::outcome::Outcome;
use super::terminal;
use crate::error::Result;
use crate::input::ImportOptions;
use crate::library::import;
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
    /// Print only warnings and errors. The scenario still lists what was dropped or assumed
    #[arg(long, short)]
    quiet: bool,
    /// Do not play the truthful day that shows whether the market needs shortage
    #[arg(long)]
    no_trial: bool,
    #[command(flatten, next_help_heading = "For MATPOWER cases")]
    matpower: MatpowerFlags,
}

#[derive(Args)]
struct MatpowerFlags {
    /// Scale the case's load through a day: summer, winter, duck, flat, factors such as 0.7,0.9,1, or a file of factors
    #[arg(long, value_name = "SHAPE")]
    load_shape: Option<String>,
    /// The length of each interval [default: 60]
    #[arg(long, value_name = "MINUTES")]
    interval_minutes: Option<f64>,
    /// Repeat this many of the shape's first intervals after its end, for the last windows [default: up to 23]
    #[arg(long, value_name = "INTERVALS")]
    look_ahead: Option<usize>,
    /// Give each unit that has no ramp limit this share of its capacity per hour, such as 0.3
    #[arg(long, value_name = "SHARE")]
    ramp: Option<f64>,
}

impl Flags {
    pub fn execute(self) -> Result<Outcome> {
        let MatpowerFlags { load_shape, interval_minutes, look_ahead, ramp } = self.matpower;
        let case = import(&self.file, &ImportOptions { load_shape, interval_minutes, look_ahead, ramp })?;
        case.save(&self.out, self.overwrite)?;
        if !self.quiet {
            let scenario = case.scenario();
            let grid = match scenario.network.buses.len() {
                1 => "one bus".into(),
                buses => format!("{buses} buses"),
            };
            let loads = scenario.generators.iter().filter(|unit| unit.is_flexible_load()).count();
            let and_loads =
                if loads > 0 { format!(" and {}", counted(loads as u64, "flexible load")) } else { String::new() };
            terminal::say(&format!(
                "Wrote {}: {}{and_loads} at {grid}, for {}.\n\nDropped or assumed (listed in full at the end of that file):",
                self.out.join("scenario.toml").display(),
                counted((scenario.generators.len() - loads) as u64, "generator"),
                counted(scenario.market.intervals as u64, "interval"),
            ));
            case.notes().iter().for_each(|note| terminal::say(&format!("- {note}")));
        }
        if !self.no_trial {
            case.try_a_day().iter().for_each(|warning| terminal::warn(warning));
        }
        Ok(Outcome::Done)
    }
}
