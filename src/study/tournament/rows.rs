//! The files of a tournament. docs/output.md explains each column.

use crate::study::{Table, record};

pub(super) const ALWAYS: [&Table; 9] = [
    LeaderRow::TABLE,
    SeatRow::TABLE,
    RepetitionRow::TABLE,
    PayoffRow::TABLE,
    MatchRow::TABLE,
    RegretRow::TABLE,
    SettledRow::TABLE,
    ScoreboardRow::TABLE,
    LearningRow::TABLE,
];
pub(super) const FULL_TABLE_ONLY: [&Table; 2] = [EquilibriumRow::TABLE, AlphaRankRow::TABLE];

record! {
    LeaderRow in "leaderboard.csv" {
        rule: &'a str, rank: usize, entrant: &'a str, gain: f64, gain_low: Option<f64>, gain_high: Option<f64>,
        basis: &'a str, gain_alone: f64, profit: f64, alpha_rank: Option<usize>, alpha_mass: Option<f64>,
        gain_on_shortage_days: Option<f64>,
    }
}

record! {
    SeatRow in "seats.csv" {
        rule: &'a str, seat: &'a str, entrant: &'a str, gain: f64, gain_low: Option<f64>, gain_high: Option<f64>,
        gain_alone: f64, profit: f64, alpha_mass: Option<f64>,
    }
}

record! {
    RepetitionRow in "repetitions.csv" {
        rule: &'a str, repetition: usize, seed: u64, entrant: &'a str, gain: f64,
    }
}

record! {
    PayoffRow in "payoffs.csv" {
        rule: &'a str, lineup: &'a str, seat: &'a str, entrant: &'a str, profit: f64, gain: Option<f64>,
    }
}

record! {
    MatchRow in "matches.csv" {
        rule: &'a str, lineup: &'a str, repetitions: u64, consumer_payment: f64, production_cost: f64, uplift: f64,
        shortage_mwh: f64, surplus_mwh: f64, regret: Option<f64>, consumer_cost: Option<f64>,
    }
}

record! {
    RegretRow in "regret.csv" {
        rule: &'a str, seat: &'a str, best_entrant: &'a str, regret: f64, regret_low: Option<f64>,
        regret_high: Option<f64>,
    }
}

record! {
    EquilibriumRow in "pure_equilibria.csv" {
        rule: &'a str, lineup: &'a str, strict: bool, consumer_payment: f64, consumer_cost: Option<f64>,
    }
}

record! {
    AlphaRankRow in "alpha_rank.csv" {
        rule: &'a str, rank: usize, lineup: &'a str, mass: f64,
    }
}

record! {
    SettledRow in "settled.csv" {
        rule: &'a str, lineup: &'a str, share: f64, at_rest: bool, share_low: Option<f64>, share_high: Option<f64>,
    }
}

record! {
    ScoreboardRow in "scoreboard.csv" {
        rule: &'a str, play: &'a str, consumer_payment: f64, excess_payment: f64, production_cost: f64,
        excess_cost: f64, uplift: f64, shortage_mwh: f64, surplus_mwh: f64, excess_cost_low: Option<f64>,
        excess_cost_high: Option<f64>, consumer_cost: Option<f64>, consumer_cost_low: Option<f64>,
        consumer_cost_high: Option<f64>, excess_consumer_cost: Option<f64>, excess_consumer_cost_low: Option<f64>,
        excess_consumer_cost_high: Option<f64>, excess_on_shortage_days: Option<f64>,
    }
}

record! {
    DifferenceRow in "differences.csv" {
        rule: &'a str, baseline: &'a str, measure: &'a str, entrant: Option<&'a str>, difference: f64,
        difference_low: Option<f64>, difference_high: Option<f64>,
    }
}

record! {
    LearnerRow in "learners.csv" {
        rule: &'a str, entrant: &'a str, seat: &'a str, matches: u64, converged_share: f64, edge_share: f64,
        edge: Option<&'a str>,
    }
}

record! {
    LearningRow in "learning.csv" {
        rule: &'a str, entrant: &'a str, day: u64, scored: bool, gain: f64, profit: f64, markup: f64, adder: f64,
        slope: f64, ramp_share: f64, capacity_share: f64, spread: Option<f64>, energy_share: Option<f64>,
    }
}

record! {
    DayRow in "days.csv" {
        rule: &'a str, lineup: &'a str, repetition: usize, day: u64, scored: bool, agent: &'a str,
        entrant: Option<&'a str>, profit: f64, markup: Option<&'a [f64]>, adder: Option<&'a [f64]>,
        slope: Option<&'a [f64]>, ramp_share: Option<&'a [f64]>, capacity_share: Option<&'a [f64]>,
        spread: Option<&'a [f64]>, energy_share: Option<&'a [f64]>, mitigated: bool,
        /// Where a parameter varies by interval or by unit, and so leaves its own column empty.
        bid: Option<&'a str>,
    }
}
