//! Waiting for work on the caller's thread, which is where a terminal or an interpreter wants its callbacks.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use super::schedule::STACK_BYTES;
use crate::error::{Error, Result, without_panic};

const POLL: Duration = Duration::from_millis(100);

/// How far a study has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1. It never falls, and jumps where a search needs less than its budget.
    pub fraction: f64,
    /// The parts of the study that are finished, those of an earlier attempt included.
    pub jobs_done: usize,
    /// All of its parts.
    pub jobs: usize,
    /// The market days played in this attempt.
    pub market_days: f64,
}

/// Does `work` on another thread. Calls `poll` ten times a second meanwhile, and once at the end.
pub(crate) fn supervise<T: Send>(work: impl FnOnce() -> Result<T> + Send, mut poll: impl FnMut()) -> Result<T> {
    thread::scope(|scope| {
        let (sender, receiver) = channel();
        let worker = thread::Builder::new().stack_size(STACK_BYTES);
        let started = worker.spawn_scoped(scope, move || sender.send(without_panic(work)).is_ok());
        started.map_err(|error| Error::failure(format!("cannot start a thread: {error}")))?;
        loop {
            let waited = receiver.recv_timeout(POLL);
            poll();
            match waited {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(Error::failure("the study's thread was lost")),
            }
        }
    })
}
