//! Multi-population alpha-rank, in the limit of infinite selection pressure.
//!
//! Play wanders over the profiles, one player's switch at a time. In this limit only the sign of
//! the switcher's gain matters, so a small player counts like a large one and nothing underflows.

use super::markov_chain::{self, MarkovChain};
use super::table::{Game, beats};

/// The chance that a losing switch is kept. It joins the profiles into one chain.
const MISTAKE: f64 = 1e-4;

pub(crate) struct AlphaRank {
    /// By profile: the long-run share of time spent there.
    pub mass: Vec<f64>,
    /// By profile: the same, among the sets that play leaves only by a losing switch. Zero elsewhere.
    pub settled: Vec<f64>,
}

impl AlphaRank {
    /// Absent if the masses could not be found to full accuracy.
    pub fn of(game: &Game) -> Option<Self> {
        let Sinks { basins, is_inside } = Sinks::of(game);
        let mass = markov_chain::stationary(game, &basins)?;
        let kept = || mass.iter().zip(&is_inside).map(|(&mass, &is_kept)| if is_kept { mass } else { 0.0 });
        let total: f64 = kept().sum();
        Some(Self { settled: kept().map(|mass| mass / total).collect(), mass })
    }
}

fn chance_kept(new: f64, old: f64) -> f64 {
    match (beats(new, old), beats(old, new)) {
        (true, _) => 1.0 - MISTAKE,
        (_, true) => MISTAKE,
        _ => 0.5,
    }
}

impl MarkovChain for Game {
    fn states(&self) -> usize {
        self.profiles()
    }

    fn links(&self, state: usize) -> impl Iterator<Item = (usize, f64, f64)> {
        self.switches(state).map(|(other, there, here)| (other, chance_kept(there, here), chance_kept(here, there)))
    }
}

/// The sink components of the response graph: the sets of profiles that play leaves only by a losing switch.
pub(super) struct Sinks {
    /// By profile: the number of a sink that it reaches without a losing switch.
    pub basins: Vec<usize>,
    /// By profile: whether it lies in that sink.
    pub is_inside: Vec<bool>,
}

impl Sinks {
    pub fn of(game: &Game) -> Self {
        let can_come = |there: f64, here: f64| !beats(there, here);
        // A search against the switches starts only at a profile that reaches no earlier search. So the
        // last root lies in a sink, as does each earlier root that reaches no later one.
        let first_pass = Forest::search(game, 0..game.profiles(), can_come);
        let basins = Forest::search(game, first_pass.roots.into_iter().rev(), can_come);
        let inside = Forest::search(game, basins.roots.into_iter(), |there, here| !beats(here, there));
        Self {
            basins: basins.trees.into_iter().flatten().collect(),
            is_inside: inside.trees.iter().map(Option::is_some).collect(),
        }
    }
}

/// The trees of a depth-first search.
struct Forest {
    /// By profile: the tree that reached it.
    trees: Vec<Option<usize>>,
    roots: Vec<usize>,
}

impl Forest {
    /// Searches from each start that no earlier one reached, along the switches that `follows` accepts.
    fn search(game: &Game, starts: impl Iterator<Item = usize>, follows: impl Fn(f64, f64) -> bool) -> Self {
        let mut trees = vec![None; game.profiles()];
        let mut roots = Vec::new();
        for start in starts {
            if trees[start].is_some() {
                continue;
            }
            trees[start] = Some(roots.len());
            let mut stack = vec![start];
            while let Some(profile) = stack.pop() {
                for (other, there, here) in game.switches(profile) {
                    if trees[other].is_none() && follows(there, here) {
                        trees[other] = Some(roots.len());
                        stack.push(other);
                    }
                }
            }
            roots.push(start);
        }
        Self { trees, roots }
    }
}
