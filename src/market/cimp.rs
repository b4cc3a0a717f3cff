//! The cross-interval marginal price (Ela and O'Malley): the fall in the binding interval's offered
//! cost per MW taken off a bus's demand in every interval of the window.
//!
//! The canonical dispatch is piecewise linear in demand, unless shortage is shared. So two small
//! cuts that give one slope lie on its first piece. Where none do, the general path finds the slope
//! from the limits that bind, which is exact but slower.

use super::{Clearing, Pricing, Scheme, SchemeKind};
use crate::error::Result;
use crate::model::BusId;
use crate::solver::{DemandShift, Method, Solver, Window};

pub(super) const KIND: SchemeKind =
    SchemeKind::new("cimp", "cross-interval marginal price: demand falls in the whole window", || {
        Box::<Cimp>::default()
    });

/// The cuts to try, as shares of the system's size, until two in a row give one slope.
const CUTS: [f64; 3] = [1e-4, 1e-5, 1e-6];
/// Slopes this close, in $/MWh, are one.
const SAME_SLOPE: f64 = 1e-6;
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
        let less = DemandShift { bus: bus.index(), sign: -1.0 };
        let mut prices = self.settled_slopes(clearing, solver, less)?;
        // As with LMP, where nothing can be turned down the price is that of one MW more.
        let stuck: Vec<usize> = (0..prices.len()).filter(|&at| is_at_minimum(clearing, at)).collect();
        if !stuck.is_empty() {
            let rising = self.settled_slopes(clearing, solver, DemandShift { sign: 1.0, ..less })?;
            stuck.into_iter().for_each(|at| prices[at] = rising[at]);
        }
        Ok(prices)
    }

    fn settled_slopes(&mut self, clearing: &Clearing<'_>, solver: &mut Solver, shift: DemandShift) -> Result<Vec<f64>> {
        if solver.method() == Method::Auto {
            let mut coarse = self.slopes_over(clearing, solver, shift, CUTS[0])?;
            for &cut in &CUTS[1..] {
                let fine = self.slopes_over(clearing, solver, shift, cut)?;
                if coarse.iter().zip(&fine).all(|(coarse, fine)| (coarse - fine).abs() <= SAME_SLOPE) {
                    return Ok(coarse);
                }
                coarse = fine;
            }
        }
        let mut exact = solver.cost_slopes(clearing.window, shift)?;
        exact.truncate(settled_intervals(clearing));
        Ok(exact)
    }

    /// The slopes over a shift of `share` of the system's size.
    fn slopes_over(
        &mut self,
        clearing: &Clearing<'_>,
        solver: &mut Solver,
        shift: DemandShift,
        share: f64,
    ) -> Result<Vec<f64>> {
        let Clearing { window, solution, .. } = clearing;
        let shift_mw = shift.sign * share * window.scale_mw();
        self.run.reset(window.first, window.buses, &window.demand);
        self.run.demand[shift.bus..].iter_mut().step_by(window.buses).for_each(|mw| *mw += shift_mw);
        self.run.fill(clearing.design, &clearing.offers.raw, &clearing.starts());
        solver.start_from(solution);
        let shifted = solver.solve(&self.run)?;
        let unmoved = UNMOVED * window.scale_mw();
        let slope = |at: usize| {
            let (mut cost, mut moved) = (0.0, 0.0);
            let mut add = |rise: f64, (below, above): (f64, f64)| {
                if rise.abs() > unmoved {
                    cost += rise * if rise < 0.0 { below } else { above };
                    moved += rise;
                }
            };
            for (index, device) in window.devices.iter().enumerate() {
                if device.is_battery {
                    let (was, is) = (solution.flows(index, at), shifted.flows(index, at));
                    let (bid, offer) = window.battery_offer(index, at).margins(was);
                    add(is.discharge_mw - was.discharge_mw, (offer, offer));
                    add(was.charge_mw - is.charge_mw, (bid, bid));
                } else {
                    let (mw, offer) = (solution.output(index, at), &window.offers[window.span(index)][at]);
                    add(shifted.output(index, at) - mw, window.marginal_range(offer, mw, unmoved));
                }
            }
            // The moves add up to the shift, and dividing by their own sum cancels most of their rounding.
            cost / moved
        };
        Ok((0..settled_intervals(clearing)).map(slope).collect())
    }
}

fn settled_intervals(clearing: &Clearing<'_>) -> usize {
    if clearing.is_one_shot() { clearing.window.len } else { 1 }
}

fn is_at_minimum(clearing: &Clearing<'_>, at: usize) -> bool {
    let window = clearing.window;
    window.devices.iter().enumerate().all(|(index, device)| {
        let least = if device.is_slack { 0.0 } else { window.offers[window.span(index)][at].min };
        (clearing.solution.output(index, at) - least).abs() <= AT_LIMIT_MW
    })
}
