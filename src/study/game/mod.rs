//! Games given as a full table of payoffs: regret, pure equilibria and alpha-rank.

mod alpha_rank;
mod anderson;
mod markov_chain;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use alpha_rank::AlphaRank;
pub(crate) use table::{Game, beats, choices};
