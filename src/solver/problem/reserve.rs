//! One interval, co-optimised with awards of upward and downward ramping room.
//!
//! Each unit is a chain of three levels: its output less its down award, its output, and its output
//! plus its up award. The steps between them are the awards, so the problem is an ordinary window.

use super::solution::Solution;
use super::window::{Cell, Chain, Window};
use crate::model::{MarketDesign, Offer, Ramp, Step};

pub(crate) const LOWER: usize = 0;
pub(crate) const UPPER: usize = 2;

/// The ramping room that the operator wants, in MW.
pub(crate) type RampNeed = Ramp;

/// The price of upward and downward room, in $/MWh.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct RampProduct {
    pub up: f64,
    pub down: f64,
}

#[derive(Debug, Default)]
pub(crate) struct ReserveWindow {
    /// The interval without awards.
    pub plain: Window,
    pub window: Window,
}

impl ReserveWindow {
    /// Where the window holds the interval's own outputs.
    pub const OUTPUT: usize = 1;

    pub fn build(
        &mut self,
        design: &MarketDesign,
        (offers, starts): (&[Offer], &[Option<f64>]),
        (interval, demand): (usize, &[f64]),
        need: RampNeed,
    ) {
        let (plain, window) = (&mut self.plain, &mut self.window);
        plain.reset(interval, demand.len(), demand);
        plain.fill(design, offers, starts);
        window.reset(0, demand.len(), &demand.repeat(3));
        window.limited = Self::OUTPUT..Self::OUTPUT + 1;
        window.demand[LOWER * demand.len()] -= need.down;
        window.demand[UPPER * demand.len()] += need.up;
        window.steps.clone_from(&plain.steps);
        let free = Cell { size: f64::INFINITY, ..window.priced_cell(&[Step { up_to_mw: f64::MAX, price: 0.0 }]) };
        let mut ample = 1.0 + need.up + need.down;
        for (chain, cell) in plain.chains.iter().zip(&plain.cells) {
            let (mut output, mut level) =
                (*cell, Cell { min: cell.min, max: cell.max, down: 0.0, up: cell.up, ..free });
            (output.down, output.up) = (0.0, cell.down);
            if let Some(start) = chain.start {
                output.min = cell.min.max(start - cell.down).min(cell.max);
                output.max = cell.max.min(start + cell.up).max(output.min);
            }
            if chain.is_slack {
                // Shortage and surplus offer no room: all three levels move as one.
                (output.up, level.up) = (0.0, 0.0);
            } else {
                ample += cell.max - cell.min;
            }
            // The solver builds a first schedule forwards, so every lower level must lead to an output.
            let lower = Cell { min: cell.min.max(output.min - output.up), max: output.max, ..level };
            window.chains.push(Chain { start: None, ..*chain });
            window.cells.extend([lower, output, level]);
        }

        // The last chain is the shortfall of each need. Room beyond the need is free.
        let mut shortfall = |below: f64, above: f64| Cell {
            min: -ample,
            max: ample,
            size: f64::INFINITY,
            ..window.priced_cell(&[Step { up_to_mw: 0.0, price: below }, Step { up_to_mw: f64::MAX, price: above }])
        };
        let cells = [shortfall(-design.frp_shortfall_price, 0.0), free, shortfall(0.0, design.frp_shortfall_price)];
        window.chains.push(Chain { bus: 0, start: None, is_slack: false });
        window.cells.extend(cells);
    }

    pub fn product(solution: &Solution) -> RampProduct {
        RampProduct { up: solution.lmp(0, UPPER), down: -solution.lmp(0, LOWER) }
    }

    /// The marginal cost of demand at `bus`, which raises all three levels.
    pub fn lmp(solution: &Solution, bus: usize) -> f64 {
        (LOWER..=UPPER).map(|level| solution.lmp(bus, level)).sum()
    }
}
