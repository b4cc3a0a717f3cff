//! The constraints that tie devices together, with their prices.

use std::ops::Range;

use super::grid::Grid;
use super::window::Window;

/// One interval's balance, or one line at one of its limits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    pub interval: usize,
    /// An index into the grid's limited lines. A balance row has none.
    pub line: Option<usize>,
    /// +1 at the forward limit and −1 at the backward one.
    pub side: f64,
    /// Whether the price may take either sign.
    pub is_equality: bool,
    /// λ, or φ⁺ − φ⁻.
    pub price: f64,
}

impl Row {
    pub fn balance(interval: usize, price: f64) -> Self {
        Self { interval, line: None, side: 0.0, is_equality: true, price }
    }

    pub fn limit(interval: usize, line: usize, side: f64, price: f64) -> Self {
        Self { interval, line: Some(line), side, is_equality: false, price }
    }

    /// How much of this row's price reaches `bus`.
    #[inline]
    pub fn weight(&self, grid: &Grid, bus: usize) -> f64 {
        self.line.map_or(1.0, |line| -grid.factors(line)[bus])
    }
}

/// Rows in the order of their intervals, each interval's balance first.
#[derive(Debug, Clone, Default)]
pub(crate) struct Rows {
    pub all: Vec<Row>,
    /// Where each interval's rows start, and where the last one's end.
    starts: Vec<usize>,
}

impl Rows {
    /// Call after changing `all`.
    pub fn index(&mut self, intervals: usize) {
        if self.all.len() == intervals && self.all.iter().enumerate().all(|(at, row)| row.interval == at) {
            self.starts.clear();
            return self.starts.extend(0..intervals + 1);
        }
        let key = |row: &Row| (row.interval, row.line);
        if !self.all.is_sorted_by_key(key) {
            self.all.sort_unstable_by_key(key);
        }
        self.starts.clear();
        let mut at = 0;
        for interval in 0..=intervals {
            while self.all.get(at).is_some_and(|row| row.interval < interval) {
                at += 1;
            }
            self.starts.push(at);
        }
    }

    /// The rows of a run of intervals.
    #[inline]
    pub fn within(&self, intervals: Range<usize>) -> Range<usize> {
        self.starts[intervals.start]..self.starts[intervals.end]
    }

    /// The price at every bus, into `by_bus[bus * intervals + interval]`.
    #[inline]
    pub fn bus_prices(&self, window: &Window, grid: &Grid, by_bus: &mut Vec<f64>) {
        by_bus.clear();
        if window.buses == 1 && self.all.len() == window.len {
            return by_bus.extend(self.all.iter().map(|row| row.price));
        }
        by_bus.resize(window.buses * window.len, 0.0);
        for row in &self.all {
            let buses = by_bus[row.interval..].iter_mut().step_by(window.len);
            match row.line {
                None => buses.for_each(|slot| *slot = row.price),
                Some(line) => buses.zip(grid.factors(line)).for_each(|(slot, factor)| *slot -= row.price * factor),
            }
        }
    }

    /// Like `clone_from`, but keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.all.clone_from(&other.all);
        self.starts.clone_from(&other.starts);
    }
}

/// Fills `net[interval * buses + bus]` with output less demand.
pub(crate) fn net_injections(window: &Window, output: &[f64], net: &mut Vec<f64>) {
    net.clear();
    net.extend(window.demand.iter().map(|demand| -demand));
    for (index, device) in window.devices.iter().enumerate() {
        let mut at = device.bus;
        for mw in &output[window.span(index)] {
            net[at] += mw;
            at += window.buses;
        }
    }
}
