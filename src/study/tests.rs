//! Laws that hold on every market, tried on seeded random ones.

use rand::seq::SliceRandom;

use super::Lab;
use crate::market::{BUILT_IN_SCHEMES, Delivery, Prices, Rule};
use crate::model::random::{Stream, generator};
use crate::model::{
    Agent, Forecast, Generator, Mitigation, Rulebook, Scenario, StrategySpec, Threshold, random_mixed_market,
};
use crate::solver::{Method, SolverCounts};
use crate::world::{Day, Simulation};

/// Set this to try more markets than the quick default, in a release build.
fn markets(quick: u64) -> std::ops::Range<u64> {
    0..std::env::var("TRUEBID_MARKETS").ok().and_then(|count| count.parse().ok()).unwrap_or(quick)
}

/// Day 1 under each group of `rules` that shares a dispatch.
fn played(scenario: Scenario, rules: &[Rule], method: Method) -> crate::Result<Vec<Simulation>> {
    let lab = Lab { method, ..Lab::new(scenario, rules) };
    let play = |lineup| {
        let mut world = lab.stage(&lineup)?;
        world.play(lab.date(1))?;
        Ok(world)
    };
    lab.lineups(&lab.strategies())?.into_iter().map(play).collect()
}

fn every_scheme() -> Vec<Rule> {
    BUILT_IN_SCHEMES.iter().map(|scheme| scheme.name.parse().unwrap()).collect()
}

/// Shows `compare` day 1 of two markets under each scheme.
fn side_by_side(one: Scenario, other: Scenario, compare: impl Fn(Rule, Day<'_>, Day<'_>)) {
    let [one, other] = [one, other].map(|market| played(market, &every_scheme(), Method::Auto).unwrap());
    for (one, other) in one.iter().zip(&other) {
        one.rules().iter().for_each(|&rule| compare(rule, one.last_day(), other.last_day()));
    }
}

/// On the fast path `cimp` is a finite difference, and the other prices are exact.
fn price_tolerance(rule: Rule) -> f64 {
    if rule.scheme.name == "cimp" { 1e-4 } else { 1e-6 }
}

fn gap(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn price_gap(a: &Prices, b: &Prices) -> f64 {
    let all = |prices: &Prices| -> Vec<f64> {
        prices.unit.values().chain(prices.charge.values()).chain(prices.bus.values()).copied().collect()
    };
    gap(&all(a), &all(b))
}

#[test]
fn both_solvers_agree_under_every_scheme() {
    let rules = every_scheme();
    let (mut faults, mut counts, mut widest) = (Vec::new(), SolverCounts::default(), 0.0_f64);
    for index in markets(60) {
        let both = [Method::Auto, Method::Clarabel].map(|method| played(random_mixed_market(1, index), &rules, method));
        let [Ok(fast), Ok(reference)] = both else {
            faults
                .push(format!("market {index}: {:?}", both.map(|worlds| worlds.err().map(|error| error.to_string()))));
            continue;
        };
        for (mut fast, reference) in fast.into_iter().zip(reference) {
            counts += fast.take_counts();
            let (a, b) = (fast.last_day(), reference.last_day());
            let dispatch =
                a.deliveries().zip(b.deliveries()).map(|(a, b)| gap(a.dispatch_mw, b.dispatch_mw)).fold(0.0, f64::max);
            for &rule in fast.rules() {
                let (a, b) = (a.prices(rule), b.prices(rule));
                let side = a.side.iter().zip(&b.side).map(|(a, b)| gap(&a.price.raw, &b.price.raw)).fold(0.0, f64::max);
                let prices = price_gap(a, b).max(side);
                widest = widest.max(dispatch).max(prices);
                if dispatch > 1e-6 || prices > price_tolerance(rule) {
                    faults.push(format!("market {index} under {rule}: {dispatch} MW and {prices} $/MWh apart"));
                }
            }
        }
    }
    println!("{counts:?}, widest gap {widest:e}");
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    assert!(counts.fallbacks * 100 < counts.windows, "{counts:?}");
}

#[test]
fn energy_and_money_balance() {
    for index in markets(200) {
        let worlds = played(random_mixed_market(3, index), &[Rule::LMP_LOC, Rule::TLMP], Method::Auto).unwrap();
        let day = worlds[0].last_day();
        let (log, market) = (day.log(), day.scenario());
        for at in 0..market.market.intervals {
            let buses = 0..market.network.buses.len();
            let served: f64 =
                buses.map(|bus| log.demand_mw.row(bus.into())[at] - log.slack_mw.row(bus.into())[at]).sum();
            let made: f64 = day.deliveries().map(|unit| unit.delivered_mw[at]).sum();
            assert!((made - served).abs() < 1e-6, "market {index} at {at}: {made} MW for {served}");
        }
        for rule in [Rule::LMP_LOC, Rule::TLMP] {
            let (totals, hours) = (day.totals(rule), market.market.hours());
            let worth = |prices: &[f64], mw: &[f64]| hours * prices.iter().zip(mw).map(|(a, b)| a * b).sum::<f64>();
            let shortage: Vec<f64> = log.slack_mw.values().iter().map(|mw| mw.max(0.0)).collect();
            let paid = worth(log.lmp.values(), log.demand_mw.values()) - worth(log.lmp.values(), &shortage);
            let prices = day.prices(rule);
            let sales = |unit: Delivery<'_>| match unit.battery {
                None => worth(prices.unit.row(unit.unit), unit.delivered_mw),
                Some(log) => {
                    let (charge, discharge): (Vec<f64>, Vec<f64>) =
                        log.flows.iter().map(|flows| (flows.charge_mw, flows.discharge_mw)).unzip();
                    worth(prices.unit.row(unit.unit), &discharge) - worth(prices.charge.row(unit.unit), &charge)
                }
            };
            let (loads, sellers): (Vec<_>, Vec<_>) = day.deliveries().partition(|unit| unit.truth.is_flexible_load());
            let paid = paid - loads.into_iter().map(sales).sum::<f64>();
            let earned: f64 = sellers.iter().copied().map(sales).sum();
            let profits: f64 = sellers.iter().map(|unit| day.account(rule, unit.unit).profit()).sum();
            let shared_out = profits + totals.generators.cost + totals.operator_surplus();
            let books = [totals.consumer_payment, totals.generators.revenue, shared_out];
            assert!(gap(&books, &[paid, earned, paid]) < 1e-5, "market {index} under {rule}: {books:?}");
            if market.network.lines.is_empty() && totals.surplus_mwh == 0.0 && rule == Rule::LMP_LOC {
                assert!((paid - earned).abs() < 1e-4, "market {index}: one price left {}", paid - earned);
            }
        }
    }
}

#[test]
fn a_battery_keeps_its_energy_balance_and_its_limits_in_both_dispatches() {
    let (mut moved, mut splits) = (0, 0);
    for index in markets(150) {
        let rules = ["lmp", "frp"].map(|rule| rule.parse().unwrap());
        for world in played(random_mixed_market(8, index), &rules, Method::Auto).unwrap() {
            let day = world.last_day();
            for unit in day.deliveries() {
                let Some((log, store)) = unit.battery.zip(unit.offer.storage) else { continue };
                let ((least_mw, most_mw), mut held) = (unit.offer.limits(0.into()), store.initial_mwh);
                for ((flows, stored_mwh), net_mw) in log.flows.iter().zip(&log.stored_mwh).zip(unit.delivered_mw) {
                    let inflow =
                        store.charge_efficiency * flows.charge_mw - flows.discharge_mw / store.discharge_efficiency;
                    held += day.scenario().market.hours() * inflow;
                    let excesses = [
                        (held - stored_mwh).abs(),
                        (flows.discharge_mw - flows.charge_mw - net_mw).abs(),
                        (store.min_mwh - held).max(held - store.max_mwh),
                        flows.discharge_mw / most_mw - flows.charge_mw / least_mw - 1.0,
                        -flows.charge_mw.min(flows.discharge_mw),
                    ];
                    assert!(excesses.iter().all(|&excess| excess < 1e-6), "market {index}: {excesses:?}");
                    moved += u32::from(net_mw.abs() > 1.0);
                    splits += u32::from(flows.is_split());
                }
            }
        }
    }
    assert!(moved > 100 && splits > 0, "the markets are too easy: {moved} moves and {splits} splits");
}

#[test]
fn under_a_rulebook_consumers_bear_what_the_units_receive_and_tlmp_leaves_no_loss() {
    let typical = Scenario::load("one-zone").unwrap().rulebook;
    // Conduct alone decides, at a threshold that the random markets' lies pass.
    let strict = Mitigation { conduct: Threshold { adder: Some(3.0), markup: None }, ..Mitigation::default() };
    let (rules, mut mitigated) = (Rule::all().filter(|rule| rule.scheme.name != "cimp").collect::<Vec<_>>(), 0);
    for index in markets(60) {
        let rulebook = Rulebook { mitigation: Some(strict), ..typical };
        for world in played(Scenario { rulebook, ..random_mixed_market(9, index) }, &rules, Method::Auto).unwrap() {
            let day = world.last_day();
            mitigated += day.deliveries().filter(|unit| day.is_mitigated(unit.unit)).count();
            for &rule in world.rules() {
                let receipts = day.deliveries().map(|unit| {
                    let account = day.account(rule, unit.unit);
                    account.profit() + account.cost - if unit.truth.is_flexible_load() { account.revenue } else { 0.0 }
                });
                let (received, totals) = (receipts.sum::<f64>(), day.totals(rule));
                assert!((received - totals.consumer_cost()).abs() < 1e-5, "market {index} under {rule}");
                assert!(rule != Rule::TLMP || totals.generators.loc.unwrap() < 1e-5, "market {index}");
            }
        }
    }
    assert!(mitigated > 5, "only {mitigated} offers were mitigated");
}

#[test]
fn tlmp_leaves_no_lost_opportunity_under_any_forecast_error() {
    let mut under_lmp = 0;
    for index in markets(300) {
        let forecast = Forecast::Sigma([0.01, 0.1, 0.5][index as usize % 3]);
        let market = Scenario { forecast, ..random_mixed_market(4, index) };
        let worlds = played(market, &[Rule::LMP_LOC, Rule::TLMP], Method::Auto).unwrap();
        let loc = |rule| worlds[0].last_day().totals(rule).generators.loc.unwrap();
        assert!(loc(Rule::TLMP) < 1e-5, "market {index}: {}", loc(Rule::TLMP));
        under_lmp += u32::from(loc(Rule::LMP_LOC) > 1.0);
    }
    assert!(under_lmp > 10, "the markets are too easy: LMP left a loss in only {under_lmp}");
}

/// The market with its units, buses and lines shuffled, and where each unit and bus went.
fn shuffled(market: &Scenario, seed: u64) -> (Scenario, Vec<usize>, Vec<usize>) {
    let (mut other, mut rng) = (market.clone(), generator(seed, Stream::Market, &[]));
    let mut places = |count: usize| {
        let mut places: Vec<usize> = (0..count).collect();
        places.shuffle(&mut rng);
        places
    };
    let (units, buses) = (places(market.generators.len()), places(market.network.buses.len()));
    for (from, &to) in units.iter().enumerate() {
        let unit = market.generators.raw[from].clone();
        other.generators.raw[to] = Generator { agent: to.into(), bus: buses[unit.bus.index()].into(), ..unit };
        other.agents.raw[to] = Agent { units: vec![to.into()], ..market.agents.raw[from].clone() };
    }
    for (at, &mw) in market.demand.samples[0].mw.iter().enumerate() {
        other.demand.samples[0].mw[at - at % buses.len() + buses[at % buses.len()]] = mw;
    }
    other.network.lines.reverse();
    for line in &mut other.network.lines {
        (line.from, line.to, line.shift_mw) =
            (buses[line.to.index()].into(), buses[line.from.index()].into(), -line.shift_mw);
    }
    (other, units, buses)
}

#[test]
fn reordering_units_buses_and_lines_changes_nothing() {
    for index in markets(80) {
        let market = random_mixed_market(5, index);
        let (other, units, buses) = shuffled(&market, index);
        side_by_side(market, other, |rule, a, b| {
            let mut gaps = Vec::new();
            for (from, &to) in units.iter().enumerate() {
                gaps.push(gap(a.delivery(from.into()).dispatch_mw, b.delivery(to.into()).dispatch_mw));
                gaps.push(gap(a.prices(rule).unit.row(from.into()), b.prices(rule).unit.row(to.into())));
                gaps.push((a.account(rule, from.into()).profit() - b.account(rule, to.into()).profit()).abs() / 1e3);
            }
            let moved = buses.iter().enumerate();
            gaps.extend(
                moved.map(|(from, &to)| gap(a.prices(rule).bus.row(from.into()), b.prices(rule).bus.row(to.into()))),
            );
            assert!(gaps.iter().all(|&gap| gap < price_tolerance(rule)), "market {index} under {rule}: {gaps:?}");
        });
    }
}

#[test]
fn identical_units_earn_the_same() {
    for index in markets(80) {
        let mut market = random_mixed_market(6, index);
        let twin = market.generators.len();
        market.agents.raw[0].strategy = StrategySpec::truthful();
        market.generators.push(Generator {
            name: "twin".into(),
            agent: twin.into(),
            ..market.generators.raw[0].clone()
        });
        market.agents.push(Agent { name: "twin".into(), units: vec![twin.into()], strategy: StrategySpec::truthful() });
        for world in played(market, &every_scheme(), Method::Auto).unwrap() {
            for &rule in world.rules() {
                let [one, other] = [0, twin].map(|unit| {
                    let account = world.last_day().account(rule, unit.into());
                    [account.energy_mwh, account.revenue, account.profit(), account.loc.unwrap_or(0.0)]
                });
                assert!(gap(&one, &other) < 1e-3, "market {index} under {rule}: {one:?} and {other:?}");
            }
        }
    }
}

#[test]
fn five_minutes_and_sixty_give_the_same_prices() {
    for index in markets(80) {
        let [short, long] = [5.0, 60.0].map(|minutes| {
            let mut market = random_mixed_market(7, index);
            market.stretch_intervals(minutes);
            market
        });
        side_by_side(short, long, |rule, short, long| {
            let (a, b) = (short.prices(rule), long.prices(rule));
            let profit = |day: Day<'_>| day.totals(rule).generators.profit();
            let money = (12.0 * profit(short) - profit(long)).abs() / 1e4;
            let gaps = [price_gap(a, b), money];
            assert!(gaps.iter().all(|&gap| gap < price_tolerance(rule)), "market {index} under {rule}: {gaps:?}");
        });
    }
}
