//! The stages of one solve, and the fall back to Clarabel.

use serde::{Deserialize, Serialize};

use super::active_set::ascent::Ascent;
use super::active_set::crossover::smooth;
use super::canonical::duals::DualChoice;
use super::canonical::ties::TieBreak;
use super::counts::SolverCounts;
use super::general::{General, Goal};
use super::linalg::echelon::zeroed;
use super::problem::check::check;
use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::problem::rows::{Row, net_injections};
use super::problem::solution::Solution;
use super::problem::tolerance::PowerTolerance;
use super::problem::window::Window;
use super::replay::SavedWindow;
use crate::error::{Error, Result};
use crate::model::Network;

/// This many steps of the search take about as long as one solve by Clarabel.
const PATIENCE: usize = 1_000;

/// Where the search for a window's optimum starts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// The fast active-set path, with Clarabel as the fallback.
    #[default]
    Auto,
    /// The general path on every window: Clarabel, with a polish and a canonical selection of its own.
    Clarabel,
}

/// Solves windows on one network. Each is a good guess for the next.
pub(crate) struct Solver {
    method: Method,
    pub(super) grid: Grid,
    general: General,
    ascent: Ascent,
    ties: TieBreak,
    pub(super) duals: DualChoice,
    pub(super) solution: Solution,
    smoothed: Window,
    net: Vec<f64>,
    counts: SolverCounts,
}

impl Solver {
    pub fn new(network: &Network, method: Method) -> Result<Self> {
        Ok(Self {
            method,
            grid: Grid::new(network)?,
            general: General::default(),
            ascent: Ascent::default(),
            ties: TieBreak::default(),
            duals: DualChoice::default(),
            solution: Solution::default(),
            smoothed: Window::default(),
            net: Vec::new(),
            counts: SolverCounts::default(),
        })
    }

    /// Drops the last answer, so that not even the rounding of the next depends on it.
    pub fn forget(&mut self) {
        self.solution.output.clear();
    }

    /// Starts the next solve from another solver's answer.
    pub fn start_from(&mut self, solution: &Solution) {
        self.solution.clone_from(solution);
    }

    /// The work done since the last call.
    pub fn take_counts(&mut self) -> SolverCounts {
        std::mem::take(&mut self.counts)
    }

    /// The last window's answer.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The canonical solution. A failure carries the window, for replay.
    pub fn solve(&mut self, window: &Window) -> Result<&Solution> {
        self.solve_and(
            window,
            |solver, tolerance| solver.select(window, tolerance, true),
            |general, grid, solution| general.solve(window, grid, Goal::Dispatch, solution),
        )
    }

    /// The canonical prices, with any optimal dispatch: they do not depend on which.
    pub fn solve_for_prices(&mut self, window: &Window) -> Result<&Solution> {
        self.solve_and(
            window,
            |solver, tolerance| solver.select(window, tolerance, false),
            |general, grid, solution| general.solve(window, grid, Goal::Prices, solution),
        )
    }

    /// Finds an optimum, and lets `select` turn it into the answer.
    pub(super) fn solve_and(
        &mut self,
        window: &Window,
        select: impl Fn(&mut Self, PowerTolerance) -> Result<(), Failure>,
        hand_over: impl FnOnce(&mut General, &Grid, &mut Solution) -> Result<(), Failure>,
    ) -> Result<&Solution> {
        self.counts.windows += 1;
        let tolerance = PowerTolerance::new(window.scale_mw());
        let select = |solver: &mut Self| {
            select(solver, tolerance).or_else(|_| {
                solver.ascent.refine(window, &mut solver.grid, tolerance)?;
                select(solver, tolerance)
            })
        };
        if self.method == Method::Auto && window.batteries.is_empty() {
            let fast = self.climb_from_last(window, tolerance).and_then(|()| select(self));
            if fast.is_ok() {
                return Ok(&self.solution);
            }
            self.counts.fallbacks += 1;
        }
        let general = hand_over(&mut self.general, &self.grid, &mut self.solution)
            .and_then(|()| check(window, &mut self.grid, tolerance.tight, &self.solution, &mut self.net));
        if let Err(failure) = general {
            self.forget();
            let evidence = SavedWindow::evidence(&self.grid.network, window);
            return Err(
                Error::failure(format!("the window has no checked solution: {failure}")).with_evidence(evidence)
            );
        }
        Ok(&self.solution)
    }

    fn climb_from_last(&mut self, window: &Window, tolerance: PowerTolerance) -> Result<(), Failure> {
        self.begin_from_last(window)?;
        if self.ascent.climb(window, &mut self.grid, tolerance, Some(PATIENCE / 3))? {
            return Ok(());
        }
        let (reached, len) = (self.ascent.outputs(), window.len);
        smooth(window, &mut self.smoothed);
        self.ascent.begin(&self.smoothed, &mut self.grid, |device, at| reached[device * len + at], 0.0)?;
        if !self.ascent.climb(&self.smoothed, &mut self.grid, tolerance, Some(PATIENCE))? {
            return Err(Failure::OverBudget);
        }
        self.polish(window, tolerance, &self.ascent.outputs())
    }

    fn begin_from_last(&mut self, window: &Window) -> Result<(), Failure> {
        let (last, rows) = (&self.solution, &mut self.ascent.rows.all);
        rows.clear();
        if last.output.is_empty() || last.output.len() != window.devices.len() * last.len {
            rows.extend(window.balanced.clone().map(|interval| Row::balance(interval, 0.0)));
            let guess = |device: usize, _| window.devices[device].start.unwrap_or(0.0);
            return self.ascent.begin(window, &mut self.grid, guess, 0.0);
        }
        let matching = |interval: usize| (window.first + interval).saturating_sub(last.first).min(last.len - 1);
        for interval in window.balanced.clone() {
            let known = &last.rows.all[last.rows.within(matching(interval)..matching(interval) + 1)];
            if known.is_empty() {
                rows.push(Row::balance(interval, 0.0));
            }
            let is_kept = |row: &&Row| row.line.is_none() || row.side * row.price > 0.0;
            rows.extend(known.iter().filter(is_kept).map(|row| Row {
                interval,
                is_equality: row.line.is_none(),
                ..*row
            }));
        }
        self.ascent.begin(window, &mut self.grid, |device, interval| last.output(device, matching(interval)), 0.0)
    }

    /// Finds an exact optimum from nearly optimal `outputs`, and the prices in the ascent's rows.
    fn polish(&mut self, window: &Window, tolerance: PowerTolerance, outputs: &[f64]) -> Result<(), Failure> {
        self.ascent.cross_over(window, &mut self.grid, |device, at| outputs[device * window.len + at])?;
        self.ascent.refine(window, &mut self.grid, tolerance)
    }

    /// Takes the optimum that the search found, with its ties broken if `is_canonical`.
    pub(super) fn take_dispatch(
        &mut self,
        window: &Window,
        tolerance: PowerTolerance,
        is_canonical: bool,
    ) -> Result<(), Failure> {
        let solution = &mut self.solution;
        (solution.first, solution.len) = (window.first, window.len);
        solution.output.clear();
        solution.output.extend(self.ascent.fleet.nodes.iter().map(|node| node.mw));
        if is_canonical {
            self.ties.run(window, &mut self.grid, &mut self.ascent, tolerance, &mut solution.output)?;
        }
        self.find_full_lines(window, tolerance.tight);
        Ok(())
    }

    /// Gives the solution a row for each balance and for each line at a limit, priced or not.
    fn find_full_lines(&mut self, window: &Window, tight: f64) {
        let (solution, optimum) = (&mut self.solution, &self.ascent.rows);
        solution.rows.all.clone_from(&optimum.all);
        if !self.grid.lines.is_empty() {
            solution.rows.all.retain(|row| row.line.is_none());
            net_injections(window, |offer| solution.output[offer], &mut self.net);
            for interval in window.limited.clone() {
                let known = &optimum.all[optimum.within(interval..interval + 1)];
                let flows = self.grid.flows(|bus| self.net[interval * window.buses + bus]).enumerate();
                for (index, (line, flow)) in flows.filter(|(_, (line, flow))| flow.abs() >= line.limit - tight) {
                    let price = known.iter().find(|row| row.line == Some(index)).map_or(0.0, |row| row.price);
                    let side = if price == 0.0 || line.limit > tight { flow.signum() } else { price.signum() };
                    solution
                        .rows
                        .all
                        .push(Row { is_equality: line.limit <= tight, ..Row::limit(interval, index, side, price) });
                }
            }
            solution.rows.all.iter().filter_map(|row| row.line).for_each(|line| self.grid.prepare(line));
        }
        solution.rows.index(window.len);
    }

    fn select(&mut self, window: &Window, tolerance: PowerTolerance, is_canonical: bool) -> Result<(), Failure> {
        self.take_dispatch(window, tolerance, is_canonical)?;
        self.duals.run(window, &self.grid, tolerance.tight, &mut self.solution)?;
        self.conclude(window, tolerance)
    }

    pub(super) fn conclude(&mut self, window: &Window, tolerance: PowerTolerance) -> Result<(), Failure> {
        let solution = &mut self.solution;
        zeroed(&mut solution.congestion_rents, window.len);
        for (row, line) in solution.rows.all.iter().filter_map(|row| Some((row, &self.grid.lines[row.line?]))) {
            solution.congestion_rents[row.interval] += row.price.abs() * line.limit - row.price * line.idle_flow;
        }
        check(window, &mut self.grid, tolerance.tight, solution, &mut self.net)
    }
}
