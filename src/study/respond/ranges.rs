//! What is searched, and over what range, where the user does not say.

use super::axis::{Axis, Range, Target};
use crate::model::{AgentId, Generator, IntervalId, Parameter, Scenario};

/// Offers may move by this many times the price of the market's peak, but need not pass the dearest.
const PEAK_PRICES: f64 = 10.0;
/// Noise and forecast error can ask this much more of the fleet than its peak.
const PEAK_MARGIN: f64 = 1.1;

pub(super) fn units_of(scenario: &Scenario, agent: AgentId) -> impl Iterator<Item = &Generator> + Clone {
    scenario.agents[agent].units.iter().map(|&unit| &scenario.generators[unit])
}

/// Whether `parameter` changes the unit's offer at all.
pub(super) fn affects(parameter: Parameter, unit: &Generator) -> bool {
    match parameter {
        Parameter::Markup | Parameter::Adder | Parameter::Slope => true,
        Parameter::RampShare => !unit.ramp_mw_per_hour.is_unlimited(),
        Parameter::CapacityShare => !unit.is_flexible_load(),
        Parameter::Spread | Parameter::EnergyShare => unit.is_battery(),
    }
}

pub(super) fn is_effective(target: &Target, scenario: &Scenario, agent: AgentId) -> bool {
    units_of(scenario, agent).any(|unit| target.covers(unit) && affects(target.parameter, unit))
}

/// The parameters that change any of the agent's offers.
pub(super) fn parameters_of(scenario: &Scenario, agent: AgentId) -> impl Iterator<Item = Parameter> {
    Parameter::ALL.into_iter().filter(move |&parameter| units_of(scenario, agent).any(|unit| affects(parameter, unit)))
}

/// Prices and limits, but capacity only under a rulebook: in a bare market its gain is that of the shortage price.
pub(super) fn usual_parameters(scenario: &Scenario, agent: AgentId) -> Vec<Parameter> {
    let rulebook = &scenario.rulebook;
    let is_usual = |parameter: &Parameter| match parameter {
        Parameter::Markup | Parameter::Slope => false,
        Parameter::CapacityShare => !rulebook.is_bare() && rulebook.offers.least_capacity_share < 1.0,
        _ => true,
    };
    let mut parameters: Vec<Parameter> = parameters_of(scenario, agent).filter(is_usual).collect();
    parameters.sort_by_key(|&parameter| parameter == Parameter::CapacityShare);
    parameters
}

/// The ranges of one agent's parameters.
pub(super) struct Ranges<'a> {
    scenario: &'a Scenario,
    agent: AgentId,
    /// How far an offer must move, in $/MWh, to pass any rival that it could meet.
    reach: f64,
}

impl<'a> Ranges<'a> {
    pub fn new(scenario: &'a Scenario, agent: AgentId) -> Self {
        let fleet = cost_range(scenario.generators.iter());
        let span = fleet.high.max(0.0) - fleet.low.min(0.0);
        // A dear unit must be able to undercut the market, however cheap that is.
        let own = cost_range(units_of(scenario, agent));
        let reach = peak_price(scenario, agent).map_or(span, |price| span.min(PEAK_PRICES * price));
        let reach = reach.max(own.high.abs()).max(own.low.abs());
        Self { scenario, agent, reach: if reach > 1e-6 { round_up(reach) } else { 1.0 } }
    }

    /// Over `given`, or else over the usual range.
    pub fn axis(&self, target: Target, given: Option<Range>) -> Axis {
        let allowed = self.allowed(&target);
        let bare = self.bare(&target);
        let range = given.unwrap_or_else(|| self.usual(&target, bare, allowed));
        let scale = given.unwrap_or(bare);
        Axis::new(target, range, scale.high - scale.low, allowed)
    }

    fn units(&self, target: &Target) -> impl Iterator<Item = &Generator> + Clone {
        units_of(self.scenario, self.agent).filter(|unit| target.covers(unit))
    }

    fn bare(&self, target: &Target) -> Range {
        let largest_mw = self.units(target).map(|unit| unit.capacity_mw().max(-unit.min_mw())).fold(1e-3, f64::max);
        let (low, high) = match target.parameter {
            Parameter::Adder => (-self.reach, self.reach),
            Parameter::Spread => (0.0, self.reach),
            Parameter::Markup => (-0.5, 2.0),
            Parameter::Slope => (0.0, round_up(self.reach / largest_mw)),
            Parameter::RampShare => (0.0, 2.0),
            Parameter::CapacityShare | Parameter::EnergyShare => (0.0, 1.0),
        };
        let (least, most) = target.parameter.domain();
        Range { low: f64::max(low, least), high: f64::min(high, most) }
    }

    /// Past these, the offer limits leave every offer as it is at the end.
    fn allowed(&self, target: &Target) -> Range {
        let limits = &self.scenario.rulebook.offers;
        let (least, most) = target.parameter.domain();
        let costs = cost_range(self.units(target));
        let to_cap = limits.cap.map_or(most, |cap| (cap - costs.low).ceil().clamp(0.0, most));
        let (low, high) = match target.parameter {
            Parameter::Adder => {
                (limits.floor.map_or(least, |floor| (floor - costs.high).floor().clamp(least, 0.0)), to_cap)
            }
            Parameter::Spread => (least, to_cap),
            Parameter::RampShare => (limits.least_ramp_share, most),
            Parameter::CapacityShare => (limits.least_capacity_share, most),
            _ => (least, most),
        };
        Range { low, high }
    }

    /// All that the rulebook allows. Where it sets no limit, the bare range, out past the conduct threshold.
    fn usual(&self, target: &Target, bare: Range, allowed: Range) -> Range {
        let (least, most) = target.parameter.domain();
        let mut high = bare.high;
        if let (Parameter::Adder | Parameter::Spread, Some(tests)) =
            (target.parameter, &self.scenario.rulebook.mitigation)
        {
            let costs = self.units(target).flat_map(end_costs);
            let rooms = costs.map(|cost| tests.conduct_ceiling(cost) - cost).filter(|room| room.is_finite());
            high = rooms.fold(high, |high, room| high.max(round_up(2.0 * room.max(1e-6)))).min(most);
        }
        let range = Range {
            low: if allowed.low > least { allowed.low } else { bare.low },
            high: if allowed.high < most { allowed.high } else { high },
        };
        if range.high > range.low { range } else { bare }
    }
}

fn end_costs(unit: &Generator) -> [f64; 2] {
    [unit.min_mw(), unit.capacity_mw()].map(|mw| unit.marginal_cost(mw))
}

fn cost_range<'a>(units: impl Iterator<Item = &'a Generator>) -> Range {
    let empty = Range { low: f64::INFINITY, high: f64::NEG_INFINITY };
    units.flat_map(end_costs).fold(empty, |range, cost| Range { low: range.low.min(cost), high: range.high.max(cost) })
}

/// The price in the merit order at which the agent's rivals could serve the peak without it, if they could.
fn peak_price(scenario: &Scenario, agent: AgentId) -> Option<f64> {
    let intervals = IntervalId::all(scenario.market.intervals);
    let totals = scenario.demand.samples.iter().flat_map(|day| intervals.clone().map(|at| day.total(at)));
    let mut needed_mw = PEAK_MARGIN * totals.fold(0.0, f64::max);
    let mut blocks = Vec::new();
    for unit in scenario.generators.iter().filter(|unit| unit.agent != agent && !unit.is_battery()) {
        let mut from_mw = unit.min_mw();
        needed_mw -= from_mw;
        for step in &unit.cost.steps {
            let to_mw = step.up_to_mw.min(unit.capacity_mw.smallest());
            if to_mw > from_mw {
                blocks.push((unit.marginal_cost(to_mw), to_mw - from_mw));
                from_mw = to_mw;
            }
        }
    }
    blocks.sort_by(|a, b| a.0.total_cmp(&b.0));
    blocks.into_iter().find_map(|(price, mw)| {
        needed_mw -= mw;
        (needed_mw <= 0.0 && price > 0.0).then_some(price)
    })
}

/// To one significant digit.
fn round_up(value: f64) -> f64 {
    let digits = -(value.log10().floor() as i32);
    let unit = 10_f64.powi(digits.abs());
    if digits > 0 { (value * unit).ceil() / unit } else { (value / unit).ceil() * unit }
}
