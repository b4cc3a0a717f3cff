use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::system::{ColumnId, Direction, Factors};
use crate::solver::budget::Budget;
use crate::solver::linalg::dense::{dot, evaluate};

/// Fails unless the direction for `residual` has the properties that define it.
fn assert_solves(factors: &mut Factors, residual: &[f64]) -> Direction {
    let mut y = Vec::new();
    let direction = factors.direction(residual, 1e-9, true, &mut y);
    if direction == Direction::None {
        y = vec![0.0; residual.len()];
    }
    let mut left = residual.to_vec();
    for (column, curvature) in factors.columns() {
        let product = evaluate(factors.terms(column), &y);
        if curvature == 0.0 || direction == Direction::Ray {
            assert!(product.abs() < 1e-7, "a column resists by {product}");
        } else {
            factors.terms(column).iter().for_each(|&(row, weight)| left[row] -= weight * product / curvature);
        }
    }
    if direction == Direction::Ray {
        assert!(dot(&y, residual) > 0.0);
        return direction;
    }
    let mut amounts = Vec::new();
    factors.amounts(&left, |column, amount| amounts.push((column, amount)));
    for (column, amount) in amounts {
        factors.terms(column).iter().for_each(|&(row, weight)| left[row] -= weight * amount);
    }
    assert!(left.iter().all(|value| value.abs() < 1e-6), "{left:?}");
    direction
}

#[test]
fn updated_factors_solve_the_system_through_any_changes() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut seen = Vec::new();
    for width in [4, 24] {
        let mut factors = Factors::default();
        let mut budget = Budget { left: usize::MAX, ..Budget::default() };
        let mut rows: Vec<usize> = (0..width - 1).collect();
        let mut columns: Vec<ColumnId> = Vec::new();
        for step in 0..600 {
            if step % 100 == 0 || factors.updates().is_none() {
                factors.factorise(width, rows.iter().copied(), &mut budget).unwrap();
            }
            // Entries of ±1 make many columns repeat others exactly.
            let mut sign = || if rng.random_bool(0.5) { 1.0 } else { -1.0 };
            let signs: Vec<f64> = (0..8 * width).map(|_| sign()).collect();
            match (rng.random_range(0..10), (0..width).find(|row| !rows.contains(row))) {
                (0, Some(row)) => {
                    factors.add_row(row, |column| if column.index() % 5 == 0 { signs[column.index()] } else { 0.0 });
                    rows.push(row);
                }
                (0, None) => factors.remove_row(rows.swap_remove(rng.random_range(0..width)), |_| true),
                _ if rng.random_range(0..5 * width) < columns.len() => {
                    factors.remove_column(columns.swap_remove(rng.random_range(0..columns.len())));
                }
                _ => {
                    let curvature = if rng.random_bool(0.6) { rng.random_range(0.1..10.0) } else { 0.0 };
                    let first = rng.random_range(0..rows.len());
                    let terms = rows[first..].iter().copied().zip(signs).take(rng.random_range(1..4));
                    columns.push(factors.add_column(curvature, |column| column.extend(terms)));
                }
            }
            factors.retry_dependent();
            if factors.updates().is_some() {
                let mut residual = vec![0.0; width];
                rows.iter().for_each(|&row| residual[row] = rng.random_range(-1.0..1.0));
                seen.push(assert_solves(&mut factors, &residual));
            }
        }
    }
    assert!([Direction::Ray, Direction::Newton, Direction::None].iter().all(|kind| seen.contains(kind)));
}
