//! The bids that a learner chooses among.

use super::{SettingError, Settings};
use crate::model::{AgentId, Bid, Offer, Parameter, Scenario, UnitId};

const MAX_BIDS: usize = 10_000;
/// The default grid of generators in the bare market.
pub(super) const STANDARD: [(Parameter, &[f64]); 2] =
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
    // The shipped agents spell the standard grid out, and saved studies know those files by their hashes.
    Ok((!axes.is_empty() && axes != STANDARD).then(|| combinations(&axes)))
}

pub(super) fn combinations(axes: &[(Parameter, impl AsRef<[f64]>)]) -> Vec<Bid> {
    axes.iter().fold(vec![Bid::truthful()], |bids, (parameter, values)| {
        bids.iter().flat_map(|bid| values.as_ref().iter().map(|&value| bid.clone().with(*parameter, value))).collect()
    })
}

/// The parameters in which `bid` lies at an end of `grid`, as in `markup=0.5`, where going further would change
/// an offer of `agent`. So the truth is no edge, nor is a limit of the rulebook.
pub(crate) fn open_edges(grid: &[Bid], bid: &Bid, scenario: &Scenario, agent: AgentId) -> Vec<String> {
    let hours = scenario.market.hours();
    let edge = |parameter: Parameter| {
        let value = bid.constant(parameter)?[0];
        let lie = value - parameter.truthful();
        let listed = || grid.iter().filter_map(|other| Some(other.constant(parameter)?[0]));
        let is_end = listed().all(|other| (other - value) * lie <= 0.0) && listed().any(|other| other != value);
        let (low, high) = parameter.domain();
        let further = bid.clone().with(parameter, (value + lie).clamp(low, high));
        let changes_offer = |&unit: &UnitId| {
            let unit = &scenario.generators[unit];
            let [here, there] = [bid, &further].map(|bid| scenario.rulebook.limited(unit, bid, hours));
            let is_allowed = (here.values(parameter)[0] - there.values(parameter)[0]).abs() > 1e-6 * lie.abs();
            is_allowed && Offer::new(unit, &here, hours) != Offer::new(unit, &there, hours)
        };
        (is_end && scenario.agents[agent].units.iter().any(changes_offer))
            .then(|| format!("{}={value}", parameter.name()))
    };
    Parameter::ALL.into_iter().filter_map(edge).collect()
}
