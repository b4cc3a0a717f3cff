//! What a running study tells its caller, and asks of it.

use std::sync::atomic::Ordering::Relaxed;

use super::setup::Prepared;
use crate::error::Result;
use crate::runner::{Progress, Shard, supervise};
use crate::world::{Control, Message};

pub(super) struct Callbacks<'a> {
    pub progress: Box<dyn FnMut(Progress) + 'a>,
    pub warning: Box<dyn FnMut(&str) + 'a>,
    pub note: Box<dyn FnMut(&str) + 'a>,
    pub cancels: Box<dyn FnMut() -> bool + 'a>,
}

impl Callbacks<'_> {
    /// Passes on what the work has said, and asks whether it should stop.
    pub fn relay(&mut self, control: &Control) {
        for message in control.take_messages() {
            match message {
                Message::Warning(text) => (self.warning)(&text),
                Message::Note(text) => (self.note)(&text),
            }
        }
        if !control.is_stopped() && (self.cancels)() {
            control.stop.store(true, Relaxed);
        }
    }

    /// Does `work`, which plays the study's jobs, and reports its progress.
    pub fn follow<T: Send>(
        &mut self,
        Prepared { runner, study, .. }: &Prepared,
        shard: Option<Shard>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let plan = study.any_plan();
        let control = &runner.control;
        let jobs = shard.map_or(plan.job_count(), |shard| shard.range(plan.job_count()).len());
        let days_per_job = plan.most_market_days().max(1) as f64 / plan.job_count().max(1) as f64;
        let days_to_prepare = control.market_days();
        supervise(work, || {
            self.relay(control);
            let jobs_done = control.jobs_done.load(Relaxed);
            let market_days = control.market_days() - days_to_prepare;
            // Both counts fall short of the truth: one lags within a long job, the other when jobs end early.
            let played = control.jobs_played().unwrap_or(market_days / days_per_job);
            let by_work = control.jobs_resumed.load(Relaxed) as f64 + played;
            let fraction = (by_work.max(jobs_done as f64) / jobs.max(1) as f64).min(1.0);
            (self.progress)(Progress { fraction, jobs_done, jobs, market_days });
        })
    }
}
