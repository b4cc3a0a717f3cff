//! The same bid every day.

use super::grid::bid_keys;
use super::{Kind, Morning, SettingError, Settings, Strategy};
use crate::model::{Bid, StrategySpec, Term};

pub(super) const KIND: Kind = Kind::new("fixed", "the same bid every day", bid_keys!("units"), build);

impl Strategy for Bid {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        self.clone()
    }

    fn remembers(&self) -> bool {
        false
    }

    fn is_random(&self) -> bool {
        false
    }
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let mut terms = Vec::new();
    for key in settings.values.keys() {
        let refuse = |message: String| SettingError::new(key, message);
        let (unit, parameter) = StrategySpec::read_key(key).map_err(refuse)?;
        let values = settings.numbers(key)?.unwrap_or_default();
        values.iter().try_for_each(|&value| parameter.check(value)).map_err(refuse)?;
        let given = values.len();
        let needed = settings.intervals;
        if given > 1 && !parameter.may_vary() {
            return Err(refuse(format!("{key} is a list. Give one number")));
        }
        if given > 1 && given < needed {
            let message = format!("{key} has {given} values for {needed} intervals. Give one number, or {needed}");
            return Err(refuse(message));
        }
        terms.push(Term { unit, parameter, values });
    }
    terms.sort_by_key(|term| term.unit.is_some());
    Ok(Box::new(terms.into_iter().fold(Bid::truthful(), Bid::with_term)))
}
