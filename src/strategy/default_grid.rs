//! The grid of a learner whose file lists none: one that suits its units, and spans what the rulebook allows.

use super::grid::{STANDARD, combinations};
use crate::model::{Bid, Generator, Parameter, Rulebook};

/// Small price steps are shares of the agent's own costs, or of this many $/MWh where those are lower.
const LEAST_PRICE_SCALE: f64 = 10.0;

pub(super) fn default_grid(units: &[Generator], rulebook: &Rulebook) -> Vec<Bid> {
    let limits = &rulebook.offers;
    let limits_prices = limits.cap.or(limits.floor).is_some() || rulebook.mitigation.is_some();
    let all = |is_kind: fn(&Generator) -> bool| !units.is_empty() && units.iter().all(is_kind);
    let costs: Vec<f64> = units.iter().flat_map(marginal_costs).collect();
    let scale = (costs.iter().map(|cost| cost.abs()).sum::<f64>() / costs.len() as f64).max(LEAST_PRICE_SCALE);
    let in_dollars = |shares: &[f64]| shares.iter().map(|share| share * scale).collect::<Vec<_>>();
    let at_limits = || price_limits(units, rulebook).into_iter();

    // 1. One way to misstate prices.
    let [(markup, markups), (ramp_share, ramp_shares)] = STANDARD;
    let mut axes = vec![if all(Generator::is_battery) {
        let spreads = in_dollars(&[0.0, 0.1, 0.25, 0.5, 1.0]).into_iter().chain(at_limits().filter(|it| *it > 0.0));
        (Parameter::Spread, in_cents(Parameter::Spread, spreads))
    } else if all(Generator::is_flexible_load) {
        // A buyer lowers prices by bidding less.
        (markup, vec![-0.5, -0.25, -0.1, 0.0, 0.1])
    } else if limits_prices {
        (
            Parameter::Adder,
            in_cents(Parameter::Adder, in_dollars(&[-0.1, 0.0, 0.1, 0.5]).into_iter().chain(at_limits())),
        )
    } else {
        (markup, markups.to_vec())
    }];

    // 2. Each limit that its units can understate, at the truth and at the least that the rulebook accepts.
    let has_ramp = units.iter().any(|unit| !unit.ramp_mw_per_hour.is_unlimited());
    if has_ramp || (rulebook.is_bare() && !all(|unit| unit.is_battery() || unit.is_flexible_load())) {
        let least = if limits.least_ramp_share > 0.0 { limits.least_ramp_share } else { ramp_shares[0] };
        axes.push((ramp_share, vec![least, 1.0]));
    }
    if limits.least_capacity_share > 0.0 && !all(Generator::is_flexible_load) {
        axes.push((Parameter::CapacityShare, vec![limits.least_capacity_share, 1.0]));
    }
    if units.iter().any(Generator::is_battery) {
        axes.push((Parameter::EnergyShare, vec![0.5, 1.0]));
    }
    axes.iter_mut().for_each(|(_, values)| values.dedup());
    combinations(&axes)
}

/// At both ends of each cost step.
fn marginal_costs(unit: &Generator) -> Vec<f64> {
    let edges = unit.cost.steps.iter().map(|step| step.up_to_mw).filter(|mw| *mw < unit.capacity_mw());
    let inner =
        edges.filter(|mw| *mw > unit.min_mw()).flat_map(|mw| <[f64; 2]>::from(unit.cost.marginal_range(mw, 0.0)));
    inner.chain([unit.min_mw(), unit.capacity_mw()].map(|mw| unit.marginal_cost(mw))).collect()
}

/// The adders that take every offer to the floor and to the cap, and the largest with which all of the units, and
/// one of them, pass the conduct test.
fn price_limits(units: &[Generator], rulebook: &Rulebook) -> Vec<f64> {
    let costs = || units.iter().flat_map(marginal_costs);
    let to_floor = rulebook.offers.floor.map(|floor| (floor - costs().fold(floor, f64::max)).floor());
    let to_cap = rulebook.offers.cap.map(|cap| (cap - costs().fold(cap, f64::min)).ceil());
    let conduct = |unit: &Generator| {
        let mitigation = rulebook.mitigation?;
        let rooms = marginal_costs(unit).into_iter().map(|cost| mitigation.conduct_ceiling(cost) - cost);
        rooms.reduce(f64::min).filter(|room| room.is_finite()).map(|room| (100.0 * room).floor() / 100.0)
    };
    let passing = [f64::min, f64::max].map(|pick| units.iter().filter_map(conduct).reduce(pick));
    [to_floor, to_cap].into_iter().chain(passing).flatten().collect()
}

/// In rising order.
fn in_cents(parameter: Parameter, prices: impl Iterator<Item = f64>) -> Vec<f64> {
    let (low, high) = parameter.domain();
    let mut prices: Vec<f64> = prices.map(|price| ((100.0 * price).round() / 100.0).clamp(low, high) + 0.0).collect();
    prices.sort_by(f64::total_cmp);
    prices
}
