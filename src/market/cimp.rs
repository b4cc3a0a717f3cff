//! The cross-interval marginal price (Ela and O'Malley): the fall in the binding interval's offered
//! cost per MW taken off a bus's demand in every interval of the window.
//!
//! The canonical dispatch is piecewise smooth in demand, so a small enough cut gives its slope.

use super::{Clearing, Pricing, Scheme, SchemeKind};
use crate::error::Result;
use crate::model::BusId;
use crate::solver::{Solver, Window};

pub(super) const KIND: SchemeKind =
    SchemeKind::new("cimp", "cross-interval marginal price: demand falls in the whole window", || {
        Box::<Cimp>::default()
    });

/// The cuts to try, as shares of the system's size, until two in a row give one slope.
const CUTS: [f64; 4] = [1e-4, 1e-5, 1e-6, 1e-7];
/// The rounding in a dispatch, as a share of that size.
const ROUNDING: f64 = 2e-14;
/// An output that moves by less than this share of that size has not moved.
const UNMOVED: f64 = 2e-12;
const AT_LIMIT_MW: f64 = 1e-6;

#[derive(Default)]
struct Cimp {
    run: Window,
    /// By bus, then by interval of the window that it settles.
    slopes: Vec<Vec<f64>>,
}

impl Scheme for Cimp {
    fn price(&mut self, Pricing { clearing, solver, prices, .. }: Pricing<'_>) -> Result<()> {
        let Clearing { window, solution, binding, .. } = clearing;
        if *binding == 0 {
            let uses_slack =
                clearing.buses().any(|bus| (0..window.len).any(|at| clearing.slack(bus, at).abs() > AT_LIMIT_MW));
            let distinct = if solution.has_full_line() || uses_slack { window.buses } else { 1 };
            self.slopes =
                BusId::all(distinct).map(|bus| self.bus_prices(clearing, solver, bus)).collect::<Result<_>>()?;
        }
        prices.set_uniform(clearing, |bus| self.slopes[bus.index().min(self.slopes.len() - 1)][*binding]);
        Ok(())
    }
}

impl Cimp {
    fn bus_prices(&mut self, clearing: &Clearing<'_>, solver: &mut Solver, bus: BusId) -> Result<Vec<f64>> {
        let mut prices = self.settled_slopes(clearing, solver, bus, 1.0)?;
        // As with LMP, where nothing can be turned down the price is that of one MW more.
        let stuck: Vec<usize> = (0..prices.len()).filter(|&at| is_at_minimum(clearing, at)).collect();
        if !stuck.is_empty() {
            let rising = self.settled_slopes(clearing, solver, bus, -1.0)?;
            stuck.into_iter().for_each(|at| prices[at] = rising[at]);
        }
        Ok(prices)
    }

    fn settled_slopes(
        &mut self,
        clearing: &Clearing<'_>,
        solver: &mut Solver,
        bus: BusId,
        sign: f64,
    ) -> Result<Vec<f64>> {
        let size = sign * clearing.window.scale_mw();
        let mut coarse = self.slopes_at(clearing, solver, bus, CUTS[0] * size)?;
        let mut limit = coarse.clone();
        for cut in &CUTS[1..] {
            let fine = self.slopes_at(clearing, solver, bus, cut * size)?;
            let noise = 1e-6 + ROUNDING * clearing.design.shortage_price.abs() / cut;
            let agree = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= noise);
            if agree(&coarse, &fine) {
                return Ok(coarse);
            }
            // Shortage is shared in proportion to demand, which bends the slope a little.
            let next: Vec<f64> = coarse.iter().zip(&fine).map(|(coarse, fine)| fine + (fine - coarse) / 9.0).collect();
            if limit.iter().zip(&next).all(|(a, b)| (a - b).abs() <= 100.0 * noise) {
                return Ok(next);
            }
            (coarse, limit) = (fine, next);
        }
        Ok(coarse)
    }

    fn slopes_at(&mut self, clearing: &Clearing<'_>, solver: &mut Solver, bus: BusId, cut_mw: f64) -> Result<Vec<f64>> {
        let Clearing { window, solution, .. } = clearing;
        self.run.reset(window.first, window.buses, &window.demand);
        self.run.demand[bus.index()..].iter_mut().step_by(window.buses).for_each(|mw| *mw -= cut_mw);
        self.run.fill(clearing.design, &clearing.offers.raw, &clearing.starts());
        solver.start_from(solution);
        let cut = solver.solve(&self.run)?;
        let unmoved = UNMOVED * window.scale_mw();
        let slope = |at: usize| {
            let (mut saving, mut fallen) = (0.0, 0.0);
            for device in 0..window.devices.len() {
                let (mw, offer) = (solution.output(device, at), &window.offers[window.span(device)][at]);
                let fall = mw - cut.output(device, at);
                if fall.abs() > unmoved {
                    let (below, above) = window.marginal_range(offer, mw, unmoved);
                    saving += fall * if fall > 0.0 { below } else { above };
                    fallen += fall;
                }
            }
            // The falls add up to the cut, and dividing by their own sum cancels most of their rounding.
            saving / fallen
        };
        Ok((0..if clearing.is_one_shot() { window.len } else { 1 }).map(slope).collect())
    }
}

fn is_at_minimum(clearing: &Clearing<'_>, at: usize) -> bool {
    let window = clearing.window;
    window.devices.iter().enumerate().all(|(index, device)| {
        let least = if device.is_slack { 0.0 } else { window.offers[window.span(index)][at].min };
        (clearing.solution.output(index, at) - least).abs() <= AT_LIMIT_MW
    })
}
