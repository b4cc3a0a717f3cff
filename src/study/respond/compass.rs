//! Compass search as an argmin solver. It walks right up to a cliff, where the best bid often lies.

use argmin::core::{CostFunction, Error, IterState, KV, Problem, Solver, TerminationReason, TerminationStatus};

use super::space::moved;
use super::{Axis, Point};

type Position = IterState<Point, (), (), (), (), f64>;

/// Steps both ways along each axis. A stride grows after a gain and halves after none.
pub(super) struct Compass<'a> {
    axes: &'a [Axis],
    strides: Vec<Stride>,
    /// A smaller gain is rounding.
    rounding: f64,
    is_done: bool,
}

pub(super) struct Stride {
    pub length: f64,
    /// The search ends when no stride this short gains.
    pub least: f64,
}

impl<'a> Compass<'a> {
    pub fn new(axes: &'a [Axis], strides: Vec<Stride>, rounding: f64) -> Self {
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
            let before = cost;
            for value in [point[index] + stride.length, point[index] - stride.length] {
                let next = moved(&point, index, axis.snap(value));
                let next_cost = problem.cost(&next)?;
                if next_cost < cost - self.rounding {
                    (point, cost) = (next, next_cost);
                    break;
                }
            }
            self.is_done &= cost == before && stride.length <= stride.least;
            let factor = if cost < before { 1.25 } else { 0.5 };
            stride.length = (stride.length * factor).min(axis.width()).max(stride.least);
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
