//! The jobs: one match, or one walk of best replies.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::design::{Trial, WALK_ROUNDS};
use super::learning::Curve;
use super::plan::{Job, Seating, TournamentLog, TournamentPlan};
use super::rows::DayRow;
use super::setup::{self, Options};
use crate::error::Result;
use crate::market::Rule;
use crate::model::{AgentId, Parameter};
use crate::solver::SolverCounts;
use crate::study::game::beats;
use crate::study::{Lab, Played, Sink, Study};
use crate::world::{Date, Day};

pub(crate) struct Tournament {
    lab: Lab,
    /// The agent in each seat.
    seats: Vec<AgentId>,
    plan: TournamentPlan,
}

/// The whole market's daily means.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct MarketMeans {
    pub consumer_payment: f64,
    pub production_cost: f64,
    pub uplift: f64,
    pub shortage_mwh: f64,
    pub surplus_mwh: f64,
}

impl MarketMeans {
    pub fn add(&mut self, other: &Self, weight: f64) {
        self.consumer_payment += weight * other.consumer_payment;
        self.production_cost += weight * other.production_cost;
        self.uplift += weight * other.uplift;
        self.shortage_mwh += weight * other.shortage_mwh;
        self.surplus_mwh += weight * other.surplus_mwh;
    }

    fn of(day: Day<'_>, rule: Rule) -> Self {
        let totals = day.totals(rule);
        Self {
            consumer_payment: totals.consumer_payment,
            production_cost: totals.generators.cost,
            uplift: totals.generators.uplift,
            shortage_mwh: totals.shortage_mwh,
            surplus_mwh: totals.surplus_mwh,
        }
    }
}

/// One match under one rule: means over the scored days.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// By seat.
    pub profits: Vec<f64>,
    pub market: MarketMeans,
    /// For the seats that a learning curve needs.
    pub curves: Vec<Curve>,
}

/// Where one repetition's best replies led.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Walk {
    pub end: Seating,
    /// Whether no seat wanted to move on.
    pub is_at_rest: bool,
    pub market: MarketMeans,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Tally {
    Walk(Walk),
    /// By rule.
    Match(Vec<Outcome>),
}

/// One match in one repetition.
#[derive(Clone, Copy)]
struct Match<'a> {
    seating: &'a [usize],
    repetition: usize,
}

impl Tournament {
    pub(super) fn new(lab: Lab, options: Options) -> Result<Self> {
        let (plan, seats) = setup::plan(&lab, options)?;
        Ok(Self { lab, seats, plan })
    }

    /// Plays a match under the rules of `lab`, and shows `watch` each day of each.
    fn play_match(
        &self,
        lab: &Lab,
        Match { seating, repetition }: Match<'_>,
        solver: &mut SolverCounts,
        mut watch: impl FnMut(Rule, u64, Day<'_>),
    ) -> Result<Vec<Outcome>> {
        let (plan, seed, mut strategies) = (&self.plan, self.plan.seed_of(repetition), lab.strategies());
        self.seats.iter().zip(seating).for_each(|(&agent, &at)| strategies[agent].clone_from(&plan.entrants[at].spec));
        let (profits, curves) = (vec![0.0; seating.len()], Curve::wanted(plan, seating));
        let mut outcomes = vec![Outcome { profits, market: MarketMeans::default(), curves }; lab.rules.len()];
        let place = || format!("the match of {}, with seed {seed}", plan.describe(seating));
        for lineup in lab.lineups(&strategies)? {
            let mut world = lab.stage(&lineup)?;
            for number in plan.first_day(seating)..=plan.last_day() {
                let day = world.play(Date { seed, day: number }).map_err(|error| error.at(place()))?;
                let by_rule = lab.rules.iter().zip(&mut outcomes);
                for (&rule, outcome) in by_rule.filter(|(rule, _)| lineup.rules.contains(rule)) {
                    self.note(outcome, rule, number, day);
                    watch(rule, number, day);
                }
            }
            *solver += world.take_counts();
        }
        Ok(outcomes)
    }

    fn note(&self, outcome: &mut Outcome, rule: Rule, number: u64, day: Day<'_>) {
        let profit = |seat: usize| day.agent_account(rule, self.seats[seat]).profit();
        for curve in &mut outcome.curves {
            curve.note(&self.plan, number, profit(curve.seat), &day.bids()[self.seats[curve.seat]]);
        }
        if number > self.plan.warm_up {
            let weight = 1.0 / self.plan.days as f64;
            outcome.profits.iter_mut().enumerate().for_each(|(seat, mean)| *mean += weight * profit(seat));
            outcome.market.add(&MarketMeans::of(day, rule), weight);
        }
    }

    fn play_and_log(&self, game: Match<'_>, solver: &mut SolverCounts, sink: &mut dyn Sink) -> Result<Vec<Outcome>> {
        let (plan, lineup) = (&self.plan, self.plan.lineup(game.seating));
        self.play_match(&self.lab, game, solver, |rule, number, day| {
            let scored = number > plan.warm_up;
            if plan.log == TournamentLog::None || (!scored && plan.log != TournamentLog::All) {
                return;
            }
            let rule_name = rule.to_string();
            for (index, (agent, bid)) in day.bids().keys().zip(day.scenario().agents.iter().zip(day.bids())) {
                let seat = self.seats.iter().position(|&seated| seated == index);
                if seat.is_none() && plan.log == TournamentLog::Seats {
                    continue;
                }
                let [markup, adder, slope, ramp_share, capacity_share] =
                    Parameter::GENERATOR.map(|part| bid.values(part));
                DayRow {
                    rule: &rule_name,
                    lineup: &lineup,
                    repetition: game.repetition + 1,
                    day: number,
                    scored,
                    agent: &agent.name,
                    entrant: seat.map(|seat| plan.name(game.seating[seat])),
                    profit: day.agent_account(rule, index).profit(),
                    markup,
                    adder,
                    slope,
                    ramp_share,
                    capacity_share,
                }
                .write(sink);
            }
        })
    }

    /// From all-truthful play, the seats take turns to switch to their best entrant.
    fn walk(&self, rule: Rule, repetition: usize, solver: &mut SolverCounts) -> Result<Walk> {
        let (lab, seats) = (self.lab.under(&[rule]), self.seats.len());
        let mut known: BTreeMap<Seating, Outcome> = BTreeMap::new();
        let mut outcome = |seating: &Seating| -> Result<Outcome> {
            if !known.contains_key(seating) {
                let mut played = self.play_match(&lab, Match { seating, repetition }, solver, |_, _, _| ())?;
                known.insert(seating.clone(), played.remove(0));
            }
            Ok(known[seating].clone())
        };
        let (mut end, mut content_seats) = (self.plan.all_truthful(), 0);
        for seat in (0..seats).cycle().take(WALK_ROUNDS * seats) {
            let (trial, mut best) = (Trial { seat, seating: end.clone() }, outcome(&end)?.profits[seat]);
            for seating in (0..self.plan.entrants.len()).map(|entrant| trial.with(entrant)) {
                let profit = outcome(&seating)?.profits[seat];
                if beats(profit, best) {
                    (end, best, content_seats) = (seating, profit, 0);
                }
            }
            content_seats += 1;
            if content_seats == seats {
                break;
            }
        }
        Ok(Walk { market: outcome(&end)?.market, is_at_rest: content_seats == seats, end })
    }
}

impl Study for Tournament {
    type Plan = TournamentPlan;
    /// The latest repetition, and its matches.
    type Worker = (usize, Vec<Seating>);

    fn plan(&self) -> &TournamentPlan {
        &self.plan
    }

    fn worker(&self) -> Result<Self::Worker> {
        Ok((0, self.plan.seatings(0)))
    }

    fn play(&self, worker: &mut Self::Worker, job: usize, sink: &mut dyn Sink) -> Result<Played<TournamentPlan>> {
        let ((repetition, job), mut solver) = (self.plan.job(job), SolverCounts::default());
        if worker.0 != repetition {
            *worker = (repetition, self.plan.seatings(repetition));
        }
        let tally = match job {
            Job::Walk(rule) => Tally::Walk(self.walk(self.plan.rules[rule], repetition, &mut solver)?),
            Job::Match(at) => {
                Tally::Match(self.play_and_log(Match { seating: &worker.1[at], repetition }, &mut solver, sink)?)
            }
        };
        Ok(Played { tally, solver })
    }
}
