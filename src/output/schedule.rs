//! Playing jobs on many threads and writing them in order.
//!
//! Each thread takes the next job, plays it and leaves it in a queue. Whichever thread finds the
//! oldest unwritten job ready writes it, while the others play on.

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Barrier, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::ProgressBar;
use rayon::{ThreadPool, Yield};

use super::journal::Journal;
use super::json;
use super::rows::Rows;
use crate::error::{Error, Result};
use crate::solver::SolverCounts;
use crate::study::{Plan, Study, Table};

/// How far each thread may run ahead of a slow job. These bound the memory.
pub(super) const JOBS_AHEAD: usize = 1024;
const BYTES_AHEAD: usize = 64 << 20;

pub(super) struct Schedule<'a, S> {
    pub study: &'a S,
    pub tables: &'a [&'static Table],
    pub stop: &'a AtomicBool,
    pub bar: &'a ProgressBar,
}

struct Job<'a> {
    rows: Rows<'a>,
    tally: Vec<u8>,
    solver: SolverCounts,
}

struct Queue<'a> {
    unplayed: Range<usize>,
    next_to_write: usize,
    played: BTreeMap<usize, Result<Job<'a>>>,
    played_bytes: usize,
    /// Buffers to use again.
    spare: Vec<Rows<'a>>,
    /// Absent while a thread is writing, and for good once there is a failure.
    journal: Option<&'a mut Journal>,
    failure: Option<Error>,
}

struct Shared<'a> {
    queue: Mutex<Queue<'a>>,
    written: Condvar,
    threads: usize,
}

impl<'a> Shared<'a> {
    fn lock(&self) -> MutexGuard<'_, Queue<'a>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<'a, S: Study> Schedule<'a, S> {
    /// Plays `jobs` into `journal` until they end, one fails, or `stop` is set.
    pub fn play(&self, pool: &ThreadPool, jobs: Range<usize>, journal: &'a mut Journal) -> Result<()> {
        let queue = Queue {
            next_to_write: jobs.start,
            unplayed: jobs,
            played: BTreeMap::new(),
            played_bytes: 0,
            spare: Vec::new(),
            journal: Some(journal),
            failure: None,
        };
        let shared = Shared { queue: Mutex::new(queue), written: Condvar::new(), threads: pool.current_num_threads() };
        // Every thread enters its loop before any job starts. Otherwise one that was helping with a job's
        // `par_iter` could enter the loop from there, and wait forever for the job beneath it on its own stack.
        let start = Barrier::new(shared.threads);
        pool.broadcast(|thread| {
            start.wait();
            if thread.index() == 0 || !self.study.is_sequential() {
                let mut worker = None;
                while let Some((number, rows)) = self.take(&shared) {
                    let job = without_panic(|| self.play_one(&mut worker, number, rows));
                    self.hand_in(&shared, number, job);
                }
            }
        });
        shared.lock().failure.take().map_or(Ok(()), Err)
    }

    /// The next job and a buffer for its rows, once there is room for it.
    fn take(&self, shared: &Shared<'a>) -> Option<(usize, Rows<'a>)> {
        loop {
            let mut queue = shared.lock();
            if queue.unplayed.is_empty() || self.stop.load(Ordering::Relaxed) {
                return None;
            }
            let ahead = queue.unplayed.start - queue.next_to_write;
            if ahead < JOBS_AHEAD * shared.threads && queue.played_bytes / shared.threads < BYTES_AHEAD {
                let rows = queue.spare.pop().unwrap_or_else(|| Rows::new(self.tables));
                return queue.unplayed.next().map(|number| (number, rows));
            }
            drop(queue);
            // The slow job may have work to share.
            if rayon::yield_now() != Some(Yield::Executed) {
                drop(shared.written.wait_timeout(shared.lock(), Duration::from_millis(1)));
            }
        }
    }

    fn play_one(&self, worker: &mut Option<S::Worker>, number: usize, mut rows: Rows<'a>) -> Result<Job<'a>> {
        let worker = match worker {
            Some(worker) => worker,
            None => worker.insert(self.study.worker()?),
        };
        let played = self.study.play(worker, number, &mut rows)?;
        rows.check()?;
        let tally = json::line(&played.tally)?;
        // JSON has only null for a number that is not finite. Better to fail now than after the last job.
        serde_json::from_slice::<<S::Plan as Plan>::Tally>(&tally).map_err(|error| {
            Error::failure(format!("job {} gave a total that is not a finite number ({error})", number + 1))
        })?;
        Ok(Job { rows, tally, solver: played.solver })
    }

    /// Queues a job, and writes all that are ready unless another thread is doing so.
    fn hand_in(&self, shared: &Shared<'a>, number: usize, job: Result<Job<'a>>) {
        let mut queue = shared.lock();
        match &job {
            Ok(job) => queue.played_bytes += job.bytes(),
            // Earlier jobs are already under way, and one of them may yet fail first.
            Err(_) => queue.unplayed = 0..0,
        }
        queue.played.insert(number, job);
        let Some(journal) = queue.journal.take() else { return };
        loop {
            let next = queue.next_to_write;
            let Some(job) = queue.played.remove(&next) else { break };
            let ends_batch = !queue.played.contains_key(&(next + 1)) || next.is_multiple_of(JOBS_AHEAD);
            drop(queue);
            let written = job.and_then(|job| self.write(journal, job, ends_batch));
            queue = shared.lock();
            match written {
                Ok(mut job) => {
                    queue.next_to_write += 1;
                    queue.played_bytes -= job.bytes();
                    if queue.spare.len() < 2 * shared.threads {
                        job.rows.clear();
                        queue.spare.push(job.rows);
                    }
                    shared.written.notify_all();
                }
                Err(error) => {
                    (queue.unplayed, queue.failure) = (0..0, Some(error));
                    return;
                }
            }
        }
        queue.journal = Some(journal);
    }

    fn write(&self, journal: &mut Journal, job: Job<'a>, ends_batch: bool) -> Result<Job<'a>> {
        journal.record(&job.rows, &job.tally, job.solver)?;
        if ends_batch {
            journal.checkpoint_if_due()?;
        }
        self.bar.inc(1);
        Ok(job)
    }
}

impl Job<'_> {
    fn bytes(&self) -> usize {
        self.rows.bytes() + self.tally.len()
    }
}

/// Turns a panic, perhaps in a user's own strategy, into a failure, so that no thread waits for a lost job.
pub(super) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::failure(format!("the study hit a bug: {}", text.unwrap_or("a panic"))))
    })
}
