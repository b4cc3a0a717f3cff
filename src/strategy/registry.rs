//! The list of strategy kinds that agent files can name.

use super::{SettingError, Settings, Strategy};
use crate::error::unknown_name;
use crate::model::StrategySpec;

type Build = fn(&Settings<'_>) -> Result<Box<dyn Strategy>, SettingError>;

/// A kind of strategy: what `kind = "..."` in an agent file names.
#[derive(Debug, Clone, Copy)]
pub struct Kind {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) keys: &'static [&'static str],
    build: Build,
}

impl Kind {
    /// `keys` are all that its agent files may hold besides `kind`; `build` makes a fresh strategy.
    pub const fn new(name: &'static str, summary: &'static str, keys: &'static [&'static str], build: Build) -> Self {
        Self { name, summary, keys, build }
    }
}

/// The known kinds of strategy. The default holds the built-in ones.
#[derive(Debug, Clone)]
pub struct Registry {
    kinds: Vec<Kind>,
}

impl Default for Registry {
    fn default() -> Self {
        let kinds = vec![
            super::fixed::KIND,
            super::peak::KIND,
            super::random::KIND,
            super::opportunity_cost::KIND,
            super::reciprocator::KIND,
            super::roth_erev::KIND,
            super::bandit::KIND,
            super::q_learning::KIND,
            super::best_response::KIND,
        ];
        Self { kinds }
    }
}

impl Registry {
    /// Adds `kind`, in place of any of the same name.
    pub fn with(mut self, kind: Kind) -> Self {
        self.kinds.retain(|known| known.name != kind.name);
        self.kinds.push(kind);
        self
    }

    pub(crate) fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    /// Makes a fresh strategy for a market that settles `intervals` intervals a day.
    pub(crate) fn build(&self, spec: &StrategySpec, intervals: usize) -> Result<Box<dyn Strategy>, SettingError> {
        let Some(kind) = self.kinds.iter().find(|kind| kind.name == spec.kind) else {
            let known = self.kinds.iter().map(|kind| kind.name);
            return Err(SettingError::new("kind", unknown_name("kind", &spec.kind, known)));
        };
        if let Some(key) = spec.settings.keys().find(|key| !kind.keys.contains(&key.as_str())) {
            let known = std::iter::once("kind").chain(kind.keys.iter().copied());
            return Err(SettingError::new(key, unknown_name("key", key, known)));
        }
        (kind.build)(&Settings { values: &spec.settings, intervals })
    }
}
