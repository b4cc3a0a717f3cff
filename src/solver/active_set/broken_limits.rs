//! Finds the limits that the dispatch breaks and that should join the working set.

use super::constraint::{Constraint, Kind};
use super::constraints::Constraints;
use super::schedules::Schedules;
use super::split::BatteryLimits;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::tolerance::max;
use crate::solver::problem::window::Window;

/// How many overloaded lines of one interval join at a time. Relieving a few relieves many of the rest.
const LINES_AT_ONCE: usize = 4;

#[derive(Debug, Default)]
pub(super) struct BrokenLimits {
    pub found: Vec<Constraint>,
    /// The most that any line carried beyond its limit. Below zero if none is full.
    pub largest_overload_mw: f64,
    candidates: Vec<Candidate>,
}

#[derive(Debug)]
struct Candidate {
    excess_mw: f64,
    limit: Constraint,
}

/// A dispatch, and the limits that are already priced.
pub(super) struct Dispatch<'a> {
    pub window: &'a Window,
    pub schedules: &'a Schedules,
    pub held: &'a Constraints,
    /// A limit is broken by more than this.
    pub tolerance: f64,
}

impl BrokenLimits {
    /// Finds the worst lines of each interval, and the worst energy limit and every power limit of each battery.
    pub fn find(&mut self, dispatch: &Dispatch<'_>, grid: &mut Grid, batteries: &[BatteryLimits]) {
        let &Dispatch { window, schedules, tolerance, .. } = dispatch;
        self.found.clear();
        self.largest_overload_mw = f64::NEG_INFINITY;
        for interval in if grid.lines.is_empty() { 0..0 } else { window.limited.clone() } {
            let net = &schedules.net[interval * window.buses..];
            for (index, (line, flow)) in grid.flows(|bus| net[bus]).enumerate() {
                self.largest_overload_mw = max(self.largest_overload_mw, flow.abs() - line.limit);
                self.consider(flow.abs() - line.limit, tolerance, || {
                    Constraint::limit(interval, Kind::Line(index), flow.signum(), 0.0)
                });
            }
            self.keep_worst(dispatch, LINES_AT_ONCE);
        }
        for (battery, limits) in batteries.iter().enumerate() {
            let mut drawn = 0.0;
            for at in 0..window.battery_len() {
                drawn += schedules.battery_flow(window, battery, at, limits.energy_shares);
                for side in [1.0, -1.0] {
                    let excess_mw = side * (drawn - limits.energy_bound(side));
                    self.consider(excess_mw, tolerance, || Constraint::limit(at, Kind::Energy(battery), side, 0.0));
                }
            }
            self.keep_worst(dispatch, 1);
            for at in 0..window.battery_len() {
                let excess_mw = schedules.battery_flow(window, battery, at, limits.power_shares) - limits.power_bound;
                self.consider(excess_mw, tolerance, || Constraint::limit(at, Kind::Power(battery), 1.0, 0.0));
            }
            self.keep_worst(dispatch, usize::MAX);
        }
    }

    #[inline(always)]
    fn consider(&mut self, excess_mw: f64, tolerance: f64, limit: impl FnOnce() -> Constraint) {
        if excess_mw > tolerance {
            self.candidates.push(Candidate { excess_mw, limit: limit() });
        }
    }

    #[inline]
    fn keep_worst(&mut self, dispatch: &Dispatch<'_>, count: usize) {
        if self.candidates.is_empty() {
            return;
        }
        self.candidates.sort_by(|a, b| b.excess_mw.total_cmp(&a.excess_mw));
        let limits = self.candidates.drain(..).map(|candidate| candidate.limit);
        self.found.extend(limits.filter(|limit| dispatch.held.find(dispatch.window, limit).is_none()).take(count));
    }
}
