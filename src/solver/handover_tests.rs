//! The hand-over from the fast path to the general one, and a failure of each.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::general::{General, Goal};
use super::pipeline::{Method, Solver};
use super::problem::failure::Failure;
use super::problem::grid::Grid;
use super::{SavedWindow, Solution, Window};
use crate::model::{Bid, BusId, Line, MarketDesign, Network, Offer, Scenario, random_mixed_market};

fn offers(market: &Scenario) -> Vec<Offer> {
    market.generators.iter().map(|unit| Offer::new(unit, &Bid::truthful(), market.market.hours())).collect()
}

fn window_at(market: &Scenario, first: usize, starts: &[Option<f64>]) -> Window {
    let profile = market.demand.profile(1);
    let last = profile.intervals().min(first + 3);
    let mut window = Window::default();
    window.reset(first, profile.buses, &profile.mw[first * profile.buses..last * profile.buses]);
    window.fill(&market.market, &offers(market), starts);
    window
}

fn first_window(market: &Scenario) -> Window {
    window_at(market, 0, &offers(market).iter().map(Offer::start).collect::<Vec<_>>())
}

fn gap(a: &Solution, b: &Solution) -> f64 {
    let values = |of: &Solution| {
        let batteries = of.batteries.iter().flat_map(|state| [state.flows.charge_mw, state.energy_price]);
        [of.output.clone(), of.prices.clone(), of.ramp_prices.clone(), batteries.collect()].concat()
    };
    assert_eq!(values(a).len(), values(b).len());
    values(a).iter().zip(values(b)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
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
            for (unit, start) in starts.iter_mut().enumerate() {
                *start = Some(match window.devices[unit].is_battery {
                    true => expected.battery(unit, 0).stored_mwh,
                    false => expected.output(unit, 0),
                });
            }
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
    let mut general = General::default();
    general.stop = Arc::new(AtomicBool::new(true));
    let grid = Grid::new(&market.network).unwrap();
    let outcome = general.solve(&first_window(&market), &grid, Goal::Dispatch, &mut Solution::default());
    assert_eq!(outcome, Err(Failure::Stopped));
}
