//! The link between running work and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

/// Work reports here, and learns here that it should stop. Nothing in it may affect a result.
#[derive(Debug, Default)]
pub(crate) struct Control {
    /// Shared with the solvers, which poll it within a long window.
    pub stop: Arc<AtomicBool>,
    pub jobs_done: AtomicUsize,
    /// Those of `jobs_done` that an earlier attempt finished.
    pub jobs_resumed: AtomicUsize,
    millidays: AtomicU64,
    /// The jobs done in this attempt, with fractions, in a study that measures that itself.
    jobs_played: Mutex<Option<f64>>,
    messages: Mutex<Vec<Message>>,
}

/// Something to tell the user while a study is set up or runs.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Message {
    Warning(String),
    Note(String),
}

impl Control {
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }

    pub fn check(&self) -> Result<()> {
        if self.is_stopped() { Err(Error::cancelled("stopped")) } else { Ok(()) }
    }

    /// Counts thousandths of a market day as played.
    pub fn add_millidays(&self, millidays: u64) {
        self.millidays.fetch_add(millidays, Relaxed);
    }

    pub fn market_days(&self) -> f64 {
        self.millidays.load(Relaxed) as f64 / 1e3
    }

    /// Counts part of a job as done, for a study whose market days say little of how far it is.
    pub fn advance(&self, share_of_job: f64) {
        *self.jobs_played.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(0.0) += share_of_job;
    }

    pub fn jobs_played(&self) -> Option<f64> {
        *self.jobs_played.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tell(&self, message: Message) {
        self.messages.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    }

    pub fn take_messages(&self) -> Vec<Message> {
        std::mem::take(&mut self.messages.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
