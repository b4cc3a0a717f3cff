//! Ctrl-C and SIGTERM. The first lets running jobs end. A second quits at once, which is as safe as a kill.
//!
//! SIGHUP is left alone, so that `nohup` works.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::terminal;

pub(super) fn stop_flag() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        let stop = Arc::<AtomicBool>::default();
        for signal in [SIGINT, SIGTERM] {
            // Without these a signal kills the study, which loses only the work since its last checkpoint.
            let _ = flag::register_conditional_shutdown(signal, 1, Arc::clone(&stop));
            let _ = flag::register(signal, Arc::clone(&stop));
        }
        let watched = Arc::clone(&stop);
        let _ = thread::Builder::new().spawn(move || {
            while !watched.load(Ordering::Relaxed) {
                thread::sleep(Duration::from_millis(200));
            }
            terminal::aside("Stopping after the running jobs. Press Ctrl-C again to quit now.");
        });
        stop
    }))
}
