//! What a unit could have earned by scheduling itself at the day's prices.

use crate::model::{IntervalId, Offer};
use crate::solver::{BatterySchedule, Piece, RampProduct, SelfSchedule};

/// The prices that one unit faces through a day.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PriceSignal<'a> {
    pub energy: &'a [f64],
    /// Empty unless the scheme buys ramping room.
    pub ramp_products: &'a [RampProduct],
}

impl<'a> PriceSignal<'a> {
    pub fn energy(energy: &'a [f64]) -> Self {
        Self { energy, ramp_products: &[] }
    }

    /// The offered surplus in $/h of running at `mw` and selling all the ramping room that leaves.
    #[inline]
    pub fn surplus(&self, offer: &Offer, interval: IntervalId, mw: f64) -> f64 {
        let awards = self.ramp_products.get(interval.index()).map_or(0.0, |product| {
            let room = offer.ramp_room(interval, mw);
            product.up * room.up + product.down * room.down
        });
        self.energy[interval.index()] * mw - offer.cost_at(interval, mw) + awards
    }

    /// Whether each output is plainly the best for its own interval, which leaves nothing to gain.
    pub fn supports(&self, offer: &Offer, schedule: &[f64]) -> bool {
        const ROUNDING: f64 = 1e-10;
        self.ramp_products.is_empty()
            && IntervalId::all(schedule.len()).zip(self.energy.iter().zip(schedule)).all(|(interval, (&price, &mw))| {
                let ((min, max), (below, above)) =
                    (offer.limits(interval), offer.marginal_range(interval, mw, ROUNDING));
                (price >= below - ROUNDING || mw <= min + ROUNDING)
                    && (price <= above + ROUNDING || mw >= max - ROUNDING)
            })
    }

    fn describe(&self, offer: &Offer, interval: IntervalId, pieces: &mut Vec<Piece>) -> (f64, f64) {
        let (margin, slope) = (self.energy[interval.index()] - offer.adder.at(interval), 2.0 * offer.cost.quadratic);
        pieces.extend(offer.cost.steps.iter().map(|step| Piece {
            up_to: step.up_to_mw,
            intercept: margin - step.price,
            slope,
        }));
        let (min, max) = offer.limits(interval);
        if let Some(product) = self.ramp_products.get(interval.index()) {
            let ramp = offer.ramp(interval + 1);
            shift_around(pieces, (max - ramp.up).max(min), 0.0, -product.up);
            shift_around(pieces, (min + ramp.down).min(max), product.down, 0.0);
        }
        (min, max)
    }
}

/// Raises the marginal surplus by `below` up to `edge`, and by `above` past it.
fn shift_around(pieces: &mut Vec<Piece>, edge: f64, below: f64, above: f64) {
    let split = pieces.partition_point(|piece| piece.up_to < edge);
    pieces.insert(split, Piece { up_to: edge, ..pieces[split] });
    pieces.iter_mut().enumerate().for_each(|(at, piece)| piece.intercept += if at <= split { below } else { above });
}

#[derive(Debug, Default)]
pub(crate) struct SelfScheduler {
    generator: SelfSchedule,
    pub battery: BatterySchedule,
}

impl SelfScheduler {
    /// How much more offered surplus, in $/h summed over the intervals, the best schedule within
    /// the declared limits earns than `schedule`.
    pub fn regret(&mut self, offer: &Offer, prices: PriceSignal<'_>, schedule: &[f64]) -> f64 {
        let describe = |at: usize, pieces: &mut Vec<Piece>| prices.describe(offer, IntervalId::new(at), pieces);
        let best =
            self.generator.best(schedule.len(), offer.initial_mw, |at| offer.ramp(IntervalId::new(at)), describe);
        let gain = |(at, (&best, &actual))| prices.surplus(offer, at, best) - prices.surplus(offer, at, actual);
        IntervalId::all(schedule.len()).zip(best.iter().zip(schedule)).map(gain).sum()
    }
}
