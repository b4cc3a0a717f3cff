//! The residual supply index, by which market monitors screen for market power.

use crate::model::{AgentId, IntervalId, Scenario, TiVec, UnitId};

/// For each agent: its rivals' capacity over demand, in the interval of any sample where that is least.
///
/// Below 1 the agent is pivotal. The index knows nothing of costs, ramps or lines. It is absent without demand.
pub(super) fn residual_supply_indices(scenario: &Scenario) -> TiVec<AgentId, Option<f64>> {
    let mut indices: TiVec<AgentId, Option<f64>> = vec![None; scenario.agents.len()].into();
    for interval in IntervalId::all(scenario.market.intervals) {
        let peak_mw = scenario.demand.samples.iter().map(|sample| sample.total(interval)).fold(0.0, f64::max);
        let capacity_mw = |&unit: &UnitId| scenario.generators[unit].capacity_mw.at(interval);
        let owned_mw: Vec<f64> =
            scenario.agents.iter().map(|agent| agent.units.iter().map(capacity_mw).sum()).collect();
        let fleet_mw: f64 = owned_mw.iter().sum();
        for (least, own_mw) in indices.iter_mut().zip(owned_mw).filter(|_| peak_mw > 0.0) {
            let index = (fleet_mw - own_mw) / peak_mw;
            *least = Some(least.map_or(index, |least| least.min(index)));
        }
    }
    indices
}

/// The most that the agent's units can supply. A flexible load counts by the most that it can take.
pub(super) fn capacity_mw(scenario: &Scenario, agent: AgentId) -> f64 {
    let units = scenario.agents[agent].units.iter().map(|&unit| &scenario.generators[unit]);
    units.map(|unit| if unit.is_flexible_load() { -unit.min_mw() } else { unit.capacity_mw() }).sum()
}
