//! The jobs: one match, or one path of best replies.

use super::design::{REPLY_ROUNDS, Rivals};
use super::matches::Matches;
use super::plan::{Job, Seating, TournamentPlan};
use super::tally::{MatchResult, ReplyPath, Tally};
use crate::error::Result;
use crate::model::AgentId;
use crate::study::game::beats;
use crate::study::{Lab, Played, Sink, Study};

pub(crate) struct Tournament {
    pub(super) lab: Lab,
    /// The agent in each seat.
    pub(super) seats: Vec<AgentId>,
    pub(super) plan: TournamentPlan,
}

/// The matches of the repetition that a worker played last.
pub(crate) struct Repetition {
    number: usize,
    seatings: Vec<Seating>,
}

impl Tournament {
    /// From all-truthful play, the seats take turns to switch to their best entrant. `matches` has one rule.
    fn follow_best_replies(&self, matches: &mut Matches<'_>) -> Result<ReplyPath> {
        let seats = self.seats.len();
        let mut end = self.plan.all_truthful();
        let mut content_seats = 0;
        for seat in (0..seats).cycle().take(REPLY_ROUNDS * seats) {
            let rivals = Rivals { seat, seating: end.clone() };
            let mut best = matches.play(&end)?[0].profits[seat];
            for seating in (0..self.plan.entrants.len()).map(|entrant| rivals.with(entrant)) {
                let profit = matches.play(&seating)?[0].profits[seat];
                if beats(profit, best) {
                    end = seating;
                    best = profit;
                    content_seats = 0;
                }
            }
            content_seats += 1;
            if content_seats == seats {
                break;
            }
        }
        let MatchResult { market, shortage_days, .. } = matches.play(&end)?[0].clone();
        Ok(ReplyPath { end, is_at_rest: content_seats == seats, market, shortage_days })
    }
}

impl Study for Tournament {
    type Plan = TournamentPlan;
    type Worker = Repetition;

    fn plan(&self) -> &TournamentPlan {
        &self.plan
    }

    fn worker(&self) -> Result<Repetition> {
        Ok(Repetition { number: 0, seatings: self.plan.seatings(0) })
    }

    fn play(&self, worker: &mut Repetition, job: usize, sink: &mut dyn Sink) -> Result<Played<TournamentPlan>> {
        let (number, job) = self.plan.job(job);
        if worker.number != number {
            *worker = Repetition { number, seatings: self.plan.seatings(number) };
        }
        let lab = match job {
            Job::BestReplies(rule) => self.lab.under(&[self.plan.rules[rule]]),
            Job::Match(_) => self.lab.clone(),
        };
        let mut matches = Matches::new(lab, &self.plan, &self.seats, number, sink)?;
        let tally = match job {
            Job::BestReplies(_) => Tally::BestReplies(self.follow_best_replies(&mut matches)?),
            Job::Match(at) => {
                matches.log = self.plan.log;
                Tally::Match(matches.play(&worker.seatings[at])?.to_vec())
            }
        };
        Ok(Played { tally, solver: matches.solver() })
    }
}
