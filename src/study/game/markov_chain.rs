//! The stationary distribution of a Markov chain whose rates differ by orders of magnitude.
//!
//! The method is iterative aggregation. It never subtracts a rate, so even the smallest masses keep their relative accuracy.

use super::anderson::Anderson;

/// A sweep that moves no mass by this share of itself ends the iteration.
const ACCURACY: f64 = 1e-11;
/// The iteration gives up after visiting about this many links.
const MAX_WORK: f64 = 2e10;

/// An irreducible chain in which every link runs both ways.
pub(super) trait MarkovChain {
    fn states(&self) -> usize;

    /// Each neighbour, the rate to it and the rate from it.
    fn links(&self, state: usize) -> impl Iterator<Item = (usize, f64, f64)>;
}

/// `blocks` gives each state's group, numbered from 0. Moves between groups may be very rare.
/// Absent if the masses do not converge within the work allowed.
pub(super) fn stationary(chain: &impl MarkovChain, blocks: &[usize]) -> Option<Vec<f64>> {
    const SWEEPS: usize = 4;
    let states = chain.states();
    let count = blocks.iter().max()? + 1;
    let work = ((SWEEPS + 1) * states * chain.links(0).count()) as f64 + (count as f64).powi(3) / 20.0;
    let mut logs = vec![0.0_f64; states];
    let mut accelerator = Anderson::default();
    for _ in 0..(MAX_WORK / work).min(1e5) as usize {
        let mut mass: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        // 1. Gauss-Seidel sweeps balance the flows within each block.
        for state in (0..SWEEPS).flat_map(|_| 0..states) {
            let add =
                |sums: (f64, f64), (other, to, from): (usize, f64, f64)| (sums.0 + to, sums.1 + from * mass[other]);
            let (leaving, arriving) = chain.links(state).fold((0.0, 0.0), add);
            // Keeping a little of the old mass stops the sweeps from chasing a cycle for ever.
            mass[state] = 0.1 * mass[state] + 0.9 * arriving / leaving;
        }
        // 2. An exact solve balances those between the blocks.
        share_among_blocks(chain, blocks, count, &mut mass);
        // 3. Stop, or extrapolate. Logarithms keep every mass positive.
        let image: Vec<f64> = mass.iter().map(|mass| mass.ln()).collect();
        if image.iter().zip(&logs).all(|(now, before)| (now - before).abs() <= ACCURACY) {
            return Some(mass);
        }
        logs = accelerator.next(&logs, image);
    }
    None
}

/// Scales each block's masses so that the flows between blocks balance and the total is 1.
fn share_among_blocks(chain: &impl MarkovChain, blocks: &[usize], count: usize, mass: &mut [f64]) {
    let mut totals = vec![0.0; count];
    let mut rates = vec![vec![0.0; count]; count];
    blocks.iter().zip(&*mass).for_each(|(&block, mass)| totals[block] += mass);
    for (state, &block) in blocks.iter().enumerate() {
        mass[state] /= totals[block];
        chain.links(state).for_each(|(other, to, _)| rates[block][blocks[other]] += mass[state] * to);
    }
    let shares = eliminate(rates);
    mass.iter_mut().zip(blocks).for_each(|(mass, &block)| *mass *= shares[block]);
}

/// The state reduction of Grassmann, Taksar and Heyman. The diagonal is never read.
pub(super) fn eliminate(mut rates: Vec<Vec<f64>>) -> Vec<f64> {
    for last in (1..rates.len()).rev() {
        let (kept, removed) = rates.split_at_mut(last);
        let exits = &removed[0][..last];
        let leaving: f64 = exits.iter().sum();
        for row in kept.iter_mut().filter(|row| row[last] > 0.0) {
            row[last] /= leaving;
            let through = row[last];
            row.iter_mut().zip(exits).for_each(|(rate, exit)| *rate += through * exit);
        }
    }
    let mut mass = vec![1.0];
    for state in 1..rates.len() {
        mass.push(mass.iter().zip(&rates).map(|(mass, row)| mass * row[state]).sum());
    }
    let total: f64 = mass.iter().sum();
    mass.into_iter().map(|mass| mass / total).collect()
}
