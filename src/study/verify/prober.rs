//! Finite differences of a window's cost, taken as the day is played.

use rand::seq::{IteratorRandom, index};

use crate::error::Result;
use crate::market::Clearing;
use crate::model::random::{Random, Stream, generator};
use crate::model::{BusId, IntervalId, Step, UnitId};
use crate::solver::{Solution, Solver, SolverCounts, Window};
use crate::study::Lab;

/// The step, as a share of the system's size.
const STEP: f64 = 1e-4;
/// The solver's check forgives 2e-10 of that size, so a difference is good to this share of the prices in play.
const ROUNDING: f64 = 2e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Target {
    Unit(UnitId),
    Bus(BusId),
}

/// What everyone else's cost does per MW when they must supply a little more, or a little less.
pub(super) struct Difference {
    pub target: Target,
    pub interval: IntervalId,
    /// 1 for more, which bounds the price from above, and −1 for less.
    pub sign: f64,
    pub slope: f64,
    pub tolerance: f64,
}

/// Solves perturbed copies of the windows of one day.
pub(super) struct Prober {
    solver: Solver,
    rng: Random,
    /// The intervals and targets still to probe, the latest first.
    agenda: Vec<(usize, Target)>,
    window: Window,
    found: Vec<Difference>,
}

impl Prober {
    /// Draws up to `probes` prices. Where that is not all of them, buses get at least a quarter.
    pub fn new(lab: &Lab, probes: usize) -> Result<Self> {
        let (scenario, mut rng) = (&lab.scenario, generator(lab.seed, Stream::Audit, &[0]));
        let intervals = scenario.market.intervals;
        let [units, buses] = [scenario.generators.len(), scenario.network.buses.len()].map(|count| count * intervals);
        let at_buses = buses.min((probes / 4).max(probes.saturating_sub(units)));
        let mut draw = |prices: usize, count: usize, target: fn(usize) -> Target| {
            let drawn = index::sample(&mut rng, prices, count.min(prices)).into_iter();
            drawn.map(|price| (price % intervals, target(price / intervals))).collect::<Vec<_>>()
        };
        let mut agenda = [
            draw(buses, at_buses, |bus| Target::Bus(bus.into())),
            draw(units, probes - at_buses, |unit| Target::Unit(unit.into())),
        ]
        .concat();
        agenda.sort_by_key(|&(interval, _)| std::cmp::Reverse(interval));
        let mut solver = Solver::new(&scenario.network, lab.method)?;
        solver.watch(&lab.control.stop);
        Ok(Self { solver, rng, agenda, window: Window::default(), found: Vec::new() })
    }

    pub fn probe(&mut self, clearing: &Clearing<'_>) -> Result<()> {
        let later = self.agenda.partition_point(|&(interval, _)| interval > clearing.interval.index());
        let mut targets: Vec<Target> = self.agenda.drain(later..).map(|(_, target)| target).collect();
        self.favour_ramp_prices(clearing, &mut targets);
        for target in targets {
            for sign in [1.0, -1.0] {
                let difference = self.difference(clearing, target, sign);
                self.found.extend(difference.map_err(|error| error.at("a finite difference"))?);
            }
        }
        Ok(())
    }

    pub fn finish(mut self, counts: &mut SolverCounts) -> Vec<Difference> {
        *counts += self.solver.take_counts();
        self.found
    }

    /// Few units of a large fleet have a TLMP other than LMP, so every other plain one gives way to one that has.
    fn favour_ramp_prices(&mut self, clearing: &Clearing<'_>, targets: &mut [Target]) {
        let Clearing { window, solution, binding, offers, .. } = *clearing;
        let is_plain = |unit: UnitId| match offers[unit].storage {
            Some(_) => binding > 0 || clearing.battery(unit).energy_price == 0.0,
            None => solution.own_price(window, unit.index(), binding) == clearing.lmp(offers[unit].bus),
        };
        for at in (0..targets.len()).step_by(2) {
            if matches!(targets[at], Target::Unit(unit) if is_plain(unit)) {
                let others = offers.keys().filter(|&unit| !is_plain(unit)).map(Target::Unit);
                targets[at] =
                    others.filter(|other| !targets.contains(other)).choose(&mut self.rng).unwrap_or(targets[at]);
            }
        }
    }

    /// Absent where the unit's ramp limits or store forbid the step, which makes that side's bound infinite.
    fn difference(&mut self, clearing: &Clearing<'_>, target: Target, sign: f64) -> Result<Option<Difference>> {
        let Clearing { window, solution, binding, interval, .. } = *clearing;
        let step_mw = sign * STEP * window.scale_mw();
        self.window.clone_from(window);
        let (bus, own_offer) = match target {
            Target::Bus(bus) => {
                self.window.demand[binding * window.buses + bus.index()] += step_mw;
                (bus.index(), None)
            }
            Target::Unit(unit) if clearing.offers[unit].storage.is_some() => {
                if binding > 0 || !drain(&mut self.window, unit, step_mw) {
                    return Ok(None);
                }
                (window.devices[unit.index()].bus, None)
            }
            Target::Unit(unit) => {
                if !pin(&mut self.window, unit, binding, solution.output(unit.index(), binding) - step_mw) {
                    return Ok(None);
                }
                (window.devices[unit.index()].bus, Some(window.span(unit.index()).start + binding))
            }
        };
        let price_scale = largest_price(window, solution);
        let last_resort = 2.0 * price_scale.max(clearing.design.shortage_price.abs());
        extend_shortage(&mut self.window, clearing.offers.len() + bus, 2.0 * step_mw.abs(), last_resort);
        self.solver.start_from(solution);
        let moved = self.solver.solve_for_prices(&self.window)?;
        let rise = |offer: usize| {
            let (device, at) = (offer / window.len, offer % window.len);
            let cost = |solution: &Solution| match window.devices[device].is_battery {
                true => window.battery_offer(device, at).cost(solution.flows(device, at)),
                false => self.window.cost(&self.window.offers[offer], solution.output(device, at)),
            };
            cost(moved) - cost(solution)
        };
        let rise: f64 = (0..window.offers.len()).filter(|&offer| Some(offer) != own_offer).map(rise).sum();
        let tolerance = ROUNDING * price_scale.max(largest_price(window, moved));
        Ok(Some(Difference { target, interval, sign, slope: rise / step_mw, tolerance }))
    }
}

fn largest_price(window: &Window, solution: &Solution) -> f64 {
    let prices = (0..window.buses).flat_map(|bus| (0..window.len).map(move |at| solution.lmp(bus, at)));
    prices.fold(100.0, |largest, price| price.abs().max(largest))
}

/// Starts a battery with `mw` less for one interval. Says whether its store allows that.
fn drain(window: &mut Window, unit: UnitId, mw: f64) -> bool {
    window.batteries.iter_mut().filter(|battery| battery.device == unit.index()).all(|battery| {
        battery.start_mwh -= battery.hours * mw;
        (battery.storage.min_mwh..=battery.storage.max_mwh).contains(&battery.start_mwh)
    })
}

/// Fixes a unit's output in one interval, in place of its limits there. Says whether its ramps allow that.
fn pin(window: &mut Window, unit: UnitId, pinned: usize, mw: f64) -> bool {
    let (start, span) = (window.devices[unit.index()].start, window.span(unit.index()));
    let offers = &mut window.offers[span];
    (offers[pinned].min, offers[pinned].max) = (mw, mw);
    // The earlier intervals are narrowed to what can still reach it, so no schedule runs into a dead end.
    for at in (0..pinned).rev() {
        let next = offers[at + 1];
        (offers[at].min, offers[at].max) =
            (offers[at].min.max(next.min - next.up), offers[at].max.min(next.max + next.down));
    }
    let mut reach = start.map_or((f64::MIN, f64::MAX), |start| (start, start));
    offers.iter().all(|offer| {
        reach = (offer.min.max(reach.0 - offer.down), offer.max.min(reach.1 + offer.up));
        reach.0 <= reach.1
    })
}

/// The limit on a bus's shortage stays put while its demand moves, so at a bus with no demand left to shed, LMP is the
/// cost of a MW that must be served.
///
/// This lets a bus go a little shorter than all of its demand, at a price too high to change the optimum.
/// Every perturbed window then has a solution.
fn extend_shortage(window: &mut Window, slack: usize, by_mw: f64, price: f64) {
    for at in 0..window.len {
        let offer = *window.offer_mut(slack, at);
        let mut steps = window.steps_of(&offer).to_vec();
        steps.iter_mut().for_each(|step| step.up_to_mw = step.up_to_mw.min(offer.max));
        steps.dedup_by_key(|step| step.up_to_mw);
        steps.push(Step { up_to_mw: f64::MAX, price });
        let extended = window.priced_offer(&steps);
        *window.offer_mut(slack, at) =
            crate::solver::IntervalOffer { min: offer.min, max: offer.max + by_mw, size: offer.size, ..extended };
    }
}
