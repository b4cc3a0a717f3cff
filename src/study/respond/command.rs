//! The `respond` study: a search, then a score on fresh days.

use serde::{Deserialize, Serialize};

use super::tables::{Log, TABLES};
use super::{Calendar, Score, Search, Space, Trial, View, finding};
use crate::error::Result;
use crate::model::{AgentId, Bid};
use crate::solver::{Method, SolverCounts};
use crate::study::{Conclusion, Lab, Plan, Played, Sample, Sink, Study, Table};

/// Scored days are played this many at a time, so memory does not grow with their number.
const DAYS_AT_ONCE: u64 = 256;

/// What to do: find the best bid, or score a given one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Task {
    Search { space: Space, budget: usize },
    Try(Bid),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RespondPlan {
    pub agent: String,
    pub views: Vec<View>,
    pub task: Task,
    pub calendar: Calendar,
    pub solver: Method,
    /// How many dispatches the rules need for one day.
    dispatches: u64,
}

/// One view's bid, on the scored days.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub bid: Bid,
    pub truthful: Score,
    pub best: Score,
    pub gain: Sample,
    /// On the searched days, where it is biased upwards.
    pub search_gain: Option<f64>,
    pub candidates: usize,
    /// The best candidate that adds no shortage, and its gain on the searched days.
    pub without_shortage: Option<(Bid, f64)>,
}

impl Answer {
    /// The gain's parts: through prices, through uplift, and through output less penalties.
    pub fn sources(&self) -> [f64; 3] {
        let (prices, uplift) = (self.best.price_effect, self.best.uplift - self.truthful.uplift);
        [prices, uplift, self.gain.mean - prices - uplift]
    }
}

pub(crate) struct Respond {
    lab: Lab,
    agent: AgentId,
    plan: RespondPlan,
}

impl Respond {
    pub fn new(lab: Lab, agent: AgentId, views: Vec<View>, calendar: Calendar, task: Task) -> Result<Self> {
        let mut rivals = lab.strategies();
        rivals.remove(agent);
        let (name, dispatches) = (lab.scenario.agents[agent].name.clone(), lab.outline(&rivals)?.len() as u64);
        let plan = RespondPlan { agent: name, views, task, calendar, solver: lab.method, dispatches };
        Ok(Self { lab, agent, plan })
    }

    fn search(&self, search: &Search<'_>, work: &mut SolverCounts, sink: &mut dyn Sink) -> Result<Vec<Answer>> {
        let trial = Trial::new(&self.lab, self.agent, &self.lab.strategies(), self.plan.calendar.search)?;
        let (found, plane) = search.run(&trial)?;
        *work += trial.work();
        let answer = |(found, &view): (super::Found, &View)| {
            let log = Log::new(view, &self.plan.agent);
            log.curves(search.space, &found, sink);
            log.surface(search.space, &plane, &found, sink);
            let search_gain = Some(found.score.profit - found.truthful.profit);
            let without_shortage = found.without_shortage(search.space);
            Answer { bid: found.bid, search_gain, candidates: found.tried.len(), without_shortage, ..Answer::default() }
        };
        Ok(found.into_iter().zip(search.views).map(answer).collect())
    }

    fn score(&self, answers: &mut [Answer], work: &mut SolverCounts, sink: &mut dyn Sink) -> Result<()> {
        let (views, days) = (&self.plan.views, self.plan.calendar.score);
        for part in days.in_parts(DAYS_AT_ONCE) {
            let trial = Trial::new(&self.lab, self.agent, &self.lab.strategies(), part)?;
            let truthful = trial.by_day(&Bid::truthful(), views)?;
            for (index, (answer, &view)) in answers.iter_mut().zip(views).enumerate() {
                let (log, lying) = (Log::new(view, &self.plan.agent), trial.by_day(&answer.bid, &[view])?);
                for (day, (truthful, lying)) in part.numbers().zip(truthful.iter().zip(lying)) {
                    let (truthful, best) = (truthful[index], lying[0]);
                    log.day(day, truthful.profit, best.profit, sink);
                    answer.gain.add(best.profit - truthful.profit);
                    let add = |mean: f64, more: f64| mean + more / days.count as f64;
                    (answer.truthful, answer.best) =
                        (answer.truthful.combined(truthful, add), answer.best.combined(best, add));
                }
            }
            *work += trial.work();
        }
        Ok(())
    }
}

impl Study for Respond {
    type Plan = RespondPlan;
    type Worker = ();

    fn plan(&self) -> &RespondPlan {
        &self.plan
    }

    fn worker(&self) -> Result<()> {
        Ok(())
    }

    fn play(&self, (): &mut (), _: usize, sink: &mut dyn Sink) -> Result<Played<RespondPlan>> {
        let (views, mut solver) = (&self.plan.views, SolverCounts::default());
        let mut answers = match &self.plan.task {
            Task::Search { space, budget } => {
                self.search(&Search { space, views, budget: *budget, starts: &[] }, &mut solver, sink)?
            }
            Task::Try(bid) => vec![Answer { bid: bid.clone(), candidates: 1, ..Answer::default() }; views.len()],
        };
        self.score(&mut answers, &mut solver, sink)?;
        Ok(Played { tally: answers, solver })
    }
}

impl Plan for RespondPlan {
    const COMMAND: &'static str = "respond";
    type Tally = Vec<Answer>;

    /// The views share their survey, so they are one job, which spreads over the threads by itself.
    fn jobs(&self) -> usize {
        1
    }

    fn market_days(&self) -> u64 {
        let (views, baselines) = (self.views.len() as u64, 2 * self.dispatches);
        let searched = match &self.task {
            Task::Search { space, budget } => {
                let shared = space.most_bids(Search::shared_candidates(space, *budget)) as u64;
                let own = space.most_bids(*budget) as u64 - shared;
                (baselines + shared * self.dispatches + own * views) * self.calendar.search.count
            }
            Task::Try(_) => 0,
        };
        searched + (baselines + views) * self.calendar.score.count
    }

    fn tables(&self) -> Vec<&'static Table> {
        TABLES.to_vec()
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let answers: Vec<(View, Answer)> = self.views.iter().copied().zip(tallies.flatten()).collect();
        answers.iter().for_each(|(view, answer)| Log::new(*view, &self.agent).response(self, answer, sink));
        Ok(finding::conclusion(self, &answers))
    }
}
