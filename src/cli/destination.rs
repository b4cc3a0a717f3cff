//! The flags that say where and how a study runs, and the running of it.

use std::path::{Path, PathBuf};

use clap::Args;

use super::outcome::Outcome;
use super::progress::ProgressLine;
use super::{interrupt, terminal};
use crate::store::is_unfinished;
use crate::{Conclusion, Experiment, Folder, Result, Shard, StudyOptions};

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
    pub fn run(&self, experiment: Experiment<'_>, options: impl Into<StudyOptions>) -> Result<Outcome> {
        let line = ProgressLine::new(!self.quiet);
        let mut experiment = experiment
            .on_progress(|progress| line.show(progress))
            .on_warning(|text| line.interrupt(|| terminal::warn(text)))
            .cancel_when(interrupt::watch());
        if !self.quiet {
            experiment = experiment.on_note(|text| line.interrupt(|| terminal::aside(text)));
        }
        if let Some(threads) = self.threads {
            experiment = experiment.threads(threads);
        }
        let Self { overwrite, resume, shard, .. } = *self;
        let mut out = PathBuf::new();
        let conclusion = experiment.run_into_named(&options.into(), shard, &mut |name| {
            out = self.out.clone().unwrap_or_else(|| self.default_folder(name));
            Folder { path: out.clone(), overwrite, resume, shard }
        });
        line.clear();
        Ok(present(conclusion?.as_ref(), &out, self.quiet))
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
pub(super) fn present(conclusion: Option<&Conclusion>, out: &Path, quiet: bool) -> Outcome {
    let Some(conclusion) = conclusion else {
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
