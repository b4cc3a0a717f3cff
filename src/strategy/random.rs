//! A zero-intelligence bidder: a fresh random bid every day.

use super::grid::{bid_keys, parameters};
use super::{Kind, Morning, SettingError, Settings, Strategy};
use crate::model::{Bid, Parameter};

pub(super) const KIND: Kind = Kind::new("random", "draws each day's bid evenly from ranges", bid_keys!(), build);

/// The ranges of a file that names no bid parameter.
const DEFAULT: [(Parameter, f64, f64); 2] = [(Parameter::Markup, 0.0, 0.5), (Parameter::RampShare, 0.5, 1.0)];

struct ZeroIntelligence {
    ranges: Vec<(Parameter, f64, f64)>,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let range = |(parameter, values): (Parameter, &[f64])| match *values {
        [only] => Ok((parameter, only, only)),
        [low, high] if low <= high => Ok((parameter, low, high)),
        _ => {
            let key = parameter.name();
            Err(SettingError::new(key, format!("{key} = {values:?} is no range. Write [low, high], or one number")))
        }
    };
    let ranges: Vec<_> = parameters(settings)?.into_iter().map(range).collect::<Result<_, _>>()?;
    Ok(Box::new(ZeroIntelligence { ranges: if ranges.is_empty() { DEFAULT.to_vec() } else { ranges } }))
}

impl Strategy for ZeroIntelligence {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        self.ranges.iter().fold(Bid::truthful(), |bid, &(parameter, low, high)| {
            bid.with(parameter, (low + morning.random() * (high - low)).min(high))
        })
    }

    fn remembers(&self) -> bool {
        false
    }
}
