//! `truebid list` and `truebid new`.

use std::path::PathBuf;

use clap::Args;

use super::outcome::Outcome;
use super::terminal;
use crate::error::{Error, Result, unknown_name};
use crate::input::{Builtin, builtin_agents, builtin_rulebooks, builtin_scenarios};
use crate::store::write_files;
use crate::strategy::Registry;
use crate::study::Summary;

/// List the built-in scenarios, rulebooks, agents, kinds of strategy and pricing rules
#[derive(Args)]
#[command(after_help = "Example:\n  truebid list")]
pub(super) struct List {}

impl List {
    pub fn execute(self, registry: &Registry) -> Result<Outcome> {
        let files = |files: Vec<Builtin>| files.iter().map(|file| (file.name, file.summary)).collect();
        let uplifts = vec![
            ("+loc", "pays each unit its lost opportunity cost (not with pab)"),
            ("+mw", "makes a unit's offered loss whole"),
        ];
        let sections: [(&str, Vec<(&str, &str)>); 6] = [
            ("Scenarios", files(builtin_scenarios())),
            ("Rulebooks, for --rulebook", files(builtin_rulebooks())),
            ("Agents, for --entrants and [strategies]", files(builtin_agents())),
            (
                "Kinds of strategy, for agent files",
                registry.kinds().map(|kind| (kind.name.as_str(), kind.summary.as_str())).collect(),
            ),
            ("Pricing schemes, for --rules", registry.schemes().summaries().collect()),
            ("Uplifts, as in lmp+loc and lmp+mw", uplifts),
        ];
        let tables = sections.map(|(title, entries)| {
            let rows = entries.into_iter().map(|(name, summary)| vec![name.into(), summary.into()]).collect();
            terminal::table(&Summary { title: title.into(), header: Vec::new(), rows })
        });
        terminal::say(&tables.join("\n\n"));
        Ok(Outcome::Done)
    }
}

/// Write out a built-in scenario, rulebook or agent to edit
#[derive(Args)]
#[command(after_help = "Example:\n  truebid new duck-3 --out my-market")]
pub(super) struct New {
    /// A scenario, rulebook or agent from `truebid list`
    name: String,
    /// The folder for NAME.toml [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace what truebid wrote in that folder, unless you have edited it
    #[arg(long, requires = "out")]
    overwrite: bool,
    /// Print only errors
    #[arg(long, short)]
    quiet: bool,
}

impl New {
    pub fn execute(self) -> Result<Outcome> {
        let all = [builtin_scenarios(), builtin_rulebooks(), builtin_agents()].concat();
        let Some(builtin) = all.iter().find(|builtin| builtin.name == self.name.trim_end_matches(".toml")) else {
            return Err(Error::input(unknown_name("built-in", &self.name, all.iter().map(|builtin| builtin.name))));
        };
        let file = format!("{}.toml", builtin.name);
        match &self.out {
            Some(folder) if folder.extension().is_some_and(|end| end == "toml") => {
                let folder = folder.display();
                return Err(Error::input(format!(
                    "--out takes a folder, not {folder}. Leave it out, and rename {file}"
                )));
            }
            Some(folder) => write_files(folder, self.overwrite, &[(file.clone(), builtin.text.into())])?,
            None => create(&file, builtin.text)?,
        }
        if !self.quiet {
            terminal::say(&format!("Wrote {}.", self.out.unwrap_or_default().join(file).display()));
        }
        Ok(Outcome::Done)
    }
}

fn create(file: &str, text: &str) -> Result<()> {
    use std::io::{ErrorKind, Write};

    let written = std::fs::File::create_new(file).and_then(|mut created| created.write_all(text.as_bytes()));
    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Error::input(format!("{file} already exists. Move it, or name a folder with --out"))
        }
        _ => Error::failure(format!("cannot write {file}: {error}")),
    })
}
