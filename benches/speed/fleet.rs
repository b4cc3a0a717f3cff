//! Generated one-bus markets of any size.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A scenario with a window of 12, and a third each of linear, quadratic and step costs.
pub fn scenario(units: usize, intervals: usize, minutes: f64) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut generators, mut total_mw) = (String::new(), 0.0);
    for unit in 0..units {
        let (mw, price): (f64, f64) = (rng.random_range(20.0..400.0), rng.random_range(10.0..90.0));
        let cost = match unit % 3 {
            0 => format!("{price}"),
            1 => format!("{{ linear = {price}, quadratic = {} }}", rng.random_range(1.0..5.0) / mw),
            _ => format!("{{ steps = [[{}, {price}], [{mw}, {}]] }}", mw / 2.0, price * 1.1),
        };
        let ramp = mw * rng.random_range(0.3..3.0);
        generators +=
            &format!("[[generator]]\nname = 'U{unit}'\ncapacity_mw = {mw}\nramp_mw_per_hour = {ramp}\ncost = {cost}\n");
        total_mw += mw;
    }
    let demand: Vec<f64> =
        (0..intervals).map(|at| total_mw * (0.55 - 0.2 * (TAU * at as f64 * minutes / 1_440.0).cos())).collect();
    format!("format = 1\n[market]\nwindow = 12\ninterval_minutes = {minutes}\n[demand]\nmw = {demand:?}\n{generators}")
}
