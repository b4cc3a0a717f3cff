//! The bids that a learner chooses among.

use super::{Morning, SettingError, Settings};
use crate::model::{Bid, Parameter};

const MAX_BIDS: usize = 10_000;
/// The grid of a file that names no bid parameter.
const DEFAULT: [(Parameter, &[f64]); 2] =
    [(Parameter::Markup, &[-0.1, 0.0, 0.1, 0.25, 0.5]), (Parameter::RampShare, &[0.5, 1.0])];

/// The bid parameters, then the given keys.
macro_rules! bid_keys {
    ($($key:literal),*) => {
        &["markup", "adder", "slope", "ramp_share", "capacity_share", "spread", "energy_share", $($key),*]
    };
}
pub(super) use bid_keys;

/// The bid parameters that a file names, each with its checked values.
pub(super) fn parameters<'a>(settings: &'a Settings<'_>) -> Result<Vec<(Parameter, &'a [f64])>, SettingError> {
    let mut found = Vec::new();
    for parameter in Parameter::ALL {
        let Some(values) = settings.numbers(parameter.name())? else { continue };
        let checked = values.iter().try_for_each(|&value| parameter.check(value));
        checked.map_err(|message| SettingError::new(parameter.name(), message))?;
        found.push((parameter, values));
    }
    Ok(found)
}

/// Every combination of the values that a file lists. Absent if it leaves the grid to its seat.
pub(super) fn listed_grid(settings: &Settings<'_>) -> Result<Option<Vec<Bid>>, SettingError> {
    let axes = parameters(settings)?;
    let mut size = 1_usize;
    for (parameter, values) in &axes {
        let key = parameter.name();
        size = size.saturating_mul(values.len());
        if size > MAX_BIDS {
            let message =
                format!("with {key} the grid has {size} bids, and the limit is {MAX_BIDS}. List fewer values");
            return Err(SettingError::new(key, message));
        }
        if let Some((_, value)) = values.iter().enumerate().find(|(at, value)| values[..*at].contains(value)) {
            return Err(SettingError::new(key, format!("{key} lists {value} twice. List each value once")));
        }
    }
    // The shipped agents spell the default out.
    Ok((!axes.is_empty() && axes != DEFAULT).then(|| combinations(&axes)))
}

pub(super) fn default_grid(_: &Morning<'_>) -> Vec<Bid> {
    combinations(&DEFAULT)
}

fn combinations(axes: &[(Parameter, impl AsRef<[f64]>)]) -> Vec<Bid> {
    axes.iter().fold(vec![Bid::truthful()], |bids, (parameter, values)| {
        bids.iter().flat_map(|bid| values.as_ref().iter().map(|&value| bid.clone().with(*parameter, value))).collect()
    })
}
