//! The stationary distribution of a Markov chain whose rates differ by orders of magnitude.
//!
//! Neither method subtracts, so even the smallest masses keep their relative accuracy.

use super::anderson::Anderson;

/// Up to this many states are solved directly, in cubic time.
const DIRECT_STATES: usize = 1_024;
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
pub(super) fn stationary(chain: &impl MarkovChain, blocks: &[usize]) -> Option<Vec<f64>> {
    if chain.states() <= DIRECT_STATES { Some(directly(chain)) } else { by_aggregation(chain, blocks) }
}

pub(super) fn directly(chain: &impl MarkovChain) -> Vec<f64> {
    let mut mass = vec![1.0; chain.states()];
    share_among_blocks(chain, &(0..chain.states()).collect::<Vec<_>>(), chain.states(), &mut mass);
    mass
}

/// Alternates Gauss-Seidel sweeps over the states with an exact solve between the blocks.
pub(super) fn by_aggregation(chain: &impl MarkovChain, blocks: &[usize]) -> Option<Vec<f64>> {
    const SWEEPS: usize = 4;
    let (states, count) = (chain.states(), blocks.iter().max()? + 1);
    let work = ((SWEEPS + 1) * states * chain.links(0).count()) as f64 + (count as f64).powi(3) / 20.0;
    let (mut logs, mut accelerator) = (vec![0.0_f64; states], Anderson::default());
    for _ in 0..(MAX_WORK / work).min(1e5) as usize {
        let mut mass: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        for state in (0..SWEEPS).flat_map(|_| 0..states) {
            let add =
                |sums: (f64, f64), (other, to, from): (usize, f64, f64)| (sums.0 + to, sums.1 + from * mass[other]);
            let (leaving, arriving) = chain.links(state).fold((0.0, 0.0), add);
            // Keeping a little of the old mass stops the sweeps from chasing a cycle for ever.
            mass[state] = 0.1 * mass[state] + 0.9 * arriving / leaving;
        }
        share_among_blocks(chain, blocks, count, &mut mass);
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
    let (mut totals, mut rates) = (vec![0.0; count], vec![vec![0.0; count]; count]);
    blocks.iter().zip(&*mass).for_each(|(&block, mass)| totals[block] += mass);
    for (state, &block) in blocks.iter().enumerate() {
        mass[state] /= totals[block];
        chain.links(state).for_each(|(other, to, _)| rates[block][blocks[other]] += mass[state] * to);
    }
    let shares = eliminate(rates);
    mass.iter_mut().zip(blocks).for_each(|(mass, &block)| *mass *= shares[block]);
}

/// The state reduction of Grassmann, Taksar and Heyman. The diagonal is never read.
fn eliminate(mut rates: Vec<Vec<f64>>) -> Vec<f64> {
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
