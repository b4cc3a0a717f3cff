//! A progress bar on standard error, which indicatif hides unless that is a terminal.

use indicatif::{ProgressBar, ProgressStyle};

use crate::Progress;

const STEPS: u64 = 100_000;

pub(super) struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new(is_shown: bool) -> Self {
        let style = ProgressStyle::with_template("{spinner} {wide_bar} {percent}%{msg}");
        let bar = if is_shown { ProgressBar::new(STEPS) } else { ProgressBar::hidden() };
        Self(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    pub fn show(&self, progress: Progress) {
        let bar = &self.0;
        let is_first = bar.position() == 0;
        bar.set_position((progress.fraction * STEPS as f64) as u64);
        // The first step of a resumed study holds all of the earlier attempt.
        if is_first {
            bar.reset_eta();
        }
        let left = bar.eta();
        bar.set_message(match left.as_secs() {
            0 => String::new(),
            _ => format!(", {:#} left", indicatif::HumanDuration(left)),
        });
        bar.tick();
    }

    /// Lets `print` write a line above the bar.
    pub fn interrupt(&self, print: impl FnOnce()) {
        self.0.suspend(print);
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
