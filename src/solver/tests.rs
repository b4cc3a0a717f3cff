//! The three priorities, tested on random windows by linear programmes that share no code with the selection.
//!
//! Each priority is a convex problem, so an answer is its optimum if no feasible move lowers the gradient.

use super::baseline::formulation::Formulation;
use super::baseline::programme::Programme;
use super::linalg::dense::dot;
use super::pipeline::{Method, Solver};
use super::problem::check::check;
use super::problem::failure::{Condition, Failure};
use super::problem::grid::Grid;
use super::problem::saved::SavedWindow;
use super::problem::solution::Solution;
use super::problem::window::Window;
use crate::model::{
    AgentId, Bid, BusId, Cost, Generator, HourlyRamp, MarketDesign, Network, Offer, Series, random_market,
};

const AT_LIMIT_MW: f64 = 1e-6;

/// Rolls a window of four through a random market, and shows `examine` each answer.
fn roll(index: u64, method: Method, mut examine: impl FnMut(&Network, &Window, &Solution)) {
    let market = random_market(2, index);
    let (network, profile) = (&market.network, market.demand.profile(1));
    let offers: Vec<Offer> =
        market.generators.iter().map(|unit| Offer::new(unit, &Bid::truthful(), market.market.hours())).collect();
    let mut starts: Vec<Option<f64>> = offers.iter().map(|offer| offer.initial_mw).collect();
    let (mut solver, mut window) = (Solver::new(network, method).unwrap(), Window::default());
    for first in 0..profile.intervals() {
        let last = profile.intervals().min(first + 4);
        window.reset(first, profile.buses, &profile.mw[first * profile.buses..last * profile.buses]);
        window.fill(&market.market, &offers, &starts);
        let solution = solver.solve(&window).unwrap();
        examine(network, &window, solution);
        starts = (0..offers.len()).map(|unit| Some(solution.output(unit, 0))).collect();
    }
}

fn least(programme: &Programme) -> f64 {
    dot(&programme.cost, &programme.solve(1e-10))
}

/// How far the gradient of `Σ g²/size` can fall among dispatches that cost no more than `output`.
/// Absent where Clarabel fails on that thin set.
fn unevenness(network: &Network, window: &Window, output: &[f64]) -> Option<f64> {
    // A curved offer has one optimal output, so what is left is linear.
    let mut linear = window.clone();
    for (offer, &mw) in linear.offers.iter_mut().zip(output).filter(|(offer, _)| offer.curvature > 0.0) {
        (offer.min, offer.max) = (mw, mw);
    }
    let formulation = Formulation::new(&linear, &Grid::new(network).unwrap());
    let mut programme = formulation.programme.clone();
    let costs: Vec<(usize, f64)> = programme.cost.iter().copied().enumerate().collect();
    let least_cost = least(&programme);
    programme.between(&costs, f64::NEG_INFINITY, least_cost + 1e-6);
    let mut now = 0.0;
    for (at, (offer, &mw)) in window.offers.iter().zip(output).enumerate() {
        let is_surplus = window.devices[at / window.len].is_slack && mw < 0.0;
        let gradient = if is_surplus { mw } else { mw / offer.size.max(1e-9) };
        formulation.terms(at, gradient).for_each(|(part, gradient)| programme.cost[part] = gradient);
        now += gradient * mw;
    }
    let values = programme.solve(1e-10);
    let cost: f64 = costs.iter().map(|&(part, cost)| cost * values[part]).sum();
    ((cost - least_cost).abs() < 0.01).then(|| now - dot(&programme.cost, &values))
}

/// How far the gradient of `Σ μ² + Σ φ²` can fall among optimal duals within $1/MWh, as a share of its size.
fn discrimination(network: &Network, window: &Window, solution: &Solution) -> f64 {
    let (mut moves, mut size) = (Programme::default(), 1.0);
    let mut add_move = |moves: &mut Programme, price: f64, (may_fall, may_rise): (bool, bool)| {
        let variable = moves.variable(0.0, price);
        let (low, high) =
            (if may_fall { -1.0 } else { (-price).max(-1.0) }, if may_rise { 1.0 } else { (-price).min(1.0) });
        moves.between(&[(variable, 1.0)], low.min(0.0), high.max(0.0));
        size += price.abs();
        variable
    };
    let buses: Vec<usize> = solution.prices.iter().map(|_| add_move(&mut moves, 0.0, (true, true))).collect();
    for at in 0..window.len {
        // Optimal angles leave the price differences and line prices at each bus in balance.
        let (mut sums, mut limited) = (vec![Vec::new(); window.buses], 0..);
        for line in &network.lines {
            let mut terms = vec![
                (buses[line.from.index() * window.len + at], 1.0),
                (buses[line.to.index() * window.len + at], -1.0),
            ];
            let index = line.limit_mw.and_then(|_| limited.next());
            let rows = &solution.rows.all[solution.rows.within(at..at + 1)];
            if let Some(row) = rows.iter().find(|row| index.is_some() && row.line == index) {
                terms.push((add_move(&mut moves, row.price, (row.side < 0.0, row.side > 0.0)), 1.0));
            }
            for (bus, sign) in [(line.from, 1.0), (line.to, -1.0)] {
                sums[bus.index()]
                    .extend(terms.iter().map(|&(variable, value)| (variable, sign * value / line.reactance)));
            }
        }
        sums[1..].iter().for_each(|terms| moves.equal(terms, 0.0));
    }
    for (index, device) in window.devices.iter().enumerate() {
        let (offers, mut before) = (&window.offers[window.span(index)], device.start);
        let mut ramps = Vec::new();
        for (at, offer) in offers.iter().enumerate() {
            let mw = solution.output(index, at);
            let binds = |step: f64| (step <= AT_LIMIT_MW - offer.down, step >= offer.up - AT_LIMIT_MW);
            let sides = before.replace(mw).map_or((false, false), |before| binds(mw - before));
            ramps.push(add_move(&mut moves, solution.ramp_price(index, at), sides));
        }
        for (at, offer) in offers.iter().enumerate() {
            let mut terms = vec![(buses[device.bus * window.len + at], 1.0), (ramps[at], -1.0)];
            terms.extend(ramps.get(at + 1).map(|&next| (next, 1.0)));
            let (low, high) = window.supporting_prices(offer, solution.output(index, at), AT_LIMIT_MW);
            let price = solution.own_price(window, index, at);
            moves.between(&terms, (low - price).min(0.0), (high - price).max(0.0));
        }
    }
    -least(&moves) / size
}

/// How far λ could still fall in each interval, or rise where nothing can be turned down.
fn energy_price_room(window: &Window, solution: &Solution) -> f64 {
    let room_at = |at: usize| {
        let (mut down, mut up, mut can_turn_down) = (f64::INFINITY, f64::INFINITY, false);
        for (index, device) in window.devices.iter().enumerate() {
            let (mw, offer) = (solution.output(index, at), &window.offers[window.span(index)][at]);
            let (low, high) = window.supporting_prices(offer, mw, AT_LIMIT_MW);
            let price = solution.own_price(window, index, at);
            (down, up) = (down.min(price - low), up.min(high - price));
            can_turn_down |= mw > AT_LIMIT_MW + if device.is_slack { 0.0 } else { offer.min };
        }
        if can_turn_down || up.is_infinite() { down } else { up }
    };
    (0..window.len).map(room_at).fold(0.0, f64::max)
}

#[test]
fn random_windows_meet_all_three_priorities() {
    let markets = std::env::var("TRUEBID_MARKETS").map_or(150, |count| count.parse().unwrap());
    let (mut windows, mut unjudged) = (0, 0);
    // In these, rounding puts a bus's shortage just below zero.
    for index in [1_458, 4_389, 4_786].into_iter().chain(0..markets) {
        // One market in three goes to the general path.
        roll(index, if index % 3 == 2 { Method::Clarabel } else { Method::Auto }, |network, window, solution| {
            let unevenness = unevenness(network, window, &solution.output);
            (windows, unjudged) = (windows + 1, unjudged + u32::from(unevenness.is_none()));
            let gaps = [
                unevenness.unwrap_or(0.0) / 1e3,
                discrimination(network, window, solution),
                energy_price_room(window, solution),
            ];
            assert!(gaps.iter().all(|&gap| gap < 1e-5), "market {index} at {}: {gaps:?}", window.first);
        });
    }
    println!("Clarabel could not judge the dispatch of {unjudged} of {windows} windows");
    assert!(unjudged * 100 < windows);
}

fn unit(capacity_mw: f64, cost: f64, ramp: f64) -> Offer {
    let unit = Generator {
        name: String::new(),
        bus: BusId::FIRST,
        agent: AgentId::FIRST,
        capacity_mw: Series::Constant(capacity_mw),
        min_mw: Series::Constant(0.0),
        ramp_mw_per_hour: HourlyRamp { up: ramp, down: ramp },
        initial_mw: None,
        kind: crate::model::UnitKind::Generator,
        cost: Cost::polynomial(cost, 0.0),
    };
    Offer::new(&unit, &Bid::truthful(), 1.0)
}

fn solved(offers: &[Offer], start: Option<f64>, demand: &[f64]) -> (Window, Solution) {
    let (mut window, mut solver) = (Window::default(), Solver::new(&Network::single_bus(), Method::Auto).unwrap());
    window.reset(0, 1, demand);
    window.fill(&MarketDesign::new(demand.len()), offers, &vec![start; offers.len()]);
    let solution = solver.solve(&window).unwrap().clone();
    assert_eq!(solver.take_counts().fallbacks, 0);
    (window, solution)
}

#[test]
fn the_priority_tests_catch_other_optimal_answers() {
    let network = Network::single_bus();
    let (window, solution) = solved(&[unit(100.0, 20.0, 999.0), unit(300.0, 20.0, 999.0)], None, &[200.0]);
    assert!((solution.output(0, 0) - 50.0).abs() < 1e-9);
    assert!(unevenness(&network, &window, &[60.0, 140.0, 0.0]).unwrap() > 1.0);

    // The only unit climbs at its limit to meet demand exactly, so any price up to 5,000 is optimal.
    let (window, mut solution) = solved(&[unit(100.0, 30.0, 10.0)], Some(40.0), &[50.0]);
    assert!((solution.lmp(0, 0) - 30.0).abs() < 1e-9);
    (solution.prices[0], solution.ramp_prices[0]) = (1_806.0, 1_776.0);
    assert!(discrimination(&network, &window, &solution) > 0.9);

    let (window, mut solution) = solved(&[unit(100.0, 20.0, 999.0), unit(100.0, 30.0, 999.0)], None, &[100.0]);
    assert!((solution.lmp(0, 0) - 20.0).abs() < 1e-9);
    solution.prices[0] = 25.0;
    assert!(energy_price_room(&window, &solution) > 4.9);
}

#[test]
fn the_check_refuses_each_kind_of_wrong_answer() {
    let (window, solution) = solved(&[unit(500.0, 25.0, 500.0), unit(500.0, 30.0, 50.0)], Some(40.0), &[420.0, 590.0]);
    let verdict = |spoil: fn(&mut Solution)| {
        let mut solution = solution.clone();
        spoil(&mut solution);
        check(&window, &mut Grid::new(&Network::single_bus()).unwrap(), 1e-7, &solution, &mut Vec::new())
    };
    assert_eq!(verdict(|_| ()), Ok(()));
    assert_eq!(verdict(|answer| answer.prices[1] = f64::INFINITY), Err(Failure::Check(Condition::FinitePrices)));
    assert_eq!(verdict(|answer| answer.ramp_prices[3] = f64::INFINITY), Err(Failure::Check(Condition::FinitePrices)));
    assert_eq!(verdict(|answer| answer.output[1] += 1.0), Err(Failure::Check(Condition::OutputLimits)));
    assert_eq!(verdict(|answer| answer.output[0] = f64::NAN), Err(Failure::Check(Condition::OutputLimits)));
    assert_eq!(verdict(|answer| answer.output[0] += 0.01), Err(Failure::Check(Condition::Balance)));
    assert_eq!(verdict(|answer| answer.ramp_prices[3] *= -1.0), Err(Failure::Check(Condition::RampPrices)));
    assert_eq!(verdict(|answer| answer.prices[1] += 0.001), Err(Failure::Check(Condition::BestOutputs)));
}

#[test]
fn hundreds_of_tied_units_share_in_proportion_without_a_fallback() {
    let offers: Vec<Offer> = (0..300)
        .map(|at| unit(f64::from(50 + at % 7 * 10), f64::from(20 + at % 3 * 5), f64::from(5 + at % 11)))
        .collect();
    let (window, solution) = solved(&offers, Some(40.0), &[12_000.0, 13_500.0, 15_500.0, 14_000.0, 11_500.0, 12_000.0]);
    assert!(unevenness(&Network::single_bus(), &window, &solution.output).unwrap() < 1e-2);
}

#[test]
fn a_saved_window_solves_to_the_same_cost() {
    roll(3, Method::Auto, |network, window, solution| {
        let saved = SavedWindow::parse(&SavedWindow::evidence(network, window).contents).unwrap();
        assert_eq!(saved.window, *window);
        assert!((saved.solve(Method::Clarabel).unwrap() - solution.cost(window)).abs() < 1e-6);
    });
}
