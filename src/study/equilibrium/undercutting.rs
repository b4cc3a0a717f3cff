//! Recognising a price war fought in tiny steps.
//!
//! Where profit jumps at a tie, the best reply is to just pass the rival's offer. Each turn then moves much money and
//! hardly any price, and play would take thousands of rounds to get anywhere. Its mark is a round that nearly
//! repeats an earlier one. Play that converges differs in that the open gains shrink.

use super::plan::Player;
use super::tally::{PlayerState, exploitability};
use crate::model::{Parameter, Scenario};

/// Two rounds are alike if each player's profit and open gain are within this share of the larger of the two.
const ALIKE: f64 = 0.05;
/// A step is tiny up to this share of the searched range.
const TINY_STEP: f64 = 0.005;
/// A range of fewer steps than this is the user's own grid, on which a price war is meant to be played out.
const FEWEST_STEPS: f64 = 10_000.0;
/// An open gain below this share of a profit may be only the search's own inaccuracy.
const LEAST_JUMP: f64 = 1e-3;

/// The players whose offers have crept between two rounds that are otherwise alike.
/// Empty if they are not, or if one player creeps alone.
pub(super) fn undercutters(
    scenario: &Scenario,
    players: &[Player],
    then: &[PlayerState],
    now: &[PlayerState],
) -> Vec<usize> {
    let is_alike = |(then, now): (&PlayerState, &PlayerState)| {
        let room = ALIKE * now.profit.abs().max(now.open_gain) + now.tolerance;
        (now.profit - then.profit).abs() <= room && (now.open_gain - then.open_gain).abs() <= room
    };
    let has_jump =
        now.iter().any(|player| player.wants_to_move() && player.open_gain > LEAST_JUMP * player.profit.abs());
    let is_stalled = exploitability(now) >= (1.0 - ALIKE) * exploitability(then);
    if !(has_jump && is_stalled && then.iter().zip(now).all(is_alike)) {
        return Vec::new();
    }
    let crept = |&at: &usize| has_crept(scenario, &players[at], &then[at], &now[at]);
    let rivals: Vec<usize> = (0..players.len()).filter(crept).collect();
    if rivals.len() > 1 { rivals } else { Vec::new() }
}

fn has_crept(scenario: &Scenario, Player { agent, space, .. }: &Player, then: &PlayerState, now: &PlayerState) -> bool {
    // A buyer gets ahead of its rivals by bidding more.
    let buys = scenario.agents[*agent].units.iter().any(|&unit| scenario.generators[unit].min_mw() < 0.0);
    let falls = space.nearest(&then.bid).into_iter().zip(space.nearest(&now.bid)).map(|(then, now)| then - now);
    space.axes.iter().zip(falls).any(|(axis, fall)| {
        let is_price =
            matches!(axis.parameter, Parameter::Markup | Parameter::Adder | Parameter::Slope | Parameter::Spread);
        let step = if buys { fall.abs() } else { fall };
        let width = axis.high - axis.low;
        is_price && width / axis.step >= FEWEST_STEPS && step > 0.0 && step <= TINY_STEP * width
    })
}
