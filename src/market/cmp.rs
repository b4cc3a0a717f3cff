//! Constraint-preserving multi-interval pricing (Hua and others, 2019).
//!
//! The window is priced again, with the last run's price of each ramp into the binding interval
//! added to that unit's offer.

use super::{Pricing, Scheme, SchemeKind};
use crate::error::Result;
use crate::solver::Window;

pub(super) const KIND: SchemeKind =
    SchemeKind::new("cmp", "constraint-preserving: the last run's ramp prices join the offers", || {
        Box::<Cmp>::default()
    });

#[derive(Default)]
struct Cmp {
    carried: Vec<f64>,
    run: Window,
}

impl Scheme for Cmp {
    fn price(&mut self, Pricing { clearing, solver, prices, .. }: Pricing<'_>) -> Result<()> {
        if clearing.is_one_shot() || self.carried.iter().all(|&price| price == 0.0) {
            prices.set_uniform(clearing, |bus| clearing.lmp(bus));
        } else {
            self.run.clone_from(clearing.window);
            self.carried.iter().enumerate().for_each(|(unit, price)| self.run.offer_mut(unit, 0).adder += price);
            solver.start_from(clearing.solution);
            let solution = solver.solve_for_prices(&self.run)?;
            prices.set_uniform(clearing, |bus| solution.lmp(bus.index(), 0));
        }
        self.carried.clear();
        self.carried.extend((0..clearing.offers.len()).map(|unit| clearing.solution.ramp_price(unit, 1)));
        Ok(())
    }
}
