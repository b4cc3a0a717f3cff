//! Multi-population alpha-rank, in the limit of infinite selection pressure.
//!
//! Play wanders over the profiles, one player's switch at a time. In this limit only the sign of
//! the switcher's gain matters, so a small player counts like a large one and nothing underflows.

use super::chain::{self, Chain};
use super::{Game, beats};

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
        let (basins, in_sink) = sinks(game);
        let mass = chain::stationary(game, &basins)?;
        let kept = || mass.iter().zip(&in_sink).map(|(&mass, &is_kept)| if is_kept { mass } else { 0.0 });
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

impl Chain for Game {
    fn states(&self) -> usize {
        self.profiles()
    }

    fn links(&self, state: usize) -> impl Iterator<Item = (usize, f64, f64)> {
        self.switches(state).map(|(other, there, here)| (other, chance_kept(there, here), chance_kept(here, there)))
    }
}

/// For each profile, the number of a sink that it reaches without a losing switch, and whether it lies in that sink.
pub(super) fn sinks(game: &Game) -> (Vec<usize>, Vec<bool>) {
    let profiles = game.profiles();
    let can_come = |there: f64, here: f64| !beats(there, here);
    // A flood against the switches starts only at a profile that reaches no earlier flood. So the
    // last start lies in a sink, as does each earlier start that reaches no later one.
    let (_, starts) = flood(game, 0..profiles, can_come);
    let (basins, roots) = flood(game, starts.into_iter().rev(), can_come);
    let (inside, _) = flood(game, roots.into_iter(), |there, here| !beats(here, there));
    (basins.into_iter().flatten().collect(), inside.iter().map(Option::is_some).collect())
}

/// Spreads from each seed that is still dry. Gives each profile's flood, and each flood's seed.
fn flood(
    game: &Game,
    seeds: impl Iterator<Item = usize>,
    spreads: impl Fn(f64, f64) -> bool,
) -> (Vec<Option<usize>>, Vec<usize>) {
    let (mut floods, mut starts) = (vec![None; game.profiles()], Vec::new());
    for seed in seeds {
        if floods[seed].is_some() {
            continue;
        }
        floods[seed] = Some(starts.len());
        let mut edge = vec![seed];
        while let Some(profile) = edge.pop() {
            for (other, there, here) in game.switches(profile) {
                if floods[other].is_none() && spreads(there, here) {
                    floods[other] = Some(starts.len());
                    edge.push(other);
                }
            }
        }
        starts.push(seed);
    }
    (floods, starts)
}
