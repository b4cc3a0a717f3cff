//! The first priority: among optimal dispatches, the one with the least `Σ g²/size`.
//!
//! Any optimal prices mark out all optimal dispatches: limits with a price stay binding, and only
//! offers at the price may move. That *face* is itself a window, with a strictly convex cost.

use crate::model::Step;
use crate::solver::active_set::ascent::{Ascent, Context, OnTies};
use crate::solver::active_set::basis::{Basis, Pivot, Variable, block_at, block_start};
use crate::solver::active_set::constraint::{Constraint, Kind};
use crate::solver::active_set::constraints::FEW_CONSTRAINTS;
use crate::solver::active_set::schedules::{Schedules, Stretch};
use crate::solver::active_set::smoothing::SMOOTHING;
use crate::solver::active_set::warm_start::Overlap;
use crate::solver::active_set::working_set::WorkingSet;
use crate::solver::linalg::dense::zeroed;
use crate::solver::problem::battery::Battery;
use crate::solver::problem::failure::{Failure, Stage};
use crate::solver::problem::grid::Grid;
use crate::solver::problem::tolerance::{NOISE, PowerTolerance, PriceTolerance, max};
use crate::solver::problem::window::{Device, IntervalOffer, Window};

#[derive(Debug, Default)]
pub(crate) struct TieBreak {
    face: Window,
    /// The window's device behind each of the face's.
    sources: Vec<usize>,
    start: Vec<Constraint>,
    guide: Vec<Constraint>,
    by_row: Vec<f64>,
    ascent: Ascent,
    /// Kept only if it had many ties.
    last: Option<SolvedFace>,
}

#[derive(Debug)]
struct SolvedFace {
    first: usize,
    len: usize,
    constraints: Vec<Constraint>,
}

impl TieBreak {
    /// The next window will not follow the last one solved.
    pub fn forget(&mut self) {
        self.last = None;
    }
    /// Replaces `output`, an optimum that `optimum` found, by the canonical one, and returns whether there were ties.
    /// `smoothed` holds the prices of the smoothed window, if that was solved on the way.
    pub fn run(
        &mut self,
        window: &Window,
        context: &mut Context<'_>,
        optimum: &mut Ascent,
        smoothed: &[Constraint],
        output: &mut [f64],
    ) -> Result<bool, Failure> {
        let tie = PriceTolerance::new(&optimum.schedules.prices).tie;
        if !self.find_movable_devices(window, optimum, tie) {
            return Ok(false);
        }
        if optimum.working.constraints.count() > FEW_CONSTRAINTS && smoothed.is_empty() {
            self.drop_determined_devices(window, context.grid, optimum, tie);
        }
        self.build_face(window, &mut optimum.schedules, tie);
        self.choose_start(window, optimum, smoothed, tie);

        let tolerance = PowerTolerance { residual: 10.0 * context.tolerance.residual, ..context.tolerance };
        let context =
            &mut Context { grid: context.grid, batteries: context.batteries, tolerance, budget: context.budget };
        let guess = |device: usize, interval: usize| output[self.sources[device] * window.len + interval];
        self.ascent.begin(&self.face, context, &self.start, guess, 0.0)?;
        self.ascent.climb(&self.face, context, OnTies::GoOn)?;
        // A long climb gathers rounding, which a short one from its end removes.
        if self.error(context.grid) > 0.1 {
            self.ascent.refine(&self.face, context)?;
            if self.error(context.grid) > 1.0 {
                return Err(Failure::NotConverged(Stage::Ties));
            }
        }
        let solved = || SolvedFace { first: window.first, len: window.len, constraints: self.ascent.constraints() };
        self.last =
            (optimum.has_many_ties(window) && optimum.working.constraints.count() > FEW_CONSTRAINTS).then(solved);
        for (device, &source) in self.sources.iter().enumerate() {
            let variables = &self.ascent.schedules.variables[self.face.span(device)];
            output[window.span(source)].iter_mut().zip(variables).for_each(|(mw, variable)| *mw = variable.mw);
        }
        Ok(true)
    }

    /// Lists the devices that may have an offer at their price. Returns whether the optimum may not be unique.
    fn find_movable_devices(&mut self, window: &Window, optimum: &mut Ascent, tie: f64) -> bool {
        let Ascent { schedules, working, .. } = optimum;
        let mut is_tied = working.factors.dependent_count() > 0
            || working.factors.independent_count() > 0
                && working.constraints.iter().any(|(_, each)| is_unpriced(each, tie));
        self.sources.clear();
        for (index, device) in window.devices.iter().enumerate() {
            let is_settled = schedules.margin(index) > 2.0 * tie
                || schedules.variables[window.span(index)].iter().all(|variable| variable.curvature > 0.0);
            // A battery's constraints need both of its devices.
            if !is_settled || device.is_battery {
                self.sources.push(index);
            }
            if !is_settled && !is_tied {
                let prices = schedules.sites[index].of(window, &schedules.prices);
                let basis = Basis::new(window, index, &mut schedules.variables);
                basis.for_each_multiplier(prices, |size, _| is_tied |= size <= tie);
            }
        }
        is_tied
    }

    /// Most marginal blocks are fixed by the constraints. Only those that have to make up for a move
    /// of the tied ones can change, and one irregular sum of all such moves shows which they are.
    fn drop_determined_devices(&mut self, window: &Window, grid: &Grid, optimum: &mut Ascent, tie: f64) {
        let Ascent { schedules, working, .. } = optimum;
        let mut can_move: Vec<bool> = window.devices.iter().map(|device| device.is_battery).collect();
        let mut terms = Vec::new();
        let mut count = 0.0_f64;
        zeroed(&mut self.by_row, working.factors.width());
        let mut add_move = |terms: &[(usize, f64)]| {
            count += 1.0;
            let amount = 1.0 + (count.sqrt() * std::f64::consts::PI).fract();
            terms.iter().for_each(|&(row, weight)| self.by_row[row] += amount * weight);
        };
        for &column in working.factors.dependent() {
            can_move[working.block(column).device] = true;
            add_move(working.factors.terms(column));
        }
        working
            .constraints
            .iter()
            .filter(|(_, each)| is_unpriced(each, tie))
            .for_each(|(row, _)| add_move(&[(row, 1.0)]));
        for &device in &self.sources {
            let site = schedules.sites[device];
            let basis = Basis::new(window, device, &mut schedules.variables);
            basis.for_each_multiplier(site.of(window, &schedules.prices), |size, pivot| {
                let (Pivot::Unlink { at } | Pivot::Unpin { at, .. }) = pivot else { return };
                if size > tie {
                    return;
                }
                // Either part of the block may move, or all of it.
                can_move[device] = true;
                let whole = block_at(basis.variables, block_start(basis.variables, at)).span;
                let parts =
                    if pivot == (Pivot::Unlink { at }) { [whole.start..at, at..whole.end] } else { [whole, 0..0] };
                for span in parts {
                    terms.clear();
                    working.constraints.column(window, grid, site, &Stretch { device, span }, &mut terms);
                    add_move(&terms);
                }
            });
        }
        let mut moved = Vec::new();
        working.factors.amounts(&self.by_row, |column, amount| moved.extend((amount.abs() > NOISE).then_some(column)));
        moved.into_iter().for_each(|column| can_move[working.block(column).device] = true);
        self.sources.retain(|&device| can_move[device]);
    }

    fn build_face(&mut self, window: &Window, schedules: &mut Schedules, tie: f64) {
        // The devices that cannot move are part of the face's demand.
        let face = &mut self.face;
        face.reset(window.first, window.buses, &schedules.net);
        face.demand.iter_mut().for_each(|net| *net = -*net);
        (face.balanced, face.limited, face.is_reserve) =
            (window.balanced.clone(), window.limited.clone(), window.is_reserve);
        let place = |device: usize| self.sources.partition_point(|&source| source < device);
        face.batteries
            .extend(window.batteries.iter().map(|battery| Battery { device: place(battery.device), ..*battery }));
        let blank = face.priced_offer(&[Step { up_to_mw: f64::MAX, price: 0.0 }]);
        for &source in &self.sources {
            // 1. A free variable ranges over its step, and a pinned one stays.
            let device = window.devices[source];
            let prices = schedules.sites[source].of(window, &schedules.prices);
            let basis = Basis::new(window, source, &mut schedules.variables);
            let first = face.offers.len();
            face.devices.push(Device { start: None, ..device });
            for (at, (variable, offer)) in basis.variables.iter().zip(basis.offers).enumerate() {
                face.demand[at * window.buses + device.bus] += variable.mw;
                let mut kept =
                    IntervalOffer { min: variable.mw, max: variable.mw, down: offer.down, up: offer.up, ..blank };
                if !variable.pinned {
                    widen(&mut kept, window, offer, variable, variable.below, tie);
                }
                face.offers.push(kept);
            }
            // 2. A ramp with a price stays binding, and a pin without one lets go.
            let kept = &mut face.offers[first..];
            basis.for_each_multiplier(prices, |size, pivot| match pivot {
                Pivot::Unlink { at } if size > tie => {
                    let step = if basis.variables[at].link > 0 { kept[at].up } else { -kept[at].down };
                    (kept[at].up, kept[at].down) = (step, -step);
                }
                Pivot::Unpin { at, side } if size <= tie => {
                    let variable = &basis.variables[at];
                    let price = if side > 0 { variable.above } else { variable.below };
                    widen(&mut kept[at], window, &basis.offers[at], variable, price, tie);
                }
                _ => {}
            });
            // 3. The cost is the priority's sum of squares.
            for (kept, offer) in kept.iter_mut().zip(basis.offers) {
                // By the middle of its range, as rounding can leave a shortage's end just below zero.
                let is_surplus = device.is_slack && kept.min + kept.max < 0.0 && offer.size.is_finite();
                kept.curvature = if is_surplus { 1.0 } else { offer.size.max(1e-9).recip() };
            }
        }
    }

    /// Constraints with a price hold as equalities on the face. The others join if a guide prices them.
    fn choose_start(&mut self, window: &Window, optimum: &mut Ascent, smoothed: &[Constraint], tie: f64) {
        self.find_guide(window, optimum, smoothed, tie);
        let exact = &optimum.working.constraints;
        self.start.clear();
        for (_, constraint) in exact.iter().filter(|(_, each)| !is_unpriced(each, tie)) {
            let twin = self.guide.binary_search_by_key(&constraint.order(), Constraint::order);
            self.start.push(Constraint {
                is_equality: true,
                price: twin.map_or(0.0, |at| self.guide[at].price),
                ..*constraint
            });
        }
        let is_slack = |each: &&Constraint| exact.find(window, each).is_none_or(|twin| is_unpriced(twin, tie));
        let limits = self.guide.iter().filter(is_slack).filter(|each| each.side * each.price > 0.0);
        self.start.extend(limits.map(|each| Constraint { is_equality: false, ..*each }));
        self.start.sort_unstable_by_key(Constraint::order);
    }

    /// Sets `guide` to a guess at the face's prices, in order. A small face needs none.
    fn find_guide(&mut self, window: &Window, optimum: &mut Ascent, smoothed: &[Constraint], tie: f64) {
        let has_many_ties = optimum.has_many_ties(window);
        let Ascent { schedules, working: WorkingSet { constraints: exact, factors, blocks, .. }, .. } = optimum;
        // Large prices would widen the face's tolerances.
        let is_modest = |guide: &[Constraint]| guide.iter().all(|each| each.price.abs() <= 1e4);

        // 1. What smoothing added to a price, per unit of smoothing, is nearly its price on the face.
        self.guide.clear();
        self.guide.extend(smoothed.iter().map(|each| {
            let exact_price = exact.find(window, each).map_or(0.0, |twin| twin.price);
            Constraint { price: (each.price - exact_price) / SMOOTHING, ..*each }
        }));
        if !self.guide.is_empty() && is_modest(&self.guide) {
            return;
        }
        self.guide.clear();
        if exact.count() <= FEW_CONSTRAINTS {
            return;
        }
        if let Some(last) = self.last.as_ref().filter(|_| has_many_ties) {
            // 2. Many ties change little from one window to the next.
            Overlap::new(window, last.first, last.len).carry(window, &last.constraints, &mut self.guide);
        } else {
            // 3. Otherwise, the prices at which the marginal blocks stay where they are.
            let gradient = |block: &Stretch| {
                let Ok(place) = self.sources.binary_search(&block.device) else { return 0.0 };
                let offers = &self.face.offers[self.face.span(place)][block.span.clone()];
                let variables = &schedules.variables[window.span(block.device)][block.span.clone()];
                offers.iter().zip(variables).map(|(offer, variable)| offer.curvature * variable.mw).sum()
            };
            factors.with_products(|column| gradient(&blocks[column.index()]), &mut self.by_row);
            let priced = exact.iter().filter(|(_, each)| !is_unpriced(each, tie));
            self.guide.extend(priced.map(|(row, each)| Constraint { price: self.by_row[row], ..*each }));
        }
        if !is_modest(&self.guide) {
            self.guide.clear();
        }
        self.guide.sort_unstable_by_key(Constraint::order);
    }

    /// How far the face is from its best at prices worked out afresh, as a share of what is allowed.
    fn error(&mut self, grid: &Grid) -> f64 {
        let face = &self.face;
        let Ascent { schedules, working, .. } = &mut self.ascent;
        working.constraints.site_prices(face, grid, &mut schedules.prices);
        let limits = working.constraints.iter().filter(|(_, each)| !each.is_equality);
        let mut worst = limits.fold(0.0, |worst, (_, each)| max(worst, -each.side * each.price));
        for (device, site) in schedules.sites.iter().enumerate() {
            let basis = Basis::new(face, device, &mut schedules.variables);
            worst = max(worst, basis.discontent(site.of(face, &schedules.prices)));
        }
        worst / PriceTolerance::new(&schedules.prices).tie
    }
}

fn is_unpriced(constraint: &Constraint, tie: f64) -> bool {
    constraint.kind != Kind::Balance && constraint.price.abs() <= tie
}

/// Lets `kept` range over the flat steps of `offer` that are offered at `price`.
fn widen(kept: &mut IntervalOffer, window: &Window, offer: &IntervalOffer, variable: &Variable, price: f64, tie: f64) {
    if variable.curvature > 0.0 {
        return;
    }
    let mut from = f64::NEG_INFINITY;
    for step in window.steps_of(offer) {
        if (step.price + offer.adder - price).abs() <= tie {
            kept.min = kept.min.min(from.max(variable.low));
            kept.max = kept.max.max(step.up_to_mw.min(variable.high));
        }
        from = step.up_to_mw;
    }
}
