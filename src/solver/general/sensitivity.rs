//! The exact slope of the canonical dispatch in demand.
//!
//! The dispatch is piecewise smooth in demand. Its derivative in one direction moves only within the
//! limits that bind, and meets the dispatch's own priorities in their order: cost to first order and
//! then to second, and likewise the ties' squares. Each is a programme on what the one before leaves free.

use super::formulation::Formulation;
use super::programme::{Programme, Variable};
use super::selection::{Controls, Optimum};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::tolerance::PowerTolerance;
use crate::solver::problem::window::Window;

/// A change to one bus's demand in every interval of a window.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DemandShift {
    pub bus: usize,
    /// +1 for more demand, and −1 for less.
    pub sign: f64,
}

/// By interval: the change in its offered cost for each MW of `shift`, in $/MWh.
pub(super) fn cost_slopes(
    window: &Window,
    formulation: &Formulation<'_>,
    shift: DemandShift,
    controls: &Controls,
) -> Result<Vec<f64>, Failure> {
    let tolerance = PowerTolerance::new(window.scale_mw());
    let programme = &formulation.programme;
    let mut base = Optimum::find(programme, tolerance, controls)?;
    let tie_duals = base.share_ties()?;
    let values = &base.point.values;

    // 1. The moves that keep to the binding limits and follow the shift. They are measured for a
    //    shift of the system's own size, to which the tolerances are fitted.
    let size_mw = shift.sign * window.scale_mw();
    let mut cone = programme.clone();
    cone.targets.fill(0.0);
    for (variable, &value) in cone.variables.iter_mut().zip(values) {
        *variable = variable.moves_from(value, tolerance.tight);
    }
    let mut weight_changes = vec![0.0; values.len()];
    for interval in window.balanced.clone() {
        let (row, shortage) = formulation.demand_terms(shift.bus, interval);
        cone.targets[row] = size_mw;
        // Demand is also the limit of a bus's shortage, and its size in ties.
        let demand = window.demand[interval * window.buses + shift.bus];
        if demand + shift.sign * tolerance.tight > 0.0 {
            cone.variables[shortage].high += size_mw;
        }
        if demand + shift.sign * tolerance.tight > 1.0 {
            weight_changes[shortage] = -size_mw / demand.powi(2);
        }
    }

    // 2. Each priority in turn. Reduced costs stand for gradients: the two differ by a constant on
    //    the cone, and rounding cannot give the first a way down without end.
    let variables = &programme.variables;
    let tie_gradient = |index: usize| {
        let gradient = variables[index].tie_weight * values[index] - programme.price(index, &tie_duals);
        let size = programme.price_size(index, &tie_duals).max(10.0);
        if gradient.abs() > 1e-10 * size { gradient } else { 0.0 }
    };
    let mut narrow = |objective: &dyn Fn(usize) -> Objective| narrow(&mut cone, objective, tolerance, controls);
    narrow(&|index| Objective { cost: base.reduced_costs[index], curvature: 0.0 })?;
    narrow(&|index| Objective { cost: 0.0, curvature: variables[index].curvature })?;
    narrow(&|index| Objective { cost: tie_gradient(index), curvature: 0.0 })?;
    let moves = narrow(&|index| Objective {
        cost: weight_changes[index] * values[index],
        curvature: variables[index].tie_weight,
    })?;

    // 3. What those moves cost in each interval.
    let slope = |index: usize| variables[index].gradient(values[index]) * moves[index] / size_mw;
    Ok((0..window.len).map(|interval| formulation.outputs_in(interval).map(slope).sum()).collect())
}

struct Objective {
    cost: f64,
    curvature: f64,
}

/// Returns an optimum, and narrows `cone` to all of them.
fn narrow(
    cone: &mut Programme,
    objective: &dyn Fn(usize) -> Objective,
    tolerance: PowerTolerance,
    controls: &Controls,
) -> Result<Vec<f64>, Failure> {
    for (index, variable) in cone.variables.iter_mut().enumerate() {
        let Objective { cost, curvature } = objective(index);
        *variable = Variable { cost, curvature, ..*variable };
    }
    let Optimum { point, reduced_costs, .. } = Optimum::find(cone, tolerance, controls)?;
    // The point's own rounding goes into the targets, so that it stays feasible.
    let mut targets = vec![0.0; cone.targets.len()];
    point.values.iter().enumerate().for_each(|(index, value)| cone.subtract(index, -value, &mut targets));
    cone.targets = targets;
    for ((variable, &value), reduced_cost) in cone.variables.iter_mut().zip(&point.values).zip(reduced_costs) {
        if variable.curvature > 0.0 || reduced_cost != 0.0 {
            *variable = Variable::between(value, value);
        }
    }
    Ok(point.values)
}
