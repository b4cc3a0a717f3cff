//! The same bid every day.

use super::grid::{bid_keys, parameters};
use super::{Kind, Morning, SettingError, Settings, Strategy};
use crate::model::{Bid, Parameter};

pub(super) const KIND: Kind = Kind::new("fixed", "the same bid every day", bid_keys!(), build);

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
    let mut bid = Bid::truthful();
    for (parameter, values) in parameters(settings)? {
        let key = parameter.name();
        let refuse = |message: String| SettingError::new(key, message);
        bid = match values {
            [value] => bid.with(parameter, *value),
            _ if parameter != Parameter::Adder => return Err(refuse(format!("{key} is a list. Give one number"))),
            _ if values.len() < settings.intervals => {
                let (given, needed) = (values.len(), settings.intervals);
                return Err(refuse(format!(
                    "adder has {given} values for {needed} intervals. Give one number, or {needed}"
                )));
            }
            _ => bid.with_adders(values.to_vec()),
        };
    }
    Ok(Box::new(bid))
}
