//! With the prices held, moves the flat blocks to make up what the constraints lack.

use super::basis::{Basis, Collision, Pivot};
use super::constraint::Constraint;
use super::constraints::FEW_CONSTRAINTS;
use super::schedules::{Schedules, Stretch};
use super::working_set::WorkingSet;
use crate::solver::linalg::factors::ColumnId;
use crate::solver::problem::grid::Grid;
use crate::solver::problem::tolerance::max;
use crate::solver::problem::window::Window;

#[derive(Debug, Default)]
pub(crate) struct OutputStep {
    /// In the order of their offers.
    moves: Vec<Move>,
    clusters: Vec<Cluster>,
}

#[derive(Debug)]
struct Move {
    first_offer: usize,
    column: ColumnId,
    mw: f64,
}

/// Moving blocks that touch, so that the ramps between them depend on all of them.
#[derive(Debug)]
struct Cluster {
    stretch: Stretch,
    /// The block that moves furthest.
    lead: ColumnId,
    lead_mw: f64,
    collision: Collision,
}

impl OutputStep {
    /// Gives each flat block, as its speed, the amount that makes up `residuals`. Returns the operations that it took.
    pub fn plan(
        &mut self,
        window: &Window,
        schedules: &mut Schedules,
        working: &mut WorkingSet,
        residuals: &[f64],
        tolerance: f64,
    ) -> usize {
        self.moves.clear();
        self.clusters.clear();
        working.factors.amounts(residuals, |column, mw| {
            if mw.abs() > 0.01 * tolerance {
                let block = &working.blocks[column.index()];
                self.moves.push(Move { first_offer: block.device * window.len + block.span.start, column, mw });
            }
        });

        self.moves.sort_unstable_by_key(|each| each.first_offer);
        for &Move { column, mw, .. } in &self.moves {
            let block = working.block(column);
            Basis::new(window, block.device, &mut schedules.variables).set_speed(block.span.clone(), mw);
            match self.clusters.last_mut() {
                Some(last) if last.stretch.device == block.device && last.stretch.span.end == block.span.start => {
                    last.stretch.span.end = block.span.end;
                    if mw.abs() > last.lead_mw {
                        (last.lead, last.lead_mw) = (column, mw.abs());
                    }
                }
                _ => {
                    let collision = Collision { time: f64::INFINITY, speed: 0.0, pivot: Pivot::None };
                    self.clusters.push(Cluster { stretch: block.clone(), lead: column, lead_mw: mw.abs(), collision });
                }
            }
        }
        let mut visits = 0;
        for Cluster { stretch, collision, .. } in &mut self.clusters {
            *collision =
                Basis::new(window, stretch.device, &mut schedules.variables).first_collision(stretch.span.clone());
            visits += 4 + stretch.span.len();
        }
        30 * visits
    }

    /// Makes the planned move and returns true. If some blocks cannot go that far, the worst of
    /// them stops at its limit and leaves the basis, as in the dual simplex method.
    pub fn take(
        &mut self,
        window: &Window,
        schedules: &mut Schedules,
        working: &mut WorkingSet,
        tolerance: f64,
    ) -> bool {
        let mut leaving = None;
        let mut steepest = 0.0;
        let is_large = working.constraints.count() > FEW_CONSTRAINTS;
        // With ties at hand, others take the place of all that stop, and the prices need not move.
        let all_leave = working.factors.dependent_count() >= 4;
        for (at, cluster) in self.clusters.iter().enumerate().filter(|(_, cluster)| cluster.collision.time < 1.0) {
            let shortfall = (1.0 - cluster.collision.time) * max(cluster.collision.speed, cluster.lead_mw);
            if shortfall > tolerance {
                // The steepest edge: the dual objective's gain for each unit that the prices move.
                let slope = if is_large { shortfall / working.factors.edge_length(cluster.lead) } else { shortfall };
                if slope > steepest {
                    (leaving, steepest) = (Some(at), slope);
                }
            }
        }
        // Moving the blocks that can keeps later steps local. Behind many lines no step is local.
        let moves_all = working.constraints.count() < 3 * (window.len + 2 * window.batteries.len());
        for (at, Cluster { stretch, collision, .. }) in self.clusters.drain(..).enumerate() {
            let mut basis = Basis::new(window, stretch.device, &mut schedules.variables);
            if leaving == Some(at) || all_leave && (1.0 - collision.time) * collision.speed > tolerance {
                basis.advance(stretch.span.clone(), collision.time);
                basis.apply(collision.pivot);
                match schedules.pivoted.last_mut().filter(|last| last.device == stretch.device) {
                    Some(last) => last.span.end = stretch.span.end,
                    None => schedules.pivoted.push(stretch.clone()),
                }
            } else if leaving.is_none() || moves_all && collision.time >= 1.0 {
                basis.advance(stretch.span.clone(), 1.0);
            }
            schedules.recount(window, &stretch);
        }
        leaving.is_none()
    }

    /// Makes the planned move, or the same share of it in every block if something is in the way.
    /// Returns whether it went the whole way.
    ///
    /// This is a step of Lawson and Hanson's non-negative least squares. The squared residual falls
    /// each time, so it cannot go round in circles while ties keep the prices from moving.
    /// `released` holds the limits let go since they last moved, which must not be broken again.
    pub fn take_together(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        schedules: &mut Schedules,
        working: &mut WorkingSet,
        released: &mut Vec<Constraint>,
        tolerance: f64,
    ) -> bool {
        let mut time = 1.0;
        let mut obstacle = Obstacle::None;
        for (at, Cluster { collision, .. }) in self.clusters.iter().enumerate() {
            if collision.time < time && (1.0 - collision.time) * collision.speed > 0.1 * tolerance {
                (time, obstacle) = (collision.time, Obstacle::Cluster(at));
            }
        }
        for (at, limit) in released.iter().enumerate() {
            let room = -limit.side * working.constraints.residual(limit, window, grid, schedules);
            let flow_change = |each: &Move| {
                let block = working.block(each.column);
                -each.mw * working.constraints.weight(limit, window, grid, schedules.sites[block.device], block)
            };
            let speed = limit.side * self.moves.iter().map(flow_change).sum::<f64>();
            if speed - room > tolerance && max(room, 0.0) <= time * max(speed, 0.0) {
                (time, obstacle) = (if room > 0.0 { room / speed } else { 0.0 }, Obstacle::Released(at));
            }
        }
        for (at, Cluster { stretch, collision, .. }) in self.clusters.drain(..).enumerate() {
            let mut basis = Basis::new(window, stretch.device, &mut schedules.variables);
            basis.advance(stretch.span.clone(), time);
            if obstacle == Obstacle::Cluster(at) {
                basis.apply(collision.pivot);
                schedules.pivoted.push(stretch.clone());
            }
            schedules.recount(window, &stretch);
        }
        if let Obstacle::Released(at) = obstacle {
            working.add_constraint(window, grid, schedules, released.swap_remove(at));
        }
        obstacle == Obstacle::None
    }
}

/// What stops the flat blocks first.
#[derive(PartialEq)]
enum Obstacle {
    None,
    Cluster(usize),
    Released(usize),
}
