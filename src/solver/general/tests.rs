//! The parts whose faults would only cost time, since Clarabel or further Newton steps make up for them.

use std::sync::atomic::AtomicBool;

use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::normal_equations::NormalEquations;
use super::programme::{Link, Point, Programme, Variable};
use super::{clarabel_start, mehrotra};
use crate::solver::problem::tolerance::largest_size;

/// A feasible programme with fixed, free, one-sided and bounded variables.
fn random_programme(rows: usize, rng: &mut impl Rng) -> Programme {
    let mut programme = Programme::with_rows(rows);
    let mut targets = vec![0.0; rows];
    for index in 0..3 * rows {
        let count = rng.random_range(1..=rows.min(4));
        let column: Vec<_> = sample(rng, rows, count).iter().map(|row| (row, rng.random_range(-1.0..1.0))).collect();
        let (value, cost) = (rng.random_range(0.0..200.0), rng.random_range(10.0..90.0));
        let variable = match index % 6 {
            0 => Variable::between(value, value),
            1 => Variable { curvature: 0.1, ..Variable::between(f64::NEG_INFINITY, f64::INFINITY) },
            2 => Variable::between(0.0, f64::INFINITY),
            _ => Variable::between(0.0, 200.0),
        };
        programme.add_variable(Variable { cost, ..variable }, &column);
        programme.subtract(index, -value, &mut targets);
    }
    programme.targets = targets;
    programme.links = (0..rows).step_by(3).map(|row| Link { interval: row % 5, row }).collect();
    programme
}

#[test]
fn the_normal_equations_stay_exact_as_variables_come_and_go() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for rows in [1, 2, 7, 40, 200, 600] {
        let programme = random_programme(rows, &mut rng);
        let mut equations = NormalEquations::new(&programme);
        for share in [0.0, 0.2, 0.5, 1.0, 0.3, 1.0, 1.0] {
            let weight = |_| if rng.random_bool(share) { rng.random_range(0.1..10.0) } else { 0.0 };
            let weights: Vec<f64> = programme.variables.iter().map(weight).collect();
            equations.factorise(&weights, 0.5);
            let mut duals = programme.targets.clone();
            equations.solve(&mut duals);

            let mut left: Vec<f64> = programme.targets.iter().zip(&duals).map(|(b, y)| b - 0.5 * y).collect();
            for (index, weight) in weights.iter().enumerate() {
                programme.subtract(index, weight * programme.price(index, &duals), &mut left);
            }
            assert!(left.iter().all(|error| error.abs() < 1e-9), "{rows} rows: {}", largest_size(&left));
        }
    }
}

#[test]
fn mehrotras_method_reaches_clarabels_cost_unaided() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for rows in 1..60 {
        let programme = random_programme(rows, &mut rng);
        let cost = |point: Point| -> f64 {
            programme.variables.iter().zip(point.values).map(|(variable, x)| variable.gradient(x / 2.0) * x).sum()
        };
        let ours = cost(mehrotra::solve(&programme, &AtomicBool::new(false)).unwrap());
        let theirs = cost(clarabel_start::solve(&programme, &Default::default()).0);
        assert!((ours - theirs).abs() < 1e-6 * theirs.abs().max(1e3), "{rows} rows: {ours} and {theirs}");
    }
}

#[test]
fn mehrotras_point_is_never_passed_off_as_feasible() {
    let mut programme = Programme::with_rows(0);
    let row = programme.add_row(5.0);
    programme.add_variable(Variable { cost: 30.0, ..Variable::between(0.0, 1.0) }, &[(row, 1.0)]);
    assert!(mehrotra::solve(&programme, &AtomicBool::new(false)).is_none());
}
