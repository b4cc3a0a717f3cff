//! Writes one rule's rows of the summary files.

use super::plan::TRUTHFUL;
use super::rows::{
    AlphaRankRow, EquilibriumRow, LeaderRow, MatchRow, PayoffRow, RegretRow, RepetitionRow, ScoreboardRow, SeatRow,
    SettledRow,
};
use super::scores::{Scores, Standing, ranked};
use super::settling::Settling;
use crate::study::Sink;

pub(super) fn write(scores: &Scores<'_>, settling: &Settling, sink: &mut dyn Sink) {
    let mut writer = Writer { scores, settling, rule: &scores.rule.to_string(), sink };
    writer.standings();
    writer.repetitions_and_curves();
    writer.matches();
    writer.game();
    writer.scoreboard();
}

struct Writer<'a> {
    scores: &'a Scores<'a>,
    settling: &'a Settling,
    rule: &'a str,
    sink: &'a mut dyn Sink,
}

fn outweighs(mass: f64, other: f64) -> bool {
    mass > other * (1.0 + 1e-7)
}

impl Writer<'_> {
    fn standings(&mut self) {
        let Self { scores, rule, .. } = *self;
        let (plan, by_seat) = (scores.plan, self.settling.mass_by_entrant(scores));
        let mean = |seats: &Vec<f64>| seats.iter().sum::<f64>() / seats.len() as f64;
        let masses: Vec<f64> = by_seat.iter().flatten().map(mean).collect();
        let alpha_ranks = ranked(&masses, outweighs);
        for Standing { rank, entrant: at, gain, gain_alone, profit } in scores.leaderboard() {
            let (entrant, (interval, basis)) = (plan.name(at), scores.interval(at, gain));
            let (gain_low, gain_high) = interval.unzip();
            LeaderRow {
                rule,
                rank,
                entrant,
                gain: gain.mean,
                gain_low,
                gain_high,
                basis: basis.name(),
                gain_alone,
                profit,
                alpha_rank: alpha_ranks.iter().find(|(_, entrant)| *entrant == at).map(|(rank, _)| *rank),
                alpha_mass: masses.get(at).copied(),
            }
            .write(self.sink);
            for (index, (seat, score)) in plan.seats.iter().zip(&scores.seats[at]).enumerate() {
                let (gain_low, gain_high) = scores.interval(at, score.gain).0.unzip();
                let (gain, gain_alone, profit) = (score.gain.mean, score.gain_alone.mean, score.profit.mean);
                let alpha_mass = by_seat.as_ref().map(|masses| masses[at][index]);
                SeatRow { rule, seat, entrant, gain, gain_low, gain_high, gain_alone, profit, alpha_mass }
                    .write(self.sink);
            }
        }
        for (index, seat) in plan.seats.iter().enumerate() {
            let (best, gain) = scores.best_reply(index);
            let (regret_low, regret_high) = scores.interval(best, gain).0.unzip();
            RegretRow { rule, seat, best_entrant: plan.name(best), regret: gain.mean, regret_low, regret_high }
                .write(self.sink);
        }
    }

    fn repetitions_and_curves(&mut self) {
        let Self { scores: Scores { plan, gains, progress, .. }, rule, .. } = *self;
        for (at, gains) in gains.iter().enumerate() {
            let entrant = plan.name(at);
            for (index, &gain) in gains.iter().enumerate() {
                RepetitionRow { rule, repetition: index + 1, seed: plan.seed_of(index), entrant, gain }
                    .write(self.sink);
            }
            if at != TRUTHFUL {
                progress[at].write(&progress[TRUTHFUL], plan, (rule, entrant), self.sink);
            }
        }
    }

    fn matches(&mut self) {
        let Self { scores: Scores { plan, matches, .. }, rule, .. } = *self;
        for (profile, (seating, score)) in matches.iter().enumerate() {
            let (lineup, market) = (&plan.lineup(seating), score.market());
            MatchRow {
                rule,
                lineup,
                repetitions: score.repetitions(),
                consumer_payment: market.consumer_payment,
                production_cost: market.production_cost,
                uplift: market.uplift,
                shortage_mwh: market.shortage_mwh,
                surplus_mwh: market.surplus_mwh,
                regret: self.settling.game.as_ref().map(|game| game.regret(profile)),
            }
            .write(self.sink);
            for (at, seat) in plan.seats.iter().enumerate() {
                let gain = (score.gains[at].count > 0).then_some(score.gains[at].mean);
                PayoffRow { rule, lineup, seat, entrant: plan.name(seating[at]), profit: score.profits[at].mean, gain }
                    .write(self.sink);
            }
        }
    }

    fn game(&mut self) {
        let Self { scores: Scores { plan, matches, .. }, settling, rule, .. } = *self;
        let Some(game) = &settling.game else { return };
        let profiles: Vec<_> = matches.iter().collect();
        for profile in game.pure_equilibria() {
            let (seating, score) = profiles[profile];
            let (strict, consumer_payment) = (game.is_strict(profile), score.market().consumer_payment);
            EquilibriumRow { rule, lineup: &plan.lineup(seating), strict, consumer_payment }.write(self.sink);
        }
        let Some(mass) = &settling.mass else { return };
        for (rank, profile) in ranked(mass, outweighs) {
            AlphaRankRow { rule, rank, lineup: &plan.lineup(profiles[profile].0), mass: mass[profile] }
                .write(self.sink);
        }
    }

    fn scoreboard(&mut self) {
        let Self { scores, settling, rule, .. } = *self;
        for place in &settling.places {
            let lineup = &scores.plan.lineup(&place.seating);
            SettledRow { rule, lineup, share: place.share, at_rest: place.is_at_rest }.write(self.sink);
        }
        let truthful = scores.truthful_market();
        for (play, market) in settling.scoreboard(scores) {
            ScoreboardRow {
                rule,
                play,
                consumer_payment: market.consumer_payment,
                excess_payment: market.consumer_payment - truthful.consumer_payment,
                production_cost: market.production_cost,
                excess_cost: market.production_cost - truthful.production_cost,
                uplift: market.uplift,
                shortage_mwh: market.shortage_mwh,
                surplus_mwh: market.surplus_mwh,
            }
            .write(self.sink);
        }
    }
}
