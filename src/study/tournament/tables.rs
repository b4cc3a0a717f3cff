//! Writes one rule's rows of the summary files.

use super::plan::TRUTHFUL;
use super::rows::{
    AlphaRankRow, EquilibriumRow, LeaderRow, LearnerRow, MatchRow, PayoffRow, RegretRow, RepetitionRow, ScoreboardRow,
    SeatRow, SettledRow,
};
use super::scores::{RankedEntrant, Scores, ranked};
use super::settled::RuleResult;
use crate::study::Sink;

pub(super) fn write(result: &RuleResult<'_>, sink: &mut dyn Sink) {
    let rule = &result.scores.rule.to_string();
    leaderboard(result, rule, sink);
    regrets(&result.scores, rule, sink);
    repetitions(&result.scores, rule, sink);
    learners(&result.scores, rule, sink);
    matches(result, rule, sink);
    game(result, rule, sink);
    scoreboard(result, rule, sink);
}

fn outweighs(mass: f64, other: f64) -> bool {
    mass > other * (1.0 + 1e-7)
}

fn leaderboard(result: &RuleResult<'_>, rule: &str, sink: &mut dyn Sink) {
    let scores = &result.scores;
    let plan = scores.plan;
    let by_seat = result.mass_by_entrant();
    let mean = |seats: &Vec<f64>| seats.iter().sum::<f64>() / seats.len() as f64;
    let masses: Vec<f64> = by_seat.iter().flatten().map(mean).collect();
    let alpha_ranks = ranked(&masses, outweighs);
    for RankedEntrant { rank, entrant: at, gain, gain_alone, gain_on_shortage_days, profit } in scores.leaderboard() {
        let entrant = plan.name(at);
        LeaderRow {
            rule,
            rank,
            entrant,
            gain: gain.value,
            gain_low: gain.low(),
            gain_high: gain.high(),
            basis: gain.basis.name(),
            gain_alone,
            profit,
            alpha_rank: alpha_ranks.iter().find(|(_, entrant)| *entrant == at).map(|(rank, _)| *rank),
            alpha_mass: masses.get(at).copied(),
            gain_on_shortage_days: plan.has_consumer_cost().then_some(gain_on_shortage_days),
        }
        .write(sink);
        for (index, (seat, score)) in plan.seats.iter().zip(&scores.seats[at]).enumerate() {
            let gain = scores.estimate(at, score.gain);
            SeatRow {
                rule,
                seat,
                entrant,
                gain: gain.value,
                gain_low: gain.low(),
                gain_high: gain.high(),
                gain_alone: score.gain_alone.mean,
                profit: score.profit.mean,
                alpha_mass: by_seat.as_ref().map(|masses| masses[at][index]),
            }
            .write(sink);
        }
    }
}

fn regrets(scores: &Scores<'_>, rule: &str, sink: &mut dyn Sink) {
    for (index, seat) in scores.plan.seats.iter().enumerate() {
        let (best, gain) = scores.best_reply(index);
        let best_entrant = scores.plan.name(best);
        RegretRow { rule, seat, best_entrant, regret: gain.value, regret_low: gain.low(), regret_high: gain.high() }
            .write(sink);
    }
}

fn repetitions(Scores { plan, gains, .. }: &Scores<'_>, rule: &str, sink: &mut dyn Sink) {
    for (at, gains) in gains.iter().enumerate() {
        let entrant = plan.name(at);
        for (index, &gain) in gains.iter().enumerate() {
            RepetitionRow { rule, repetition: index + 1, seed: plan.seed_of(index), entrant, gain }.write(sink);
        }
    }
}

fn learners(Scores { plan, curves, seats, .. }: &Scores<'_>, rule: &str, sink: &mut dyn Sink) {
    for at in TRUTHFUL + 1..plan.entrants.len() {
        curves[at].write(&curves[TRUTHFUL], plan, rule, at, sink);
        let learners = plan.seats.iter().zip(seats[at].iter().map(|score| &score.learner));
        for (seat, learner) in learners.filter(|(_, learner)| learner.converged.count > 0) {
            LearnerRow {
                rule,
                entrant: plan.name(at),
                seat,
                matches: learner.converged.count,
                converged_share: learner.converged.mean,
                edge_share: learner.on_edge.mean,
                edge: learner.main_edge(),
            }
            .write(sink);
        }
    }
}

fn matches(result: &RuleResult<'_>, rule: &str, sink: &mut dyn Sink) {
    let Scores { plan, matches, .. } = &result.scores;
    for (profile, (seating, score)) in matches.iter().enumerate() {
        let lineup = &plan.lineup(seating);
        let market = score.market();
        MatchRow {
            rule,
            lineup,
            repetitions: score.repetitions(),
            consumer_payment: market.consumer_payment,
            production_cost: market.production_cost,
            uplift: market.uplift,
            shortage_mwh: market.shortage_mwh,
            surplus_mwh: market.surplus_mwh,
            regret: result.game.as_ref().map(|game| game.regret(profile)),
            consumer_cost: plan.has_consumer_cost().then_some(market.consumer_cost),
        }
        .write(sink);
        for (at, seat) in plan.seats.iter().enumerate() {
            let gain = (score.gains[at].count > 0).then_some(score.gains[at].mean);
            PayoffRow { rule, lineup, seat, entrant: plan.name(seating[at]), profit: score.profits[at].mean, gain }
                .write(sink);
        }
    }
}

fn game(result: &RuleResult<'_>, rule: &str, sink: &mut dyn Sink) {
    let Scores { plan, matches, .. } = &result.scores;
    let Some(game) = &result.game else { return };
    let profiles: Vec<_> = matches.iter().collect();
    for profile in game.pure_equilibria() {
        let (seating, score) = profiles[profile];
        let market = score.market();
        EquilibriumRow {
            rule,
            lineup: &plan.lineup(seating),
            strict: game.is_strict(profile),
            consumer_payment: market.consumer_payment,
            consumer_cost: plan.has_consumer_cost().then_some(market.consumer_cost),
        }
        .write(sink);
    }
    let Some(mass) = &result.mass else { return };
    for (rank, profile) in ranked(mass, outweighs) {
        AlphaRankRow { rule, rank, lineup: &plan.lineup(profiles[profile].0), mass: mass[profile] }.write(sink);
    }
}

fn scoreboard(result: &RuleResult<'_>, rule: &str, sink: &mut dyn Sink) {
    let plan = result.scores.plan;
    for settled in &result.lineups {
        SettledRow {
            rule,
            lineup: &plan.lineup(&settled.seating),
            share: settled.share.value,
            at_rest: settled.is_at_rest,
            share_low: settled.share.low().map(|share| share.max(0.0)),
            share_high: settled.share.high().map(|share| share.min(1.0)),
        }
        .write(sink);
    }
    let if_measured = |amount: Option<f64>| amount.filter(|_| plan.has_consumer_cost());
    for play in result.plays() {
        let market = play.market();
        let waste = result.excess_cost(play).estimate(plan);
        let cost = play.consumer_cost().estimate(plan);
        let excess = result.excess_consumer_cost(play).estimate(plan);
        ScoreboardRow {
            rule,
            play: play.name,
            consumer_payment: market.consumer_payment,
            excess_payment: market.consumer_payment - result.truthful.market().consumer_payment,
            production_cost: market.production_cost,
            excess_cost: waste.value,
            uplift: market.uplift,
            shortage_mwh: market.shortage_mwh,
            surplus_mwh: market.surplus_mwh,
            excess_cost_low: waste.low(),
            excess_cost_high: waste.high(),
            consumer_cost: if_measured(Some(cost.value)),
            consumer_cost_low: if_measured(cost.low()),
            consumer_cost_high: if_measured(cost.high()),
            excess_consumer_cost: if_measured(Some(excess.value)),
            excess_consumer_cost_low: if_measured(excess.low()),
            excess_consumer_cost_high: if_measured(excess.high()),
            excess_on_shortage_days: if_measured(Some(market.excess_on_shortage_days)),
        }
        .write(sink);
    }
}
