//! Price-preserving multi-interval pricing (Hogan; Hua and others, 2019).
//!
//! The pricing run reaches back over past intervals. Their outputs are free again within the ramp
//! limits, and earn the prices already settled.

use std::collections::VecDeque;

use super::lmp::Lmp;
use super::{Pricing, Scheme, SchemeKind};
use crate::error::Result;
use crate::solver::Window;

pub(super) const KIND: SchemeKind =
    SchemeKind::new("pmp", "price-preserving: a pricing run that reaches back over settled prices", || {
        Box::<Pmp>::default()
    });

#[derive(Default)]
struct Pmp {
    /// The units' outputs before each interval that the run covers, up to the binding one.
    starts: VecDeque<Vec<Option<f64>>>,
    run: Window,
}

impl Scheme for Pmp {
    fn price(&mut self, pricing: Pricing<'_>) -> Result<()> {
        if pricing.clearing.is_one_shot() {
            return Lmp.price(pricing);
        }
        let Pricing { clearing, solver, prices, .. } = pricing;
        self.starts.push_back(clearing.starts());
        if self.starts.len() - 1 > clearing.design.lookback {
            self.starts.pop_front();
        }
        let (past, buses, run) = (self.starts.len() - 1, clearing.window.buses, &mut self.run);
        let first = clearing.interval.index() - past;
        run.reset(first, buses, &[&vec![0.0; past * buses], &clearing.window.demand[..]].concat());
        (run.balanced.start, run.limited.start) = (past, past);
        run.fill(clearing.design, &clearing.offers.raw, &self.starts[0]);
        for (unit, offer) in clearing.offers.iter().enumerate() {
            for (at, settled) in prices.bus.row(offer.bus)[first..clearing.interval.index()].iter().enumerate() {
                run.offer_mut(unit, at).adder -= settled;
            }
        }
        let solution = solver.solve_for_prices(run)?;
        prices.set_uniform(clearing, |bus| solution.lmp(bus.index(), past));
        Ok(())
    }
}
