//! The flags that say where and how a study runs, and the running of it.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{Outcome, interrupt, terminal};
use crate::error::Result;
use crate::output::{Finished, Inputs, RunOptions, Shard, is_unfinished, run_study};
use crate::study::words::counted;
use crate::study::{Plan, Study};

/// A shorter study ends before anyone wonders how long it will take.
const LONG_MARKET_DAYS: u64 = 1_000;

#[derive(Args)]
#[command(next_help_heading = "Results")]
pub(super) struct Destination {
    /// The result folder [default: a new one under results/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier truebid result in that folder
    #[arg(long)]
    overwrite: bool,
    /// Continue an unfinished study in that folder
    #[arg(long)]
    resume: bool,
    /// Play only part I of N, for `truebid merge` to join
    #[arg(long, value_name = "I/N", requires = "out")]
    shard: Option<Shard>,
    /// Threads to use. Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

impl Destination {
    pub fn run<S: Study>(&self, study: &S, inputs: &Inputs) -> Result<Outcome> {
        let name = format!("{}-{}", inputs.scenario_name, S::Plan::COMMAND);
        let options = RunOptions {
            out: self.out.clone().unwrap_or_else(|| self.default_folder(&name)),
            overwrite: self.overwrite,
            resume: self.resume,
            shard: self.shard,
            threads: self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)),
            progress: !self.quiet,
            stop: interrupt::stop_flag(),
        };
        let days = study.plan().market_days();
        if !self.quiet && (days >= LONG_MARKET_DAYS || S::Plan::COMMAND != "run") {
            let part = self.shard.map_or(String::new(), |shard| format!(", of which this is shard {shard}"));
            terminal::aside(&format!("This study plays up to {}{part}.", counted(days, "market day")));
        }
        Ok(present(&run_study(study, inputs, &options)?, &options.out, self.quiet))
    }

    /// `results/NAME`, then `NAME-2` and so on: the first that is free, or the last to resume or replace.
    fn default_folder(&self, name: &str) -> PathBuf {
        let numbered = |number: u32| match number {
            1 => Path::new("results").join(name),
            _ => Path::new("results").join(format!("{name}-{number}")),
        };
        let taken = (1..).map(numbered).take_while(|folder| folder.exists() || is_unfinished(folder)).count() as u32;
        numbered(if self.resume || self.overwrite { taken.max(1) } else { taken + 1 })
    }
}

/// Shows what a finished study found.
pub(super) fn present(finished: &Finished, out: &Path, quiet: bool) -> Outcome {
    let Some(conclusion) = &finished.conclusion else {
        if !quiet {
            terminal::say(&format!("Wrote the shard {}. Join all shards with `truebid merge`.", out.display()));
        }
        return Outcome::Done;
    };
    if !quiet {
        terminal::show(conclusion);
        terminal::say(&format!("Wrote {} and the CSV files beside it.", out.join("report.html").display()));
    }
    conclusion.warnings.iter().for_each(|warning| terminal::warn(warning));
    if conclusion.violated { Outcome::TheoremViolated } else { Outcome::Done }
}
