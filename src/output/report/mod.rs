//! The page that presents a result.

use std::path::Path;

use minijinja::value::Serde;
use minijinja::{Environment, context};

use super::disk;
use super::manifest::Manifest;
use crate::error::{Error, Result};

pub(super) const REPORT: &str = "report.html";

/// Draws the report of the result in `folder`, replacing any earlier one in a single step.
pub(crate) fn write(folder: &Path, manifest: &Manifest) -> Result<()> {
    let Some(conclusion) = &manifest.conclusion else {
        return Err(Error::input(format!(
            "{} is a shard, which has no report. Join the shards with `truebid merge` first",
            folder.display()
        )));
    };
    let values = context! {
        command => manifest.command.as_str(),
        scenario => manifest.scenario_name.as_str(),
        version => manifest.version.as_str(),
        seed => manifest.seed,
        conclusion => Serde(conclusion),
    };
    // The name's ending turns on HTML escaping.
    let page = Environment::new().render_named_str(REPORT, include_str!("page.html"), values);
    let page = page.map_err(|error| Error::failure(format!("cannot draw the report: {error}")))?;
    disk::write_whole(&folder.join(REPORT), (page + "\n").as_bytes())
}
