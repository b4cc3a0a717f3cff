//! An exact active-set method that climbs the dual of a window.
//!
//! Every chain always holds its best schedule at the current prices, so only balance and line
//! limits are unmet. Each step moves the few prices, passing any number of chains' pivots on the
//! way, or moves the marginal blocks that set those prices. Lines join only once overloaded.

use super::Window;
use super::basis::{Basis, Node, Pivot, blocks};
use super::direction::{Direction, FlatBlock, Move};
use super::echelon::{dot, zeroed};
use super::grid::Grid;
use super::line_search::{Fleet, LineSearch, Stop};
use super::rows::{Row, Rows};
use super::tolerance::{PowerTolerance, PriceTolerance, largest_size, max, min};

/// Why a window has no answer, as the end of a sentence.
pub(super) type Trouble = &'static str;

#[derive(Debug, Default)]
pub(super) struct Ascent {
    pub rows: Rows,
    pub fleet: Fleet,
    pub direction: Direction,
    search: LineSearch,
    residual: Vec<f64>,
    overloads: Vec<(f64, Row)>,
}

impl Ascent {
    /// Climbs from the prices in `rows` and the outputs `guess(chain, interval)` to an optimum.
    pub fn run(
        &mut self,
        window: &Window,
        grid: &mut Grid,
        tolerance: PowerTolerance,
        guess: impl Fn(usize, usize) -> f64,
    ) -> Result<(), Trouble> {
        self.begin(window, grid, guess)?;
        let mut step = 0;
        loop {
            step += 1;
            let patience = 100 + 30 * self.rows.all.len();
            if step > 20 * patience {
                return Err("the search did not end");
            }
            // Past its patience the search may be circling among ties, so it varies its choices.
            let variety = step.saturating_sub(patience);
            self.measure(window, grid);
            let is_met = match self.direction.choose(&self.residual, tolerance.residual) {
                Move::Outputs => self.move_outputs(window, tolerance.residual, variety),
                Move::Prices => match self.move_prices(window, grid) {
                    Stop::Peak | Stop::Limit => false,
                    Stop::Stuck => return Err("one unit's pivots did not end"),
                    Stop::Never => {
                        self.measure(window, grid);
                        if largest_size(&self.residual) > tolerance.tight {
                            return Err("no dispatch meets the units' and lines' limits");
                        }
                        true
                    }
                },
            };
            if is_met && !self.add_overloaded_lines(window, grid, 10.0 * tolerance.residual, variety > 0) {
                return Ok(());
            }
        }
    }

    fn begin(&mut self, window: &Window, grid: &mut Grid, guess: impl Fn(usize, usize) -> f64) -> Result<(), Trouble> {
        self.rows.all.iter().filter_map(|row| row.line).for_each(|line| grid.prepare(line));
        self.rows.index(window.len);
        let fleet = &mut self.fleet;
        self.rows.bus_prices(window, grid, &mut fleet.prices);
        let tolerance = PriceTolerance::new(&fleet.prices).force;
        fleet.nodes.resize(window.cells.len(), Node::default());
        fleet.net.clear();
        fleet.net.extend(window.demand.iter().map(|demand| -demand));
        zeroed(&mut fleet.travelled, window.buses);
        fleet.asleep_until.clear();
        for (index, chain) in window.chains.iter().enumerate() {
            let mut basis = Basis::new(window, index, &mut fleet.nodes);
            basis.adopt(chain.start, |interval| guess(index, interval));
            let prices = &fleet.prices[chain.bus * window.len..][..window.len];
            let margin = basis.settle(prices, tolerance).ok_or("one unit's schedule did not settle")?;
            fleet.asleep_until.push(if margin > 0.0 { margin } else { f64::NEG_INFINITY });
            fleet.recount(window, index);
        }
        Ok(())
    }

    /// Finds what each row still lacks, and the free blocks that could supply it.
    fn measure(&mut self, window: &Window, grid: &Grid) {
        self.residual.clear();
        self.residual.extend(self.rows.all.iter().map(|row| {
            let net = &self.fleet.net[row.interval * window.buses..][..window.buses];
            match row.line {
                None => -net.iter().sum::<f64>(),
                Some(line) => {
                    dot(grid.factors(line), net) + grid.lines[line].idle_flow - row.side * grid.lines[line].limit
                }
            }
        }));
        self.direction.reset(self.rows.all.len());
        for chain in (0..window.chains.len()).filter(|&chain| self.fleet.may_be_free(chain)) {
            let bus = window.chains[chain].bus;
            for block in blocks(&self.fleet.nodes[window.span(chain)]).filter(|block| block.pin.is_none()) {
                if block.curvature == 0.0 {
                    self.direction.add_flat(&self.rows, grid, bus, FlatBlock { chain, span: block.span });
                } else {
                    self.direction.add_curved(&self.rows, grid, bus, block.span, block.curvature);
                }
            }
        }
    }

    fn move_prices(&mut self, window: &Window, grid: &Grid) -> Stop {
        let changes = &self.direction.prices;
        let (mut limit, mut spent_row) = (f64::INFINITY, 0);
        for (index, (row, change)) in self.rows.all.iter().zip(changes).enumerate() {
            if !row.is_equality && row.side * change < 0.0 && max(-row.price / change, 0.0) < limit {
                (limit, spent_row) = (max(-row.price / change, 0.0), index);
            }
        }
        self.rows.spread(window, grid, |row| changes[row], &mut self.search.rates);
        let slope = dot(changes, &self.residual);
        let (time, stop) = self.search.run(window, &mut self.fleet, slope, limit, largest_size(changes));
        self.rows.all.iter_mut().zip(changes).for_each(|(row, change)| row.price += time * change);
        if stop == Stop::Limit {
            self.rows.all.remove(spent_row);
            self.rows.index(window.len);
        }
        stop
    }

    /// Moves the flat blocks to meet every row, and returns true. If some cannot go that far, only
    /// the chain that falls furthest short moves, up to the limit that stops it.
    fn move_outputs(&mut self, window: &Window, tolerance: f64, variety: usize) -> bool {
        let Direction { flat, outputs, .. } = &self.direction;
        let nodes = &mut self.fleet.nodes;
        for (block, &mw) in flat.iter().zip(outputs) {
            let speed = if mw.abs() > 0.01 * tolerance { mw } else { 0.0 };
            nodes[window.span(block.chain)][block.span.clone()].iter_mut().for_each(|node| node.speed = speed);
        }
        let chains = || flat.chunk_by(|a, b| a.chain == b.chain).map(|blocks| blocks[0].chain);
        let mut worst = (0.0, usize::MAX, 1.0, Pivot::None);
        for chain in chains() {
            let basis = Basis::new(window, chain, nodes);
            let (time, speed, pivot) = basis.first_collision();
            let fastest = basis.nodes.iter().fold(speed, |fastest, node| max(fastest, node.speed.abs()));
            let shortfall = (1.0 - min(time, 1.0)) * fastest;
            let score = if variety == 0 { shortfall } else { 1.0 + ((chain + 1) * variety * 7919 % 101) as f64 };
            if shortfall > tolerance && score > worst.0 {
                worst = (score, chain, time, pivot);
            }
        }
        let (_, blocked, time, pivot) = worst;
        for chain in chains() {
            if blocked == usize::MAX || blocked == chain {
                let mut basis = Basis::new(window, chain, &mut self.fleet.nodes);
                basis.advance(time);
                basis.apply(pivot);
            }
            self.fleet.recount(window, chain);
        }
        blocked == usize::MAX
    }

    /// Adds the most overloaded line of each interval, or of all. Returns whether there was any.
    fn add_overloaded_lines(&mut self, window: &Window, grid: &mut Grid, tolerance: f64, only_one: bool) -> bool {
        if grid.lines.is_empty() {
            return false;
        }
        self.overloads.clear();
        for interval in window.limited.clone() {
            let net = &self.fleet.net[interval * window.buses..];
            let mut worst = (tolerance, None);
            for (index, (line, flow)) in grid.flows(|bus| net[bus]).enumerate() {
                if flow.abs() - line.limit > worst.0 && !self.rows.holds(interval, index) {
                    worst = (flow.abs() - line.limit, Some(Row::limit(interval, index, flow.signum(), 0.0)));
                }
            }
            self.overloads.extend(worst.1.map(|row| (worst.0, row)));
        }
        if only_one {
            self.overloads.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.overloads.truncate(1);
        }
        for (_, row) in &self.overloads {
            row.line.into_iter().for_each(|line| grid.prepare(line));
            self.rows.all.push(*row);
        }
        self.rows.index(window.len);
        !self.overloads.is_empty()
    }
}
