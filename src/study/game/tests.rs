//! Textbook games, and random ones for alpha-rank's iteration.

use rand::Rng;

use super::markov_chain::{self, MarkovChain};
use super::{AlphaRank, Game, choices};
use crate::model::random::{Stream, generator};

/// Two players, from the row player's payoffs.
fn symmetric<const N: usize>(rows: [[f64; N]; N]) -> Game {
    Game::new(2, N, (0..N * N).flat_map(|at| [rows[at / N][at % N], rows[at % N][at / N]]).collect())
}

/// Whole payoffs below `levels`, so that few levels give many ties. A common interest gives many sinks.
fn random(players: usize, strategies: usize, levels: u32, is_common: bool) -> Game {
    let mut rng = generator(1, Stream::Market, &[players as u64, levels.into()]);
    let mut payoffs: Vec<f64> = Vec::new();
    for at in 0..players * strategies.pow(players as u32) {
        payoffs.push(if is_common && at % players > 0 { payoffs[at - 1] } else { rng.random_range(0..levels).into() });
    }
    Game::new(players, strategies, payoffs)
}

#[test]
fn prisoners_defect() {
    let game = symmetric([[3.0, 0.0], [5.0, 1.0]]);
    assert_eq!(game.pure_equilibria(), [3]);
    assert!(game.is_strict(3));
    assert_eq!(game.regret(0), 2.0);
    let rank = AlphaRank::of(&game).unwrap();
    // Each prisoner cooperates only by mistake, and apart from the other.
    let wanted = [1e-4 * 1e-4, 1e-4 * 0.9999, 1e-4 * 0.9999, 0.9999 * 0.9999];
    assert!(rank.mass.iter().zip(wanted).all(|(mass, wanted)| (mass / wanted - 1.0).abs() < 1e-12), "{:?}", rank.mass);
    assert_eq!(rank.settled, [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn rock_paper_scissors_has_no_pure_equilibrium_and_no_favourite() {
    let game = symmetric([[0.0, -1.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 0.0]]);
    assert!(game.pure_equilibria().is_empty());
    assert_eq!((game.regret(0), game.regret(1)), (1.0, 2.0));
    let rank = AlphaRank::of(&game).unwrap();
    for (player, choice) in (0..2).flat_map(|player| (0..3).map(move |choice| (player, choice))) {
        let share: f64 = (0..9).filter(|&at| choices(at, 2, 3)[player] == choice).map(|at| rank.mass[at]).sum();
        assert!((share - 1.0 / 3.0).abs() < 1e-12, "{share}");
    }
    assert!(rank.settled.iter().all(|&share| share > 0.1));
}

#[test]
fn a_coordination_game_settles_on_both_equilibria() {
    let game = symmetric([[1.0, 0.0], [0.0, 1.0]]);
    assert_eq!(game.pure_equilibria(), [0, 3]);
    let settled = AlphaRank::of(&game).unwrap().settled;
    assert!(settled.iter().zip([0.5, 0.0, 0.0, 0.5]).all(|(got, wanted)| (got - wanted).abs() < 1e-12), "{settled:?}");
}

#[test]
fn play_drifts_out_of_a_weak_equilibrium() {
    let game = symmetric([[1.0, 0.0], [1.0, 2.0]]);
    assert_eq!(game.pure_equilibria(), [0, 3]);
    assert!(!game.is_strict(0));
    assert_eq!(AlphaRank::of(&game).unwrap().settled, [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn rounding_is_no_reason_to_switch() {
    assert_eq!(Game::new(1, 3, vec![1e6, 1e6 + 1e-5, 1e6 - 0.01]).pure_equilibria(), [0, 1]);
}

#[test]
fn aggregation_agrees_with_a_direct_solve() {
    for (players, strategies) in
        [(1, 2), (1, 9), (2, 2), (2, 3), (2, 5), (2, 12), (3, 2), (3, 3), (3, 5), (4, 3), (7, 2)]
    {
        for (levels, is_common) in [1, 2, 3, 5, 1_000].into_iter().flat_map(|levels| [(levels, false), (levels, true)])
        {
            let game = random(players, strategies, levels, is_common);
            let mut rates = vec![vec![0.0; game.states()]; game.states()];
            for (state, row) in rates.iter_mut().enumerate() {
                game.links(state).for_each(|(other, to, _)| row[other] = to);
            }
            let pairs = AlphaRank::of(&game).unwrap().mass.into_iter().zip(markov_chain::eliminate(rates));
            let error = pairs.map(|(iterated, direct)| (iterated / direct - 1.0).abs()).fold(0.0, f64::max);
            assert!(error < 1e-7, "{players} x {strategies}, {levels} levels, common {is_common}: {error}");
        }
    }
}

#[test]
fn flows_balance_for_eight_strategies_and_four_players() {
    let game = random(4, 8, 50, false);
    let mass = AlphaRank::of(&game).unwrap().mass;
    assert!((mass.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    for state in 0..game.states() {
        let leaving: f64 = game.links(state).map(|(_, to, _)| to * mass[state]).sum();
        let arriving: f64 = game.links(state).map(|(other, _, from)| from * mass[other]).sum();
        assert!((arriving / leaving - 1.0).abs() < 1e-8, "{state}");
    }
}
