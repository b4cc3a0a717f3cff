//! JSON files and lines, each ending in a newline.

use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::error::{Error, Result};

pub(super) fn readable(value: &impl Serialize) -> Result<Vec<u8>> {
    ended(serde_json::to_vec_pretty(value))
}

pub(super) fn line(value: &impl Serialize) -> Result<Vec<u8>> {
    ended(serde_json::to_vec(value))
}

/// Keeps a large value on one line of a readable file, where each number would get its own.
pub(super) fn on_one_line<S: Serializer>(value: &Value, serializer: S) -> Result<S::Ok, S::Error> {
    serde_json::value::to_raw_value(value).map_err(serde::ser::Error::custom)?.serialize(serializer)
}

fn ended(text: serde_json::Result<Vec<u8>>) -> Result<Vec<u8>> {
    let mut text = text.map_err(|error| Error::failure(format!("cannot record the study as JSON: {error}")))?;
    text.push(b'\n');
    Ok(text)
}
