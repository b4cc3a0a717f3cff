//! A game given as a full table of payoffs, with its regrets and pure equilibria.

/// Every player chooses among the same number of strategies.
///
/// A profile is one choice by each player. Its number has those choices as digits, the first player's leading.
pub(crate) struct Game {
    players: usize,
    strategies: usize,
    /// By profile, then by player.
    payoffs: Vec<f64>,
}

/// Whether `payoff` is above `other` by more than the solver's rounding.
pub(crate) fn beats(payoff: f64, other: f64) -> bool {
    payoff - other > 1e-6 + 1e-9 * payoff.abs().max(other.abs())
}

/// Each player's choice in the profile with this number.
pub(crate) fn choices(profile: usize, players: usize, strategies: usize) -> Vec<usize> {
    (0..players as u32).rev().map(|place| profile / strategies.pow(place) % strategies).collect()
}

impl Game {
    pub fn new(players: usize, strategies: usize, payoffs: Vec<f64>) -> Self {
        assert_eq!(payoffs.len(), players * strategies.pow(players as u32), "the table must be full");
        Self { players, strategies, payoffs }
    }

    pub fn profiles(&self) -> usize {
        self.payoffs.len() / self.players
    }

    /// Each profile that one player can reach alone, with that player's payoff there and here.
    pub(super) fn switches(&self, profile: usize) -> impl Iterator<Item = (usize, f64, f64)> {
        (0..self.players).flat_map(move |player| {
            let stride = self.strategies.pow((self.players - 1 - player) as u32);
            let first = profile - profile / stride % self.strategies * stride;
            let payoff = move |profile: usize| self.payoffs[profile * self.players + player];
            let others = (0..self.strategies).map(move |choice| first + choice * stride);
            others.filter(move |&other| other != profile).map(move |other| (other, payoff(other), payoff(profile)))
        })
    }

    /// The most that any one player gains by switching. Zero exactly at a pure equilibrium.
    pub fn regret(&self, profile: usize) -> f64 {
        let gains = self.switches(profile).filter(|&(_, there, here)| beats(there, here));
        gains.map(|(_, there, here)| there - here).fold(0.0, f64::max)
    }

    pub fn pure_equilibria(&self) -> Vec<usize> {
        (0..self.profiles()).filter(|&profile| self.regret(profile) == 0.0).collect()
    }

    /// Whether every switch loses.
    pub fn is_strict(&self, profile: usize) -> bool {
        self.switches(profile).all(|(_, there, here)| beats(here, there))
    }
}
