//! How far one world is through its day.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use super::Control;
use crate::market::Onlooker;
use crate::model::{IntervalId, Scenario};

/// Progress is reported after this many unit-intervals. Reporting each interval of a tiny market would slow it.
const REPORT_EVERY: usize = 100;

/// A day counts as one, whether or not the rulebook plays runs ahead of it. Each such run takes half of what is left.
pub(crate) struct DayProgress {
    pub control: Arc<Control>,
    intervals: usize,
    /// The intervals between two reports.
    stride: usize,
    /// From 0 to 1.
    done: Mutex<f64>,
}

impl DayProgress {
    pub fn new(scenario: &Scenario, control: &Arc<Control>) -> Self {
        Self {
            control: Arc::clone(control),
            intervals: scenario.market.intervals,
            stride: REPORT_EVERY.div_ceil(scenario.generators.len() + scenario.network.buses.len()),
            done: Mutex::new(0.0),
        }
    }

    pub fn open_day(&self) {
        *self.done.lock().unwrap_or_else(PoisonError::into_inner) = 0.0;
    }

    pub fn played(&self, interval: IntervalId) {
        self.advance(interval, 0);
    }

    /// `later` intervals are expected after the run that `interval` belongs to.
    fn advance(&self, interval: IntervalId, later: usize) {
        let left = self.intervals - interval.number();
        if left.is_multiple_of(self.stride) {
            let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
            let before = *done;
            *done = 1.0 - (1.0 - before) * (left + later) as f64 / (left + later + self.stride) as f64;
            self.control.add_millidays(((1e3 * *done) as u64).saturating_sub((1e3 * before) as u64));
        }
    }
}

impl Onlooker for DayProgress {
    fn stop(&self) -> &Arc<AtomicBool> {
        &self.control.stop
    }

    fn played_ahead(&self, interval: IntervalId) {
        self.advance(interval, self.intervals);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_counts_as_one_and_moves_during_a_run_ahead_of_it() {
        let (scenario, control) = (Scenario::load("five-zones").unwrap(), Arc::default());
        let progress = DayProgress::new(&scenario, &control);
        let intervals = || IntervalId::all(scenario.market.intervals);
        intervals().for_each(|interval| progress.played_ahead(interval));
        assert!((control.market_days() - 0.5).abs() < 0.002);
        intervals().for_each(|interval| progress.played(interval));
        assert_eq!(control.market_days(), 1.0);
    }
}
