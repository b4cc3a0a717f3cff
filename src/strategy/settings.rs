//! Typed access to the keys of an agent file.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::model::Setting;

/// The keys of one agent file, for a strategy to build itself from.
pub struct Settings<'a> {
    pub(crate) values: &'a BTreeMap<String, Setting>,
    pub(crate) intervals: usize,
}

/// What is wrong with one key. truebid adds the file and the line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SettingError {
    pub(crate) key: String,
    pub(crate) message: String,
}

impl SettingError {
    /// The message should give the value and the fix.
    pub fn new(key: &str, message: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into() }
    }
}

impl Settings<'_> {
    /// The number at `key`, which must lie in `range`, or `default` where the file has none.
    pub fn number(&self, key: &str, default: f64, range: RangeInclusive<f64>) -> Result<f64, SettingError> {
        Ok(self.optional_number(key, range)?.unwrap_or(default))
    }

    pub(super) fn optional_number(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, SettingError> {
        let fix = || format!("Use a number from {} to {}", range.start(), range.end());
        match self.values.get(key) {
            None => Ok(None),
            Some(Setting::Number(value)) if range.contains(value) => Ok(Some(*value)),
            Some(Setting::Number(value)) => {
                Err(SettingError::new(key, format!("{key} = {value} is out of range. {}", fix())))
            }
            Some(_) => Err(SettingError::new(key, format!("{key} is not a number. {}", fix()))),
        }
    }

    /// The list at `key`, if the file has the key. A lone number is a list of one.
    pub fn numbers(&self, key: &str) -> Result<Option<&[f64]>, SettingError> {
        match self.values.get(key) {
            None => Ok(None),
            Some(Setting::Number(value)) => Ok(Some(std::slice::from_ref(value))),
            Some(Setting::Numbers(values)) if !values.is_empty() => Ok(Some(values)),
            Some(_) => {
                Err(SettingError::new(key, format!("{key} holds no numbers. Write {key} = 1 or {key} = [1, 2]")))
            }
        }
    }

    /// The text at `key`, if the file has the key.
    pub fn text(&self, key: &str) -> Result<Option<&str>, SettingError> {
        match self.values.get(key) {
            None => Ok(None),
            Some(Setting::Text(text)) => Ok(Some(text)),
            Some(_) => Err(SettingError::new(key, format!("{key} is not text. Put its value in quotes"))),
        }
    }
}
