//! Laws that hold on every market, tried on seeded random ones.

use super::Simulation;
use crate::market::Rule;
use crate::model::Scenario;
use crate::solver::Method;
use crate::study::{Lab, random_market};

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

fn gap(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn both_solvers_agree_under_every_scheme() {
    let rules: Vec<Rule> = crate::market::SCHEMES.iter().map(|scheme| scheme.name.parse().unwrap()).collect();
    let (mut faults, mut counts, mut widest) = (Vec::new(), crate::solver::SolverCounts::default(), 0.0_f64);
    for index in markets(100) {
        let both = [Method::Auto, Method::Clarabel].map(|method| played(random_market(1, index), &rules, method));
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
                let side = a.side.iter().zip(&b.side).map(|(a, b)| gap(&a.price, &b.price)).fold(0.0, f64::max);
                let prices = gap(a.unit.values(), b.unit.values()).max(gap(a.bus.values(), b.bus.values())).max(side);
                widest = widest.max(dispatch).max(prices);
                if dispatch.max(prices) > 1e-4 {
                    faults.push(format!("market {index} under {rule}: {dispatch} MW and {prices} $/MWh apart"));
                }
            }
        }
    }
    println!("{counts:?}, widest gap {widest:e}");
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
    assert!(counts.fallbacks * 100 < counts.windows, "{counts:?}");
}
