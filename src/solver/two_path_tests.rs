//! The two paths side by side: their agreement, the hand-over, and a failure of each.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::general::{General, Goal, Start};
use super::pipeline::{Method, Solver};
use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::{RampNeed, ReserveWindow, SavedWindow, Solution, Window};
use crate::model::{Bid, BusId, Line, MarketDesign, Network, Offer, Scenario, random_mixed_market};

fn offers(market: &Scenario) -> Vec<Offer> {
    market.generators.iter().map(|unit| Offer::new(unit, &Bid::truthful(), market.market.hours())).collect()
}

fn window_at(market: &Scenario, first: usize, starts: &[Option<f64>]) -> Window {
    let profile = market.demand.profile(1);
    let last = profile.intervals().min(first + 4);
    let mut window = Window::default();
    window.reset(first, profile.buses, &profile.mw[first * profile.buses..last * profile.buses]);
    window.fill(&market.market, &offers(market), starts);
    window
}

fn first_window(market: &Scenario) -> Window {
    window_at(market, 0, &offers(market).iter().map(Offer::start).collect::<Vec<_>>())
}

fn next_starts(window: &Window, solution: &Solution, at: usize, units: usize) -> Vec<Option<f64>> {
    let start = |unit: usize| match window.devices[unit].is_battery {
        true => solution.battery(unit, at).stored_mwh,
        false => solution.output(unit, at),
    };
    (0..units).map(start).map(Some).collect()
}

fn gap(a: &Solution, b: &Solution) -> f64 {
    let values = |of: &Solution| {
        let batteries = of.batteries.iter().flat_map(|state| [state.flows.charge_mw, state.energy_price]);
        [of.output.clone(), of.prices.clone(), of.ramp_prices.clone(), batteries.collect()].concat()
    };
    assert_eq!(values(a).len(), values(b).len());
    values(a).iter().zip(values(b)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// Only the output level of an interval with ramping awards is unique, and its three prices.
fn awards_gap(a: &Solution, b: &Solution) -> f64 {
    let outputs = a.output.iter().zip(&b.output).skip(ReserveWindow::OUTPUT).step_by(a.len);
    outputs.chain(a.prices.iter().zip(&b.prices)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn the_two_paths_agree_on_seeded_markets() {
    let markets = std::env::var("TRUEBID_MARKETS").map_or(150, |count| count.parse().unwrap());
    let (mut windows, mut fallbacks, mut widest, mut faults) = (0, 0, 0.0_f64, Vec::new());
    // The last has nearly flat offers at a price of $5,877/MWh.
    for index in (0..markets).chain((markets <= 2_537).then_some(2_537)) {
        let market = random_mixed_market(4, index);
        let offers = offers(&market);
        let [mut fast, mut general, mut starved] =
            [Method::Auto, Method::Clarabel, Method::Auto].map(|method| Solver::new(&market.network, method).unwrap());
        // It hands every window over, and so starts the general path from Mehrotra's point.
        starved.budget.allowance = 0;
        let mut starts: Vec<Option<f64>> = offers.iter().map(Offer::start).collect();
        let mut reserve = ReserveWindow::default();
        for first in 0..market.market.intervals {
            let window = window_at(&market, first, &starts);
            let solvers = [&mut fast, &mut general, &mut starved];
            // One market in five buys ramping room.
            let (gap, at) = if index % 5 == 0 {
                let need = RampNeed { up: 20.0 * (first % 3) as f64, down: 15.0 * (first % 2) as f64 };
                reserve.build(&market.market, (&offers, &starts), (first, &window.demand[..window.buses]), need);
                let all = solvers.map(|solver| solver.solve_with_awards(&reserve).unwrap());
                (awards_gap(all[0], all[1]).max(awards_gap(all[0], all[2])), ReserveWindow::OUTPUT)
            } else {
                let all = solvers.map(|solver| solver.solve(&window).unwrap());
                (gap(all[0], all[1]).max(gap(all[0], all[2])), 0)
            };
            faults.extend((gap > 1e-6).then(|| format!("market {index} at {first}: {gap}")));
            widest = widest.max(gap);
            starts = next_starts(&window, fast.solution(), at, offers.len());
        }
        let counts = fast.take_counts();
        (windows, fallbacks) = (windows + counts.windows, fallbacks + counts.fallbacks);
    }
    println!("{windows} windows, {fallbacks} fallbacks, widest gap {widest:e}");
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(fallbacks * 100 < windows);
}

#[test]
fn a_day_that_hands_over_every_other_window_has_the_same_answers() {
    let mut handed_over = 0;
    for market in (0..40).map(|index| random_mixed_market(5, index)) {
        let [mut fast, mut starved] = [(); 2].map(|()| Solver::new(&market.network, Method::Auto).unwrap());
        let allowance = starved.budget.allowance;
        let mut starts: Vec<Option<f64>> = offers(&market).iter().map(Offer::start).collect();
        for first in 0..market.market.intervals {
            // The fast path then has to go on from the general path's answer.
            starved.budget.allowance = if first % 2 == 0 { 0 } else { allowance };
            let window = window_at(&market, first, &starts);
            let expected = fast.solve(&window).unwrap();
            let gap = gap(starved.solve(&window).unwrap(), expected);
            assert!(gap < 1e-6, "{} at {first}: {gap}", market.name);
            let fallbacks = starved.take_counts().fallbacks;
            assert!(fallbacks == 0 || first % 2 == 0 && starved.last_handover == Some(Failure::OverBudget));
            handed_over += fallbacks;
            starts = next_starts(&window, expected, 0, starts.len());
        }
    }
    assert!(handed_over > 80, "{handed_over}");
}

/// Two parallel lines of 5 MW, around which a phase shifter drives 20 MW.
fn impossible() -> (Network, Window) {
    let line = Line { from: BusId::new(0), to: BusId::new(1), reactance: 1.0, limit_mw: Some(5.0), shift_mw: 0.0 };
    let lines = vec![Line { shift_mw: 40.0, ..line }, line].into();
    let mut window = Window::default();
    window.reset(0, 2, &[-30.0, 10.0]);
    window.fill(&MarketDesign::new(1), &[], &[]);
    (Network { buses: vec!["A".into(), "B".into()].into(), lines }, window)
}

#[test]
fn a_window_that_neither_path_solves_is_an_error_with_both_reasons_and_the_window() {
    let (network, window) = impossible();
    for method in [Method::Auto, Method::Clarabel] {
        let error = Solver::new(&network, method).unwrap().solve(&window).unwrap_err();
        let message = error.to_string();
        assert!(message.contains("no checked solution: no dispatch meets"), "{message}");
        assert_eq!(message.contains("on the fast path, no dispatch meets"), method == Method::Auto, "{message}");
        assert_eq!(SavedWindow::parse(&error.evidence().unwrap().contents).unwrap().window, window);
    }
}

#[test]
fn a_price_that_is_no_number_fails_on_both_paths() {
    let market = random_mixed_market(5, 0);
    let mut window = first_window(&market);
    window.offers[0].adder = f64::NAN;
    for method in [Method::Auto, Method::Clarabel] {
        let error = Solver::new(&market.network, method).unwrap().solve(&window).unwrap_err();
        assert!(error.to_string().contains("no checked solution"), "{error}");
    }
}

#[test]
fn the_general_path_stops_when_asked() {
    let market = random_mixed_market(5, 0);
    let grid = Grid::new(&market.network).unwrap();
    for start in [Start::Mehrotra, Start::Clarabel] {
        let mut general = General::default();
        (general.controls.start, general.controls.stop) = (start, Arc::new(AtomicBool::new(true)));
        let outcome = general.solve(&first_window(&market), &grid, Goal::Dispatch, &mut Solution::default());
        assert_eq!(outcome, Err(Failure::Stopped));
    }
}
