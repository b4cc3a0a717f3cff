//! A slower step that cannot go round in circles, for when ties keep the prices from moving.
//!
//! With the prices held, the tied blocks minimise the squared residual, as in Lawson and Hanson's
//! non-negative least squares. That sum falls at every step. If it cannot reach zero, what is left
//! is the steepest way up for the prices.

use super::ascent::{Ascent, residual_of};
use super::basis::{Basis, Pivot};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::rows::Row;
use crate::solver::problem::tolerance::max;
use crate::solver::problem::window::Window;

/// What stops the flat blocks first.
enum Obstacle {
    None,
    Device(usize, Pivot),
    /// An index into the loose rows.
    Line(usize),
}

impl Ascent {
    /// Moves every flat block by its planned amount, or all by a share of it if something is in
    /// the way. Returns whether they went the whole way.
    pub(crate) fn move_together(&mut self, window: &Window, grid: &Grid, tolerance: f64) -> bool {
        self.set_speeds(window, tolerance);
        let (mut time, mut obstacle) = (1.0, Obstacle::None);
        for device in self.direction.flat_devices() {
            let (collision, speed, pivot) = Basis::new(window, device, &mut self.fleet.nodes).first_collision();
            if collision < time && (1.0 - collision) * speed > 0.1 * tolerance {
                (time, obstacle) = (collision, Obstacle::Device(device, pivot));
            }
        }
        for (index, row) in self.loose.iter().enumerate() {
            let room = -row.side * residual_of(row, window, grid, &self.fleet.net);
            let speed = row.side * self.flow_change(window, grid, row);
            if speed - room > tolerance && max(room, 0.0) <= time * max(speed, 0.0) {
                (time, obstacle) = (if room > 0.0 { room / speed } else { 0.0 }, Obstacle::Line(index));
            }
        }
        for device in self.direction.flat_devices() {
            let mut basis = Basis::new(window, device, &mut self.fleet.nodes);
            basis.advance(time);
            if let Obstacle::Device(blocked, pivot) = obstacle
                && blocked == device
            {
                basis.apply(pivot);
            }
            self.fleet.recount(window, device);
        }
        if let Obstacle::Line(index) = obstacle {
            self.rows.all.push(self.loose.swap_remove(index));
            self.rows.index(window.len);
        }
        matches!(obstacle, Obstacle::None)
    }

    fn flow_change(&self, window: &Window, grid: &Grid, row: &Row) -> f64 {
        let blocks = self.direction.flat.iter().zip(&self.direction.outputs);
        let covering = blocks.filter(|(block, _)| block.span.contains(&row.interval));
        covering.map(|(block, mw)| -mw * row.weight(grid, window.devices[block.device].bus)).sum()
    }
}
