//! The markets that were once cliffs for the fast path, in small: it must finish them unaided, with the general path's answer.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::active_set::constraints::FEW_CONSTRAINTS;
use super::budget::Budget;
use super::fast_path::{FastPath, Task};
use super::pipeline::{Method, Solver};
use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::problem::reserve::{RampNeed, ReserveWindow};
use super::problem::solution::Solution;
use super::problem::window::Window;
use crate::model::{
    AgentId, Bid, BusId, Cost, Generator, HourlyRamp, Line, MarketDesign, Network, Offer, Series, Storage, UnitKind,
};

/// The shape of a generated market.
#[derive(Clone, Copy)]
struct Shape {
    buses: usize,
    units: usize,
    /// How many different prices the units offer.
    prices: u32,
    /// The share of units whose cost is quadratic.
    curved: f64,
    batteries: usize,
    /// What a stored MWh is worth. Below zero, it pays to charge and discharge at once.
    stored_value: f64,
    len: usize,
    minutes: f64,
}

const MESH: Shape =
    Shape { buses: 25, units: 30, prices: 7_000, curved: 0.0, batteries: 0, stored_value: 40.0, len: 4, minutes: 60.0 };

struct Market {
    design: MarketDesign,
    network: Network,
    offers: Vec<Offer>,
    /// Interval by interval.
    demand: Vec<f64>,
}

fn offer(bus: usize, min_mw: f64, capacity_mw: f64, ramp: f64, cost: Cost, hours: f64) -> Offer {
    let unit = Generator {
        name: String::new(),
        bus: BusId::new(bus),
        agent: AgentId::FIRST,
        capacity_mw: Series::Constant(capacity_mw),
        min_mw: Series::Constant(min_mw),
        ramp_mw_per_hour: HourlyRamp { up: ramp, down: ramp },
        initial_mw: None,
        cost,
        kind: UnitKind::Generator,
    };
    Offer::new(&unit, &Bid::truthful(), hours)
}

fn generate(shape: Shape, seed: u64) -> Market {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let intervals = shape.len + 3;
    let design = MarketDesign { interval_minutes: shape.minutes, ..MarketDesign::new(intervals) };
    let ends = (1..shape.buses).map(|bus| (bus - 1, bus)).chain((5..shape.buses).step_by(2).map(|bus| (bus - 5, bus)));
    let lines = ends.map(|(from, to)| Line {
        from: BusId::new(from),
        to: BusId::new(to),
        reactance: rng.random_range(0.005..0.02),
        limit_mw: Some(rng.random_range(50.0..130.0_f64).round()),
        shift_mw: 0.0,
    });
    let network = Network { lines: lines.collect(), buses: (0..shape.buses).map(|bus| bus.to_string()).collect() };

    let mut offers = Vec::new();
    let mut capacity = 0.0;
    for unit in 0..shape.units {
        let size = rng.random_range(100.0..500.0_f64).round();
        let price = 10.0 + 70.0 * f64::from(rng.random_range(0..shape.prices)) / f64::from(shape.prices);
        let quadratic = if rng.random_bool(shape.curved) { rng.random_range(0.002..0.03) } else { 0.0 };
        let ramp = (size * rng.random_range(0.15..0.5)).round();
        offers.push(offer(unit % shape.buses, 0.0, size, ramp, Cost::polynomial(price, quadratic), design.hours()));
        capacity += size;
    }
    for battery in 0..shape.batteries {
        let power = f64::from(rng.random_range(2..8_u32) * 10);
        let value = shape.stored_value + (battery % 3) as f64;
        let cost = Cost::stepped([(0.0, 0.9 * value), (f64::MAX, 2.0 + value / 0.9)]);
        let storage = Storage {
            min_mwh: 0.0,
            max_mwh: 2.0 * power,
            initial_mwh: power * (battery % 3) as f64,
            charge_efficiency: 0.9,
            discharge_efficiency: 0.9,
        };
        let plain = offer(battery % shape.buses, -power, power + 10.0, f64::INFINITY, cost, design.hours());
        offers.push(Offer { storage: Some(storage), ..plain });
    }
    let total = |interval: usize| capacity * (0.5 + 0.2 * (interval as f64 * design.hours() / 2.0).sin());
    let demand =
        (0..intervals).flat_map(|at| std::iter::repeat_n(total(at) / shape.buses as f64, shape.buses)).collect();
    Market { design, network, offers, demand }
}

fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn battery_values(window: &Window, solution: &Solution) -> Vec<f64> {
    let states = window.batteries.iter().flat_map(|battery| &solution.batteries[window.span(battery.device)]);
    states.flat_map(|state| [state.flows.charge_mw, state.flows.discharge_mw, state.energy_price]).collect()
}

/// Rolls both paths through some windows of a market, and returns the fast path's answers.
fn compare(shape: Shape, seed: u64, windows: usize) -> Vec<Solution> {
    let Market { design, network, offers, demand } = generate(shape, seed);
    let mut fast = Solver::new(&network, Method::Auto).unwrap();
    let mut general = Solver::new(&network, Method::Clarabel).unwrap();
    let mut starts = vec![None; offers.len()];
    let mut window = Window::default();
    let mut answers = Vec::new();
    for first in 0..windows {
        window.reset(first, shape.buses, &demand[first * shape.buses..][..shape.len * shape.buses]);
        window.fill(&design, &offers, &starts);
        let ours = fast.solve(&window).unwrap().clone();
        assert_eq!(fast.last_handover, None, "window {first}");
        let theirs = general.solve(&window).unwrap();
        let gaps = [
            largest_gap(&ours.output, &theirs.output),
            largest_gap(&ours.prices, &theirs.prices),
            largest_gap(&ours.ramp_prices, &theirs.ramp_prices),
            largest_gap(&battery_values(&window, &ours), &battery_values(&window, theirs)),
        ];
        assert!(gaps.iter().all(|&gap| gap < 1e-4), "window {first}: {gaps:?}");
        let start = |(unit, offer): (usize, &Offer)| match offer.storage {
            Some(_) => Some(ours.battery(unit, 0).stored_mwh),
            None => Some(ours.output(unit, 0)),
        };
        starts = offers.iter().enumerate().map(start).collect();
        answers.push(ours);
    }
    answers
}

#[test]
fn many_full_lines_stay_on_the_fast_path() {
    for curved in [0.0, 0.5, 1.0] {
        let answers = compare(Shape { curved, ..MESH }, 1, 3);
        assert!(answers.iter().all(|answer| answer.rows.all.len() > FEW_CONSTRAINTS), "too few lines are full");
    }
}

#[test]
fn ties_behind_full_lines_stay_on_the_fast_path() {
    for prices in [1, 3] {
        assert!(compare(Shape { prices, ..MESH }, 2, 3).iter().all(Solution::has_full_line));
    }
}

#[test]
fn a_long_window_stays_on_the_fast_path() {
    for curved in [0.0, 1.0] {
        let answer = &compare(Shape { buses: 1, units: 6, len: 210, minutes: 5.0, curved, ..MESH }, 3, 1)[0];
        assert!(answer.ramp_prices.iter().filter(|price| price.abs() > 0.01).count() > 50, "too few ramps bind");
    }
}

#[test]
fn batteries_in_a_long_window_stay_on_the_fast_path() {
    let shape = Shape { buses: 1, units: 5, batteries: 2, len: 60, minutes: 15.0, ..MESH };
    assert!(compare(shape, 9, 2)[0].batteries.iter().any(|state| state.flows.discharge_mw > 1.0));
}

#[test]
fn many_batteries_stay_on_the_fast_path() {
    let answers = compare(Shape { buses: 6, units: 12, batteries: 20, curved: 1.0, ..MESH }, 4, 4);
    assert!(answers.iter().flat_map(|answer| &answer.batteries).any(|state| state.energy_price.abs() > 1.0));
}

#[test]
fn a_battery_that_is_paid_to_waste_energy_splits_its_intervals() {
    let shape = Shape { buses: 1, units: 4, batteries: 3, stored_value: -400.0, ..MESH };
    let mut market = generate(shape, 5);
    // Surplus has a negative price, so even a full battery wants to take more.
    market.demand.fill(-500.0);
    let mut window = Window::default();
    window.reset(0, 1, &market.demand);
    window.fill(&market.design, &market.offers, &[None; 7]);
    let [ours, theirs] = [Method::Auto, Method::Clarabel].map(|method| {
        let mut solver = Solver::new(&market.network, method).unwrap();
        let solution = solver.solve(&window).unwrap().clone();
        assert_eq!(solver.last_handover, None);
        solution
    });
    assert!(ours.batteries.iter().any(|state| state.flows.charge_mw > 1.0 && state.flows.discharge_mw > 1.0));
    assert!(largest_gap(&battery_values(&window, &ours), &battery_values(&window, &theirs)) < 1e-5);
}

#[test]
fn batteries_clear_beside_ramping_awards_on_the_fast_path() {
    let shape = Shape { buses: 6, units: 8, batteries: 6, ..MESH };
    let Market { design, network, offers, demand } = generate(shape, 6);
    let mut reserve = ReserveWindow::default();
    let need = RampNeed { up: 500.0, down: 100.0 };
    reserve.build(&design, (&offers, &vec![None; offers.len()]), (0, &demand[..shape.buses]), need);
    let [ours, theirs] = [Method::Auto, Method::Clarabel].map(|method| {
        let mut solver = Solver::new(&network, method).unwrap();
        let solution = solver.solve_with_awards(&reserve).unwrap().clone();
        assert_eq!(solver.last_handover, None);
        solution
    });
    assert!(largest_gap(&ours.prices, &theirs.prices) < 1e-5);
    assert!(largest_gap(&battery_values(&reserve.window, &ours), &battery_values(&reserve.window, &theirs)) < 1e-5);
}

#[test]
fn a_solve_that_is_cut_short_leaves_no_trace_in_the_next() {
    let shape = Shape { buses: 8, units: 10, prices: 3, curved: 0.3, batteries: 2, ..MESH };
    let Market { design, network, offers, demand } = generate(shape, 8);
    let mut window = Window::default();
    window.reset(0, shape.buses, &demand[..shape.len * shape.buses]);
    window.fill(&design, &offers, &vec![None; offers.len()]);
    let mut grid = Grid::new(&network).unwrap();
    let mut path = FastPath::default();
    let mut solve = |left: usize| {
        let mut budget = Budget { left, ..Budget::default() };
        let mut solution = Solution::default();
        path.forget();
        let outcome = path.solve(Task::Dispatch(&window), &mut grid, &mut budget, &mut solution);
        outcome.map(|()| (left - budget.left, solution.output, solution.prices))
    };
    let whole = solve(usize::MAX).unwrap();
    for share in 0..60 {
        assert_eq!(solve(whole.0 * share / 60), Err(Failure::OverBudget));
        assert_eq!(solve(usize::MAX).unwrap(), whole);
    }
}

#[test]
fn a_solve_that_is_asked_to_stop_is_cancelled_and_saves_no_window() {
    let Market { design, network, offers, demand } = generate(MESH, 7);
    let mut window = Window::default();
    window.reset(0, MESH.buses, &demand);
    window.fill(&design, &offers, &vec![None; offers.len()]);
    for method in [Method::Auto, Method::Clarabel] {
        let mut solver = Solver::new(&network, method).unwrap();
        solver.watch(&Arc::new(AtomicBool::new(true)));
        let error = solver.solve(&window).unwrap_err();
        assert!(error.is_cancelled() && error.evidence().is_none());
    }
}
