//! The fast path's stages: search for an optimum, select the canonical one, check.

use super::active_set::ascent::{Ascent, Context};
use super::active_set::constraint::{Constraint, Kind};
use super::active_set::search::Search;
use super::active_set::split::{SplitWindow, join_batteries};
use super::budget::Budget;
use super::canonical::duals::DualChoice;
use super::canonical::ties::TieBreak;
use super::linalg::dense::zeroed;
use super::problem::check::check;
use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::problem::reserve::ReserveWindow;
use super::problem::rows::{Row, net_injections};
use super::problem::solution::Solution;
use super::problem::tolerance::PowerTolerance;
use super::problem::window::Window;

/// What is asked of a solve.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    /// The canonical solution.
    Dispatch(&'a Window),
    /// The canonical prices, with any optimal dispatch: they do not depend on which.
    Prices(&'a Window),
    /// The canonical solution of an interval with ramping awards.
    Awards(&'a ReserveWindow),
}

impl<'a> Task<'a> {
    pub fn window(self) -> &'a Window {
        match self {
            Self::Dispatch(window) | Self::Prices(window) => window,
            Self::Awards(reserve) => &reserve.window,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct FastPath {
    split: SplitWindow,
    search: Search,
    selection: Selection,
}

#[derive(Debug, Default)]
struct Selection {
    ties: TieBreak,
    duals: DualChoice,
    net: Vec<f64>,
}

impl FastPath {
    /// The next window will not follow the last one solved.
    pub fn forget(&mut self) {
        self.search.forget();
        self.selection.ties.forget();
    }

    /// Replaces `solution`, which is the last window's answer or empty, by this one's checked answer.
    pub fn solve(
        &mut self,
        task: Task<'_>,
        grid: &mut Grid,
        budget: &mut Budget,
        solution: &mut Solution,
    ) -> Result<(), Failure> {
        let window = task.window();
        let has_batteries = !window.batteries.is_empty();
        if has_batteries {
            self.split.build(window);
        }
        let split = if has_batteries { &self.split.window } else { window };
        let batteries = if has_batteries { &self.split.limits[..] } else { &[] };
        let context = &mut Context { grid, batteries, tolerance: PowerTolerance::new(window.scale_mw()), budget };

        self.search.run(window, split, context, solution)?;
        match self.selection.run(task, split, context, &mut self.search, solution) {
            // A long climb gathers rounding, which a short one from its end removes.
            Err(Failure::NotConverged(_) | Failure::Check(_) | Failure::Infeasible) => {
                self.search.forget();
                self.selection.ties.forget();
                self.search.ascent.resume(split, context)?;
                self.selection.run(task, split, context, &mut self.search, solution)?;
            }
            outcome => outcome?,
        }
        if !self.search.ascent.has_many_ties(window) {
            self.forget();
        }
        Ok(())
    }
}

impl Selection {
    /// Turns the optimum that the search holds into the answer.
    fn run(
        &mut self,
        task: Task<'_>,
        split: &Window,
        context: &mut Context<'_>,
        search: &mut Search,
        solution: &mut Solution,
    ) -> Result<(), Failure> {
        let window = task.window();
        let tight = context.tolerance.tight;

        // 1. The dispatch.
        (solution.first, solution.len) = (window.first, window.len);
        solution.output.clear();
        solution.output.extend(search.ascent.schedules.outputs());
        let had_ties = !matches!(task, Task::Prices(_))
            && self.ties.run(split, context, &mut search.ascent, &search.smoothed_optimum, &mut solution.output)?;
        join_batteries(window, solution);

        // 2. The prices.
        let may_be_full = !context.grid.lines.is_empty() && (had_ties || !search.ascent.leaves_room(2.0 * tight));
        self.find_rows(window, context, may_be_full, &search.ascent, solution);
        match task {
            Task::Awards(reserve) => {
                self.duals.run_with_awards(reserve, context.grid, tight, solution, context.budget)?
            }
            _ => self.duals.run(window, context.grid, tight, solution, context.budget)?,
        }
        zeroed(&mut solution.congestion_rents, window.len);
        for (row, line) in solution.rows.all.iter().filter_map(|row| Some((row, &context.grid.lines[row.line?]))) {
            solution.congestion_rents[row.interval] += row.price.abs() * line.limit - row.price * line.idle_flow;
        }

        // 3. The check.
        check(window, context.grid, tight, solution, &mut self.net)
    }

    /// Gives the solution a row for each balance and for each line at a limit, at the search's prices.
    fn find_rows(
        &mut self,
        window: &Window,
        context: &mut Context<'_>,
        may_be_full: bool,
        optimum: &Ascent,
        solution: &mut Solution,
    ) {
        let grid = &mut *context.grid;
        let tight = context.tolerance.tight;
        let price_of = |interval: usize, kind: Kind| {
            let held = optimum.working.constraints.find(window, &Constraint::limit(interval, kind, 0.0, 0.0));
            held.map_or(0.0, |constraint| constraint.price)
        };
        let rows = &mut solution.rows.all;
        rows.clear();
        if !may_be_full && optimum.working.constraints.has_only_balances(window) {
            rows.extend(optimum.working.constraints.iter().map(|(_, each)| Row::balance(each.interval, each.price)));
            return solution.rows.index(window.len);
        }
        if may_be_full {
            net_injections(window, &solution.output, &mut self.net);
        }
        for interval in window.balanced.clone() {
            rows.push(Row::balance(interval, price_of(interval, Kind::Balance)));
            if !may_be_full || !window.limited.contains(&interval) {
                continue;
            }
            let flows = grid.flows(|bus| self.net[interval * window.buses + bus]).enumerate();
            for (index, (line, flow)) in flows.filter(|(_, (line, flow))| flow.abs() >= line.limit - tight) {
                let price = price_of(interval, Kind::Line(index));
                let side = if price == 0.0 || line.limit > tight { flow.signum() } else { price.signum() };
                rows.push(Row { is_equality: line.limit <= tight, ..Row::limit(interval, index, side, price) });
            }
        }
        rows.iter().filter_map(|row| row.line).for_each(|line| grid.prepare(line));
        solution.rows.index(window.len);
    }
}
