//! Tells which tool wrote a case, and converts it.

use std::path::Path;

use super::case::Imported;
use super::options::ImportOptions;
use super::{matpower, pglib_uc};
use crate::error::{Error, Result};
use crate::input::sources::Sources;

/// Reads a MATPOWER or PGLib-UC case. What it returns has passed every check of a scenario.
pub(crate) fn import(path: &Path, options: &ImportOptions) -> Result<Imported> {
    if let Some(share) = options.ramp.filter(|share| !(*share > 0.0 && *share <= 1000.0)) {
        let fix = "Give a share of capacity per hour, above 0 and up to 1000, such as 0.3";
        return Err(Error::input(format!("--ramp {share} is out of range. {fix}")));
    }
    let mut sources = Sources::default();
    let file = sources.file(path)?;
    let source = &sources.decode(&file)?;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let case = if extension == "json" || source.text.trim_start().starts_with('{') {
        pglib_uc::read(source, options)?
    } else if extension == "m" || source.text.contains("mpc.bus") {
        matpower::read(source, options)?
    } else {
        return Err(source
            .place
            .error("this is no case that truebid can import. Give a MATPOWER .m or a PGLib-UC .json file"));
    };
    let mut imported = case.write(path, &source.place)?;
    imported.notes.extend(sources.warnings);
    Ok(imported)
}
