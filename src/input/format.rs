//! The `format` key of scenario, rulebook and agent files.

use super::node::{Node, Value};
use crate::error::Result;

pub(super) const FORMAT: f64 = 1.0;

pub(super) fn check_format(format: &Node) -> Result<()> {
    match format.value {
        Value::Number(FORMAT) => Ok(()),
        Value::Number(newer) if newer > FORMAT => Err(format.error(format!(
            "format = {} is newer than this truebid, which reads format {FORMAT}. Upgrade truebid",
            format.shown()
        ))),
        _ => Err(format.wrong("format", "Write format = 1")),
    }
}
