//! The bid that `respond` finds against truthful rivals.
//!
//! Finding it takes the whole market, which no strategy may see. So a study searches first, and
//! seats the answer as a fixed bid. This file holds the settings of that search.

use super::{Kind, SettingError, Settings, Strategy};
use crate::model::{Bid, StrategySpec};

pub(super) const KIND: Kind = Kind::new(
    "best-response",
    "the best bid against truthful rivals, found by search",
    &["search", "days", "budget"],
    build,
);

/// Each is the search's own choice where it is absent.
pub(crate) struct BestResponse {
    pub search: Option<String>,
    pub days: Option<u64>,
    pub budget: Option<usize>,
}

impl BestResponse {
    pub fn is(spec: &StrategySpec) -> bool {
        spec.kind == KIND.name
    }

    pub fn of(spec: &StrategySpec) -> Result<Self, SettingError> {
        Self::read(&Settings { values: &spec.settings, intervals: 1 })
    }

    fn read(settings: &Settings<'_>) -> Result<Self, SettingError> {
        let count = |key: &str, range| match settings.number(key, 0.0, range)? {
            count if count.fract() != 0.0 => {
                Err(SettingError::new(key, format!("{key} = {count} is not whole. Round it")))
            }
            count => Ok((count > 0.0).then_some(count as u64)),
        };
        Ok(Self {
            search: settings.text("search")?.map(String::from),
            days: count("days", 1.0..=1e3)?,
            budget: count("budget", 10.0..=1e6)?.map(|budget| budget as usize),
        })
    }
}

/// What it builds only tells a study that the bid is fixed.
fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    BestResponse::read(settings).map(|_| Box::new(Bid::truthful()) as _)
}
