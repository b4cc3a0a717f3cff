//! The `screen` study: a job for each agent, all on the same truthful days.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::finding::Finding;
use super::ranking::{Ranking, Row, Suspect};
use crate::error::Result;
use crate::model::Parameter;
use crate::solver::Method;
use crate::study::respond::{Answer, Archive, Calendar, Inquiry, Response, View};
use crate::study::{Cell, ColumnKind, Conclusion, Plan, Played, Sink, Study, Table};

/// The columns of `responses.csv`, and then these.
const OWN_COLUMNS: [(&str, ColumnKind); 5] = [
    ("capacity_mw", ColumnKind::Number),
    ("gain_per_mw", ColumnKind::Number),
    ("residual_supply_index", ColumnKind::Number),
    ("rank", ColumnKind::Count),
    ("rank_per_mw", ColumnKind::Count),
];

static TABLE: LazyLock<Table> = LazyLock::new(|| Table {
    file: "screen.csv",
    columns: [Response::TABLE.columns, &OWN_COLUMNS.map(|(name, _)| name)].concat().leak(),
    kinds: [Response::TABLE.kinds, &OWN_COLUMNS.map(|(_, kind)| kind)].concat().leak(),
});

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ScreenPlan {
    pub agents: Vec<Suspect>,
    pub views: Vec<View>,
    pub calendar: Calendar,
    pub solver: Method,
    /// How many dispatches the rules need for one day.
    pub dispatches: u64,
    /// The parameters that would change some agent's offers, and that its search leaves out.
    pub unsearched: Vec<Parameter>,
    /// Whether the rulebook limits offers.
    pub limits_offers: bool,
}

pub(crate) struct Screen {
    pub archive: Archive,
    pub plan: ScreenPlan,
}

impl Study for Screen {
    type Plan = ScreenPlan;
    type Worker = ();

    fn plan(&self) -> &ScreenPlan {
        &self.plan
    }

    fn worker(&self) -> Result<()> {
        Ok(())
    }

    fn play(&self, (): &mut (), job: usize, _: &mut dyn Sink) -> Result<Played<ScreenPlan>> {
        let ScreenPlan { views, calendar, agents, .. } = &self.plan;
        let Suspect { agent, name, space, budget, .. } = &agents[job];
        let inquiry = Inquiry { archive: &self.archive, agent: *agent, views, calendar: *calendar };
        let outcome =
            inquiry.search(space, *budget, false).map_err(|error| error.at(format!("the search for {name}")))?;
        Ok(Played { tally: outcome.answers, solver: outcome.work })
    }
}

impl Plan for ScreenPlan {
    const COMMAND: &'static str = "screen";
    /// By view.
    type Tally = Vec<Answer>;

    fn jobs(&self) -> usize {
        self.agents.len()
    }

    fn market_days(&self) -> u64 {
        let views = self.views.len() as u64;
        let days = |it: &Suspect| self.calendar.most_days(it.space.most_bids(it.budget) as u64, views);
        self.dispatches * self.agents.iter().map(days).sum::<u64>()
    }

    fn tables(&self) -> Vec<&'static Table> {
        vec![&TABLE]
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Self::Tally>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let answers: Vec<Vec<Answer>> = tallies.collect();
        let rankings: Vec<Ranking<'_>> = (0..self.views.len()).map(|view| self.ranking(view, &answers)).collect();
        for Ranking { rows, .. } in &rankings {
            let gains: Vec<f64> = rows.iter().map(Row::gain).collect();
            let mut per_mw: Vec<f64> = rows.iter().filter_map(Row::gain_per_mw).collect();
            per_mw.sort_by(|a, b| b.total_cmp(a));
            // Equal gains share a rank.
            let rank = |falling: &[f64], value: f64| falling.partition_point(|&other| other > value) + 1;
            for row in rows {
                let own: [Cell<'static>; 5] = [
                    row.suspect.capacity_mw.into(),
                    row.gain_per_mw().into(),
                    row.suspect.residual_supply_index.into(),
                    rank(&gains, row.gain()).into(),
                    row.gain_per_mw().map(|gain| rank(&per_mw, gain)).into(),
                ];
                row.response.write(&mut Extended { sink, own });
            }
        }
        let Self { calendar, unsearched, limits_offers, .. } = self;
        Ok(Finding { rankings: &rankings, calendar, unsearched, limits_offers: *limits_offers }.conclusion())
    }
}

impl ScreenPlan {
    fn ranking<'a>(&'a self, view: usize, answers: &'a [Vec<Answer>]) -> Ranking<'a> {
        let row = |(suspect, answers): (&'a Suspect, &'a Vec<Answer>)| {
            let response = Response {
                agent: &suspect.name,
                view: self.views[view],
                answer: answers.get(view)?,
                calendar: &self.calendar,
                space: Some(&suspect.space),
            };
            Some(Row { suspect, response })
        };
        let mut rows: Vec<Row<'a>> = self.agents.iter().zip(answers).filter_map(row).collect();
        rows.sort_by(|a, b| b.gain().total_cmp(&a.gain()));
        Ranking { view: self.views[view], rows }
    }
}

/// Turns a row of `responses.csv` into one of `screen.csv`.
struct Extended<'a> {
    sink: &'a mut dyn Sink,
    own: [Cell<'static>; 5],
}

impl Sink for Extended<'_> {
    fn row(&mut self, _: &'static Table, cells: &[Cell<'_>]) {
        self.sink.row(&TABLE, &[cells, &self.own].concat());
    }
}
