//! `truebid sweep`.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use clap::Args;

use super::destination::Destination;
use super::market::{MarketFlags, count};
use super::{Outcome, terminal};
use crate::error::{Error, Result};
use crate::input::{Loaded, Override, SourceFile};
use crate::strategy::Registry;
use crate::study::sweep::{Grid, Sweep};

/// Compare rules over a grid of settings, on the same days in every cell
#[derive(Args)]
#[command(
    after_help = "Example:\n  truebid sweep duck-3 --vary forecast.sigma=0,0.03,0.06 --vary system.ramp_scale=1,2"
)]
pub(super) struct Flags {
    #[command(flatten)]
    market: MarketFlags,
    /// A scenario key and its values, as in market.window=2,4 (repeatable)
    #[arg(long, value_name = "KEY=A,B,...", required = true)]
    vary: Vec<String>,
    /// Days to play in each cell
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = count)]
    days: u64,
    #[command(flatten)]
    destination: Destination,
}

/// What the cells loaded so far have read and said.
#[derive(Default)]
struct Seen {
    files: Vec<SourceFile>,
    warnings: BTreeSet<String>,
}

impl Flags {
    pub fn execute(self, registry: Registry) -> Result<Outcome> {
        let (grid, name) = (Grid::parse(&self.vary)?, &self.market.scenario.scenario);
        if Path::new(name).metadata().is_ok_and(|kind| !kind.is_file() && !kind.is_dir()) {
            return Err(Error::input(format!("{name} is a pipe, but each cell reads it again. Save it to a file")));
        }
        let seen = Mutex::new(Seen::default());
        let seen = || seen.lock().unwrap_or_else(PoisonError::into_inner);
        let load = |cell: usize| {
            let settings = grid.settings(cell).map(|(key, value)| Override::new(key, value));
            let loaded = self.market.scenario.load_with(&settings.collect::<Result<Vec<_>>>()?, &registry)?;
            seen().note(&loaded).map(|()| loaded)
        };
        let (lab, mut inputs) = self.market.lab.set_up(load(0)?, registry.clone())?;
        let scenario_of = |cell: usize| Ok(load(cell)?.scenario);
        let sweep = Sweep::new(lab, grid.clone(), self.days, &scenario_of)?;
        inputs.files = seen().files.iter().map(|file| (file.path.clone(), file.sha256.clone())).collect();
        self.destination.run(&sweep, &inputs)
    }
}

impl Seen {
    /// Shows each warning once, and fails if a file is not as an earlier cell found it.
    fn note(&mut self, Loaded { warnings, files, .. }: &Loaded) -> Result<()> {
        warnings.iter().filter(|&warning| self.warnings.insert(warning.clone())).for_each(|new| terminal::warn(new));
        for file in files {
            if self.files.contains(file) {
                continue;
            }
            if self.files.iter().any(|known| known.path == file.path) {
                return Err(Error::failure(format!("{} changed while the sweep ran. Restore it", file.path)));
            }
            self.files.push(file.clone());
        }
        Ok(())
    }
}
