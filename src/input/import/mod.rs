//! Turns another tool's case into an editable scenario.

mod case;
mod matlab;
mod matpower;
mod matpower_units;
mod pglib_uc;
mod shape;

use std::path::Path;

use super::sources::Sources;
use super::text::Source;
use crate::error::{Error, Result};
use crate::model::Scenario;

/// What to add to a case that lacks it.
#[derive(Debug, Clone, Default, PartialEq, clap::Args)]
pub(crate) struct ImportOptions {
    /// Scale the case's load through a day: summer, winter, duck, flat, factors such as 0.7,0.9,1, or a file of factors
    #[arg(long, value_name = "SHAPE")]
    pub load_shape: Option<String>,
    /// The length of each interval [default: 60]
    #[arg(long, value_name = "MINUTES")]
    pub interval_minutes: Option<f64>,
    /// Repeat this many of the shape's first intervals after its end, for the last windows [default: up to 23]
    #[arg(long, value_name = "INTERVALS")]
    pub look_ahead: Option<usize>,
    /// Give each unit that has no ramp limit this share of its capacity per hour, such as 0.3
    #[arg(long, value_name = "SHARE")]
    pub ramp: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Imported {
    /// File names and contents: `scenario.toml`, then its tables.
    pub files: Vec<(String, String)>,
    /// All that was dropped or assumed, with long lists cut short. The scenario's comments give them whole.
    pub notes: Vec<String>,
    /// The market that the files describe.
    pub scenario: Scenario,
}

/// Reads a MATPOWER or PGLib-UC case. What it returns has passed every check of a scenario.
pub(crate) fn import(path: &Path, options: &ImportOptions) -> Result<Imported> {
    let mut sources = Sources::default();
    let file = sources.file(path)?;
    let source = sources.decode(&file)?;
    let mut imported = convert(&source, &path.file_name().unwrap_or_default().to_string_lossy(), options)?;
    imported.notes.extend(sources.warnings);
    Ok(imported)
}

fn convert(source: &Source, file_name: &str, options: &ImportOptions) -> Result<Imported> {
    if let Some(share) = options.ramp.filter(|share| !(*share > 0.0 && *share <= 1000.0)) {
        let fix = "Give a share of capacity per hour, above 0 and up to 1000, such as 0.3";
        return Err(Error::input(format!("--ramp {share} is out of range. {fix}")));
    }
    let extension = file_name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase());
    let case = if extension == "json" || source.text.trim_start().starts_with('{') {
        pglib_uc::read(source, options)?
    } else if extension == "m" || source.text.contains("mpc.bus") {
        matpower::read(source, options)?
    } else {
        return Err(source
            .place
            .error("this is no case that truebid can import. Give a MATPOWER .m or a PGLib-UC .json file"));
    };
    case.write(file_name, &source.place)
}
