//! The `respond` study: one agent's inquiry, with the curves and the day that show why.

use serde::{Deserialize, Serialize};

use super::exhibits::Exhibits;
use super::finding::Finding;
use super::tables::{Response, TABLES};
use super::{Answer, Archive, Calendar, Inquiry, Task, View};
use crate::error::Result;
use crate::model::{AgentId, Parameter};
use crate::solver::Method;
use crate::study::{Conclusion, Lab, Plan, Played, Sink, Study, Table};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RespondPlan {
    pub agent: String,
    pub views: Vec<View>,
    pub task: Task,
    pub calendar: Calendar,
    pub solver: Method,
    /// How many dispatches the rules need for one day.
    dispatches: u64,
    /// The parameters that would change the agent's offers, and that the search leaves out.
    #[serde(default)]
    pub unsearched: Vec<Parameter>,
    /// Whether the rulebook limits offers.
    #[serde(default)]
    pub limits_offers: bool,
}

pub(crate) struct Respond {
    archive: Archive,
    agent: AgentId,
    plan: RespondPlan,
}

impl Respond {
    pub fn new(lab: Lab, agent: AgentId, views: Vec<View>, calendar: Calendar, task: Task) -> Result<Self> {
        let mut rivals = lab.strategies();
        rivals.remove(agent);
        let plan = RespondPlan {
            agent: lab.scenario.agents[agent].name.clone(),
            views,
            unsearched: match &task {
                Task::Search { space, .. } => space.unsearched(&lab.scenario, agent),
                Task::Try(_) => Vec::new(),
            },
            task,
            calendar,
            solver: lab.method,
            dispatches: lab.outline(&rivals)?.len() as u64,
            limits_offers: lab.scenario.rulebook.offers != Default::default(),
        };
        Ok(Self { archive: Archive::new(lab), agent, plan })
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
        let RespondPlan { views, calendar, task, .. } = &self.plan;
        let inquiry = Inquiry { archive: &self.archive, agent: self.agent, views, calendar: *calendar };
        let (mut outcome, space) = match task {
            Task::Search { space, budget } => (inquiry.search(space, *budget, true)?, Some(space)),
            Task::Try(bid) => (inquiry.score(bid)?, None),
        };
        Exhibits { inquiry, agent: &self.plan.agent, sink }.write(&mut outcome, space)?;
        Ok(Played { tally: outcome.answers, solver: outcome.work })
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
        let views = self.views.len() as u64;
        self.dispatches
            * match &self.task {
                Task::Search { space, budget } => self.calendar.most_days(space.most_bids(*budget) as u64, views),
                Task::Try(_) => 6 * self.calendar.score.count,
            }
    }

    fn tables(&self) -> Vec<&'static Table> {
        TABLES.to_vec()
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let answers: Vec<Answer> = tallies.flatten().collect();
        let space = if let Task::Search { space, .. } = &self.task { Some(space) } else { None };
        let response = |(&view, answer)| Response { agent: &self.agent, view, answer, calendar: &self.calendar, space };
        let responses: Vec<Response<'_>> = self.views.iter().zip(&answers).map(response).collect();
        responses.iter().for_each(|response| response.write(sink));
        let Self { agent, task, calendar, unsearched, limits_offers, .. } = self;
        let finding =
            Finding { agent, task, calendar, unsearched, limits_offers: *limits_offers, responses: &responses };
        Ok(finding.conclusion())
    }
}
