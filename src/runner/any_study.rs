//! A study or a plan of any kind. Its tallies become lines of JSON, which any recorder can keep.

use serde_json::Value;

use crate::error::{Error, Result, without_panic};
use crate::solver::SolverCounts;
use crate::study::{Conclusion, Plan, Sink, Study, Table};

/// The tallies of all jobs, in order.
pub(crate) type Lines<'a> = &'a mut dyn Iterator<Item = std::io::Result<String>>;

pub(crate) trait AnyPlan: Sync {
    fn command(&self) -> &'static str;

    fn job_count(&self) -> usize;

    fn most_market_days(&self) -> u64;

    /// Each table once, by file name.
    fn distinct_tables(&self) -> Vec<&'static Table>;

    fn to_json(&self) -> Result<Value>;

    /// An earlier release's plan of the same kind, as this release would record it.
    fn reread(&self, earlier: &Value) -> Option<Value>;

    /// The conclusion counts only if every job has a sound tally.
    fn conclude_from(&self, tallies: Lines<'_>, sink: &mut dyn Sink) -> Result<Conclusion>;
}

impl<P: Plan> AnyPlan for P {
    fn command(&self) -> &'static str {
        P::COMMAND
    }

    fn job_count(&self) -> usize {
        self.jobs()
    }

    fn most_market_days(&self) -> u64 {
        self.market_days()
    }

    fn distinct_tables(&self) -> Vec<&'static Table> {
        let mut tables = self.tables();
        tables.sort_by_key(|table| table.file);
        tables.dedup();
        tables
    }

    fn to_json(&self) -> Result<Value> {
        serde_json::to_value(self).map_err(|error| Error::failure(format!("cannot record the plan: {error}")))
    }

    fn reread(&self, earlier: &Value) -> Option<Value> {
        P::deserialize(earlier).ok()?.to_json().ok()
    }

    fn conclude_from(&self, lines: Lines<'_>, sink: &mut dyn Sink) -> Result<Conclusion> {
        let mut fault = None;
        let mut count = 0;
        let mut tallies = lines
            .map(|line| Ok(serde_json::from_str::<P::Tally>(&line?)?))
            .map_while(|tally: std::io::Result<_>| tally.map_err(|error| fault = Some(error)).ok())
            .inspect(|_| count += 1)
            .fuse();
        let conclusion = without_panic(|| self.conclude(&mut tallies, sink));
        tallies.for_each(drop);
        match fault {
            Some(error) => Err(Error::failure(format!("cannot read the tally of job {}: {error}", count + 1))),
            None if count != self.jobs() => {
                Err(Error::failure(format!("the tallies cover {count} jobs, not {}", self.jobs())))
            }
            None => conclusion,
        }
    }
}

/// What a job leaves besides its rows.
pub(crate) struct JobRecord {
    /// A line of JSON.
    pub tally: Vec<u8>,
    pub solver: SolverCounts,
    /// What a new worker needs to take the next job at once.
    pub state: Option<String>,
}

/// Plays a numbered job into a sink.
pub(crate) type Worker<'a> = Box<dyn FnMut(usize, &mut dyn Sink) -> Result<JobRecord> + 'a>;

pub(crate) trait AnyStudy: Send + Sync {
    fn any_plan(&self) -> &dyn AnyPlan;

    fn needs_one_worker(&self) -> bool;

    /// `state` is one that an earlier job of this study left.
    fn any_worker(&self, state: Option<&str>) -> Result<Worker<'_>>;
}

impl<S: Study + Send> AnyStudy for S {
    fn any_plan(&self) -> &dyn AnyPlan {
        self.plan()
    }

    fn needs_one_worker(&self) -> bool {
        self.is_sequential()
    }

    fn any_worker(&self, state: Option<&str>) -> Result<Worker<'_>> {
        let mut worker = self.worker()?;
        if let Some(state) = state {
            self.restore(&mut worker, state)?;
        }
        Ok(Box::new(move |job, sink| {
            let played = self.play(&mut worker, job, sink)?;
            // JSON has only null for a number that is not finite. Better to fail now than after the last job.
            let line = serde_json::to_vec(&played.tally).and_then(|mut line| {
                serde_json::from_slice::<<S::Plan as Plan>::Tally>(&line)?;
                line.push(b'\n');
                Ok(line)
            });
            let unsound =
                |error| Error::failure(format!("job {} gave a total that is not a finite number ({error})", job + 1));
            Ok(JobRecord { tally: line.map_err(unsound)?, solver: played.solver, state: self.save(&worker) })
        }))
    }
}
