//! A kind of strategy that needs no data beyond its agent file.

use super::{SettingError, Settings, Strategy};

type Build = fn(&Settings<'_>) -> Result<Box<dyn Strategy>, SettingError>;

/// A kind of strategy: what `kind = "..."` in an agent file names.
#[derive(Debug, Clone, Copy)]
pub struct Kind {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) keys: &'static [&'static str],
    pub(super) build: Build,
}

impl Kind {
    /// `keys` are all that its agent files may hold besides `kind`; `build` makes a fresh strategy.
    pub const fn new(name: &'static str, summary: &'static str, keys: &'static [&'static str], build: Build) -> Self {
        Self { name, summary, keys, build }
    }
}
