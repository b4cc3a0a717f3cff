//! The tournament's files, and the way from its jobs' tallies to its conclusion.

use super::plan::{TournamentLog, TournamentPlan};
use super::scores::Scores;
use super::settled::RuleResult;
use super::tally::Tally;
use super::{differences, rows, summary, tables};
use crate::error::Result;
use crate::study::{Conclusion, Plan, Sink, Table};

impl Plan for TournamentPlan {
    const COMMAND: &'static str = "tournament";
    type Tally = Tally;

    fn jobs(&self) -> usize {
        self.matches.iter().map(|matches| self.paths() + matches).sum()
    }

    fn market_days(&self) -> u64 {
        self.market_days
    }

    fn tables(&self) -> Vec<&'static Table> {
        let mut tables = rows::ALWAYS.to_vec();
        if self.sampled_rivals.is_none() {
            tables.extend(rows::FULL_TABLE_ONLY);
        }
        if self.log != TournamentLog::None {
            tables.push(rows::DayRow::TABLE);
        }
        if self.has_consumer_cost() {
            tables.extend([rows::DifferenceRow::TABLE, rows::LearnerRow::TABLE]);
        }
        tables
    }

    fn conclude(&self, tallies: &mut dyn Iterator<Item = Tally>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let results: Vec<RuleResult<'_>> = Scores::by_rule(self, tallies)?.into_iter().map(RuleResult::of).collect();
        results.iter().for_each(|result| tables::write(result, sink));
        if self.has_consumer_cost() {
            differences::write(&results, sink);
        }
        Ok(summary::conclusion(self, &results))
    }
}
