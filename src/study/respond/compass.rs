//! Compass search as an argmin solver. It walks right up to a cliff, where the best bid often lies.

use argmin::core::{CostFunction, Error, IterState, KV, Problem, Solver, TerminationReason, TerminationStatus};

use super::survey::moved;
use super::{Axis, Point};

type Position = IterState<Point, (), (), (), (), f64>;

/// Steps both ways along each axis. A stride grows after a gain and halves after none.
pub(super) struct Compass<'a> {
    axes: &'a [Axis],
    strides: Vec<f64>,
    /// A smaller gain is rounding.
    rounding: f64,
    is_done: bool,
}

impl<'a> Compass<'a> {
    /// `reach` is the first stride, as a share of each range.
    pub fn new(axes: &'a [Axis], reach: f64, rounding: f64) -> Self {
        let strides = axes.iter().map(|axis| (reach * axis.width()).max(axis.step)).collect();
        Self { axes, strides, rounding, is_done: false }
    }
}

impl<O: CostFunction<Param = Point, Output = f64>> Solver<O, Position> for Compass<'_> {
    fn name(&self) -> &str {
        "Compass search"
    }

    fn next_iter(&mut self, problem: &mut Problem<O>, mut state: Position) -> Result<(Position, Option<KV>), Error> {
        let mut point = state.take_param().ok_or_else(|| Error::msg("the search has no start"))?;
        let mut cost = problem.cost(&point)?;
        self.is_done = true;
        for (index, (axis, stride)) in self.axes.iter().zip(&mut self.strides).enumerate() {
            let (from, before) = (point[index], cost);
            for value in [from + *stride, from - *stride] {
                let next = moved(&point, index, axis.snap(value));
                let next_cost = problem.cost(&next)?;
                if next_cost < cost - self.rounding {
                    (point, cost) = (next, next_cost);
                    break;
                }
            }
            self.is_done &= cost == before && *stride <= axis.step;
            *stride = (*stride * if cost < before { 1.25 } else { 0.5 }).clamp(axis.step, axis.width());
        }
        Ok((state.param(point).cost(cost), None))
    }

    fn terminate(&mut self, _: &Position) -> TerminationStatus {
        match self.is_done {
            true => TerminationStatus::Terminated(TerminationReason::SolverConverged),
            false => TerminationStatus::NotTerminated,
        }
    }
}
