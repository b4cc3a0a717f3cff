//! Time spent working, which other programs on a busy machine do not inflate.

use std::time::{Duration, Instant};

#[derive(Debug, Default)]
pub(crate) struct Stopwatch {
    pub elapsed: Duration,
}

impl Stopwatch {
    /// Adds the time that `work` takes, less the time that this thread waits for a core where the system tells.
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let waited = waited_for_a_core();
        let start = Instant::now();
        let result = work();
        self.elapsed += start.elapsed().saturating_sub(waited_for_a_core().saturating_sub(waited));
        result
    }
}

fn waited_for_a_core() -> Duration {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    Duration::from_nanos(statistics.split(' ').nth(1).and_then(|nanoseconds| nanoseconds.parse().ok()).unwrap_or(0))
}
