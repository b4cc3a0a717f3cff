//! Smoothing, for windows in which many offers tie.
//!
//! The exact search moves tied units one by one. With a slight slope on every flat offer they move
//! together, in a few Newton steps. The slope is that of the first canonical priority, so the
//! smoothed dispatch is nearly the canonical one.

use super::ascent::{Ascent, Context, OnTies};
use super::basis::Basis;
use super::schedules::Stretch;
use super::working_set::WorkingSet;
use crate::solver::linalg::dense::{add_scaled, evaluate};
use crate::solver::problem::failure::Failure;
use crate::solver::problem::tolerance::{PriceTolerance, max};
use crate::solver::problem::window::{IntervalOffer, Window};

/// How far a smoothed offer rises over its unit's size, in $/MWh. Offers are seldom this close
/// without being equal, and it is still a million times the rounding in a price of $10,000.
pub(crate) const SMOOTHING: f64 = 1e-4;

/// One or two rounds nearly always do.
const MOST_ROUNDS: usize = 20;

pub(crate) fn smooth(window: &Window, smoothed: &mut Window) {
    smoothed.copy_from(window);
    for IntervalOffer { curvature, size, min, max, .. } in &mut smoothed.offers {
        let size = if size.is_finite() { *size } else { *max - *min };
        *curvature = curvature.max(SMOOTHING / size.max(1e-3));
    }
}

impl Ascent {
    /// Goes from the optimum of `smoothed`, which it holds, to an exact one of `window`.
    ///
    /// This is the proximal point method. Each round centres the added slopes on the outputs reached,
    /// so that they add nothing there. Once the outputs stay, the prices are those of the true offers.
    pub(crate) fn cross_over(
        &mut self,
        window: &Window,
        smoothed: &mut Window,
        context: &mut Context<'_>,
    ) -> Result<(), Failure> {
        for _ in 0..MOST_ROUNDS {
            if self.recentre(window, smoothed, context)? {
                return self.resume(window, context);
            }
            self.restart(smoothed, context, 0.0)?;
            self.climb(smoothed, context, OnTies::GoOn)?;
            // With nothing to do, what was left was only rounding, summed along a block.
            if self.steps == 1 {
                return self.resume(window, context);
            }
        }
        // Offers that differ by far less than the slopes take many rounds. The exact search parts them.
        self.restart(window, context, 5.0 * SMOOTHING)?;
        self.correct_prices(window, context)?;
        self.resume(window, context)
    }

    /// Centres the slopes, and moves the prices as nearly with the free blocks' offers as they can go.
    /// Returns whether every device is then content with its schedule.
    fn recentre(&mut self, window: &Window, smoothed: &mut Window, context: &mut Context<'_>) -> Result<bool, Failure> {
        self.working.update(smoothed, context.grid, &mut self.schedules, context.budget)?;
        let mut rises = Vec::with_capacity(window.offers.len());
        for ((offer, exact), mw) in smoothed.offers.iter_mut().zip(&window.offers).zip(self.schedules.outputs()) {
            let adder = exact.adder - (offer.curvature - exact.curvature) * mw;
            rises.push(adder - std::mem::replace(&mut offer.adder, adder));
        }

        // Least squares, weighted by how far each block would move. The second pass removes the first one's rounding.
        let WorkingSet { factors, blocks, constraints, .. } = &mut self.working;
        let rise_of = |block: &Stretch| rises[window.span(block.device)][block.span.clone()].iter().sum::<f64>();
        let mut changes = vec![0.0; factors.width()];
        let mut step = Vec::new();
        for _ in 0..2 {
            let mut residuals = vec![0.0; factors.width()];
            for (column, curvature) in factors.columns().filter(|column| column.1 > 0.0) {
                let terms = factors.terms(column);
                let mw = (rise_of(&blocks[column.index()]) - evaluate(terms, &changes)) / curvature;
                terms.iter().for_each(|&(row, weight)| residuals[row] += weight * mw);
            }
            factors.newton(&residuals, &mut step);
            add_scaled(&mut changes, 1.0, &step);
        }
        constraints.move_prices(&changes);
        constraints.site_prices(window, context.grid, &mut self.schedules.prices);

        let mut worst = 0.0;
        for (device, &site) in self.schedules.sites.iter().enumerate() {
            let basis = Basis::new(window, device, &mut self.schedules.variables);
            for (variable, rise) in basis.variables.iter_mut().zip(&rises[window.span(device)]) {
                (variable.below, variable.above) = (variable.below + rise, variable.above + rise);
            }
            worst = max(worst, basis.discontent(site.of(window, &self.schedules.prices)));
        }
        Ok(worst <= PriceTolerance::new(&self.schedules.prices).settled())
    }
}
