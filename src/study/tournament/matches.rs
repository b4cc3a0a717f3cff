//! Playing one job's matches day by day, in a way that can stop and go on.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::learners::BidCounts;
use super::learning::Curve;
use super::plan::{Seating, TournamentLog, TournamentPlan};
use super::rows::DayRow;
use super::tally::{MarketMeans, MatchResult, Payoffs};
use crate::error::Result;
use crate::market::Rule;
use crate::model::{AgentId, Parameter};
use crate::solver::SolverCounts;
use crate::study::record::resume;
use crate::study::{Lab, Lineup, Season, Sink};
use crate::world::Day;

/// The matches of one job, all in one repetition.
pub(super) struct Matches<'a> {
    lab: Lab,
    plan: &'a TournamentPlan,
    /// The agent in each seat.
    seats: &'a [AgentId],
    repetition: usize,
    pub log: TournamentLog,
    sink: &'a mut dyn Sink,
    state: JobState,
    /// What the strategies of the lineup under way had learned in an earlier attempt.
    season: Option<String>,
}

/// All that a job has played. A resumed job asks for the same matches in the same order.
#[derive(Default, Serialize, Deserialize)]
struct JobState {
    finished: Vec<(Seating, Vec<MatchResult>)>,
    /// The results of the match under way, by rule.
    results: Vec<MatchResult>,
    /// How many of its lineups are finished. Rules that cannot share a dispatch are played one after another.
    lineups_done: usize,
    /// The last day played of the next lineup, or 0.
    day: u64,
    /// By seat, for the learners of that lineup.
    bid_counts: BTreeMap<usize, BidCounts>,
    solver: SolverCounts,
}

/// With what the strategies of the lineup under way have learned.
#[derive(Serialize, Deserialize)]
struct SavedJob<S> {
    state: S,
    season: String,
}

impl<'a> Matches<'a> {
    /// Takes up whatever an earlier attempt at the job left in `sink`.
    pub fn new(
        lab: Lab,
        plan: &'a TournamentPlan,
        seats: &'a [AgentId],
        repetition: usize,
        sink: &'a mut dyn Sink,
    ) -> Result<Self> {
        let saved: Option<SavedJob<JobState>> = resume(sink)?;
        let (state, season) = saved.map(|saved| (saved.state, saved.season)).unzip();
        Ok(Self {
            lab,
            plan,
            seats,
            repetition,
            log: TournamentLog::None,
            sink,
            state: state.unwrap_or_default(),
            season,
        })
    }

    pub fn solver(&self) -> SolverCounts {
        self.state.solver
    }

    /// The match's result under each of the lab's rules. No match is played twice.
    pub fn play(&mut self, seating: &Seating) -> Result<&[MatchResult]> {
        let known = self.state.finished.iter().position(|(played, _)| played == seating);
        if known.is_none() {
            let seed = self.plan.seed_of(self.repetition);
            let place = format!("the match of {}, with seed {seed}", self.plan.describe(seating));
            self.play_anew(seating).map_err(|error| error.at(place))?;
        }
        Ok(&self.state.finished[known.unwrap_or(self.state.finished.len() - 1)].1)
    }

    fn play_anew(&mut self, seating: &Seating) -> Result<()> {
        let mut strategies = self.lab.strategies();
        for (&agent, &entrant) in self.seats.iter().zip(seating) {
            strategies[agent].clone_from(&self.plan.entrants[entrant].spec);
        }
        if self.state.results.is_empty() {
            let curves = Curve::wanted(self.plan, seating);
            let blank = MatchResult { profits: vec![0.0; seating.len()], curves, ..MatchResult::default() };
            self.state.results = vec![blank; self.lab.rules.len()];
        }
        for lineup in self.lab.lineups(&strategies)?.into_iter().skip(self.state.lineups_done) {
            self.play_lineup(seating, lineup)?;
            self.state.lineups_done += 1;
            self.state.day = 0;
        }
        self.state.lineups_done = 0;
        self.state.finished.push((seating.clone(), std::mem::take(&mut self.state.results)));
        Ok(())
    }

    fn play_lineup(&mut self, seating: &Seating, lineup: Lineup) -> Result<()> {
        let lab = Lab { seed: self.plan.seed_of(self.repetition), ..self.lab.clone() };
        let mut season = Season::new(&lab, std::slice::from_ref(&lineup))?;
        if let Some(saved) = self.season.take() {
            season.restore(&saved)?;
        }
        for number in self.plan.first_day(seating).max(self.state.day + 1)..=self.plan.last_day() {
            self.state.solver += season.play(number)?;
            self.state.day = number;
            for (rule, day) in season.days() {
                let played = PlayedDay { seating, number, rule, day };
                self.note(played);
                self.note_learners(played, &season);
                self.write_rows(played);
            }
            self.sink
                .checkpoint(&|| serde_json::to_string(&SavedJob { state: &self.state, season: season.save()? }).ok())?;
        }
        // A learner has its lineup to itself, under one rule.
        let rule = self.place_of(lineup.rules[0]);
        for (seat, counts) in std::mem::take(&mut self.state.bid_counts) {
            let agent = self.seats[seat];
            self.state.results[rule].learners.push(counts.finish(seat, season.grid(agent), &lab.scenario, agent));
        }
        Ok(())
    }

    fn place_of(&self, rule: Rule) -> usize {
        self.lab.rules.iter().take_while(|other| **other != rule).count()
    }

    fn note(&mut self, PlayedDay { seating, number, rule, day }: PlayedDay<'_>) {
        let place = self.place_of(rule);
        let result = &mut self.state.results[place];
        let profits: Vec<f64> = self.seats.iter().map(|&agent| day.agent_account(rule, agent).profit()).collect();
        for curve in &mut result.curves {
            curve.note(self.plan, number, profits[curve.seat], &day.bids()[self.seats[curve.seat]]);
        }
        let Some(scored_day) = number.checked_sub(self.plan.warm_up + 1) else { return };
        let weight = 1.0 / self.plan.days as f64;
        let market = MarketMeans::of(&day.totals(rule));
        result.profits.iter_mut().zip(&profits).for_each(|(mean, profit)| *mean += weight * profit);
        result.market.add(&market, weight);
        let payoffs = Payoffs { profits, consumer_cost: market.consumer_cost };
        if market.shortage_mwh > 0.0 {
            result.shortage_days.days.push(scored_day as usize);
            result.shortage_days.payoffs.add(&payoffs, weight);
        }
        if *seating == self.plan.all_truthful() {
            result.by_day.push_mut(Payoffs::default()).add(&payoffs, weight);
        }
    }

    fn note_learners(&mut self, PlayedDay { number, rule, day, .. }: PlayedDay<'_>, season: &Season) {
        for (seat, &agent) in self.seats.iter().enumerate().filter(|_| number > self.plan.warm_up) {
            let grid = season.grid(agent);
            if !grid.is_empty() {
                let profit = day.agent_account(rule, agent).profit();
                self.state.bid_counts.entry(seat).or_default().note(grid, &day.bids()[agent], profit);
            }
        }
    }

    fn write_rows(&mut self, PlayedDay { seating, number, rule, day }: PlayedDay<'_>) {
        let scored = number > self.plan.warm_up;
        if self.log == TournamentLog::None || (!scored && self.log != TournamentLog::All) {
            return;
        }
        let rule_name = rule.to_string();
        let lineup = self.plan.lineup(seating);
        for ((id, agent), bid) in day.scenario().agents.iter_enumerated().zip(day.bids()) {
            let seat = self.seats.iter().position(|&seated| seated == id);
            if seat.is_none() && self.log == TournamentLog::Seats {
                continue;
            }
            let theta = Parameter::ALL.map(|parameter| bid.constant(parameter));
            let [markup, adder, slope, ramp_share, capacity_share, spread, energy_share] = theta;
            let varying_bid = theta.contains(&None).then(|| bid.to_string());
            DayRow {
                rule: &rule_name,
                lineup: &lineup,
                repetition: self.repetition + 1,
                day: number,
                scored,
                agent: &agent.name,
                entrant: seat.map(|seat| self.plan.name(seating[seat])),
                profit: day.agent_account(rule, id).profit(),
                markup,
                adder,
                slope,
                ramp_share,
                capacity_share,
                spread,
                energy_share,
                mitigated: agent.units.iter().any(|&unit| day.is_mitigated(unit)),
                bid: varying_bid.as_deref(),
            }
            .write(self.sink);
        }
    }
}

/// One day of a match, under one rule.
#[derive(Clone, Copy)]
struct PlayedDay<'a> {
    seating: &'a Seating,
    number: u64,
    rule: Rule,
    day: Day<'a>,
}
