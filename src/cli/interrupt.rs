//! Ctrl-C and SIGTERM. The first stops the study at its last finished job. A second quits at once, which is as safe as a kill.
//!
//! SIGHUP is left alone, so that `nohup` works.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Starts to catch the signals, and gives a way to ask whether one has come.
pub(super) fn watch() -> impl Fn() -> bool {
    let stop = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        // Without these a signal kills the study, which loses only the work since its last checkpoint.
        let _ = flag::register_conditional_shutdown(signal, 1, Arc::clone(&stop));
        let _ = flag::register(signal, Arc::clone(&stop));
    }
    move || stop.load(Ordering::Relaxed)
}
