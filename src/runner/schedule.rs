//! Playing jobs on many threads and writing them in order.
//!
//! Each thread takes the next job, plays it and leaves it in a queue. Whichever thread finds the
//! oldest unwritten job ready writes it, while the others play on.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Barrier, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use super::any_study::{JobRecord, Worker};
use super::{AnyStudy, Batch, FinishedJob, Recorder};
use crate::error::{Error, Result, without_panic};
use crate::model::limits::MAX_THREADS;
use crate::study::Table;
use crate::world::Control;

/// How far each thread may run ahead of a slow job. These bound the memory.
pub(crate) const JOBS_AHEAD: usize = 1024;
const BYTES_AHEAD: usize = 64 << 20;
/// The stack that a main thread usually has, since solvers are tested on one.
pub(super) const STACK_BYTES: usize = 8 << 20;

/// The threads that a study runs on.
pub(crate) struct Runner {
    pool: ThreadPool,
    pub control: Arc<Control>,
}

impl Runner {
    pub fn new(threads: usize, control: Arc<Control>) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::input(format!("--threads is {threads}. Use 1 to {MAX_THREADS}")));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))?;
        Ok(Self { pool, control })
    }

    /// Does `work` so that its parallel iterators use these threads and no others.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// Plays `jobs` into `recorder` until they end, one fails, or the study is stopped.
    pub fn play<R: Recorder>(&self, study: &dyn AnyStudy, jobs: Range<usize>, recorder: &mut R) -> Result<()> {
        let state = recorder.state();
        let job_folder = recorder.job_folder();
        let queue = Queue {
            next_to_write: jobs.start,
            unplayed: jobs,
            played: BTreeMap::new(),
            played_bytes: 0,
            spare: Vec::new(),
            recorder: Some(recorder),
            failure: None,
        };
        let schedule = Schedule {
            study,
            state,
            job_folder,
            tables: study.any_plan().distinct_tables(),
            control: &self.control,
            queue: Mutex::new(queue),
            written: Condvar::new(),
            threads: self.pool.current_num_threads(),
        };
        // Every thread enters its loop before any job starts. Otherwise one that was helping with a job's
        // `par_iter` could enter the loop from there, and wait forever for the job beneath it on its own stack.
        let start = Barrier::new(schedule.threads);
        self.pool.broadcast(|thread| {
            start.wait();
            if thread.index() == 0 || !study.needs_one_worker() {
                let mut worker = None;
                while let Some((number, rows)) = schedule.take() {
                    schedule.hand_in(number, without_panic(|| schedule.play_one(&mut worker, number, rows)));
                }
            }
        });
        schedule.lock().failure.take().map_or(Ok(()), Err)
    }
}

struct Queue<'a, R: Recorder> {
    unplayed: Range<usize>,
    next_to_write: usize,
    played: BTreeMap<usize, Result<FinishedJob<R::Batch>>>,
    played_bytes: usize,
    /// Buffers to use again.
    spare: Vec<R::Batch>,
    /// Absent while a thread is writing, and for good once there is a failure.
    recorder: Option<&'a mut R>,
    failure: Option<Error>,
}

struct Schedule<'a, R: Recorder> {
    study: &'a dyn AnyStudy,
    /// What workers start from.
    state: Option<String>,
    job_folder: Option<PathBuf>,
    tables: Vec<&'static Table>,
    control: &'a Control,
    queue: Mutex<Queue<'a, R>>,
    written: Condvar,
    threads: usize,
}

impl<'a, R: Recorder> Schedule<'a, R> {
    fn lock(&self) -> MutexGuard<'_, Queue<'a, R>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next job and a buffer for its rows, once there is room for it.
    fn take(&self) -> Option<(usize, R::Batch)> {
        loop {
            let mut queue = self.lock();
            if queue.unplayed.is_empty() {
                return None;
            }
            let ahead = queue.unplayed.start - queue.next_to_write;
            if ahead < JOBS_AHEAD * self.threads && queue.played_bytes / self.threads < BYTES_AHEAD {
                let rows = queue.spare.pop().unwrap_or_else(|| Batch::new(&self.tables));
                return queue.unplayed.next().map(|number| (number, rows));
            }
            drop(queue);
            // The slow job may have work to share.
            if rayon::yield_now() != Some(Yield::Executed) {
                drop(self.written.wait_timeout(self.lock(), Duration::from_millis(1)));
            }
        }
    }

    fn play_one(
        &self,
        worker: &mut Option<Worker<'a>>,
        number: usize,
        mut rows: R::Batch,
    ) -> Result<FinishedJob<R::Batch>> {
        self.control.check()?;
        let worker = match worker {
            Some(worker) => worker,
            None => worker.insert(self.study.any_worker(self.state.as_deref())?),
        };
        if let Some(folder) = &self.job_folder {
            rows.begin(number, folder);
        }
        let played = worker(number, &mut rows);
        // A job that was running at a stop may have taken the stop for a failed trial, and gone on.
        self.control.check()?;
        let JobRecord { tally, solver, state } = played?;
        rows.check()?;
        Ok(FinishedJob { rows, tally, solver, state })
    }

    /// Queues a job, and writes all that are ready unless another thread is doing so.
    fn hand_in(&self, number: usize, job: Result<FinishedJob<R::Batch>>) {
        let mut queue = self.lock();
        match &job {
            Ok(job) => queue.played_bytes += bytes(job),
            // Earlier jobs are already under way, and one of them may yet fail first.
            Err(_) => queue.unplayed = 0..0,
        }
        queue.played.insert(number, job);
        let Some(recorder) = queue.recorder.take() else { return };
        loop {
            let next = queue.next_to_write;
            let Some(job) = queue.played.remove(&next) else { break };
            let is_pause = !queue.played.contains_key(&(next + 1)) || next.is_multiple_of(JOBS_AHEAD);
            drop(queue);
            let written = job.and_then(|job| {
                recorder.record(&job)?;
                self.control.jobs_done.fetch_add(1, Ordering::Relaxed);
                if is_pause { recorder.pause() } else { Ok(()) }.map(|()| job)
            });
            queue = self.lock();
            match written {
                Ok(mut job) => {
                    queue.next_to_write += 1;
                    queue.played_bytes -= bytes(&job);
                    if queue.spare.len() < 2 * self.threads {
                        job.rows.clear();
                        queue.spare.push(job.rows);
                    }
                    self.written.notify_all();
                }
                Err(error) => {
                    queue.unplayed = 0..0;
                    queue.failure = Some(error);
                    return;
                }
            }
        }
        queue.recorder = Some(recorder);
    }
}

fn bytes(job: &FinishedJob<impl Batch>) -> usize {
    job.rows.bytes() + job.tally.len()
}
