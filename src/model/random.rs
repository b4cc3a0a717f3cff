//! Seeded random streams. Each depends on its key alone, never on the order of work.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub type Random = Xoshiro256PlusPlus;

/// What a stream is for. The numbers are part of every published result: never change them.
#[derive(Debug, Clone, Copy)]
pub enum Stream {
    Demand = 1,
    Forecast = 2,
    Strategy = 3,
    Search = 4,
    /// The seed of days that a search may see and a score may not.
    Training = 5,
    Tournament = 6,
    Market = 7,
    /// What an audit samples.
    Audit = 8,
}

/// A new seed that is independent of `seed` and of every other key's.
pub fn derive(seed: u64, stream: Stream, key: &[u64]) -> u64 {
    let mix = |state: u64| SplitMix64::seed_from_u64(state).next_u64();
    key.iter().fold(mix(mix(seed) ^ stream as u64), |state, &part| mix(state ^ part))
}

pub fn generator(seed: u64, stream: Stream, key: &[u64]) -> Random {
    Random::seed_from_u64(derive(seed, stream, key))
}

/// A key for a name, so that a stream follows its agent when a scenario is reordered.
pub fn name_key(name: &str) -> u64 {
    name.bytes().fold(0, |state, byte| SplitMix64::seed_from_u64(state ^ u64::from(byte)).next_u64())
}
